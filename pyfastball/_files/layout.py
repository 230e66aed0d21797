"""Decides from the head of a file where its table or its edges lie, by the rules in rules.py."""

from typing import Any

from .._advice import Advice, Either
from .._containers.cells import shown
from .grid import Grid, check_widths, grid_of
from .options import Options, ReadError, check_size, preview
from .rules import LIKELY, NO, TOSS_UP, UNLIKELY, YES, Edge, Fields, Top, Verdict
from .source import Layout, Line, Source

_EITHER = Either([True, False])
_UNUSUAL = "If the separator is unusual, pass {sep}."
_LINES_OF_CELLS = 8  # Enough to see how the file writes its cells.


def table_layout(source: Source, options: Options, keep_corner: bool = False) -> Layout:
    """With ``keep_corner``, the first column is not dropped for its header being empty."""
    grid = grid_of(source, options)
    check_size(source.height - grid.lines[0].number, len(grid.columns) - 1)
    header = options.header
    if header is None:
        header = isinstance(options.index, str) or _has_header(grid, options)
    if not header:
        grid.check_no_row_was_lost(options)
    names, rows = grid.lines[0].fields if header else None, grid.lines[header:]
    if not rows and source.sep:
        raise ReadError("there are no rows below the header.", _UNUSUAL)

    spared = int(keep_corner and names is not None and not names[grid.columns[0]])
    kept = [*grid.columns[:spared], *_kept(grid.columns[spared:], names, options)]
    labels, cells = _label_column(kept, names, rows, options)
    if not labels:  # Then the first line may not be short, as one above row labels may.
        check_widths([x for x in source.head if x.number == grid.lines[0].number], grid.width)
    if not cells:
        raise ReadError("there are labels but no cells.", _UNUSUAL)
    margins = grid.margins
    if options.takes_blanks and not header:  # Then an empty column is one in which all is absent.
        cells = sorted([*cells, *(at for at in margins if not labels or at > labels[0])])
        margins = [at for at in margins if at not in cells]
    skip = rows[0].number - 1 if rows else 1
    if blank_rows := options.takes_blanks and not labels:
        above = [*grid.titles, *grid.lines[:header]]
        skip = above[-1].number if above else options.skip
    return Layout(skip, grid.width, names, labels, cells, margins, blank_rows)


def _has_header(grid: Grid, options: Options) -> bool:
    first, *rows = (line.fields[grid.columns.start : grid.columns.stop] for line in grid.lines)
    number, counts, codes = grid.lines[0].number, options.takes_numbers, options.has_codes
    column = [row[0] for row in rows]
    cells = [field for row in rows[:_LINES_OF_CELLS] for field in row[1:]]
    labelled = options.index
    if labelled is None:
        labelled = Fields(column, cells, counts, codes).verdict() not in (NO, UNLIKELY)
    line = Fields(first, cells if any(cells) else column, counts, codes)
    verdict = Top(line, Fields(first[1:], cells, counts, codes), column, bool(labelled)).verdict()
    what = f"line {number} ({preview(first)})"
    # A title's words may fill the columns by chance, and then a quoted header lies below it.
    if (
        rows[1:]
        and (below := Fields(rows[0][1:], rows[1][1:], False)).are_quoted()
        and below.numbers
    ):
        raise ReadError(f"{what} may be a title.", "If so, pass {skip}.", skip=number)
    return _settled(verdict, what, ("column labels", "cells"), options, header=_EITHER)


def _label_column(
    kept: list[int], names: list[str] | None, rows: list[Line], options: Options
) -> tuple[list[int], list[int]]:
    """The column of labels if there is one, and those of cells."""

    def column(at: int) -> Fields:
        cells = [line.fields[kept[-1]] for line in rows] if kept[1:] else []
        fields = [line.fields[at] for line in rows]
        return Fields(fields, cells, options.takes_numbers, options.has_codes)

    if not kept:
        return [], []
    first, unnamed = column(kept[0]), names is not None and not names[kept[0]]
    numbered = unnamed and not first.repeats and all(map(str.isdigit, first.fields))
    if isinstance(options.index, str):
        at = _column_named(options.index, names, "index")
        return [at], [other for other in kept[numbered:] if other != at]
    if options.index is not None:
        return kept[: options.index], kept[options.index :]
    if names and numbered and len(kept) > 2:  # R and pandas number the rows of any frame.
        second, name = column(kept[1]), names[kept[1]]
        verdict = second.verdict()
        if second.repeats and second.count_up() and not second.are_in_order():
            verdict = NO  # Small counts may first appear in the order 0, 1, 2.
        elif verdict is TOSS_UP and second.counts and not second.words and not is_a_run(second):
            verdict = UNLIKELY
        what = f"column {shown(name)} ({preview(second.fields)})"
        if _settled(verdict, what, ("row labels", "cells"), options, index=Either([name, True])):
            return kept[1:2], kept[2:]
    labelled = unnamed or are_row_labels(first, options)
    return kept[:labelled], kept[labelled:]


