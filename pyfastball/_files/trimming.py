"""Takes titles, comments and margins off a grid, and checks that its lines are of one length."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._containers.cells import listed
from .grid import Fields, Grid
from .options import Options, ReadError
from .values import Quoted, is_word, number, shape_of


class Trimmed(NamedTuple):
    """The lines from the header on, the columns between the empty margins, and the titles."""

    grid: Grid
    columns: range
    titles: Grid
    #: Whether the first line lacked a field, as a header above row labels may.
    was_short: bool = False

    def check_no_row_was_lost(self, options: Options) -> None:
        """Asks about a title that has no header below it, since it may be an incomplete row."""
        if not len(self.titles) or self.titles.widths[-1] == 1:
            return
        line, skip = self.titles.line(-1), int(self.titles.line_numbers[-1])
        may_be_a_row = options.takes_blanks or options.edges or any(line[1:])
        if may_be_a_row and not _starts_like_a_comment(line[0]):
            fault = f"{self.titles.name_line(-1)} ({listed(line)}) may be a title, or incomplete."
            raise ReadError(fault, "Complete it, or pass {skip}.", skip=skip)


def trim(grid: Grid, options: Options) -> Trimmed:
    if grid.has_header:
        return Trimmed(grid, range(grid.width), grid[:0])
    if not len(grid := grid.without_blank_lines()):
        raise ReadError("the file holds no table.")
    top = 0
    while top + 1 < len(grid) and _is_title(grid, top):
        top += 1
    titles, grid = grid[:top], grid[top:]
    if options.edges and grid.may_have_comments:
        grid = _without_comments(grid)
    is_short = grid.widths[0] == grid.width - 1 and (grid.width > 2 or not options.edges)
    check_widths(grid[int(is_short) :], titles)

    def find_filled(order: range) -> int:
        filled = (at for at in order if first[at] or not grid.fields[:, at].equal("").all())
        return next(filled, 0)

    first = grid.line(0)
    left = find_filled(range(grid.width))
    if is_short and _has_unnamed_labels(grid, options):
        places = grid.fields.places.copy()
        places[0, left:] = np.roll(places[0, left:], 1)
        grid = replace(grid, fields=Fields(places, grid.fields.spellings))
        first = grid.line(0)
    return Trimmed(grid, range(left, find_filled(range(grid.width)[::-1]) + 1), titles, is_short)


def _starts_like_a_comment(field: str) -> bool:
    return field.startswith(("#", "%")) and not isinstance(field, Quoted)


def _is_title(grid: Grid, at: int) -> bool:
    """A title or comment does not have the fields of a row, or of a header."""
    line, width = grid.line(at), grid.widths[at]
    filled, is_remark = list(filter(None, line)), bool(re.match(r"[#%]+(\s|$)", line[0]))
    if _starts_like_a_comment(line[0]) and (width != grid.width or grid.sep == " "):
        # One field short and right above cells, it is a header.
        is_header = width > 1 and width == grid.width - 1
        is_header = is_header and not any(map(is_word, grid.line(at + 1)[1:]))
        return is_remark or not (is_header or width == grid.width)
    if grid.width == 1:
        return is_remark
    if len(filled) == 1 and (line[0] or grid.width > 2):
        return is_word(filled[0])
    not_cells = sum(number(field) not in (0, 1) for field in filled)
    is_row = width > grid.width and all(map(str.isdigit, filled))
    return width not in (grid.width, grid.width - 1) and 2 * not_cells > len(filled) and not is_row


def _without_comments(grid: Grid) -> Grid:
    """An edge list without its comments, which may stand anywhere. A label may start with # too."""
    fields = grid.fields.spellings.tolist()
    marked = [at for at, f in enumerate(fields) if type(f) is str and f[:1] in ("#", "%")]
    comments = np.isin(grid.fields.places[:, 0], marked, kind="sort")
    for at in np.flatnonzero(comments).tolist():
        first, *others = grid.line(at)
        is_remark = bool(re.match(r"[#%]+(\s|$)", first))
        comments[at] = grid.widths[at] == 1 or (is_remark and (grid.sep == " " or not any(others)))
        if not comments[at] and first.startswith("# ") and at:
            fault = f"{grid.name_line(at)} may be a comment or an edge."
            raise ReadError(f"{fault} Remove it, or put its label in quotation marks.")
    if comments.all():
        raise ReadError("the file holds no edges.")
    return grid.without(comments)


def _has_unnamed_labels(grid: Grid, options: Options) -> bool:
    """Whether a header that is one field short lacks a name for the row labels, as R's write.table
    leaves it. Otherwise each row ends in a separator that the header lacks."""
    if not grid.fields[1:, -1].equal("").all():
        return True
    corner, *names = grid.line(0)[:-1]
    if not corner or not options.takes_blanks or isinstance(options.index, str):
        return False
    if options.index or shape_of(corner) in map(shape_of, filter(_has_digit, names)):
        return True
    raise ReadError(
        f"the header is one field short, and the last field of every row is empty. So {corner!r} "
        "may name the row labels, or the first column of cells.",
        "Pass {index} if it names the labels.",
        index=corner,
    ).or_else("If it names cells, pass {index}.", index=True)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def check_widths(grid: Grid, titles: Grid) -> None:
    if not (odd := grid.widths != grid.width).any():
        return
    at, widths = int(odd.argmax()), np.append(titles.widths, grid.widths)
    fault = f"{grid.name_line(at)} has {grid.widths[at]} fields where the table has {grid.width}."
    if len(set(widths.tolist())) > 2 and 3 * (widths != grid.width).sum() > len(widths):
        sep = "" if grid.sep == " " else repr(grid.sep)
        raise ReadError(
            f"{fault} If this is an adjacency list, with a line of items for each row, make it a "
            f"mapping: dict(enumerate(line.strip().split({sep}) for line in open(path))). Or save "
            "it as an edge list, with one edge on each line."
        )
    cure = "Correct it, or pass {sep} for another separator or {skip} for lines above it."
    raise ReadError(fault, cure)
