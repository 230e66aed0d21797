"""NumPy arrays and nested lists."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .adapter import Adapter
from .cells import cell_name, check_shape, ones_in, refuse
from .nodes import Nodes

_CLASSES: dict[str, Any] = {
    each.__name__: each for each in (np.ndarray, np.matrix, np.ma.MaskedArray, list, tuple)
}


@lru_cache(maxsize=64)
def bits_of_one(dtype: np.dtype[Any]) -> int | None:
    """The bit pattern of 1, for the dtypes that the core reads and writes in place."""
    if dtype.kind not in "biufc" or dtype.itemsize not in (1, 2, 4, 8):
        return None
    return int(np.ones(1, dtype).view(f"u{dtype.itemsize}")[0])


def lies_by_column(cells: NDArray[Any]) -> bool:
    return bool(abs(cells.strides[0]) < abs(cells.strides[1]))


def read_cells(
    cells: NDArray[Any], by_column: bool, name_of: Callable[..., str] = cell_name
) -> _core.Matrix:
    one = bits_of_one(cells.dtype)
    matrix = None if one is None else _core.from_cells(cells, one, by_column)
    if matrix is None:  # A bad cell, or a good one in an unusual form such as -0.0.
        return read_cells(ones_in(cells, name_of), by_column)
    return matrix


def write_cells(matrix: _core.Matrix, dtype: np.dtype[Any], by_column: bool) -> NDArray[Any]:
    one = bits_of_one(dtype)
    if one is None:
        return write_cells(matrix, np.dtype(np.uint8), by_column).astype(dtype)
    return matrix.to_cells(dtype, one, by_column)


@dataclass
class ArrayAdapter(Adapter):
    subclass: type[NDArray[Any]]
    dtype: np.dtype[Any]
    by_column: bool

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return _dressed(write_cells(matrix, self.dtype, self.by_column), self.subclass)

    def nodes(self, count: int) -> Nodes:
        return Nodes(count, None, make_square, {"class": self.subclass.__name__})

    def bytes_for(self, matrix: _core.Matrix) -> int:
        return math.prod(matrix.shape) * self.dtype.itemsize


def make_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    return _dressed(values.toarray(), _CLASSES[nodes.options["class"]])


def _dressed(cells: NDArray[Any], subclass: Any) -> Any:
    return cells if subclass is np.ndarray else cells.view(subclass)


def unpack_array(array: NDArray[Any]) -> tuple[_core.Matrix, Adapter]:
    check_shape(array.shape)
    subclass = type(array)
    if subclass is not np.ndarray:
        if np.ma.is_masked(array):
            refuse(np.ma.masked, cell_name(*np.argwhere(np.ma.getmaskarray(array))[0]))
        if subclass not in (np.matrix, np.ma.MaskedArray):
            subclass = np.ndarray  # Others, such as memmap, hold state that a result lacks.
        array = np.asarray(array)
    by_column = lies_by_column(array)
    return read_cells(array, by_column), ArrayAdapter(subclass, array.dtype, by_column)


@dataclass
class NestedAdapter(Adapter):
    outer: type
    inner: type
    dtype: np.dtype[Any]

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self.outer(map(self.inner, write_cells(matrix, self.dtype, False).tolist()))

    def nodes(self, count: int) -> Nodes:
        classes = {"outer": self.outer.__name__, "inner": self.inner.__name__}
        return Nodes(count, None, make_nested_square, classes)

    def bytes_for(self, matrix: _core.Matrix) -> int:
        return 8 * math.prod(matrix.shape)


def make_nested_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    outer, inner = (_CLASSES[nodes.options[level]] for level in ("outer", "inner"))
    return outer(map(inner, values.toarray().tolist()))


def unpack_nested(rows: Sequence[Any]) -> tuple[_core.Matrix, Adapter]:
    as_mapping = "For lists of each row's columns, pass a mapping: dict(enumerate(rows))."
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple | range | np.ndarray | pd.Series):
            raise ValueError(
                f"the matrix must have two dimensions, but row {i} is {row!r}, not a list of "
                f"cells. {as_mapping}"
            )
        if len(row) != len(rows[0]):
            raise ValueError(
                f"the nested list is ragged: row 0 has {len(rows[0])} cells and row {i} has "
                f"{len(row)}. {as_mapping}"
            )
    if any(isinstance(row, np.ma.MaskedArray) for row in rows):
        cells: NDArray[Any] = np.ma.stack(rows)
    else:
        cells = np.array(rows) if rows else np.zeros((0, 0), int)
    if cells.dtype.kind in "US":  # NumPy has made text of the numbers beside some text.
        cells = np.array(rows, dtype=object)
    outer, inner = (tuple if isinstance(x, tuple) else list for x in (rows, rows and rows[0]))
    return unpack_array(cells)[0], NestedAdapter(outer, inner, cells.dtype)
