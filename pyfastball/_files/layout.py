"""Decides from the head of a file where its table lies, by the rules in rules.py."""

from .._advice import Either
from .edge_layout import edge_layout
from .grid import (
    EITHER,
    Grid,
    aligned,
    below_titles,
    check_widths,
    column_named,
    kept_columns,
    preview,
    settled,
)
from .options import Options, ReadError, check_size
from .rules import HEADER, INDEX, NO, TOSS_UP, UNLIKELY, Fields, Top, first_of, judged
from .source import Layout, Line, Source

_UNUSUAL = "If the separator is unusual, pass {sep}."
_LINES_OF_CELLS = 8  # Enough to see how the file writes its cells.


def decide(source: Source, options: Options) -> Layout:
    grid = below_titles(source.head, source.sep)
    if options.edges:
        return edge_layout(grid, source, options)
    check_size(source.height - len(source.head) + len(grid.lines) - 1, grid.width - 1)
    check_widths(grid.lines[len(grid.lines[0].fields) == grid.full_width - 1 :], grid.full_width)
    grid, first = aligned(grid, options)
    header = options.header
    if header is None:
        header = isinstance(options.index, str) or _has_header(grid, first, options)
    if options.header is None and header:
        _check_header_is_no_title(grid)
    if not header:
        _check_no_row_was_lost(grid, options)
    rows = grid.lines[header:]
    if not rows and source.sep:
        raise ReadError("there are no rows below the header.", _UNUSUAL)

    names = first if header else None
    kept = kept_columns(grid, names, options)
    labels, cells = _label_column(kept, names, rows, options)
    if not labels and len(grid.lines[0].fields) < grid.full_width:
        check_widths(grid.lines, grid.full_width)
    if not cells:
        raise ReadError("there are labels but no cells.", _UNUSUAL)
    margins = grid.margins
    if options.takes_blanks and not header:  # Then an empty column is one in which all is absent.
        cells = sorted([*cells, *(at for at in margins if not labels or at > labels[0])])
        margins = [at for at in margins if at not in cells]
    blank_rows = options.takes_blanks and not labels
    skip = rows[0].number - 1 if rows else 1
    if blank_rows:
        above = [*grid.titles, *grid.lines[:header]]
        skip = above[-1].number if above else source.head[0].number - 1
    return Layout(source.sep, skip, grid.full_width, names, labels, cells, margins, blank_rows)


def _check_header_is_no_title(grid: Grid) -> None:
    """Its words may fill the columns by chance, and then a quoted header lies below it."""
    if len(grid.lines) > 2:
        top, second, third = grid.lines[:3]
        below = Fields(second.fields[1:], third.fields[1:], False)
        if below.is_quoted() and below.numbers:
            fault = f"line {top.number} ({preview(top.fields)}) may be a title."
            raise ReadError(fault, "If so, pass {skip}.", skip=top.number)


def _check_no_row_was_lost(grid: Grid, options: Options) -> None:
    """With no header below it, a supposed title may be a damaged header or a row of blanks."""
    check_widths(grid.lines, grid.full_width)
    for line in grid.titles[-1:]:
        if sum(map(bool, line.fields)) > 1 and not line.fields[0].startswith(("#", "%")):
            check_widths([line], grid.width)
        if options.takes_blanks and len(line.fields) >= grid.width:
            fault = f"line {line.number} may be a title or a row of blanks."
            raise ReadError(fault, "Pass {skip} if a title, or put a 0 in it.", skip=line.number)


def _has_header(grid: Grid, line: list[str], options: Options) -> bool:
    first, left, counts = (
        [line[at] for at in grid.columns],
        grid.columns[0],
        options.counts_as_present,
    )
    column = [fields[left] for _, fields in grid.lines[1:]]
    cells = [field for _, some in grid.lines[1 : _LINES_OF_CELLS + 1] for field in some[left + 1 :]]
    labelled = options.index
    if labelled is None:
        labelled = judged(Fields(column, [], counts)) not in (NO, UNLIKELY)
    top = Top(
        Fields(first, cells if any(cells) else column, counts),
        Fields(first[1:], cells, counts),
        column,
        bool(labelled),
    )
    verdict = first_of(HEADER, top).verdict or judged(top.names)
    what = f"line {grid.lines[0].number} ({preview(first)})"
    return settled(verdict, what, ("column labels", "cells"), options, header=EITHER)


def are_row_labels(column: Fields, options: Options) -> bool:
    verdict = first_of(INDEX, column).verdict or judged(column)
    what = f"the first column ({preview(column.fields)})"
    return settled(verdict, what, ("row labels", "cells"), options, index=EITHER)


def _label_column(
    kept: list[int], names: list[str] | None, rows: list[Line], options: Options
) -> tuple[list[int], list[int]]:
    """The column of labels if there is one, and those of cells."""

    def column(at: int) -> Fields:
        cells = [line.fields[kept[-1]] for line in rows] if kept[1:] else []
        return Fields([line.fields[at] for line in rows], cells, options.counts_as_present)

    if not kept:
        return [], []
    first, unnamed = column(kept[0]), names is not None and not names[kept[0]]
    numbered = unnamed and not first.repeats and all(map(str.isdigit, first.fields))
    if isinstance(options.index, str):
        at = column_named(options.index, names, "index")
        return [at], [other for other in kept[numbered:] if other != at]
    if options.index is not None:
        return kept[: options.index], kept[options.index :]
    if names and numbered and len(kept) > 2:  # R and pandas number the rows of any frame.
        second, name = column(kept[1]), names[kept[1]]
        verdict = judged(second)
        if verdict is TOSS_UP and second.counts and not second.words and not second.is_a_run():
            verdict = UNLIKELY
        what = f"column {name!r} ({preview(second.fields)})"
        if settled(verdict, what, ("row labels", "cells"), options, index=Either([name, True])):
            return kept[1:2], kept[2:]
    labelled = unnamed or are_row_labels(first, options)
    return kept[:labelled], kept[labelled:]
