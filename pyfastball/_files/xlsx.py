"""Excel workbooks, read as lines of text and written with labels that stay text."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

from .._extras import require
from .grid import Line
from .options import Options, check_bytes, check_size, choose
from .values import as_text


def lines_of(data: bytes, options: Options) -> list[Line]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError("this archive is not an xlsx workbook. Unpack it, or save it as xlsx.")
        check_bytes(sum(member.file_size for member in archive.infolist()))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles, which are not read.
        book = _opened(data, results=False)
        sheets = [sheet.title for sheet in book.worksheets]
        if options.name is None and len(sheets) > 1:
            sheets = [title for title in sheets if _rows(book[title])]
        title = choose(sheets, options.name, "sheet")
        rows = _rows(book[title])
        if any(field.startswith("=") for row in rows.values() for field in row):
            # A formula gives way to its saved result. One that has none must not pass for blank.
            for number, results in _rows(_opened(data, results=True)[title]).items():
                rows[number][: len(results)] = map(lambda r, f: r or f, results, rows[number])
    height, width = max(rows, default=0), max(map(len, rows.values()), default=0)
    check_size(height, width)
    return [
        Line(number, (row := rows.get(number, [])) + [""] * (width - len(row)))
        for number in range(options.skip + 1, height + 1)
    ]


def _opened(data: bytes, results: bool) -> Any:
    load = require("openpyxl", "files").load_workbook
    return load(io.BytesIO(data), read_only=True, data_only=results)


def _rows(sheet: Any) -> dict[int, list[str]]:
    """The rows that hold something, by number."""
    check_size(sheet.max_row or 0, sheet.max_column or 0)
    sheet.reset_dimensions()  # Some writers declare too small a sheet.
    rows, widest = {}, 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        check_size(number, widest := max(widest, len(values)))
        fields = [as_text(value).strip() for value in values]
        if any(fields):
            rows[number] = fields
    return rows


def workbook(rows: Iterable[Sequence[Any]], height: int, width: int) -> bytes:
    openpyxl = require("openpyxl", "files")
    if height > 2**20 or width > 2**14:
        raise ValueError(
            f"{height:,} x {width:,} is past a sheet's 1,048,576 x 16,384. Write CSV or Parquet."
        )
    book = openpyxl.Workbook()
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            text = isinstance(value, str)
            if text and (
                len(value) > 32767 or openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.search(value)
            ):
                raise ValueError(
                    f"xlsx cannot hold the label {value[:40]!r}. Write CSV or Parquet."
                )
            cell = book.active.cell(i, j, None if value == "" else value)
            if text and value:
                cell.data_type = "s"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
