"""Opens a sample sheet, and finds the column that holds a table's labels.

A sheet may have a title, comments, many columns, and samples that the table lacks. But the table's
labels are known, so they settle what a table's own file leaves to rules: which worksheet, which
separator and which column.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from . import fields
from .encodings import is_unicode
from .formats import opened
from .options import Options, ReadError, SeveralTablesError
from .source import Line, Opened
from .text import WHOLE_LINES, Text

#: Lines by which a sheet's usual width is judged.
_SEEN = 20


@dataclass
class Sheet:
    """One way to split a file into fields."""

    #: Those that are not empty. They may differ in length.
    lines: list[Line]
    #: Empty if the file is not text, so that its first line is surely its header.
    sep: str
    #: The table's labels, as text without the space round it.
    wanted: frozenset[str]
    #: What the table calls its labels.
    wanted_name: str | None
    #: Whether the file has other worksheets or objects.
    is_one_of_several: bool
    #: If so, a field that starts with "=" is a formula that has no saved result.
    is_workbook: bool = False

    @cached_property
    def columns(self) -> list[list[str]]:
        """Each has a field for every line, without the space round it."""
        rows = [line.fields for line in self.lines]
        width = max(map(len, rows), default=0)
        rows = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
        return [[row[at].strip() for row in rows] for at in range(width)]

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold something."""
        return [at for at, column in enumerate(self.columns) if any(column)]

    @cached_property
    def is_split(self) -> bool:
        """Whether most lines have several fields."""
        several = (len(line.fields) - line.fields.count("") > 1 for line in self.lines[:_SEEN])
        return 2 * sum(several) > len(self.lines[:_SEEN])

    @cached_property
    def row_numbers(self) -> int | None:
        """The column in which R or pandas has numbered the lines, under no name."""
        first = self.columns[0] if len(self.filled) > 1 else []
        short = len(self.lines) > 1 and len(self.lines[0].fields) < len(self.lines[1].fields)
        numbered = first[1:] and (short or not first[0]) and all(map(str.isdigit, first[1:]))
        return 0 if numbered else None

    @cached_property
    def matches(self) -> list[int]:
        """By column, how many of the table's labels it has."""
        return [len(self.wanted.intersection(column)) for column in self.columns]

    @cached_property
    def label_columns(self) -> list[int]:
        """Those that may hold the labels, the likeliest first.

        Serial numbers may have them all by chance. So a column with the labels' own name rules out
        the others, and row numbers serve only if nothing else does.
        """
        likely = [at for at, count in enumerate(self.matches) if 2 * count > len(self.wanted)]
        if len(self.filled) == 2 and self.matches[self.filled[0]] == len(self.wanted):
            return self.filled[:1]
        named = [at for at in likely if self.wanted_name in self.columns[at][: self._top(at)]]
        others = [at for at in likely if at != self.row_numbers and self._differs(at)]
        if named or others:
            return sorted(named or others, key=lambda at: -self.matches[at])
        most = max(self.matches, default=0)
        return [self.matches.index(most)] if most else []

    @property
    def found(self) -> int:
        """How many of the labels are in the column of labels."""
        return self.matches[self.label_columns[0]] if self.label_columns else 0

    def _differs(self, at: int) -> bool:
        """Whether no label comes twice, as it would among groups that are numbered."""
        return sum(field in self.wanted for field in self.columns[at]) == self.matches[at]

    def _top(self, at: int) -> int:
        """The first line that has a label in that column."""
        return next(n for n, field in enumerate(self.columns[at]) if field in self.wanted)

    def find_header(self, at: int, asked: Sequence[str] = ()) -> tuple[int | None, list[str]]:
        """Its place among the lines, and a name for each column. ``at`` holds the labels.

        A title may fill as many columns as the header. So a line that has the names which were
        ``asked`` for, or the labels' own name, goes before the first that is full enough.
        """
        labels, width = self.columns[at], len(self.columns)
        top = self._top(at) if self.matches[at] else min(1, len(labels))
        if top == 0 and (not self.sep or labels[0] in labels[1:]):  # A label may be its own title.
            top = int(not self.sep or any(c[0] not in c[1:] for c in self.columns))
        seen = self.lines[top : top + _SEEN]
        filled = Counter(sum(map(bool, line.fields)) for line in seen)
        usual = filled.most_common(1)[0][0] if seen else 0
        headers = []
        for number, line in enumerate(self.lines[:top]):
            names = list(map(str.strip, line.fields))
            # A corner may be empty, but most titles and comments fill less than that.
            corner = not names[0] or len(names) == usual - 1
            if sum(map(bool, names)) + corner >= usual and not is_comment(names[0]):
                # R's write.table leaves the labels unnamed, so its header is one field short.
                beyond = [any(each.fields[len(names) :]) for each in seen]
                names = [""] * (2 * sum(beyond) > len(beyond)) + names
                headers.append((number, (names + [""] * width)[:width]))
            if len(headers) == _SEEN:  # The rest are samples that the table lacks.
                break
        return max(
            headers,
            key=lambda each: (set(asked) <= set(each[1]), each[1][at] == self.wanted_name),
            default=(None, [""] * width),
        )

    def check_widths(self, lines: list[int], names: list[str], chosen: list[int]) -> None:
        """A field too many or too few would shift those after it into other columns.

        Some programs leave out a line's last fields if they are empty. So an odd line passes if all
        its fields have names, and its groups, in the ``chosen`` columns, are also a usual line's.
        """
        widths = Counter(len(self.lines[n].fields) for n in lines)
        if len(widths) == 1:
            return
        usual = widths.most_common(1)[0][0]
        named = max(usual, *(at + 1 for at, name in enumerate(names) if name), 2)
        fits = [n for n in lines if not "".join(self.lines[n].fields[usual:]).strip()]
        sure = [n for n in fits if len(self.lines[n].fields) >= usual or not self.sep]
        known = {at: {"", *(self.columns[at][n] for n in sure)} for at in chosen if at < usual}
        for n in lines:
            line = self.lines[n]
            is_new = any(self.columns[at][n] not in groups for at, groups in known.items())
            if is_new or "".join(line.fields[named:]).strip():
                raise ReadError(
                    f"line {line.number} has {len(line.fields)} fields where most have {usual}. "
                    + (
                        "If one holds the separator, put it in quotation marks."
                        if len(line.fields) > usual
                        else "Put in the one that is missing, even if it is empty."
                    )
                )


