"""The head of a file without its titles and margins, and what both kinds of layout ask of it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._advice import Either
from .options import Options, ReadError
from .rules import LIKELY, TOSS_UP, UNLIKELY, YES, Verdict
from .source import Line, Quoted
from .values import Cell, meaning

EITHER = Either([True, False])


class Grid(NamedTuple):
    """Most lines have ``full_width`` fields, and those outside ``columns`` are empty."""

    titles: list[Line]
    lines: list[Line]
    full_width: int
    columns: range

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def margins(self) -> list[int]:
        return [*range(self.columns.start), *range(self.columns.stop, self.full_width)]


def below_titles(head: list[Line], sep: str) -> Grid:
    """Without a separator, the head is known to be a table and nothing else."""
    if not sep:
        return Grid([], head, len(head[0].fields), range(len(head[0].fields)))
    lines = [line for line in head if any(line.fields)]
    if not lines:
        raise ReadError("the file holds no table")
    width = _common_width([line for line in lines if not is_remark(line.fields)] or lines)
    top = 0
    while top + 1 < len(lines) and _is_title(lines[top], lines[top + 1], width):
        top += 1
    body = [line for line in lines[top:] if len(line.fields) > 1 or not is_comment(line)]
    _refuse_adjacency_lists(lines[top:] if top + 2 < len(lines) else lines, sep)
    left, right = (
        min((_margin(line.fields[::step]) for line in body), default=0) for step in (1, -1)
    )
    return Grid(lines[:top], lines[top:], width, range(left, max(width - right, left + 1)))


def _margin(fields: list[str]) -> int:
    return next(at for at, field in enumerate(fields) if field)


def aligned(grid: Grid, options: Options) -> tuple[Grid, list[str]]:
    """The first line at the others' width, if it is one field short."""
    first, rest = grid.lines[0].fields, [line for line in grid.lines[1:] if len(line.fields) > 1]
    left, last = grid.columns[0], grid.columns[-1]
    if len(first) != grid.full_width - 1:
        return grid, first
    if any(any(line.fields[last:]) for line in rest):  # write.table leaves the labels unnamed.
        return grid, [*first[:left], "", *first[left:]]
    if options.takes_blanks:
        raise ReadError(
            "every row ends in a separator that the header lacks, so it is unclear which column "
            "each label names. Make the header as long as the rows."
        )
    padded = Line(grid.lines[0].number, [*first, ""])
    return grid._replace(lines=[padded, *grid.lines[1:]], columns=grid.columns[:-1]), padded.fields


def is_remark(fields: list[str]) -> bool:
    """Whether a line starts as only a comment would."""
    marked = re.match(r"[#%]+(\s|$)", fields[0]) or (
        len(fields) == 1 and fields[0].startswith(("#", "%"))
    )
    return bool(marked) and not isinstance(fields[0], Quoted)


def _common_width(lines: Sequence[Line]) -> int:
    """The commonest number of fields; in a tie, that of the lower lines."""
    return Counter(len(line.fields) for line in reversed(lines)).most_common(1)[0][0]


def check_widths(lines: Iterable[Line], width: int) -> None:
    for number, some in lines:
        if len(some) != width:
            raise ReadError(
                f"line {number} has {len(some)} fields where the table has {width}.",
                "Correct it, or pass {sep} for another separator or {skip} for lines above it.",
            )


def _refuse_adjacency_lists(lines: list[Line], sep: str) -> None:
    widths = Counter(len(line.fields) for line in lines if not is_comment(line))
    kinds = Counter(meaning(field) for line in lines for field in line.fields[1:])
    uneven = len(widths) > 2 and 3 * max(widths.values()) < 2 * widths.total()
    if (
        uneven
        and 2 * (kinds[Cell.TEXT] + kinds[Cell.COUNT]) > kinds.total()
        and not kinds[Cell.ZERO]
    ):
        reader = (
            "map(str.split, open(path))"
            if sep == " "
            else f"csv.reader(open(path), delimiter={sep!r})"
        )
        raise ReadError(
            f"this looks like an adjacency list. Make it a mapping: dict(enumerate({reader})), or "
            f"if each line starts with its row's label, {{r[0]: r[1:] for r in {reader}}}.",
            "Or save it with one edge on each line, and pass {edges}.",
            edges=True,
        )


def is_comment(line: Line) -> bool:
    """Or it may be a row or a header that starts like one."""
    return line.fields[0].startswith(("#", "%")) and not isinstance(line.fields[0], Quoted)


def _is_title(line: Line, below: Line, width: int) -> bool:
    fields = line.fields
    filled = [field for field in fields if field]
    if width == 1:
        return is_remark(fields) and not fields[0][1:2].isalnum()
    if is_comment(line) and len(fields) != width:
        # One field short and right above cells, it is a header.
        cells_below = Cell.TEXT not in map(meaning, below.fields[1:]) and all(below.fields[:1])
        return is_remark(fields) or len(fields) != width - 1 or not cells_below
    if len(filled) == 1 and (fields[0] or width > 2):
        return meaning(filled[0]) == Cell.TEXT
    words = sum(meaning(field) > Cell.ONE for field in filled)
    counts = len(fields) > width and all(map(str.isdigit, filled))
    return len(fields) not in (width, width - 1) and 2 * words > len(filled) and not counts


def is_dropped(label: str, options: Options) -> bool:
    """A stray quotation mark need not be typed."""
    return any(name in (options.drop or ()) for name in (label, label.strip('" ')))


def kept_columns(grid: Grid, names: list[str] | None, options: Options) -> list[int]:
    return [at for at in grid.columns if not (names and is_dropped(names[at], options))]


def column_named(name: str, names: list[str] | None, option: str) -> int:
    if names is None or names.count(name) != 1:
        found = "there is no header" if names is None else f"the header has {preview(names, 12)}"
        raise ReadError(f"no one column is called {name!r}: {found}.", f"Correct {{{option}}}.")
    return names.index(name)


def settled(
    verdict: Verdict, what: str, senses: tuple[str, str], options: Options, **option: Any
) -> bool:
    """Whether some fields are labels. ``senses`` say what they are if so, and if not."""
    cure, labels = f"Pass {{{next(iter(option))}}}", verdict in (YES, LIKELY)
    if verdict is TOSS_UP:
        edges = "" if options.edges else " If each line is an edge, pass {edges} instead."
        fault = f"{what} may be {senses[0]} or {senses[1]}."
        raise ReadError(fault, f"{cure}.{edges}", **option, edges=True)
    if verdict in (LIKELY, UNLIKELY):
        fault = f"{what} was taken for {senses[not labels]}, not {senses[labels]}."
        options.assume(fault, f"{cure} to say which.", **option)
    return labels


def preview(fields: Sequence[str], most: int = 6) -> str:
    return ", ".join([*(repr(str(f)) for f in fields[:most]), *["..."][: len(fields) > most]])
