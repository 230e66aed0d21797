"""Two columns of labels: a row and a column that share a 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from .grid import Line, below_titles, check_widths, common_width
from .options import Options
from .values import sparse_table

_USUAL_HEADERS = {
    ("source", "target"),
    ("from", "to"),
    ("row", "column"),
    ("row", "col"),
    ("v1", "v2"),
    ("x1", "x2"),
    ("var1", "var2"),
}


def edges_from_lines(lines: list[Line], options: Options) -> pd.DataFrame:
    filled = [line for line in lines if any(line.fields)]
    body, titles = below_titles(filled)
    if any(len(fields) > 1 and not fields[0].startswith("#") for _, fields in titles[-1:]):
        body = body if _is_header(body, options) else [titles[-1], *body]  # Half an edge.
    first, header = body[0].fields, options.header
    if common_width(body) == 3 and (len(first) == 2 or not first[0]):  # R's row numbers.
        check_widths(body[1:], 3)
        body, header = [Line(number, fields[-2:]) for number, fields in body], True
    _check_two(common_width(body))
    check_widths(body, 2)
    body = body[_is_header(body, options) if header is None else header :]
    return edges_from_columns(
        [[fields[side] for _, fields in body] for side in (0, 1)],
        options,
        [number for number, _ in body],
    )


def _check_two(width: int) -> None:
    if width != 2:
        raise ValueError(
            f"an edge list has two columns, and this has {width}. Keep only the two that name "
            "the ends, or pass sep= for another separator."
        )


def _is_header(body: list[Line], options: Options) -> bool:
    if options.header is not None:
        return options.header
    first = body[0].fields
    below = [{fields[side] for _, fields in body[1:] if fields[1:]} for side in (0, 1)]
    if tuple(field.lower() for field in first) in _USUAL_HEADERS:
        return True
    if any(field in others for field, others in zip(first, below, strict=False)):
        return False
    for field, others in zip(first, below, strict=False):
        if others and not field.isdigit() and all(map(str.isdigit, others)):
            return True
    if all(map(str.isdigit, first)) and first != ["0", "1"]:
        return False
    raise ValueError(
        f"line {body[0].number} ({', '.join(map(repr, first))}) may be a header or an edge. "
        "Pass header=True or header=False."
    )


def edges_from_columns(
    ends: Sequence[Sequence[str]], options: Options, lines: Sequence[int] | None = None
) -> pd.DataFrame:
    """Labels keep the order in which they first appear."""
    _check_two(len(ends))
    for side in ends:
        if "" in side:
            at = side.index("")
            place = f"line {lines[at]}" if lines else f"row {at + 1}"
            raise ValueError(f"the edge on {place} lacks an end. Complete it or remove it.")
    (i, rows), (j, columns) = (pd.factorize(np.array(side, object)) for side in ends)
    entries = sparse.coo_array((np.ones(len(i), np.int64), (i, j)), (len(rows), len(columns)))
    return sparse_table(entries, rows, columns, options)
