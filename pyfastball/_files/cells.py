"""From numbers and labels to a checked 0/1 table, whatever file they came from."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import from_positions, shown
from .codes import decode
from .covariates import describe_covariates, describe_notes
from .options import Options, ReadError, check_size
from .refusals import FOR_COUNTS, FOR_EDGES, check_for_lost_labels, find_ones, refuse_notes
from .totals import check_totals
from .values import as_code, numbers

Axes = tuple[pd.Index, pd.Index]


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
    cells = given[at_row][:, at_column] if options.drop else given
    values = numbers(cells)

    def describe(i: int, j: int) -> tuple[str, Any]:
        at = int(np.flatnonzero(at_row)[i]), int(np.flatnonzero(at_column)[j])
        line, field = look_up(*at) if look_up else ("", given[at])
        return _place(axes, *at) + (f" ({line})" if line else ""), field

    narrow = len(columns) + (not isinstance(rows, pd.RangeIndex)) <= 3
    hint, covariates = FOR_EDGES if narrow else "", None
    if values.dtype.kind == "f" and not options.has_codes:
        refuse_notes(cells, values, (rows, columns), describe, options, skip, hint)
    check_for_lost_labels(values, (rows, columns), options)
    if options.drop != () and not check_totals(values, rows, columns, options):
        covariates = describe_covariates(values, rows, columns, options)
    if options.has_codes:
        values = decode(cells, options)
    ones = find_ones(cells, values, describe, options, covariates or hint, dense=True)
    if options.has_codes and options.drop != () and cells.size:
        covariates = describe_notes(cells, ones, columns, options) or covariates
    options.assumed.extend([covariates] if covariates else [])
    if options.blank_as_missing:
        return pd.DataFrame(np.where(np.isnan(values), np.nan, ones), rows, columns, copy=False)
    return pd.DataFrame(ones.astype(np.int64), rows, columns, copy=False)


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
        raise ReadError(Advice.joined(fault, FOR_COUNTS))

    shape = len(axes[0]), len(axes[1])
    may_repeat = options.counts_as_present or options.has_codes
    matrix = from_positions(shape, i, j, None if may_repeat else repeated)
    return Entries(matrix, axes, (i, j) if matrix.ones == len(i) else None)


def from_coo(coo: Any, axes: Axes, options: Options) -> Entries:
    coo.sum_duplicates()
    i, j = coo.row, coo.col
    if 0 in map(as_code, options.present or ()):
        raise ReadError("a sparse matrix does not list its 0s.", "Leave 0 out of {present}.")
    counted = np.where(_kept(axes[0], options)[0][i] & _kept(axes[1], options)[0][j], coo.data, 0)

    def describe(at: int) -> tuple[str, Any]:
        return _place(axes, i[at], j[at]), coo.data[at]

    ones = find_ones(counted, decode(counted, options), describe, options)
    return sparse_table(i, j, ones, axes, options)
