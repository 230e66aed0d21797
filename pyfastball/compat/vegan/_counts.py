"""Tables of counts, which are dense arrays or frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._array_types import Integers
from ..._containers.cells import cell_name, shown

#: As in R, whose integers have 32 bits.
_MOST_INDIVIDUALS = 2**31 - 1


@dataclass(frozen=True)
class CountsAdapter:
    """Gives tables of counts back in the user's kind. A random count may be larger than any of the
    user's, so the dtype is always int64."""

    rows: pd.Index | None
    columns: pd.Index | None
    is_nested: bool

    def rebuild(self, counts: Any) -> Any:
        if self.rows is not None and self.columns is not None:
            return pd.DataFrame(counts, self.rows.view(), self.columns.view(), copy=True)
        return counts.tolist() if self.is_nested else counts.copy()


def unpack_dense_counts(table: Any, method: str) -> tuple[Integers, CountsAdapter]:
    is_frame = isinstance(table, pd.DataFrame)
    if not (is_frame or isinstance(table, np.ndarray | list | tuple)):
        raise TypeError(
            f"{method} takes counts as a NumPy array or a pandas DataFrame, not a "
            f"{type(table).__name__}. Convert the table, as with .toarray() or .to_pandas()."
        )
    try:
        given = table.to_numpy(na_value=np.nan, dtype=object) if is_frame else np.ma.asarray(table)
        cells = np.ma.filled(np.ma.asarray(given).astype(float), np.nan)
    except (TypeError, ValueError):
        cells = np.empty(0)
    if cells.ndim != 2 or given.dtype.kind not in "biufO":
        raise ValueError(
            f"{method} takes a table of numbers with two dimensions. If one of its columns holds "
            "labels, make that the index."
        )
    rows, columns = (side.copy() for side in table.axes) if is_frame else (None, None)
    if (faulty := ~np.isfinite(cells) | (cells < 0) | (cells != np.floor(cells))).any():
        i, j = np.argwhere(faulty)[0]
        place = cell_name(table.index[i], table.columns[j]) if is_frame else cell_name(i, j)
        raise ValueError(
            f"{place} is {'missing' if np.isnan(cells[i, j]) else shown(cells[i, j])}, but "
            f"{method} needs counts, which are whole numbers of at least 0. Correct it, or choose "
            'a method for presences, such as "quasiswap".'
        )
    if cells.sum() > _MOST_INDIVIDUALS:
        raise ValueError(
            f"the counts total {cells.sum():,.0f}, and {method} takes at most "
            f"{_MOST_INDIVIDUALS:,}, as in R. Rarefy the table first."
        )
    return cells.astype(np.int64), CountsAdapter(rows, columns, isinstance(table, list | tuple))
