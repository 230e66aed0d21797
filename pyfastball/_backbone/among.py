"""Which rows ``among=`` names."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._array_types import Mask
from .._containers.adapter import label_index
from .._containers.labels import align


def chosen_rows(among: Any, labels: pd.Index | None, rows: int) -> Mask | None:
    """From labels, positions if there are no labels, or a True or False for each row."""
    if among is None:
        return None
    if isinstance(among, str | bytes | pd.DataFrame) or not isinstance(among, Iterable):
        raise TypeError(
            f"among must be a list of rows, or a True or False for each, not {among!r:.60}"
        )
    known = pd.RangeIndex(rows) if labels is None else labels.to_flat_index()
    among = among if isinstance(among, dict | pd.Series) else list(among)
    given = label_index(among.values() if isinstance(among, dict) else among)
    if given.inferred_type != "boolean":
        mask = _named(label_index(among), known)
    elif isinstance(among, dict) or (isinstance(among, pd.Series) and labels is not None):
        keys = label_index(among.keys())
        mask = _named(keys[given.to_numpy(bool)], known)
    elif len(given) == rows:
        mask = given.to_numpy(bool, copy=True)
    else:
        raise ValueError(
            f"among has a True or False for {len(given):,} rows, but the matrix has {rows:,}. "
            "Give one for each row, or list the rows."
        )
    if mask.sum() < 2:
        raise ValueError(f"among must choose at least two rows, and it chooses {mask.sum()}")
    return mask


def _named(given: pd.Index, known: pd.Index) -> Mask:
    _, places = align(given, known, "among", match="membership", allow_absent=True)
    return np.isin(np.arange(len(known)), places)
