"""The layout of an edge list: two columns of labels, and perhaps a third with the cell."""

from .grid import (
    EITHER,
    Grid,
    aligned,
    check_widths,
    column_named,
    is_comment,
    is_remark,
    kept_columns,
    preview,
    settled,
)
from .options import Options, ReadError
from .rules import EDGE_HEADER, LIKELY, NO, YES, Edge, Verdict, first_of
from .source import Layout, Line, Source


def edge_layout(grid: Grid, source: Source, options: Options) -> Layout:
    def is_edge(line: Line) -> bool:
        return not is_remark(line.fields) or (len(line.fields) > 1 and source.sep != " ")

    lines = list(filter(is_edge, grid.lines))
    if not lines:
        raise ReadError("the file holds no edges")
    for title in grid.titles[-1:]:
        if len(title.fields) > 1 and not is_comment(title):
            # With no header below it, a supposed title is an edge that lacks something.
            ends = list(grid.columns[:2])
            if not (
                options.header or _verdict(lines[0].fields, lines, ends, source) in (YES, LIKELY)
            ):
                lines = [title, *lines]
    short = len(lines[0].fields) == grid.full_width - 1 and grid.width > 2
    first = [field for field in lines[0].fields if field]
    if short and all(map(str.isdigit, first)) and first != ["0", "1"] and options.header is None:
        fault = f"line {lines[0].number} ({preview(first)}) may be a count of what follows."
        raise ReadError(fault, "If it is, pass {skip}.", skip=lines[0].number)
    check_widths(lines[short:], grid.full_width)
    grid, first = aligned(grid._replace(lines=lines), options)
    lines, rest = grid.lines, lines[1:]

    # R and pandas write the frame's row names too.
    leading = [line.fields[grid.columns[0]] for line in rest]
    numbered = grid.width > 2 and not first[grid.columns[0]] and options.header is not False
    if numbered and len(set(leading)) < len(leading):
        check_widths(lines, grid.full_width)
        numbered = False
    margins, grid = grid.margins, grid._replace(columns=grid.columns[numbered:])
    named = options.edges if isinstance(options.edges, tuple) else ()
    header = numbered or options.header
    if header is None:
        places = [end for end in named if isinstance(end, int) and 0 <= end < grid.full_width]
        by_label = any(isinstance(end, str) for end in named) or bool(
            options.drop and set(options.drop) & set(first)
        )
        ends = places or list(grid.columns[:3])
        verdict = YES if by_label else _verdict(first, lines, ends, source)
        what = f"line {lines[0].number} ({preview(first)})"
        header = settled(verdict, what, ("a header", "an edge"), options, header=EITHER)
    names = first if header else None
    labels, cells = _columns(kept_columns(grid, names, options), names, grid.full_width, named)
    body = lines[header:]
    skip = body[0].number - 1 if body else lines[0].number
    return Layout(source.sep, skip, grid.full_width, names, labels, cells, margins)


def _columns(
    kept: list[int], names: list[str] | None, width: int, named: tuple[str | int, ...]
) -> tuple[list[int], list[int]]:
    """Those of the ends, and those that may hold the cell."""
    if any(isinstance(end, int) and not 0 <= end < width for end in named):
        raise ReadError(
            f"the file has {width} columns, which are counted from 0.", "Correct {edges}."
        )
    chosen = [end if isinstance(end, int) else column_named(end, names, "edges") for end in named]
    if chosen:
        return chosen[:2], chosen[2:] or [at for at in kept if at not in chosen]
    if len(kept) < 2:
        raise ReadError("an edge list has two columns, and this has one.", "Pass its {sep}.")
    if len(kept) > 3:
        found = preview([names[at] for at in kept], 12) if names else "counted from 0"
        fault = f"an edge list has two columns, or three with the cell, and this has {len(kept)}"
        raise ReadError(f"{fault}: {found}.", "Name the row's and the column's with {edges}.")
    return kept[:2], kept[2:]


def _verdict(line: list[str], lines: list[Line], ends: list[int], source: Source) -> Verdict:
    ends = [at for at in ends if at < len(line)]
    fields = [line[at] for at in ends]
    below = [[some[at] for _, some in lines[1:] if at < len(some)] for at in ends]
    again = [
        field in others or source.repeats(field)
        for field, others in zip(fields[:2], below, strict=False)
    ]
    edge = Edge(fields, below, again, source.height - lines[0].number)
    return first_of(EDGE_HEADER, edge).verdict or NO
