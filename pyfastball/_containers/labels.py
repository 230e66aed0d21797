"""Matches what an argument gives by label to a matrix's rows or columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .cells import shown
from .kind import label_index


def check_known(given: pd.Index, known: pd.Index, name: str, side: str = "row") -> None:
    if len(unknown := given[~given.isin(known)]):
        cure = f"Its {side}s have labels such as {shown(known[0])}." if len(known) else ""
        if isinstance(known, pd.RangeIndex):
            cure = f"It has no labels, so give positions from 0 to {len(known) - 1:,}."
        raise ValueError(
            f"{name} has the label {shown(unknown[0])}, which is no {side} of the matrix. {cure}"
        )


def check_unique(labels: pd.Index, whose: str, name: str, side: str) -> None:
    if not labels.is_unique:
        raise ValueError(
            f"{whose} has the {side} label {shown(labels[labels.duplicated()][0])} more than "
            f"once, so {name} cannot be matched by label. Make the labels unique, or drop them to "
            "match by position."
        )


def places_among(given: pd.Index, known: pd.Index, name: str, side: str) -> Any:
    """For each of the matrix's labels, where the argument has it."""
    if given.equals(known):
        return np.arange(len(known))
    check_unique(given, name, name, side)
    places = given.get_indexer(known)
    if (places < 0).any():
        raise ValueError(
            f"{name} has no entry for {side} {shown(known[places.argmin()])}. Give one for each "
            f"{side}, by its label or in a list in the matrix's order."
        )
    return places


def by_row(values: Any, rows: pd.Index, name: str) -> pd.Series:
    """From a mapping or Series by label, which may have other labels too, or a sequence."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), label_index(values), object)
    if isinstance(values, pd.Series):
        return values.iloc[places_among(values.index.to_flat_index(), rows, name, "row")]
    if not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        cure = " Pass one of its columns." * isinstance(values, pd.DataFrame)
        raise TypeError(
            f"{name} must give one value for each row, in a sequence, a mapping or a Series. It is "
            f"a {type(values).__name__}.{cure}"
        )
    if len(values) != len(rows):
        raise ValueError(f"{name} has {len(values):,} entries for {len(rows):,} rows")
    categorical = isinstance(getattr(values, "dtype", None), pd.CategoricalDtype)
    return pd.Series(values) if categorical else pd.Series(list(values), dtype=object)
