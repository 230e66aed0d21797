"""Which rows ``among=`` names."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._array_types import Mask
from .._containers.adapter import label_index
from .._containers.labels import about, align, holds_positions, unclear_order


def chosen_rows(among: Any, labels: pd.Index | None, rows: int) -> Mask | None:
    """The rows that ``among`` names, by label, by position, or by a True or False for each row."""
    if among is None:
        return None
    if isinstance(among, str | bytes | pd.DataFrame) or not isinstance(among, Iterable):
        raise TypeError(
            f"among must be a list of rows, or a True or False for each, not {among!r:.60}"
        )
    known = pd.RangeIndex(rows) if labels is None else labels.to_flat_index()
    among = among.to_pylist() if hasattr(among, "to_pylist") else among
    among = among if isinstance(among, dict | pd.Series) else list(among)
    values = list(among.values() if isinstance(among, dict) else among)
    _refuse_lists_of_rows(values, known)
    given = label_index(values)
    if given.inferred_type != "boolean":
        if is_indicator(given, rows):
            raise ValueError(
                "among has a 0 or 1 for each row, but numbers there name rows. Give a True or "
                "False for each, as values == 1 does for an array or a Series, or list the rows."
            )
        mask = _named(label_index(among), known)
    elif isinstance(among, pd.Series) and holds_positions(among.index, known):
        mask = given.to_numpy(bool, copy=True)
        if (mask != among.sort_index().to_numpy(bool)).any():
            raise unclear_order("among", "row", ".to_numpy()", ".to_dict()")
    elif isinstance(among, dict) or (isinstance(among, pd.Series) and labels is not None):
        mask = _named(label_index(among.keys())[given.to_numpy(bool)], known)
    elif len(given) == rows:
        mask = given.to_numpy(bool, copy=True)
    else:
        raise ValueError(
            f"among has a True or False for {len(given):,} rows, but the matrix has {rows:,}. "
            "Give one for each row, or list the rows."
        )
    if mask.sum() < 2:
        raise ValueError(
            about("among", f"must choose at least two rows, and it chooses {mask.sum()}")
        )
    return mask


def _refuse_lists_of_rows(values: list[Any], known: pd.Index) -> None:
    """A tuple or a frozen set is one label, if the matrix has such labels."""
    lists = [value for value in values if pd.api.types.is_list_like(value)]
    if lists and not (
        all(isinstance(each, Hashable) for each in lists)
        and any(map(pd.api.types.is_list_like, known))
    ):
        raise TypeError(
            "among takes one list of rows, and tests every pair of them. It was given several "
            "lists. To test one set of rows against another, pass both in one list, such as "
            "[*first, *second], and pick the pairs that you want from edges()."
        )


def is_indicator(values: pd.Index, rows: int) -> bool:
    """Whether there is a 0 or 1 for each row. Two such values may well name a pair of rows."""
    return len(values) == rows > 2 and all(
        isinstance(value, Real | np.bool_) and value in (0, 1) for value in values
    )


def _named(given: pd.Index, known: pd.Index) -> Mask:
    _, places = align(given, known, "among", match="membership", allow_absent=True)
    return np.isin(np.arange(len(known)), places)
