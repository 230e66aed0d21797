"""Tells labels from cells: decide where only one reading is possible, and otherwise ask.

Each function that judges some fields gives True if they can only be labels, False if they can only
be data, and None if they could be either.
"""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from .._advice import Either
from .options import Options, ReadError
from .values import Quoted, is_word, number, shape_of

EITHER = Either([True, False])
#: Names under which numbers are ids, whatever they look like.
_ID = re.compile(
    r"(?i)(?<![a-z])(id|no|nr|code|site|plot|sample|station|year)(?![a-z])|(?-i:I[Dd])$"
)
#: What pandas and R call the columns of a frame that has no names. Edges could look like them.
_DEFAULT_NAMES = ["0", "1"], ["V1", "V2"], ["X1", "X2"], ["Var1", "Var2"], ["v1", "v2"]


def settle(verdict: bool | None, question: str, options: Options, **answers: Any) -> bool:
    """The verdict, if there is one. ``answers`` is the option that would give one."""
    if verdict is not None:
        return verdict
    error = ReadError(question, f"Pass {{{next(iter(answers))}}}.", **answers)
    if options.edges:
        raise error
    raise error.or_else("If each line is an edge, pass {edges} instead.", edges=True)


def are_labels(fields: Sequence[str], cells: Sequence[str], options: Options) -> bool | None:
    """Judges a table's first line or first column, given some of the ``cells`` beside it."""
    values, repeats = list(map(number, fields)), len(set(fields)) < len(fields)
    words, binary = values.count(math.inf), values.count(0) + values.count(1)
    others = sum(map(math.isfinite, values)) - binary
    known = {"", *cells} if options.has_codes else set()
    like_cells = 2 * sum(field in known for field in fields) > len(fields)

    if words and like_cells:  # Words are cells here, and these words are found among them.
        return False if repeats and all(fields) else None
    if words and 2 * sum(field in ("0", "1", "0.0", "1.0") for field in fields) < len(fields):
        return None if options.has_codes and not all(fields) else True
    # Ids seldom come twice unless they count up, and seldom include 0.
    only_cells = repeats and (not others or ((0 in values or like_cells) and not counts_up(values)))
    if _are_written_as_text(fields, cells) and not only_cells:
        return True
    if words:  # One word among 0s and 1s may be a slip.
        return None
    if any(re.fullmatch(r"0\d+", field) for field in set(fields)):
        return True
    if not options.takes_numbers and others > max(binary, 1) and not (binary and repeats):
        return True
    return False if only_cells or not others else None


def _are_written_as_text(fields: Sequence[str], cells: Sequence[str]) -> bool:
    """Whether the fields are in quotation marks, or in letters, while the cells are bare digits."""
    cells = list(filter(None, cells))
    if not cells or not any(fields) or any(isinstance(cell, Quoted) for cell in cells):
        return False
    spelled_out = len(set(fields)) == len(fields) > 1 and all(map(str.isalpha, fields))
    in_digits = all(cell[0].isdigit() for cell in cells)
    return all(isinstance(field, Quoted) for field in fields) or (spelled_out and in_digits)


def counts_up(values: Sequence[float]) -> bool:
    """Whether numbers count up as ids do, such as 1, 1, 2, 2 or 1, 2, 1, 2."""
    steps = {after - before for before, after in pairwise(values)}
    return 1 in steps and steps - {1} <= ({0} if 0 in steps else {min(values) - max(values)})


def are_labels_beside_row_numbers(
    name: str, fields: Sequence[str], cells: Sequence[str], options: Options, all_differ: bool
) -> bool | None:
    """Judges a second column, where R or pandas has numbered the rows in the first.

    The rows have labels already, so numbers that could be counts are cells unless they look like
    ids. ``all_differ`` says whether whole numbers do so merely by all being different.
    """
    verdict, values = are_labels(fields, cells, options), list(map(number, fields))
    if verdict is not None or not options.takes_numbers or math.inf in values:
        return verdict
    distinct = len(set(values)) == len(values) and all(value % 1 == 0 for value in values)
    is_run = distinct and (all_differ or max(values) - min(values) < len(values))
    return None if is_run or counts_up(values) or _ID.search(name) else False


def is_header(
    line: Sequence[str], column: Sequence[str], cells: Sequence[str], options: Options
) -> bool | None:
    """Judges a table's first line, given the first ``column`` below it and some ``cells``."""
    corner, *names = line
    labelled = options.index
    if labelled is None:
        labelled = are_labels(column, cells, options) is not False
    verdict = are_labels(names if labelled or not corner else line, cells or column, options)
    if isinstance(corner, Quoted) and _are_written_as_text(line, cells or column):
        return True
    if not corner and labelled and (len(set(line)) == len(line) or verdict is not False):
        return True
    if not corner and names == column == ["0", "1"]:  # As pandas writes a 2 x 2 array.
        return True
    if names and list(line) == list(map(str, range(len(line)))):  # Its names for the columns.
        return True if len(line) > 2 and not options.takes_numbers else None
    if labelled and names == ["0", "1"] and is_word(corner) and not any(map(is_word, column)):
        return None
    return verdict


def is_header_of_edges(
    line: Sequence[str], below: Sequence[Sequence[str]], comes_again: Callable[[str], bool]
) -> bool | None:
    """Judges an edge list's first line, given its two ends, perhaps its cell, and the fields below
    each of those.

    By convention it is the header, unless its ends look like edges. An end does if its label comes
    again, or if it is a number or a code like those below it. If both do, the line is an edge.
    """

    def is_like(field: str, others: Sequence[str]) -> bool:
        is_code = any(map(str.isdigit, field))
        return is_code and any(
            shape_of(field) == shape_of(other) and type(field) is type(other) for other in others
        )

    columns = list(zip(line, below, strict=True))
    above_numbers = (
        is_word(f) and any(rest) and not any(map(is_word, rest)) for f, rest in columns
    )
    if any(above_numbers) and not (any(map(is_word, below[0])) and comes_again(line[0])):
        return True
    looks = [
        (field.isdigit() and not isinstance(field, Quoted))
        or is_like(field, rest)
        or comes_again(field)
        for field, rest in columns[:2]
    ]
    if list(line[:2]) in _DEFAULT_NAMES and any(looks) and list(line[2:]) in ([], ["2"], ["V3"]):
        return None
    if line[2:] and not isinstance(line[2], Quoted) and not is_word(line[2]):
        return False  # Its cell is a number.
    if line[2:] and line[2] in below[2] and not all(looks):
        return None  # Its cell is a word that comes again.
    return None if looks[0] != looks[1] else not looks[0]
