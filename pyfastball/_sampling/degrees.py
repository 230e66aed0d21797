"""A random matrix from its margins alone: `from_degrees`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .. import _core
from .._arguments import flag, is_real
from .._containers.arrays import ArrayAdapter
from .._containers.cells import from_lists, shown
from .._containers.spmatrices import SparseAdapter
from .._mixing.space import StateSpace
from .._null_model import NullModel
from .._streams import Rng, resolve

MAX_CELLS = 10**9


def from_degrees(row_sums: Any, col_sums: Any, *, sparse: bool = False, rng: Rng = None) -> Any:
    """A well-mixed random 0/1 matrix with the given row and column sums.

    If no such matrix exists, the ValueError says which Gale-Ryser condition fails.

    Parameters
    ----------
    row_sums, col_sums
        Whole numbers with equal totals: sequences, or Series or mappings by label.
    sparse
        Return a SciPy CSR array, of any size and without labels.
    rng
        As in `fastball`.

    Returns
    -------
    table
        An int64 array, or a labelled DataFrame if either argument has labels.

    See Also
    --------
    fastball : The same from a matrix that has the sums.

    References
    ----------
    Ryser, H. J. (1957). Combinatorial properties of matrices of zeros and ones. Canadian Journal of
    Mathematics 9, 371-377.

    Examples
    --------
    Only one matrix has these sums.

    >>> from_degrees([2, 1], [2, 1, 0])
    array([[1, 1, 0],
           [1, 0, 0]])
    """
    rows, row_labels = _degrees(row_sums, "row_sums")
    columns, column_labels = _degrees(col_sums, "col_sums")
    if not flag(sparse, "sparse") and len(rows) * len(columns) > MAX_CELLS:
        raise ValueError(
            f"a dense {len(rows):,} x {len(columns):,} matrix is past the limit of {MAX_CELLS:,} "
            "cells. Pass sparse=True."
        )
    _check_gale_ryser(rows, columns)
    dtype = np.dtype(np.int64)
    adapter = (
        SparseAdapter(csr_array, dtype, {}) if sparse else ArrayAdapter(np.ndarray, dtype, False)
    )
    model = NullModel(StateSpace(_one_matrix(rows, columns)), adapter, None, None)
    (cells,) = model.tables(model.sampler("auto", resolve(rng)), 1)
    if sparse or (row_labels is None and column_labels is None):
        return cells
    return pd.DataFrame(cells, row_labels, column_labels, copy=False)


def _degrees(sums: Any, name: str) -> tuple[NDArray[np.int64], pd.Index | None]:
    if isinstance(sums, Mapping):
        sums = pd.Series(sums, dtype=object)
    labels = sums.index.copy() if isinstance(sums, pd.Series) else None
    values = np.asarray(sums, dtype=object)
    if values.ndim != 1:
        raise ValueError(f"{name} must be one sequence of numbers, but its shape is {values.shape}")
    for at, value in enumerate(values):
        if not is_real(value) or not 0 <= value <= _core.MAX_SIDE or value != int(value):
            raise ValueError(
                f"{name}[{shown(at if labels is None else labels[at])}] is {shown(value)}, but "
                f"every sum must be a whole number from 0 to {_core.MAX_SIDE:,}"
            )
    return values.astype(np.int64), labels


def _check_gale_ryser(rows: NDArray[np.int64], columns: NDArray[np.int64]) -> None:
    impossible = "no 0/1 matrix has these sums: the Gale-Ryser"
    if rows.sum() != columns.sum():
        raise ValueError(
            f"{impossible} condition of equal totals fails. The row sums total {rows.sum():,} "
            f"and the column sums {columns.sum():,}."
        )
    wanted = np.sort(rows)[::-1].cumsum()
    columns_with = np.bincount(np.minimum(columns, len(rows)), minlength=len(rows) + 1)
    offered = columns_with[::-1].cumsum()[::-1][1:].cumsum()
    if (wanted > offered).any():
        k = int((wanted > offered).argmax()) + 1
        raise ValueError(
            f"{impossible} inequality fails at k = {k}. The {k} largest row sums total "
            f"{wanted[k - 1]:,}, but the columns can give any {k} rows at most {offered[k - 1]:,}."
        )


def _one_matrix(rows: NDArray[np.int64], columns: NDArray[np.int64]) -> _core.Matrix:
    """Ryser's construction: each row takes the columns that have most room left."""
    if len(rows) > len(columns):
        return _one_matrix(columns, rows).transposed()
    order = np.argsort(columns, kind="stable")
    room = columns[order]
    starts = np.concatenate([[0], rows.cumsum()])
    entries = np.empty(starts[-1], np.int64)
    for i in np.flatnonzero(rows):
        # Taking the first among equals keeps `room` sorted.
        least = room[-rows[i]]
        tied, above = room.searchsorted(least), room.searchsorted(least, "right")
        taken = np.r_[tied : tied + rows[i] - (len(room) - above), above : len(room)]
        room[taken] -= 1
        entries[starts[i] : starts[i + 1]] = np.sort(order[taken])
    return from_lists(len(columns), starts, entries)
