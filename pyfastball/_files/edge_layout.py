"""The layout of an edge list: two columns of labels, and perhaps a third with the cell."""

import re

from .grid import (
    Grid,
    aligned,
    ask,
    check_widths,
    column_named,
    is_comment,
    is_remark,
    kept_columns,
    preview,
)
from .options import Options, ReadError
from .source import Layout, Line, Quoted, Source
from .values import Cell, meaning

_USUAL_HEADERS = {
    ("source", "target"),
    ("from", "to"),
    ("row", "column"),
    ("row", "col"),
    ("v1", "v2"),
    ("x1", "x2"),
    ("var1", "var2"),
}
_HEADING = re.compile(
    r"(\w+[_. ])?(actor|agent|animal|artifact|author|bill|col|column|event|from|gene|group|host|id|"
    r"item|key(word)?|label|member|name|node|otu|paper|parasite|person|plant|plot|pollinator|row|"
    r"sample|site|source|species|tag|target|taxon|term|title|to|user|visitor|word)s?",
    re.IGNORECASE,
)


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
            if not _has_header(lines[0].fields, lines, ends, source, options):
                lines = [title, *lines]
    short = len(lines[0].fields) == grid.full_width - 1 and grid.width > 2
    first = [field for field in lines[0].fields if field]
    if short and all(map(str.isdigit, first)) and first != ["0", "1"] and options.header is None:
        cure = f"If it is, pass skip={lines[0].number}."
        raise ask(f"line {lines[0].number}", first, "a count of what follows", cure)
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
        header = by_label or _has_header(first, lines, ends, source, options)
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
        raise ReadError(f"edges= counts columns from 0, and the file has {width}")
    chosen = [end if isinstance(end, int) else column_named(end, names, "edges") for end in named]
    if chosen:
        return chosen[:2], chosen[2:] or [at for at in kept if at not in chosen]
    if len(kept) < 2:
        raise ReadError(
            "an edge list has two columns, and this has one. Pass sep= for its separator."
        )
    if len(kept) > 3:
        among = f"of {preview([names[at] for at in kept], 12)}" if names else "as positions from 0"
        raise ReadError(
            f"an edge list has two columns, or three with the cell, and this has {len(kept)}. Name "
            f"the two ends with edges=(row, column), {among}."
        )
    return kept[:2], kept[2:]


def _shape(label: str) -> str:
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "9", label)))


def _has_header(
    line: list[str], lines: list[Line], ends: list[int], source: Source, options: Options
) -> bool:
    if options.header is not None:
        return options.header
    ends = [at for at in ends if at < len(line)]
    first = [line[at] for at in ends]
    below = [{some[at] for _, some in lines[1:] if at < len(some)} for at in ends]
    columns = list(zip(first, below, strict=True))
    verdict = _judged(columns, source)
    if verdict is False and _counts_the_rest(columns, source.height - lines[0].number):
        verdict = None
    if verdict is None:
        raise ask(f"line {lines[0].number}", first, "a header or an edge", "header")
    return verdict


def _judged(columns: list[tuple[str, set[str]]], source: Source) -> bool | None:
    """From each field of the first line, and the labels below it."""
    first, ends = [field for field, _ in columns], columns[:2]
    for field, others in columns:
        kinds = set(map(meaning, others)) - {Cell.BLANK}
        numeric = kinds and Cell.TEXT not in kinds
        if numeric and meaning(field) == Cell.TEXT and ends[0][0] not in ends[0][1]:
            return True
        if numeric and isinstance(field, Quoted) and not any(isinstance(x, Quoted) for x in others):
            return True
    if first == list(map(str, range(len(first)))):  # pandas' default names.
        among_numbers = all(any(map(str.isdigit, others)) for _, others in ends)
        return False if among_numbers and any(field in others for field, others in ends) else None
    if all(map(str.isdigit, first[:2])) or (first[2:] and meaning(first[2]) != Cell.TEXT):
        return False
    again = [field in others or source.repeats(field) for field, others in ends]
    alike = [_shape(field) in map(_shape, others) for field, others in ends]
    numbered = all(alike) and all("9" in _shape(field) for field in first[:2])
    if tuple(field.lower() for field in first[:2]) in _USUAL_HEADERS:
        return None if any(again) or numbered else True
    if all(again) or numbered:
        return False
    return False if any(again) and not any(map(_HEADING.fullmatch, first)) else None


def _counts_the_rest(columns: list[tuple[str, set[str]]], edges: int) -> bool:
    """Whether the first line could be the number of nodes and then that of edges."""
    (nodes, rows), (count, _) = columns[0], columns[-1]
    if count != str(edges) or not nodes.isdigit() or edges < 3:
        return False
    return all(label.isdigit() and int(label) <= int(nodes) for label in rows) and int(nodes) > 1
