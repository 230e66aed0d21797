"""pandas DataFrames."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .arrays import bits_of_one, write_cells
from .cells import cell_name, check_shape, from_lists, ones_in, shown
from .kind import Kind


class FrameKind(Kind):
    """``cells`` is the NumPy dtype of the whole frame, or a recipe for each column: its sparse
    dtype, or an array of a 0 and a 1 of its own."""

    rows: pd.Index
    columns: pd.Index

    def __init__(self, frame: pd.DataFrame, cells: np.dtype[Any] | list[Any]) -> None:
        self.rows, self.columns = frame.index.copy(), frame.columns.copy()
        self._class, self._attrs, self._cells = type(frame), dict(frame.attrs), cells

    def rebuild(self, matrix: _core.Matrix) -> Any:
        rows, columns = self.rows.copy(), self.columns.copy()
        if isinstance(self._cells, np.dtype):
            cells = write_cells(matrix, self._cells, True)
            frame = pd.DataFrame(cells, rows, columns, copy=False)
        else:
            frame = _frame_of(list(self._column_arrays(matrix)), rows, columns)
        if self._class is not pd.DataFrame:
            frame = self._class(frame)
        if self._attrs:
            frame.attrs = dict(self._attrs)
        return frame

    def _column_arrays(self, matrix: _core.Matrix) -> Iterator[Any]:
        starts, entries = matrix.transposed().to_lists()
        height = matrix.shape[0]
        assert isinstance(self._cells, list)
        for recipe, (first, last) in zip(self._cells, pairwise(starts.tolist()), strict=True):
            ones = entries[first:last]
            if isinstance(recipe, pd.SparseDtype):
                yield _sparse_column(np.ones(len(ones), recipe.subtype), ones, height, recipe)
            else:
                picks = np.zeros(height, np.intp)
                picks[ones] = 1
                yield recipe.take(picks)

    def square(self, values: sparse.csr_array, name: str) -> Any:
        rows, columns = self.rows.copy(), self.rows.copy()
        if isinstance(self._cells, list) and any(
            isinstance(recipe, pd.SparseDtype) for recipe in self._cells
        ):
            return sparse_frame(values, rows, columns)
        return pd.DataFrame(values.toarray(), rows, columns, copy=False)


def sparse_frame(values: Any, rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
    """A SciPy sparse array as a sparse frame whose other cells are 0."""
    csc = sparse.csc_array(values)
    csc.sort_indices()
    dtype = pd.SparseDtype(csc.dtype, csc.dtype.type(0).item())
    arrays = [
        _sparse_column(csc.data[first:last], csc.indices[first:last], len(rows), dtype)
        for first, last in pairwise(csc.indptr.tolist())
    ]
    return _frame_of(arrays, rows, columns)


def _sparse_column(values: NDArray[Any], at: NDArray[Any], height: int, dtype: Any) -> Any:
    if hasattr(pd.arrays.SparseArray, "from_indices"):  # pandas 3.1 and later.
        return pd.arrays.SparseArray.from_indices(values, at, height, dtype.fill_value)
    from pandas._libs.sparse import IntIndex

    index = IntIndex(height, at.astype(np.int32), check_integrity=False)
    return pd.arrays.SparseArray(values, sparse_index=index, dtype=dtype)


def _frame_of(arrays: Sequence[Any], rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(arrays)), index=rows, copy=False)
    frame.columns = columns
    return frame


def unpack(frame: pd.DataFrame) -> tuple[_core.Matrix, Kind]:
    check_shape(frame.shape)
    if (found := _read_blocks(frame)) is not None:
        return found[0], FrameKind(frame, found[1])

    columns = [_read_column(label, column) for label, column in frame.items()]
    starts = np.cumsum([0, *(len(ones) for ones, _ in columns)])
    entries = np.concatenate([np.zeros(0, np.intp), *(ones for ones, _ in columns)])
    matrix = from_lists(len(frame), starts, entries).transposed()
    dtypes = set(frame.dtypes)
    if len(dtypes) == 1 and isinstance(dtype := dtypes.pop(), np.dtype) and dtype.kind in "biufc":
        return matrix, FrameKind(frame, dtype)
    return matrix, FrameKind(frame, [recipe for _, recipe in columns])


def _read_blocks(frame: pd.DataFrame) -> tuple[_core.Matrix, np.dtype[Any]] | None:
    """The matrix and its dtype, straight from the frame's own arrays if they are in order.

    ``read_csv`` keeps each column in an array of its own, and ``to_numpy`` on such a frame takes
    far longer than the trades. This looks inside pandas, so it gives up at any surprise.
    """
    try:
        manager = frame._mgr
        blocks, first = tuple(manager.blocks), manager.blocks[0].values
        places = manager.blknos * frame.shape[1] + manager.blklocs
    except (AttributeError, IndexError):
        return None
    if type(first) is not np.ndarray or not (places[1:] > places[:-1]).all():
        return None
    one = bits_of_one(first.dtype)
    matrix = None if one is None else _core.from_blocks(blocks, first, one)
    return None if matrix is None else (matrix, first.dtype)


def _read_column(label: Any, column: pd.Series) -> tuple[NDArray[Any], Any]:
    """The rows that hold a 1, and the column's recipe for `FrameKind`."""
    array, dtype = column.array, column.dtype
    if (
        isinstance(dtype, pd.SparseDtype)
        and not pd.isna(dtype.fill_value)
        and dtype.fill_value == 0
    ):
        at = array.sp_index.to_int_index().indices
        ones = ones_in(array.sp_values, lambda p: cell_name(column.index[at[p]], label), True)
        return at[ones], dtype
    values = np.asarray(array)
    try:
        ones = ones_in(values, lambda i: cell_name(column.index[i], label), True)
    except ValueError as error:
        if dtype.kind in "iu" and len(column) > 2 and column.is_unique and not column.hasnans:
            hint = f"If that column holds labels, use df.set_index({shown(label)})."
            raise ValueError(f"{error} {hint}") from None
        raise
    # A column keeps its sum, so if it lacks a 0 or a 1 then so will every result.
    return np.flatnonzero(ones), array.take([ones.argmin(), ones.argmax()] if len(ones) else [])