def is_a_run(column: Fields) -> bool:
    """As 101, 102, 103 is. Counts may make a short run of small numbers by chance."""
    starts = {int(x) - at if x.isdecimal() else x for at, x in enumerate(column.fields)}
    return len(starts) == 1 and len(column.fields) > (2 if len(column.fields[0]) > 2 else 4)


def are_row_labels(column: Fields, options: Options) -> bool:
    what = f"the first column ({preview(column.fields)})"
    return _settled(column.verdict(), what, ("row labels", "cells"), options, index=_EITHER)


def edge_layout(source: Source, options: Options) -> Layout:
    """Two columns of labels, and any that may hold the cell."""
    grid = grid_of(source, options)
    check_size(0, 0, source.height)
    (number, first), *rest = grid.lines
    named = options.edges if isinstance(options.edges, tuple) else ()
    if any(isinstance(end, int) and not 0 <= end < grid.width for end in named):
        raise ReadError(f"the file has {grid.width} columns, counted from 0.", "Correct {edges}.")
    what, left = f"line {number} ({preview(first)})", grid.columns[0]

    # R and pandas write the frame's row names too, with no name above them.
    numbered = len(grid.columns) > 2 and not first[left] and options.header is not False
    above = first[left + 1 :]
    counts = all(map(str.isdigit, above)) and above != list(map(str, range(len(above))))
    if numbered and counts and options.header is None:
        raise ReadError(
            f"{what} may be a count of what follows.", "If so, pass {skip}.", skip=number
        )
    numbered = numbered and len({line.fields[left] for line in rest}) == len(rest)
    columns, header = grid.columns[numbered:], numbered or options.header
    if header is None:
        by_label = any(isinstance(end, str) for end in named) or any(map(options.drops, first))
        ends = [end for end in named if isinstance(end, int)] or list(columns[:3])
        verdict = YES if by_label else _first_edge(grid.lines, ends, source).verdict()
        header = _settled(verdict, what, ("a header", "an edge"), options, header=_EITHER)
    if not header:
        grid.check_no_row_was_lost(options)

    names = first if header else None
    kept = _kept(columns, names, options)
    chosen = [end if isinstance(end, int) else _column_named(end, names, "edges") for end in named]
    if not chosen and len(kept) < 2:
        raise ReadError("an edge list has two columns, and this has one.", "Pass its {sep}.")
    if not chosen and len(kept) > 3:
        found = preview([names[at] for at in kept], 12) if names else "counted from 0"
        fault = f"an edge list has two columns, or three with the cell, and this has {len(kept)}"
        raise ReadError(f"{fault}: {found}.", "Name the row's and the column's with {edges}.")
    labels = (chosen or kept)[:2]
    cells = chosen[2:] or [at for at in kept if at not in labels]
    skip = grid.lines[header].number - 1 if grid.lines[header:] else number
    return Layout(skip, grid.width, names, labels, cells, grid.margins)


def _first_edge(lines: list[Line], ends: list[int], source: Source) -> Edge:
    fields = [lines[0].fields[at] for at in ends]
    below = [[line.fields[at] for line in lines[1:]] for at in ends]
    both = zip(fields[:2], below, strict=False)
    again = [field in others or source.repeats(field) for field, others in both]
    return Edge(fields, below, again, source.height - lines[0].number)


def _settled(
    verdict: Verdict, what: str, senses: tuple[str, str], options: Options, **option: Any
) -> bool:
    """Whether some fields are labels. ``senses`` say what they are if so, and if not."""
    cure, labels = f"Pass {{{next(iter(option))}}}", verdict in (YES, LIKELY)
    if verdict is TOSS_UP:
        question = Advice(f"{what} may be {senses[0]} or {senses[1]}.", f"{cure}.", **option)
        edges = Advice("", "If each line is an edge, pass {edges} instead.", edges=True)
        raise ReadError(Advice.joined(question, "" if options.edges else edges))
    if verdict in (LIKELY, UNLIKELY):
        fault = f"{what} was taken for {senses[not labels]}, not {senses[labels]}."
        options.assume(fault, f"{cure} to say which.", **option)
    return labels


def _kept(columns: range, names: list[str] | None, options: Options) -> list[int]:
    return [at for at in columns if not (names and options.drops(names[at]))]


def _column_named(name: str, names: list[str] | None, option: str) -> int:
    if names is not None and name not in names and name in map(str, range(len(names))):
        return int(name)  # With --header, the command passes a position as text.
    if names is None or names.count(name) != 1:
        found = "there is no header" if names is None else f"the header has {preview(names, 12)}"
        raise ReadError(
            f"no one column is called {shown(name)}: {found}.", f"Correct {{{option}}}."
        )
    return names.index(name)
