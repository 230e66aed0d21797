"""Sparse tables, and the files that hold one as it is: Matrix Market and SciPy's .npz."""

import inspect
import io
import re
import zipfile
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Integers, Mask
from .._containers.cells import from_positions
from .cells import FOR_COUNTS, decode, find_ones
from .grid import Fields
from .options import Options, ReadError, check_bytes, check_size, library_errors
from .tables import Axes, find_kept, make_axis, make_table, name_cell
from .values import as_code


class Entries(NamedTuple):
    """A sparse table. ``ends`` has the positions of its 1s in the file's order, if it is known."""

    matrix: _core.Matrix
    axes: Axes
    ends: tuple[Integers, Integers] | None


Table: TypeAlias = pd.DataFrame | Entries


def make_entries(
    i: Integers,
    j: Integers,
    ones: Mask,
    axes: Axes,
    options: Options,
    repeated: Callable[[int, int], Any] | None = None,
) -> Entries:
    """``ones`` says which positions hold a 1. ``repeated`` refuses one that is given twice."""
    (kept_rows, rows), (kept_columns, columns) = (find_kept(side, options) for side in axes)

    def refuse(row: int, column: int) -> Any:
        if repeated:
            repeated(np.flatnonzero(kept_rows).item(row), np.flatnonzero(kept_columns).item(column))
        fault = f"the cell at {name_cell((rows, columns), row, column)} is given more than once."
        raise ReadError(Advice.joined(fault, FOR_COUNTS))

    if options.drop:
        ones = ones & kept_rows[i] & kept_columns[j]
        i, j = (kept_rows.cumsum() - 1)[i], (kept_columns.cumsum() - 1)[j]
    if not ones.all():
        i, j = i[ones], j[ones]
    may_repeat = options.counts_as_present or options.has_codes
    matrix = from_positions((len(rows), len(columns)), i, j, None if may_repeat else refuse)
    return Entries(matrix, (rows, columns), (i, j) if matrix.ones == len(i) else None)


def from_coo(coo: Any, axes: Axes, options: Options) -> Entries:
    coo.sum_duplicates()
    i, j = coo.row, coo.col
    if 0 in map(as_code, options.present or ()):
        raise ReadError("a sparse matrix does not list its 0s.", "Leave 0 out of {present}.")
    kept = find_kept(axes[0], options)[0][i] & find_kept(axes[1], options)[0][j]
    cells = Fields.of(np.where(kept, coo.data, 0))
    ones = find_ones(cells, decode(cells, options), lambda n: name_cell(axes, i[n], j[n]), options)
    return make_entries(i, j, ones, axes, options)


def read_npz(data: bytes, options: Options) -> Entries:
    verdict = "this is not a sparse matrix from scipy.sparse.save_npz ({}). Load it with NumPy."
    with library_errors(verdict):
        check_bytes(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        matrix = sparse.load_npz(io.BytesIO(data))
        height, width = matrix.shape
        check_size(height, width, matrix.nnz)
        if hasattr(matrix, "check_format"):  # An index out of range would crash the conversion.
            matrix.check_format()
        coo = sparse.coo_array(matrix)
    return from_coo(coo, (make_axis(None, height), make_axis(None, width)), options)


def read_matrix_market(data: bytes, options: Options) -> Table:
    from scipy.io import mminfo, mmread

    # Declared as integer, an entry of 0.5 would be cut to 0.
    banner, _, rest = data.strip().partition(b"\n")
    kind = re.sub(rb"(unsigned-)?integer", b"real", banner.lower().partition(b"matrixmarket")[2])
    data = b"%%MatrixMarket" + kind + b"\n" + rest + b"\n"
    if b"complex" in kind:
        raise ReadError("the entries are complex numbers. Save the matrix as pattern or integer.")
    with library_errors():
        rows, columns, entries, form, _, _ = mminfo(io.BytesIO(data))
        check_size(rows, columns, entries if form == "coordinate" else None)
        if entries > len(data):
            raise ReadError(f"the file declares {entries:,} entries and is too short to hold them")
        as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
        table = mmread(io.BytesIO(data), **as_array)
    axes = make_axis(None, rows), make_axis(None, columns)
    if form == "coordinate":
        return from_coo(sparse.coo_array(table), axes, options)
    return make_table(Fields.of(table), axes, options)
