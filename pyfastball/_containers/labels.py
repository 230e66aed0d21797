"""Matches what an argument gives by label to a matrix's rows or columns."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._display import counted
from .adapter import label_index
from .cells import shown


def align(
    given: pd.Index,
    known: pd.Index,
    name: str,
    side: str = "row",
    *,
    match: Literal["one-to-one", "lookup", "membership"] = "one-to-one",
    allow_extra: bool = False,
    allow_absent: bool = False,
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Matches the labels ``given`` in the argument ``name`` with the matrix's ``known`` labels.

    Returns the positions of the labels that match, in ``given`` and in ``known``. ``match`` is:

    - "one-to-one": each given label finds its row, as text finds a date. No label may repeat.
    - "lookup": each row finds its given label, so several rows may share one.
    - "membership": a label matches if the other side has it, as by ``isin``. Any may repeat.

    The first two return pairs, and pair the same labels in the same order even if some repeat.
    "membership" only selects, so its two arrays may differ in length.

    ``allow_extra`` passes over given labels that the matrix lacks, and ``allow_absent`` over rows
    or columns that the argument lacks. Otherwise they are errors.
    """
    in_given, in_known = np.arange(len(given)), np.arange(len(known))
    if match == "membership":
        in_given, in_known = in_given[_isin(given, known)], in_known[_isin(known, given)]
    elif not given.equals(known):
        _check_unique(given, name, name, side)
        if match == "lookup":
            in_given = given.get_indexer(known)
        else:
            _check_unique(known, "the matrix", name, side)
            in_known = known.get_indexer(given)
        found = (in_given >= 0) & (in_known >= 0)
        in_given, in_known = in_given[found], in_known[found]

    if not allow_extra and len(extra := given.delete(in_given)):
        cure = f"Its {side}s have labels such as {shown(known[0])}." if len(known) else ""
        if isinstance(known, pd.RangeIndex):
            cure = f"It has no labels, so give positions from 0 to {len(known) - 1:,}."
        raise ValueError(
            f"{name} has the label {shown(extra[0])}, which is no {side} of the matrix. {cure}"
        )
    if not allow_absent and len(absent := known.delete(in_known)):
        raise ValueError(
            f"{name} has no entry for {side} {shown(absent[0])}. Give one for each {side}, by its "
            "label or in a list in the matrix's order."
        )
    return in_given, in_known


def _isin(labels: pd.Index, others: pd.Index) -> NDArray[np.bool_]:
    try:
        return np.asarray(labels.isin(others))
    except (TypeError, ValueError):  # Labels that Arrow holds cannot be compared with every type.
        return np.asarray(labels.astype(object).isin(others))


def _check_unique(labels: pd.Index, whose: str, name: str, side: str) -> None:
    if not labels.is_unique:
        raise ValueError(
            f"{whose} has the {side} label {shown(labels[labels.duplicated()][0])} more than "
            f"once, so {name} cannot be matched by label. Make the labels unique, or drop them to "
            "match by position."
        )


def in_matrix_order(
    values: Any, known: pd.Index, name: str, side: str = "row", noun: str = "value", **rules: Any
) -> pd.Series:
    """One value for each label, from a sequence, or a mapping or Series by `align`'s ``rules``."""
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), label_index(values), object)
    if isinstance(values, pd.Series):
        in_given, in_known = align(values.index.to_flat_index(), known, name, side, **rules)
        values = values.iloc[in_given[np.argsort(in_known)]]
    elif isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        values = pd.Series(values)
    elif (
        isinstance(values, Iterable)
        and getattr(values, "ndim", 1) == 1
        and not isinstance(values, set | frozenset)
    ):
        values = pd.Series(list(values), dtype=object)
    else:
        cure = " Pass one of its columns." * isinstance(values, pd.DataFrame)
        raise TypeError(
            f"{name} must give one {noun} for each {side}, in a sequence, a mapping or a Series. "
            f"It is a {type(values).__name__}.{cure}"
        )
    if len(values) != len(known):
        raise ValueError(
            f"{name} has {counted(len(values), noun)}, but the matrix has "
            f"{counted(len(known), side)}. Give one for each {side}."
        )
    return values
