"""Finds the table in lines of fields: its title, its header and its row labels."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .options import Options, check_size
from .values import Cell, dense_table, meaning

_NAME_OR_CELL = {"t", "f", "no", "na", "nan", "null"}


class Line(NamedTuple):
    number: int
    fields: list[str]


def table_from(lines: list[Line], options: Options) -> pd.DataFrame:
    body, titles = below_titles(lines)
    first, width = body[0].fields, common_width(body)
    check_size(len(body), width)
    short = len(first) == width - 1  # write.table leaves the row labels' column unnamed.
    if short and options.blank_as_absent and not any(line.fields[-1] for line in body[1:]):
        raise ValueError(
            "every row ends in a separator that the header lacks, so it is unclear which column "
            "each label names. Make the header as long as the rows."
        )
    if short and not any(line.fields[-1] for line in body[1:]):
        body, width, short = [Line(n, fields[: width - 1]) for n, fields in body], width - 1, False
    check_widths(body[short:], width)
    if short:
        first = ["", *first]

    header = options.header
    if header is None:
        header = _has_header(first, [line.fields[0] for line in body[1:]], body[0].number, options)
    if not header:
        check_widths(body, width)
        _check_no_row_was_lost(titles, width, options)
    rows = body[header:]
    if not rows:
        raise ValueError(
            "there are no rows below the header. If the separator is unusual, pass sep=."
        )

    index = options.index
    if index is None:
        column = [line.fields[0] for line in rows]
        index = (header and not first[0]) or has_index(column, options)
    if short and not index:
        check_widths(body, width)
    if width == index:
        raise ValueError("there are labels but no cells. If the separator is unusual, pass sep=.")
    if options.blank_as_absent and not header:
        rows = _with_absent_columns(rows, lines, index)
    if options.blank_as_absent and not index:
        above = [*titles, *body[:header]]
        rows = _with_absent_rows(rows, lines, above[-1].number if above else 0)
    return dense_table(
        np.array([line.fields[index:] for line in rows], object),
        [line.fields[0] for line in rows] if index else None,
        first[index:] if header else None,
        options,
        first[0] if header and index else None,
        [line.number for line in rows],
    )


def common_width(lines: Sequence[Line]) -> int:
    """The commonest number of fields; in a tie, that of the lower lines."""
    return Counter(len(line.fields) for line in reversed(lines)).most_common(1)[0][0]


def check_widths(lines: Sequence[Line], width: int) -> None:
    for number, fields in lines:
        if len(fields) != width:
            raise ValueError(
                f"line {number} has {len(fields)} fields where the table has {width}. Correct it, "
                "or pass sep= for another separator or skip= for lines above the table."
            )


def below_titles(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """The table's lines without empty margins, and the lines of text above them."""
    lines = [line for line in lines if any(line.fields)]
    if not lines:
        raise ValueError("the file holds no table")
    width, top = common_width(lines), 0
    while top + 1 < len(lines) and width > 1 and _is_title(lines[top].fields, width):
        top += 1
    body = lines[top:]
    left, right = _margin(body, 1), _margin(body, -1)
    if left or right:
        body = [Line(number, fields[left : len(fields) - right]) for number, fields in body]
    return body, lines[:top]


def _margin(lines: list[Line], direction: int) -> int:
    """How many fields every line leaves empty on the left (1) or on the right (-1)."""
    return min(next(at for at, field in enumerate(f[::direction]) if field) for _, f in lines)


def _is_title(fields: list[str], width: int) -> bool:
    filled = [field for field in fields if field]
    words = sum(meaning(field) > Cell.ONE for field in filled)
    if fields[0].startswith("#") and len(fields) != width:
        return True
    if len(filled) == 1 and (fields[0] or width > 2):
        return meaning(filled[0]) == Cell.TEXT
    return len(fields) not in (width, width - 1) and 2 * words > len(filled)


def _check_no_row_was_lost(titles: list[Line], width: int, options: Options) -> None:
    """With no header below it, a supposed title may be a damaged header or a row of blanks."""
    for line in titles[-1:]:
        if sum(map(bool, line.fields)) > 1 and not line.fields[0].startswith("#"):
            check_widths([line], width)
        if options.blank_as_absent and len(line.fields) >= width:
            raise ValueError(
                f"line {line.number} may be a title or a row of blanks. If it is a title, pass "
                "skip= with its number; if it is a row, put a 0 in it."
            )


def _with_absent_columns(rows: list[Line], lines: list[Line], index: bool) -> list[Line]:
    """Without a header, an empty margin is made of columns in which all is absent."""
    whole = [line for line in lines if line.number >= rows[0].number and any(line.fields)]
    left = _margin(whole, 1) if index else 0
    return [Line(number, fields[left:]) for number, fields in whole]


def _with_absent_rows(rows: list[Line], lines: list[Line], top: int) -> list[Line]:
    """Without labels, a line of nothing but separators is a row in which all is absent."""
    width = len(rows[0].fields)
    blank = [
        Line(number, [""] * width)
        for number, fields in lines
        if number > top and len(fields) >= width and not any(fields)
    ]
    return sorted(rows + blank)


def _are_labels(fields: Sequence[str], options: Options) -> bool | None:
    """Whether a first row or column names things, or None if it could be either."""
    cells = Counter(map(meaning, fields))
    binary = cells[Cell.ZERO] + cells[Cell.ONE]
    names = [field for field in set(fields) if field.lower() in _NAME_OR_CELL]
    if cells[Cell.TEXT]:
        letters = sum(meaning(name) != Cell.BLANK for name in names)
        return True if 2 * (binary - letters) < len(fields) else None
    if len(names) == len(fields) > 1:
        return None
    numbers = cells[Cell.COUNT] + cells[Cell.NEGATIVE]
    if numbers == 0 or (binary and len(set(fields)) < len(fields)):
        return False
    if any(len(field) > 1 and field[0] == "0" and field.isdigit() for field in fields):
        return True
    return True if numbers > max(binary, 1) and not options.counts_as_present else None


def _has_header(first: list[str], column: list[str], number: int, options: Options) -> bool:
    labelled = _are_labels(column, options) is not False if options.index is None else options.index
    verdict = _are_labels(first[1:] if labelled or not first[0] else first, options)
    if not first[0]:
        distinct = len(set(first)) == len(first)
        if (verdict is not False and (labelled or verdict)) or (
            distinct and (labelled or first[1:] == column == ["0", "1"])
        ):
            return True
    elif len(first) > 1 and first == list(map(str, range(len(first)))):  # pandas' default names.
        verdict = True if len(first) > 2 and not options.counts_as_present else None
    elif not labelled and meaning(first[0]) == Cell.TEXT and _are_labels(first[1:], options):
        verdict = True
    if verdict is None:
        raise ValueError(
            f"line {number} ({_preview(first)}) may be column labels or cells. "
            "Pass header=True or header=False."
        )
    return verdict


def has_index(column: Sequence[str], options: Options) -> bool:
    verdict = _are_labels(column, options)
    if verdict is None:
        raise ValueError(
            f"the first column ({_preview(column)}) may be row labels or cells. "
            "Pass index=True or index=False."
        )
    return verdict


def _preview(fields: Sequence[str]) -> str:
    return ", ".join([*map(repr, fields[:6]), *["..."][: len(fields) > 6]])
