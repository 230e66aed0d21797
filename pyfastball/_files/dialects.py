"""Finds how a text file is written: its separator, its usual width, and its quotation marks."""

import io
import re
from collections import Counter
from contextlib import suppress
from itertools import dropwhile, islice

import numpy as np

from .._advice import Either
from .grid import Grid
from .options import Options, ReadError, check_size
from .text import count_lines, split, split_in_pieces
from .values import Quoted, is_word

SEPARATORS = "\t;,| "
#: The head is the first lines that are not comments: at least, and at most, so many. Between those
#: it ends at a number of bytes.
_FEWEST_LINES, _MOST_LINES, _HEAD_BYTES = 8, 40, 2**16
#: Fields of each line, by which a separator is judged.
_FIELDS_SEEN = 200
#: With more columns than this, a table has too few labels to be worth parsing column by column.
_NARROW = 32
#: Spaces also stand within labels, so they must give clearly more cells than another separator.
_WEIGHT_OF_SPACES = 0.8
_COMMENT = re.compile(rb"\s*$|[#%]+(\s|\w*$)")


def read_text(data: bytes, options: Options) -> Grid:
    """``data`` is from `decode`."""
    data = data[sum(map(len, islice(io.BytesIO(data), min(options.skip, len(data))))) :]
    head, height = _take_head(data), count_lines(data)
    if not head:
        raise ReadError("the file holds no table.")
    if len(last := head[-1]) > _HEAD_BYTES:  # Splitting far too wide a table would be slow.
        check_size(height - 1, max(len(last.split()) - 1, *map(last.count, b"\t;,")))
    sep = options.sep or _choose_separator(head, bool(options.edges) or options.has_codes)
    width = _find_usual_width(top := _split_head(head, sep))
    check_size(*((0, 0, height) if options.edges else (height - 1, width - 1)))
    ends = _find_possible_ends(top, width, options)
    grid = split_in_pieces(unescape(data, sep), sep, options.skip + 1, width, ends)
    if len(grid) < height and b'"' in data:
        check_quotes(grid)
    return grid


def _find_possible_ends(head: Grid, width: int, options: Options) -> set[int]:
    """The columns that may hold labels, if the file is narrow. An edge's cell holds none."""
    if not options.edges:
        return set(range(width) if width <= _NARROW else ())
    named = options.edges[:2] if isinstance(options.edges, tuple) else ()
    is_plain = (head.widths == 3).all() and head.line(0)[0] and not options.drop
    as_end = {str(at) for end in named for at in (end if isinstance(end, tuple) else [end])}
    return set(
        range(width - bool(is_plain and as_end.isdisjoint(["2", *head.fields[:, 2].texts()])))
    )


def _take_head(data: bytes) -> list[bytes]:
    below = dropwhile(lambda line: line.startswith((b"#", b"\n")), io.BytesIO(data))
    lines = (line for line in below if not _COMMENT.match(line))
    head = list(islice(lines, _FEWEST_LINES))
    # It goes on to the end of a quoted field, since that may hold many lines.
    size, marks = sum(map(len, head)), sum(line.count(b'"') for line in head)
    for line in lines:
        if size > 256 * _HEAD_BYTES if marks % 2 else size > _HEAD_BYTES or head[_MOST_LINES:]:
            break
        head.append(line)
        size, marks = size + len(line), marks + line.count(b'"')
    return head or [line for line in islice(io.BytesIO(data), _MOST_LINES) if line.strip()]


def _split_head(head: list[bytes], sep: str) -> Grid:
    text = unescape(b"".join(head), sep)
    with suppress(ReadError):
        return split(text, sep)
    return split(text.replace(b'"', b'x"'), sep)  # A stray quotation mark is reported later.


def _find_usual_width(grid: Grid) -> int:
    """The commonest, and in a tie that of the lower lines, which are below any title."""
    return int(Counter(grid.widths[::-1].tolist()).most_common(1)[0][0]) if len(grid) else 1


def _choose_separator(head: list[bytes], has_words: bool) -> str:
    """The one that gives most cells. If the cells may be words, the one that splits lines alike."""
    text, fits = b"".join(head).decode(), {}
    for sep in filter(text.count, SEPARATORS):
        grid = _split_head(head, sep)
        widths, fields = grid.widths[grid.widths > 1], grid.fields[:, :_FIELDS_SEEN]
        usual = _find_usual_width(grid[grid.widths > 1])
        alike = (widths == usual).sum() + (widths == usual - 1).any()  # A header may be one short.
        place = np.arange(fields.places.shape[1])
        cells = fields[(place > 0) & (place < grid.widths[:, None])].texts()
        share = sum(not is_word(cell) for cell in cells) / max(len(cells), 1)
        share *= _WEIGHT_OF_SPACES * (2 * len(widths) > len(grid)) if sep == " " else 1
        cuts_quotes = any(f.count('"') % 2 for f in fields.texts() if not isinstance(f, Quoted))
        in_prose = sep == "," and not re.search(r"[^\d\n],\S|,[^\d ]", text)  # Or in numbers.
        fits[sep] = (
            () if has_words else (share, sep != " "),
            2 * alike > len(grid),
            *(not cuts_quotes, sep != " ", sep == "\t", alike, not in_prose),
        )
    best = [sep for sep in fits if fits[sep] == max(fits.values())]
    if has_words and best[1:] and fits[best[0]][1]:
        raise ReadError("two separators fit.", "Pass {sep}.", sep=Either(best[:2]))
    return best[0] if best else "\t"


def unescape(data: bytes, sep: str) -> bytes:
    r"""R's write.table has \" for a quotation mark within a field, where CSV doubles it."""
    end = re.escape(sep.encode()[:1]) + rb"\n"
    if b"\\" in data and re.search(rb'\\"([^"%b]|"[%b])' % (end, end), data):
        return data.replace(b'\\"', b'""')
    return data


def check_quotes(grid: Grid) -> None:
    """Refuses two stray quotation marks, between which whole lines would pass for one field."""
    has_break = np.array([isinstance(f, str) and "\n" in f for f in grid.fields.spellings])
    for line, column in np.argwhere(has_break[grid.fields.places]):
        first, *others = grid.fields[line, column].texts()[0].split("\n")
        joined = [f"x{grid.sep}" * column + first, *filter(str.strip, others[:-1]), others[-1]]
        joined[-1] += f"{grid.sep}x" * (grid.widths[line] - 1 - column)
        widths = {len(text.split(None if grid.sep == " " else grid.sep)) for text in joined}
        if widths == {grid.widths[line]}:
            start = grid.line_numbers[line]
            raise ReadError(
                f"a quotation mark on line {start} joins lines {start} to {start + len(others)} "
                "into one, though each looks like a whole row. Remove the stray marks, or if "
                "this is one field, its line breaks."
            )
