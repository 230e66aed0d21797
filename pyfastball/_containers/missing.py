"""Tables with missing cells, which are read as 0 and are missing again in every result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._array_types import Mask
from . import columnar, unpack
from .adapter import Adapter
from .arrays import read_cells
from .cells import from_positions
from .nodes import Nodes

Restore = Callable[[Any], Any]


@dataclass
class MissingAdapter(Adapter):
    filled: Adapter
    restore: Restore

    def __post_init__(self) -> None:
        self.rows, self.columns = self.filled.rows, self.filled.columns

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self.restore(self.filled.rebuild(matrix))

    def nodes(self, count: int) -> Nodes:
        return self.filled.nodes(count)


def unpack_with_missing(table: Any) -> tuple[_core.Matrix, Adapter, _core.Matrix | None]:
    """What `unpack` gives, and a 1 for each missing cell. Lists of 1s cannot have any."""
    if sparse.issparse(table):
        return _unpack_sparse(table)
    if columnar.is_table(table):
        matrix, own = columnar.unpack(table, keep_missing=True)
        return matrix, own, None if own.missing is None else read_cells(own.missing, True)
    found: tuple[Any, Mask, Restore] | None = None
    if isinstance(table, pd.DataFrame):
        found = _of_frame(table)
    elif isinstance(table, np.ndarray):
        found = _of_array(table)
    elif isinstance(table, list | tuple):
        found = _of_nested(table)
    if found is None or not found[1].any():
        return *unpack(table), None
    filled, missing, restore = found
    matrix, adapter = unpack(filled)
    return matrix, MissingAdapter(adapter, restore), read_cells(missing, False)


def _of_array(array: NDArray[Any]) -> tuple[Any, Mask, Restore]:
    cells, masked = np.ma.getdata(array), np.ma.getmaskarray(array)
    missing = masked | np.asarray(pd.isna(cells))
    filled = cells.copy("K")
    filled[missing] = 0
    hidden = masked.copy() if np.ma.isMaskedArray(array) else None
    return filled, missing, partial(_gaps_into_array, missing, np.asarray(cells)[missing], hidden)


def _gaps_into_array(missing: Mask, values: NDArray[Any], masked: Mask | None, cells: Any) -> Any:
    np.asarray(cells)[missing] = values
    return cells if masked is None else np.ma.array(cells, mask=masked.copy())


def _of_nested(rows: Any) -> tuple[Any, Mask, Restore] | None:
    masked = any(map(np.ma.isMaskedArray, rows))
    cells = np.array([row.tolist() for row in rows] if masked else rows, object)
    if cells.ndim != 2:
        return None
    filled, missing, _ = _of_array(cells)
    outer, inner = (tuple if isinstance(each, tuple) else list for each in (rows, rows[0]))
    return outer(map(inner, filled)), missing, partial(_gaps_into_nested, missing, cells[missing])


def _gaps_into_nested(missing: Mask, values: NDArray[Any], rows: Any) -> Any:
    cells = _gaps_into_array(missing, values, None, np.array(rows, object))
    return type(rows)(map(type(rows[0]), cells))


def _of_frame(frame: pd.DataFrame) -> tuple[Any, Mask, Restore]:
    missing, dtypes = frame.isna().to_numpy(bool), set(frame.dtypes)
    if all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in dtypes):
        return frame.fillna(0), missing, partial(_gaps_into_floats, missing)
    filled, models = frame.copy(), {}
    for at in np.flatnonzero(missing.any(axis=0)).tolist():
        column, gaps = frame.iloc[:, at], missing[:, at]
        cells = np.where(gaps, 0, column.astype(object).to_numpy())
        filled.isetitem(at, cells)
        # A column keeps its sum, so its own cells have every value that a result needs.
        zero, one = (np.argmax(~gaps & (cells == value)) for value in (0, 1))
        models[at] = column.array.take([zero, one, gaps.argmax()])
    return filled, missing, partial(_gaps_into_columns, missing, models)


def _gaps_into_floats(missing: Mask, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.mask(missing)


def _gaps_into_columns(missing: Mask, models: dict[int, Any], frame: pd.DataFrame) -> pd.DataFrame:
    """A column's model holds its own 0, 1 and missing value."""
    for at, model in models.items():
        picks = np.where(missing[:, at], 2, frame.iloc[:, at].to_numpy(np.intp))
        frame.isetitem(at, pd.Series(model.take(picks), frame.index, model.dtype))
    return frame


def _unpack_sparse(table: Any) -> tuple[_core.Matrix, Adapter, _core.Matrix | None]:
    stored = table.tocoo(copy=True)
    if table.ndim != 2 or not (gaps := np.isnan(stored.data)).any():
        return *unpack(table), None
    missing = from_positions(table.shape, stored.row[gaps], stored.col[gaps], None)
    blanks = sparse.csr_array(
        (stored.data[gaps], (stored.row[gaps], stored.col[gaps])), table.shape
    )
    stored.data[gaps] = 0
    matrix, adapter = unpack(stored.asformat(table.format))
    return matrix, MissingAdapter(adapter, partial(_gaps_into_sparse, blanks)), missing


def _gaps_into_sparse(blanks: sparse.csr_array, table: Any) -> Any:
    return type(table)(sparse.csr_array(table) + blanks)
