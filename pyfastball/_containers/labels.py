"""Matches what an argument gives by label to a matrix's rows or columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .cells import shown
from .kind import label_index


def check_known(given: pd.Index, known: pd.Index, name: str) -> None:
    refuse_unknown(given[~given.isin(known)], known, name, "row")


def refuse_unknown(unknown: pd.Index, known: pd.Index, name: str, side: str) -> None:
    if len(unknown):
        cure = f"Its {side}s have labels such as {shown(known[0])}." if len(known) else ""
        if isinstance(known, pd.RangeIndex):
            cure = f"It has no labels, so give positions from 0 to {len(known) - 1:,}."
        raise ValueError(
            f"{name} has the label {shown(unknown[0])}, which is no {side} of the matrix. {cure}"
        )


def refuse_absent(absent: pd.Index, name: str, side: str) -> None:
    if len(absent):
        raise ValueError(
            f"{name} has no entry for {side} {shown(absent[0])}. Give one for each {side}, by its "
            "label or in a list in the matrix's order."
        )


def check_unique(labels: pd.Index, whose: str, name: str, side: str) -> None:
    if not labels.is_unique:
        raise ValueError(
            f"{whose} has the {side} label {shown(labels[labels.duplicated()][0])} more than "
            f"once, so {name} cannot be matched by label. Make the labels unique, or drop them to "
            "match by position."
        )


def _places_among(given: pd.Index, rows: pd.Index, name: str) -> Any:
    """For each row's label, where the argument has it."""
    if given.equals(rows):
        return np.arange(len(rows))
    check_unique(given, name, name, "row")
    places = given.get_indexer(rows)
    refuse_absent(rows[places < 0], name, "row")
    return places


def by_row(values: Any, rows: pd.Index, name: str) -> pd.Series:
    """From a mapping or Series by label, which may have other labels too, or a sequence."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), label_index(values), object)
    if isinstance(values, pd.Series):
        return values.iloc[_places_among(values.index.to_flat_index(), rows, name)]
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
