"""Counts as presences, since vegan's binary null models read them so."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ... import _core
from ..._containers import Adapter, columnar, unpack


def unpack_counts(table: Any) -> tuple[_core.Matrix, Adapter, bool]:
    """What `unpack` gives once every positive number is 1, and whether that changed a cell."""
    try:
        return *unpack(table), False
    except ValueError:
        pass  # Any fault other than a count is raised again below.
    return *unpack(_positive_as_one(table)), True


def _positive_as_one(table: Any) -> Any:
    """A copy of the same kind. Negative and missing cells stay, to be refused."""
    if isinstance(table, np.ndarray):
        cells = table.copy("K")
        cells[_are_positive(np.asarray(np.ma.filled(table, 0)))] = 1
        return cells
    if isinstance(table, list | tuple):
        return type(table)(map(_positive_as_one, table))
    if isinstance(table, pd.DataFrame):
        return _of_frame(table)
    if sparse.issparse(table):
        stored = table.tocoo(copy=True)
        stored.sum_duplicates()
        stored.data = _positive_as_one(stored.data)
        return stored.asformat(table.format)
    if columnar.is_table(table):
        return columnar.positive_as_one(table)
    return type(table)(1) if _is_positive(table) else table


def _is_positive(cell: Any) -> bool:
    return isinstance(cell, int | float | np.integer | np.floating) and bool(cell > 0)


def _are_positive(cells: Any) -> Any:
    return cells > 0 if cells.dtype.kind in "biuf" else np.vectorize(_is_positive, [bool])(cells)


def _of_frame(frame: pd.DataFrame) -> pd.DataFrame:
    made = frame.copy()
    for at, dtype in enumerate(frame.dtypes):
        cells = pd.Series(_positive_as_one(np.asarray(frame.iloc[:, at])), frame.index)
        # Categories need not include 1.
        made.isetitem(at, cells if dtype == "category" else cells.astype(dtype))
    return made
