"""Opens a sample sheet, and finds its header and the column that holds a table's labels.

A sheet may have a title, comments, many columns, and samples that the table lacks. But the table's
labels are known, so they show which separator, which column and which lines are meant.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._containers.cells import listed
from .dialects import check_quotes, unescape
from .formats import open_format
from .grid import Grid
from .options import Options, ReadError, SeveralTablesError
from .text import NO_SEPARATOR, split
from .values import as_text

#: The lines that are searched for a header, and those below by which it is judged.
_LINES_SEEN = 20


class Sheet:
    """``fields`` has a row for each line that is not blank, without the spaces round a field."""

    def __init__(self, grid: Grid, labels: pd.Index) -> None:
        self.grid = grid = grid.without_blank_lines()
        self.wanted, self.label_name = {str(x).strip() for x in labels.tolist()}, labels.name
        texts = np.array([as_text(field).strip() for field in grid.fields.spellings], object)
        self.fields = texts[grid.fields.places]
        self.is_label = np.array([text in self.wanted for text in texts])[grid.fields.places]
        self.matches = [
            len(set(c[found])) for c, found in zip(self.fields.T, self.is_label.T, strict=True)
        ]
        self.found = max(self.matches)
        self.columns: list[int] = np.flatnonzero((self.fields != "").any(axis=0)).tolist()
        # R and pandas number the lines in a first column, under no name.
        unnamed = len(grid) > 1 and (not self.fields[0, 0] or grid.widths[0] < grid.widths[1])
        self.is_numbered = bool(
            unnamed and self.columns[1:] and all(map(str.isdigit, self.fields[1:, 0]))
        )

    def find_labels(self, asked: Sequence[str] = ()) -> int:
        """The column that has most. Serial numbers or numbered groups may have them by chance."""
        likely = [at for at, count in enumerate(self.matches) if 2 * count > self.found]
        likely = [at for at in likely if self.is_label[:, at].sum() == self.matches[at]] or likely
        likely = [at for at in likely if at or not self.is_numbered] or likely
        tops = {at: set(self.fields[: self.is_label[:, at].argmax(), at]) for at in likely}
        likely = [at for at in likely if self.label_name in tops[at]] or likely
        likely = [at for at in likely if tops[at].isdisjoint(asked)] or likely
        if len(self.columns) == 2 and self.matches[self.columns[0]] == len(self.wanted):
            return self.columns[0]
        if len({tuple(self.fields[self.is_label[:, at], at]) for at in likely}) > 1:
            both = listed([self.fields[0, at] for at in likely[:2]])
            raise ReadError(
                f"the columns {both} could both hold the table's labels. Remove one, or give the "
                "right one the header that the table's labels have."
            )
        return likely[0]

    def find_header(self, at: int, asked: Sequence[str] = ()) -> tuple[int, list[str]]:
        """The header's line, or -1, and each column's name. The column ``at`` holds the labels.

        A title may fill as many columns as the header. So a line that has the names which were
        ``asked`` for, or the labels' own name, goes before the first that is full enough.
        """
        labels, width = self.fields[:, at], self.grid.width
        top = int(self.is_label[:, at].argmax()) if self.matches[at] else 1
        if not top and (self.grid.has_header or labels[0] in labels[1:]):  # A label heads itself.
            top = int(self.grid.has_header or any(c[0] not in c[1:] for c in self.fields.T))
        filled = self.fields[top : top + _LINES_SEEN] != ""
        usual = np.bincount(filled.sum(axis=1), minlength=1).argmax()
        headers = []
        for line, names in enumerate(self.fields[: min(top, 10 * _LINES_SEEN)].tolist()):
            length = self.grid.widths[line]
            # A corner may be empty, but most titles and comments fill less than that.
            corner = not names[0] or length == usual - 1
            if sum(map(bool, names)) + corner >= usual and not is_comment(names[0]):
                # R's write.table leaves the labels unnamed, so its header is one field short.
                is_short = filled[:, length:].any(axis=1).sum() > len(filled) / 2
                headers.append((line, ([""] * int(is_short) + names)[:width]))
        return max(
            headers,
            key=lambda each: (set(asked) <= set(each[1]), each[1][at] == self.label_name),
            default=(-1, [""] * width),
        )


def is_comment(field: str) -> bool:
    return bool(re.match(r"[#%]+(\s|$)|##", field))


def open_sheets(data: bytes, labels: pd.Index, options: Options) -> list[Sheet]:
    """A sheet for each worksheet of a workbook, or for each table among R's objects."""
    try:
        parts = [open_format(data, options)]
    except SeveralTablesError as error:
        parts = [open_format(data, replace(options, name=name)) for name in error.names]
    if isinstance(parts[0], bytes):
        return [_split_by_labels(parts[0], labels, options.sep)]
    if not (grids := [part for part in parts if isinstance(part, Grid)]):
        raise ReadError("this is a matrix of numbers, not a sheet of labels. Save a data frame.")
    return [Sheet(grid, labels) for grid in grids]


def _split_by_labels(text: bytes, labels: pd.Index, given: str | None) -> Sheet:
    """Splits text by the separator that gives most labels. Bars and spaces are tried last."""
    sure = [sep for sep in "\t;," if 2 * text.count(sep.encode()) >= text.count(b"\n")]
    others = [sep for sep in (given, *"\t;,| ") if sep and sep.encode() in text]
    sheets, errors = [], []
    for sep in dict.fromkeys([*sure, NO_SEPARATOR, *others]):
        try:
            sheets.append(Sheet(split(unescape(text, sep), sep), labels))
        except ReadError as error:  # The wrong separator makes sound quotation marks look stray.
            errors.append(error)
        if sheets and sheets[-1].found == len(sheets[-1].wanted):
            break
    best = max(sheets, key=lambda sheet: sheet.found, default=None)
    if best is None or (errors and 2 * best.found <= len(best.wanted)):
        raise errors[0]
    check_quotes(best.grid)
    return best
