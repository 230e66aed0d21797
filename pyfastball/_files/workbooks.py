"""Workbooks. pandas reads the sheet, and openpyxl finds the cells that would pass for blanks."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._extras import require
from .._threads import ignoring_warnings
from .grid import Fields, Grid
from .options import Options, ReadError, check_bytes, check_size, choose, library_errors

_VERDICT = "this is no workbook, or it is locked, damaged or cut short ({}). Save it again as xlsx."


def read_workbook(data: bytes, options: Options) -> Grid:
    require("python_calamine", "files")
    # The libraries warn about styles and merged ranges, which are not read.
    with (
        ignoring_warnings(module="openpyxl"),
        ignoring_warnings(message="The default load_merged_cells"),
        library_errors(_VERDICT),
    ):
        xlsx = _Xlsx(data)
        book = pd.ExcelFile(io.BytesIO(data), engine="calamine")

        def has_values(title: str) -> bool:
            if title in xlsx.titles:
                return any(True for _ in xlsx.cells(title))
            return bool(book.book.get_sheet_by_name(title).height)

        titles = [title for title in book.sheet_names if title == options.name or has_values(title)]
        title = choose(titles, options.name, "sheet")
        unread = xlsx.find_unread(title) if title in xlsx.titles else {}
        sheet = pd.read_excel(book, title, header=None, dtype=object, na_filter=False)

    height, width = np.max([sheet.shape, *unread], axis=0)
    check_size(height, width)
    if height <= options.skip:
        raise ReadError("the sheet holds no table.")
    values = sheet.reindex(index=range(height), columns=range(width)).to_numpy(object, copy=True)
    for (row, column), text in unread.items():
        values[row - 1, column - 1] = text
    fields = Fields.of(values[options.skip :])

    # Stray spaces are passed over, unless they are all that tells two labels apart.
    forms = Counter(field.strip() for field in fields.spellings if isinstance(field, str))
    for at, field in enumerate(fields.spellings):
        if isinstance(field, str) and (
            forms[plain := field.strip()] == 1 or not plain.strip("0123456789")
        ):
            fields.spellings[at] = plain
    return Grid.of(fields, options.skip + 1)


class _Xlsx:
    """What openpyxl knows of a workbook. It has no ``titles`` for xls, ods or strict xlsx."""

    def __init__(self, data: bytes) -> None:
        self._data, self.titles = data, list[str]()
        if not data.startswith(b"PK"):
            return
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(part.file_size for part in archive.infolist()))
            names = [
                name for name in archive.namelist() if re.fullmatch(r"([^/]+/)?[^/]+\.xml", name)
            ]
            settings = b"".join(archive.open(name).read(2**20) for name in names)
        # openpyxl reports this setting as on, even where the file does not have it.
        self._recalculates = bool(re.search(rb'fullCalcOnLoad="[1t]', settings))
        if b"spreadsheetml.worksheet" in settings and b"purl.oclc.org/ooxml" not in settings:
            self._book = self._load(data_only=False)
            self.titles = [sheet.title for sheet in self._book.worksheets]

    def _load(self, data_only: bool) -> Any:
        load = require("openpyxl", "files").load_workbook
        return load(io.BytesIO(self._data), read_only=True, data_only=data_only)

    def cells(self, title: str, book: Any = None) -> Iterator[Any]:
        """The cells that hold something. A far one is refused, since pandas would fill the gap."""
        sheet, width = (book or self._book)[title], 0
        sheet.reset_dimensions()  # Writers declare too small a sheet, or count styled cells.
        for row in sheet.iter_rows():
            if filled := [
                cell for cell in row if cell.value is not None or cell.data_type == "str"
            ]:
                check_size(filled[-1].row, width := max(width, filled[-1].column))
                yield from filled

    def find_unread(self, title: str) -> dict[tuple[int, int], str]:
        """The errors, and the formulas that have no saved result, by their row and column."""
        found = {(c.row, c.column): c for c in self.cells(title) if c.data_type in ("e", "f")}
        formulas = {at for at, cell in found.items() if cell.data_type == "f"}
        results = self.cells(title, self._load(data_only=True)) if formulas else ()
        saved = {at: cell for cell in results if (at := (cell.row, cell.column)) in formulas}
        # A writer that asks for its formulas to be recalculated may have saved 0 for every one.
        if not (self._recalculates and {cell.value for cell in saved.values()} == {0}):
            found = {at: c for at, c in (found | saved).items() if c.data_type in ("e", "f")}
        return {at: c.value if isinstance(c.value, str) else "=an array" for at, c in found.items()}
