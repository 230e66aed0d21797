"""Workbooks. A sheet is read as the text that it would be saved as.

openpyxl reads xlsx, because it can tell a formula that has no saved result, or an error, from a
blank, and never spells out a vast empty range. python-calamine, which cannot, reads the rest.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import Any

from .._extras import require
from .._threads import ignoring_warnings
from .options import Options, check_bytes, check_size, choose, library_errors
from .values import as_text

Rows = dict[int, list[str]]

#: Enough of a part of the archive to hold all of a workbook's own settings.
_SETTINGS_BYTES = 2**20


def sheet_as_text(data: bytes, options: Options) -> bytes:
    """With commas, and a line for each row."""
    xlsx, settings = False, b""
    if data.startswith(b"PK"):
        with library_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()))
            # openpyxl finds the parts by this list of their types, whatever their names.
            lists = [name for name in archive.namelist() if name == "[Content_Types].xml"]
            xlsx = any(b"spreadsheetml.worksheet" in archive.read(name) for name in lists)
            books = [name for name in archive.namelist() if re.fullmatch(r"[^/]+/[^/]+\.xml", name)]
            settings = b"".join(archive.open(name).read(_SETTINGS_BYTES) for name in books)
    if xlsx and b"purl.oclc.org/ooxml" not in settings:  # openpyxl lacks the strict dialect.
        rows = _xlsx_rows(data, options.name, bool(re.search(rb'fullCalcOnLoad="[1t]', settings)))
    else:
        rows = _other_rows(data, options.name)
    height, width = max(rows, default=0), max(map(len, rows.values()), default=0)
    check_size(height, width)
    # Stray spaces are passed over, unless they are all that tells two labels apart.
    forms = Counter(map(str.strip, {field for row in rows.values() for field in row}))

    def written(field: str) -> str:
        plain = field.strip()
        field = field if forms[plain] > 1 and not plain.isdigit() and plain else plain
        special = field != plain or any(sign in field for sign in ',"\n\r')
        return '"' + field.replace('"', '""') + '"' if special else field

    lines = ((row := rows.get(n, [])) + [""] * (width - len(row)) for n in range(1, height + 1))
    return "\n".join(",".join(map(written, line)) for line in lines).encode()


def _filled(rows: Iterable[Iterable[Any]]) -> Rows:
    """The rows that hold something, by number, each as far as its last value."""
    found, widest = {}, 0
    for number, values in enumerate(rows, 1):
        fields = list(map(as_text, values))
        while fields and not fields[-1].strip():
            fields.pop()
        if fields:
            check_size(number, widest := max(widest, len(fields)))
            found[number] = fields
    return found


def _other_rows(data: bytes, name: str | None) -> Rows:
    calamine = require("python_calamine", "files")
    verdict = (
        "this is no workbook, or it is locked or cut short ({}). Unpack it, or save it as xlsx."
    )
    # Either default will do, since merged ranges are not read. Older releases lack the keyword.
    with ignoring_warnings(message="The default load_merged_cells"), library_errors(verdict):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
        titles = [title for title, sheet in sheets.items() if sheet.height or title == name]
        return _filled(sheets[choose(titles, name, "sheet")].to_python(skip_empty_area=False))


def _xlsx_rows(data: bytes, name: str | None, recalculates: bool) -> Rows:
    """A writer that asks for its formulas to be recalculated may have saved 0 for every one."""
    load = require("openpyxl", "files").load_workbook

    def cells(book: Any, title: str) -> Any:
        book[title].reset_dimensions()  # Writers declare too small a sheet, or count styled cells.
        return book[title].iter_rows()

    def has_values(row: Any) -> bool:
        return any(cell.value is not None for cell in row)

    def value(cell: Any, result: Any) -> Any:
        saved = computed and (result.value is not None or result.data_type == "str")
        if cell.data_type != "f" or saved:
            return result.value
        return cell.value if isinstance(cell.value, str) else "=a formula with no saved result"

    # It warns about styles, which are not read.
    with ignoring_warnings(module="openpyxl"), library_errors():
        book = load(io.BytesIO(data), read_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if name is None and len(titles) > 1:
            titles = [t for t in titles if any(map(has_values, cells(book, t)))]
        title = choose(titles, name, "sheet")
        rows = list(cells(book, title))
        results, computed = rows, True
        if any(cell.data_type == "f" for row in rows for cell in row):
            results = list(cells(load(io.BytesIO(data), read_only=True, data_only=True), title))
            pairs = zip(chain(*rows), chain(*results), strict=True)
            saved = {result.value for cell, result in pairs if cell.data_type == "f"}
            computed = not (recalculates and saved == {0})
        return _filled(map(value, *both) for both in zip(rows, results, strict=True))