def is_comment(field: str) -> bool:
    return bool(re.match(r"[#%]+(\s|$)|##", field))


def open_sheets(
    data: bytes, labels: pd.Index, encoding: str | None, sep: str | None
) -> Iterator[Sheet]:
    """Each way to read the file, the likeliest first.

    ``encoding`` and ``sep`` are the table's, which the sheet need not share.
    """
    wanted = frozenset(str(label).strip() for label in labels.tolist())
    name = None if labels.name is None else str(labels.name)
    options = Options(sample_sheet=True, encoding=None if is_unicode(data) else encoding)
    parts = _open_parts(data, options)
    for each in parts:
        source = each.source
        if not isinstance(source, bytes):
            yield Sheet(list(source.lines()), "", wanted, name, len(parts) > 1)
            continue
        separators = [each.options.sep] if each.options.sep else _separators(source, sep)
        for separator in separators:
            try:
                lines = Text(source, replace(options, sep=separator)).lines()
            except ReadError:
                if separator == separators[0]:
                    raise
                continue  # A separator that is wrong makes sound quotation marks look stray.
            filled = [line for line in lines if "".join(line.fields).strip()]
            yield Sheet(filled, separator, wanted, name, len(parts) > 1, bool(each.options.sep))


def _open_parts(data: bytes, options: Options) -> list[Opened]:
    """Each worksheet of a workbook, or each table among R's objects."""
    try:
        parts = [opened(data, options)]
    except SeveralTablesError as error:
        parts = [opened(data, replace(options, name=name)) for name in error.names]
    if not (found := [part for part in parts if isinstance(part, Opened)]):
        raise ReadError("this is a matrix of numbers, not a sheet of labels. Save a data frame.")
    return found


def _separators(text: bytes, given: str | None) -> list[str]:
    likely = []
    with suppress(ReadError):
        likely.append(Text(text, Options(sample_sheet=True)).sep)
    others = [*([given] if given else []), *fields.SEPARATORS]
    present = [sep for sep in dict.fromkeys([*likely, *others]) if sep.encode() in text]
    return [*present, WHOLE_LINES]
