"""SciPy sparse arrays and matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .adapter import Adapter
from .cells import MAX_SPARSE_SIDE, cell_name, check_shape, from_lists, ones_in
from .nodes import Nodes

_CLASSES = {
    f"{layout}_{kind}": getattr(sparse, f"{layout}_{kind}")
    for layout in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
    for kind in ("array", "matrix")
}


def to_csr(matrix: _core.Matrix, dtype: Any = np.int64) -> sparse.csr_array:
    starts, entries = matrix.to_lists()
    narrow = starts.astype(np.int32) if len(entries) < 2**31 else starts
    return sparse.csr_array((np.ones(len(entries), dtype), entries, narrow), shape=matrix.shape)


def rows_of(matrix: _core.Matrix, rows: NDArray[np.intp]) -> _core.Matrix:
    chosen = to_csr(matrix, bool)[rows]
    return from_lists(matrix.shape[1], chosen.indptr, chosen.indices)


@dataclass
class SparseAdapter(Adapter):
    container: type
    dtype: np.dtype[Any]
    options: dict[str, Any]

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self.container(to_csr(matrix, self.dtype), **self.options)

    def nodes(self, count: int) -> Nodes:
        scipys = next(each for each in self.container.__mro__ if each in _CLASSES.values())
        own = None if self.container is scipys else self.container
        return Nodes(count, None, make_square, {"class": scipys.__name__}, own=own)


def make_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    return (nodes.own or _CLASSES[nodes.options["class"]])(values)


def unpack(table: Any) -> tuple[_core.Matrix, Adapter]:
    check_shape(table.shape, MAX_SPARSE_SIDE)
    options = {"blocksize": table.blocksize} if table.format == "bsr" else {}
    container = type(table)
    # A random matrix fills every diagonal, and SciPy stores each of them whole.
    if table.format == "dia" and sum(table.shape) > 100:
        container = sparse.csr_matrix if sparse.isspmatrix(table) else sparse.csr_array
    adapter = SparseAdapter(container, table.dtype, options)
    if table.format == "csr" and (table.data == 1).all():
        matrix = _core.from_lists(table.shape[1], table.indptr, table.indices)
        if matrix is not None:
            return matrix, adapter

    # Going through COO checks the indices, and adds up repeated ones as SciPy defines.
    coo = table.tocoo(copy=True)
    csr = sparse.coo_array((coo.data, (coo.row, coo.col)), shape=table.shape).tocsr()
    csr.sum_duplicates()

    def name_of(p: int) -> str:
        row, column = np.searchsorted(csr.indptr, p, "right") - 1, csr.indices[p]
        times = np.count_nonzero((coo.row == row) & (coo.col == column))
        return cell_name(row, column) + (f", stored {times} times and summed," if times > 1 else "")

    ones_in(csr.data, name_of)
    csr.eliminate_zeros()
    return from_lists(table.shape[1], csr.indptr, csr.indices), adapter
