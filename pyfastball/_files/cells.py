"""From numbers and labels to a checked 0/1 table, whatever file they came from."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import from_positions, shown
from .options import Options, ReadError, check_size
from .totals import check_totals
from .values import numbers

Axes = tuple[pd.Index, pd.Index]

_FOR_TEXT = Advice("", "Correct it, or if the table starts lower, pass {skip}.")
_FOR_COUNTS = Advice("", "To read counts as 1, pass {counts_as_present}.", counts_as_present=True)
_FOR_EDGES = Advice("", "For an edge list, pass {edges}.", edges=True)
_FOR_BLANKS = Advice(
    "",
    "To read such cells as 0, pass {blank_as_absent}. To keep them unknown, in a table with every "
    "cell, pass {blank_as_missing}.",
    blank_as_absent=True,
    blank_as_missing=True,
)


class Entries(NamedTuple):
    """A sparse table. ``ends`` has the positions of its 1s in the file's order, if it is known."""

    matrix: _core.Matrix
    axes: Axes
    ends: tuple[NDArray[Any], NDArray[Any]] | None


Table: TypeAlias = pd.DataFrame | Entries


def axis(labels: Sequence[str] | None, length: int, name: str | None = None) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(length)
    if len(labels) != length:
        raise ReadError(f"the file is damaged: it has {len(labels)} labels for {length} lines")
    return pd.Index(list(map(str, labels)), name=str(name) if name else None)


def _place(axes: Axes, i: int, j: int) -> str:
    """Unlabelled rows and columns are counted from 1, as an editor counts them."""
    row, column = (
        at + 1 if isinstance(side, pd.RangeIndex) else shown(side[at])
        for side, at in zip(axes, (i, j), strict=True)
    )
    return f"row {row}, column {column}"


def _kept(side: pd.Index, options: Options) -> tuple[Mask, pd.Index]:
    if not options.drop or isinstance(side, pd.RangeIndex):
        return np.ones(len(side), bool), side
    kept = np.array([not options.drops(label) for label in side], bool)
    return kept, side[kept]


def present(
    values: NDArray[Any], describe: Callable[..., tuple[str, Any]], options: Options, hint: str = ""
) -> Mask:
    """Which numbers are 1s. ``describe`` gives the place and the field of one that is refused."""
    ones: Mask = values > 0
    if values.dtype.kind != "f" and values.min(initial=0) >= 0 and values.max(initial=0) <= 1:
        return ones
    blanks = np.isnan(values) & (not options.blank_as_absent)
    counts = ones & (values != 1) & (not options.counts_as_present)
    for refused, fault, *cures in [  # Text points to a misread layout, so it is reported first.
        (np.isinf(values), "is {}, not 0 or 1.", _FOR_TEXT, hint),
        (values < 0, "is {}, which is neither 0 nor 1 nor a count.", "Correct it.", hint),
        (blanks, "is blank or missing.", _FOR_BLANKS, ""),
        (counts, "is {}, not 0 or 1.", _FOR_COUNTS, hint),
    ]:
        if refused.any():
            place, field = describe(*np.unravel_index(refused.argmax(), refused.shape))
            said = f"the cell at {place} {fault.format(shown(field))}"
            raise ReadError(Advice.joined(said, *cures))
    return ones


def dense_table(
    given: NDArray[Any],
    axes: Axes,
    options: Options,
    look_up: Callable[[int, int], tuple[str, Any]] | None = None,
    skip: int = 0,
) -> pd.DataFrame:
    """``look_up`` gives a cell's line and its field as written. ``skip`` lines are above it all."""
    check_size(*given.shape)
    (at_row, rows), (at_column, columns) = (_kept(side, options) for side in axes)
    values = numbers(given[at_row][:, at_column] if options.drop else given)

    def describe(i: int, j: int) -> tuple[str, Any]:
        at = np.flatnonzero(at_row)[i], np.flatnonzero(at_column)[j]
        line, field = look_up(*at) if look_up else ("", given[at])
        return _place(axes, *at) + (f" ({line})" if line else ""), field

    narrow = len(columns) + (not isinstance(rows, pd.RangeIndex)) <= 3
    hint = _FOR_EDGES if narrow else ""
    if values.dtype.kind == "f" and (text := np.isinf(values)).any():
        for across, side in enumerate((columns, rows)):  # Notes beside the cells, or above them.
            lines = 2 * text.sum(axis=across) > (~np.isnan(values)).sum(axis=across)
            if lines.all() or not lines.any() or isinstance(side, pd.RangeIndex):
                continue
            place, field = describe(*np.argwhere(text & np.expand_dims(lines, across))[0])
            fault = (
                f"the cell at {place} is {shown(field)}, in a {('column', 'row')[across]} of text."
            )
            cure = Advice("", "Pass {drop}.", drop=[*(options.drop or ()), *side[lines]])
            if across and lines[0] and skip:
                cure = Advice(
                    "", "If that is the header, pass {skip}. If not, remove it.", skip=skip
                )
            raise ReadError(Advice.joined(fault, cure, hint))
    if options.drop != ():
        check_totals(values, rows, columns, options)
    ones = present(values, describe, replace(options, blank_as_absent=options.takes_blanks), hint)
    cells = (
        np.where(np.isnan(values), np.nan, ones)
        if options.blank_as_missing
        else ones.astype(np.int64)
    )
    return pd.DataFrame(cells, rows, columns, copy=False)


def sparse_table(
    i: NDArray[Any], j: NDArray[Any], ones: Mask | None, axes: Axes, options: Options
) -> Entries:
    """``ones`` says which positions hold a 1, if not all do. One that is given twice is a count."""
    if options.drop:
        (at_row, rows), (at_column, columns) = (_kept(side, options) for side in axes)
        ones = at_row[i] & at_column[j] & (True if ones is None else ones)
        i, j, axes = (at_row.cumsum() - 1)[i], (at_column.cumsum() - 1)[j], (rows, columns)
    if ones is not None:
        i, j = i[ones], j[ones]

    def repeated(row: int, column: int) -> str:
        fault = f"the cell at {_place(axes, row, column)} is given more than once."
        raise ReadError(Advice.joined(fault, _FOR_COUNTS))

    shape = len(axes[0]), len(axes[1])
    matrix = from_positions(shape, i, j, None if options.counts_as_present else repeated)
    return Entries(matrix, axes, (i, j) if matrix.ones == len(i) else None)


def from_coo(coo: Any, axes: Axes, options: Options) -> Entries:
    coo.sum_duplicates()
    i, j = coo.row, coo.col
    counted = np.where(_kept(axes[0], options)[0][i] & _kept(axes[1], options)[0][j], coo.data, 0)
    ones = present(counted, lambda at: (_place(axes, i[at], j[at]), coo.data[at]), options)
    return sparse_table(i, j, ones, axes, options)
