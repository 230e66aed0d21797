"""The head of a file without its titles and margins."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .options import Options, ReadError, preview
from .source import Line, Quoted, Source
from .values import Cell, meaning


class Grid(NamedTuple):
    """The lines have ``width`` fields, and those outside ``columns`` are empty."""

    titles: list[Line]
    lines: list[Line]
    width: int
    columns: range

    @property
    def margins(self) -> list[int]:
        return [*range(self.columns.start), *range(self.columns.stop, self.width)]

    def check_no_row_was_lost(self, options: Options) -> None:
        """With no header below it, a supposed title may be a row that lacks something."""
        for line in self.titles[-1:]:
            if len(line.fields) == 1 or _starts_like_a_comment(line):
                continue
            fault = f"line {line.number} ({preview(line.fields)}) may be a title, or incomplete."
            if options.takes_blanks or len(_filled(line)) > 1:
                raise ReadError(fault, "Complete it, or pass {skip}.", skip=line.number)
            if options.edges:
                options.assume(fault, "It was passed over, as with {skip}.", skip=line.number)


def grid_of(source: Source, options: Options) -> Grid:
    if not source.sep:
        return Grid([], source.head, width := len(source.head[0].fields), range(width))
    lines = [line for line in source.head if any(line.fields)]
    if not lines:
        raise ReadError("the file holds no table.")
    # The commonest width, and in a tie that of the lower lines.
    rows = [line for line in lines if not _is_remark(line)] or lines
    width = Counter(len(line.fields) for line in reversed(rows)).most_common(1)[0][0]
    top = 0
    while top + 1 < len(lines) and _is_title(lines[top], lines[top + 1], width):
        top += 1
    _refuse_adjacency_lists(lines[top:] if top + 2 < len(lines) else lines, source.sep)
    titles, lines = lines[:top], lines[top:]
    if options.edges:
        prose = source.sep == " "  # Then a comment has several fields.
        lines = [x for x in lines if not (_is_remark(x) and (prose or len(x.fields) == 1))]
        if not lines:
            raise ReadError("the file holds no edges.")
    left, right = (min(_margin(line.fields[::step]) for line in lines) for step in (1, -1))
    grid = Grid(titles, lines, width, range(left, max(width - right, left + 1)))
    short = len(lines[0].fields) == width - 1 and (width > 2 or not options.edges)
    check_widths(lines[short:], width)
    return _aligned(grid, options) if short else grid


def _filled(line: Line) -> list[str]:
    return [field for field in line.fields if field]


def _margin(fields: list[str]) -> int:
    return next(at for at, field in enumerate(fields) if field)


def _starts_like_a_comment(line: Line) -> bool:
    return line.fields[0].startswith(("#", "%")) and not isinstance(line.fields[0], Quoted)


def _is_remark(line: Line) -> bool:
    """Whether a line starts as only a comment would."""
    alone = len(line.fields) == 1 or re.match(r"[#%]+(\s|$)", line.fields[0])
    return _starts_like_a_comment(line) and bool(alone)


def _is_title(line: Line, below: Line, width: int) -> bool:
    fields, filled = line.fields, _filled(line)
    if width == 1:
        return _is_remark(line) and not fields[0][1:2].isalnum()
    if _starts_like_a_comment(line) and len(fields) != width:
        # One field short and right above cells, it is a header.
        cells_below = Cell.TEXT not in map(meaning, below.fields[1:]) and all(below.fields[:1])
        return _is_remark(line) or len(fields) != width - 1 or not cells_below
    if len(filled) == 1 and (fields[0] or width > 2):
        return meaning(filled[0]) == Cell.TEXT
    words = sum(meaning(field) > Cell.ONE for field in filled)
    counts = len(fields) > width and all(map(str.isdigit, filled))
    return len(fields) not in (width, width - 1) and 2 * words > len(filled) and not counts


def _aligned(grid: Grid, options: Options) -> Grid:
    """With a first line that is one field short at the others' width."""
    (number, first), *rest = grid.lines
    left, last = grid.columns[0], grid.columns[-1]
    if any(any(line.fields[last:]) for line in rest):  # write.table leaves the labels unnamed.
        return grid._replace(lines=[Line(number, [*first[:left], "", *first[left:]]), *rest])
    if options.takes_blanks:
        raise ReadError(
            "every row ends in a separator that the header lacks, so it is unclear which column "
            "each label names. Make the header as long as the rows."
        )
    return grid._replace(lines=[Line(number, [*first, ""]), *rest], columns=grid.columns[:-1])


def check_widths(lines: Iterable[Line], width: int) -> None:
    for number, some in lines:
        if len(some) != width:
            raise ReadError(
                f"line {number} has {len(some)} fields where the table has {width}.",
                "Correct it, or pass {sep} for another separator or {skip} for lines above it.",
            )


def _refuse_adjacency_lists(lines: list[Line], sep: str) -> None:
    widths = Counter(len(line.fields) for line in lines if not _starts_like_a_comment(line))
    if len(widths) < 3 or 3 * max(widths.values()) >= 2 * widths.total():
        return
    kinds = Counter(meaning(field) for line in lines for field in line.fields[1:])
    if 2 * (kinds[Cell.TEXT] + kinds[Cell.COUNT]) > kinds.total() and not kinds[Cell.ZERO]:
        by_csv = f"csv.reader(open(path), delimiter={sep!r})"
        reader = "map(str.split, open(path))" if sep == " " else by_csv
        raise ReadError(
            f"this looks like an adjacency list. Make it a mapping: dict(enumerate({reader})), or "
            f"if each line starts with its row's label, {{r[0]: r[1:] for r in {reader}}}. "
            "Or save it as an edge list, with one edge on each line."
        )
