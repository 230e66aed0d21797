"""pandas DataFrames."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._threads import no_collection
from .adapter import Adapter
from .arrays import bits_of_one, lies_by_column, write_cells
from .cells import cell_name, check_shape, from_lists, ones_in, shown
from .nodes import Nodes

try:
    from pandas.api.internals import create_dataframe_from_blocks as _from_blocks
except ImportError:  # Before pandas 3.
    _from_blocks = None

#: What a private part of pandas may raise once it has moved or changed.
_CHANGED = ImportError, AttributeError, TypeError, ValueError, IndexError


class FrameAdapter(Adapter):
    """``cells`` is the NumPy dtype of the whole frame, or a recipe for each column: its sparse
    dtype, or an array of a 0 and a 1 of its own."""

    rows: pd.Index
    columns: pd.Index
    #: An empty frame with the original's class, metadata, flags and attrs, if it has any.
    _like: pd.DataFrame | None = None

    def __init__(self, frame: pd.DataFrame, cells: np.dtype[Any] | list[Any]) -> None:
        self.rows, self.columns = _view(frame.index), _view(frame.columns)
        self._cells = cells
        if (
            type(frame) is not pd.DataFrame
            or frame.attrs
            or not frame.flags.allows_duplicate_labels
        ):
            self._like = frame.iloc[:0].copy()

    @property
    def sparse_columns(self) -> int:
        recipes = self._cells if isinstance(self._cells, list) else []
        return sum(isinstance(recipe, pd.SparseDtype) for recipe in recipes)

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self._frame(matrix, _view(self.rows), _view(self.columns))

    def rebuild_once(self, matrix: _core.Matrix) -> Any:
        return self._frame(matrix, self.rows, self.columns)

    def _frame(self, matrix: _core.Matrix, rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
        if isinstance(self._cells, np.dtype):
            frame = _dense_frame(write_cells(matrix, self._cells, True), rows, columns)
        else:
            with no_collection():
                frame = _frame_of(list(self._column_arrays(matrix)), rows, columns)
        if self._like is not None:
            frame = self._like._constructor(frame).__finalize__(self._like, method="copy")
            frame.attrs = copy.deepcopy(self._like.attrs)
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

    def bytes_for(self, matrix: _core.Matrix) -> int:
        width = self._cells.itemsize if isinstance(self._cells, np.dtype) else 1
        return matrix.shape[0] * (matrix.shape[1] - self.sparse_columns) * width

    def for_any_sums(self) -> Adapter:
        made = copy.copy(self)
        if isinstance(self._cells, list):
            made._cells = [_with_both_values(recipe) for recipe in self._cells]
        return made

    def nodes(self, count: int) -> Nodes:
        return Nodes(count, self.rows, make_square, {"sparse": self.sparse_columns > 0})


def make_square(nodes: Nodes, values: sparse.csr_array, name: str) -> pd.DataFrame:
    rows, columns = nodes.get_labels().copy(), nodes.get_labels().copy()
    if nodes.options["sparse"]:
        return sparse_frame(values, rows, columns)
    return pd.DataFrame(values.toarray(), rows, columns, copy=False)


def _with_both_values(recipe: Any) -> Any:
    """The recipe of a constant column has its one value twice."""
    if isinstance(recipe, pd.SparseDtype) or not len(recipe) or recipe[0] != recipe[1]:
        return recipe
    if not isinstance(recipe, pd.Categorical):
        return pd.Series([0, 1]).astype(recipe.dtype).array
    values = pd.Index([0, 1]).astype(recipe.categories.dtype)
    return pd.Categorical(values, recipe.categories.union(values, sort=False), recipe.ordered)


def _view(labels: pd.Index) -> pd.Index:
    """An Index that can be renamed apart from ``labels``. A copy takes five times as long."""
    return labels.view()


def _dense_frame(cells: NDArray[Any], rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
    """A frame of one dtype. The usual constructor adds a sixth to the time for a small table."""
    if _from_blocks is None or not cells.size:
        return pd.DataFrame(cells, rows, columns, copy=False)
    return _from_blocks([(cells.T, np.arange(cells.shape[1]))], rows, columns)


def sparse_frame(values: Any, rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
    """A SciPy sparse array as a sparse frame whose other cells are 0."""
    csc = sparse.csc_array(values)
    csc.sort_indices()
    at, height = csc.indices.astype(np.int32), len(rows)
    dtype = pd.SparseDtype(csc.dtype, csc.dtype.type(0).item())
    with no_collection():
        return _frame_of(
            [
                _sparse_column(csc.data[first:last], at[first:last], height, dtype)
                for first, last in pairwise(csc.indptr.tolist())
            ],
            rows,
            columns,
        )


def _sparse_column(values: NDArray[Any], at: NDArray[Any], height: int, dtype: Any) -> Any:
    """``at`` is int32. The public constructors take several times as long, for every column."""
    with suppress(*_CHANGED):
        places = import_module("pandas._libs.sparse").IntIndex(height, at, False)
        return pd.arrays.SparseArray._simple_new(values, places, dtype)
    cells = np.zeros(height, dtype.subtype)
    cells[at] = values
    return pd.arrays.SparseArray(cells, dtype=dtype)


def _frame_of(arrays: Sequence[Any], rows: pd.Index, columns: pd.Index) -> pd.DataFrame:
    if _from_blocks and all(isinstance(array, pd.arrays.SparseArray) for array in arrays):
        places = np.arange(len(arrays))[:, None]
        return _from_blocks(list(zip(arrays, places, strict=True)), rows, columns)
    frame = pd.DataFrame(dict(enumerate(arrays)), index=rows, copy=False)
    frame.columns = columns
    return frame


def unpack(frame: pd.DataFrame) -> tuple[_core.Matrix, Adapter]:
    if (found := _read_blocks(frame)) is not None:
        return found[0], FrameAdapter(frame, found[1])

    check_shape(frame.shape)
    try:
        columns = [_read_column(label, column) for label, column in frame.items()]
    except ValueError as error:
        raise ValueError(_with_edges_in_mind(frame, error.args[0])) from None
    starts = np.cumsum([0, *(len(ones) for ones, _ in columns)])
    entries = np.concatenate([np.zeros(0, np.intp), *(ones for ones, _ in columns)])
    matrix = from_lists(len(frame), starts, entries).transposed()
    dtypes = set(frame.dtypes)
    if len(dtypes) == 1 and isinstance(dtype := dtypes.pop(), np.dtype) and dtype.kind in "biufc":
        return matrix, FrameAdapter(frame, dtype)
    return matrix, FrameAdapter(frame, [recipe for _, recipe in columns])


def _with_edges_in_mind(frame: pd.DataFrame, message: str) -> str:
    if frame.shape[1] < 2:
        return message
    first, second = frame.iloc[:, 0], frame.iloc[:, 1]
    cure = f"pyfastball.EdgeList(df, {shown(first.name)}, {shown(second.name)})"
    fault = message.partition(" If that column holds labels")[0]
    texts = [pd.api.types.infer_dtype(c.astype(object)) == "string" for c in (first, second)]
    ids = [
        pd.api.types.infer_dtype(c.astype(object)) == "integer" and c.astype(object).max() > 1
        for c in (first.dropna(), second.dropna())
    ]
    if not all(map(max, texts, ids)) or (frame.shape[1] > 3 and not texts[1]):
        return message
    if not any(texts):
        return f"{fault} If each line is an edge, pass {cure}."
    if frame.shape[1] > 2 and first.is_unique and not texts[1]:
        return message
    return f"this looks like a list of edges, not a table of 0s and 1s. Pass {cure}."


def _read_blocks(frame: pd.DataFrame) -> tuple[_core.Matrix, np.dtype[Any]] | None:
    """The matrix and its dtype, straight from the frame's own arrays if they are in order.

    ``read_csv`` keeps each column in an array of its own, and ``to_numpy`` on such a frame takes
    far longer than the trades. This looks inside pandas, so it gives up at any surprise.
    """
    try:
        manager = frame._mgr
        blocks, block_of_column = tuple(manager.blocks), manager.blknos
        first, in_order = blocks[0].values, _are_in_order(block_of_column, manager.blklocs)
    except _CHANGED:
        return None
    if type(first) is not np.ndarray or not in_order:
        return None
    one = bits_of_one(first.dtype)
    if one is None:
        return None
    cells = first.T
    check_shape((len(cells), len(block_of_column)))
    if len(blocks) == 1:  # It may lie by rows, as in a frame that was made from an array.
        matrix = _core.from_cells(cells, one, lies_by_column(cells))
    else:
        matrix = _core.from_blocks(blocks, first, one)
    return None if matrix is None else (matrix, first.dtype)


def _are_in_order(block_of_column: NDArray[np.intp], place_in_block: NDArray[np.intp]) -> bool:
    """Whether the blocks, laid end to end, hold the columns in their order."""
    count = len(block_of_column)
    # One block, or one for each column, is usual. Comparing bytes is far quicker than NumPy here.
    if _first_numbers(count) in (place_in_block.tobytes(), block_of_column.tobytes()):
        return True
    places = block_of_column * count + place_in_block
    return bool((places[1:] > places[:-1]).all())


@lru_cache(maxsize=4)
def _first_numbers(count: int) -> bytes:
    return np.arange(count, dtype=np.intp).tobytes()


def _stored(array: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The places and values of a sparse array's cells, but for some or all of its 0s."""
    with suppress(*_CHANGED):
        return array.sp_index.to_int_index().indices, array.sp_values
    cells = np.asarray(array)
    return np.flatnonzero(cells != 0), cells[cells != 0]


def _read_column(label: Any, column: pd.Series) -> tuple[NDArray[Any], Any]:
    """The rows that hold a 1, and the column's recipe for `FrameAdapter`."""
    array, dtype = column.array, column.dtype
    if (
        isinstance(dtype, pd.SparseDtype)
        and not pd.isna(dtype.fill_value)
        and dtype.fill_value == 0
    ):
        at, stored = _stored(array)
        ones = ones_in(stored, lambda p: cell_name(column.index[at[p]], label), True)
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
