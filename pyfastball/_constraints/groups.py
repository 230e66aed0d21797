"""Turns ``strata=`` or ``column_strata=`` into a number for each row or column."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._containers.adapter import is_from, label_index
from .._containers.cells import shown
from .._containers.labels import about, in_matrix_order, is_default_index, unclear_order
from .._containers.spelling import describe_twins, find_twins
from .._warnings import PyfastballWarning, warn
from .constraints import Codes

#: The share of rows that may be alone in their strata without a warning. Real groups leave a few
#: alone and matched pairs none, whereas a measurement leaves nearly all.
_MAX_SHARE_ALONE = 0.5


def stratum_codes(groups: Any, labels: pd.Index | None, length: int, name: str, side: str) -> Codes:
    """Each row's or column's stratum, numbered from 0 in order of first appearance.

    ``labels`` are the matrix's on that ``side``, and ``name`` is the argument's.
    """
    known = pd.RangeIndex(length) if labels is None else labels
    has_own_labels = not is_default_index(known)
    keys = label_index(groups.index) if isinstance(groups, pd.Series | pd.DataFrame) else None
    keys_are_positions = keys is not None and not has_own_labels and keys.isin(known).all()
    # Beside a matrix without labels, a Series is read in order unless its index is positions.
    by_label = labels is not None or keys_are_positions

    codes = np.zeros(length, np.int64)
    for where, factor in _factors(groups, name, side):
        if keys is not None:
            factor = factor.set_axis(keys) if by_label else list(factor)
        values = in_matrix_order(factor, known, name, side, "group", allow_extra=has_own_labels)
        levels = _levels(values, name)
        if (levels < 0).any():
            fault = f"is missing for {side} {shown(known[levels.argmin()])}{where}."
            raise ValueError(about(name, f"{fault} Give it a group, or drop that {side}."))
        warn_of_twins(values, name)
        codes = _renumbered(codes * length + levels)

    if keys is not None and keys_are_positions:
        if_read_in_order = _renumbered(codes[keys.to_numpy(np.intp)])
        if not np.array_equal(codes, if_read_in_order):
            if isinstance(groups, pd.DataFrame):
                raise unclear_order(name, side, ".reset_index(drop=True)", ".sort_index()")
            raise unclear_order(name, side, ".to_numpy()", ".to_dict()")
    _warn_if_most_are_alone(codes, name, side)
    return codes


def _factors(groups: Any, name: str, side: str) -> list[tuple[str, Any]]:
    """The factors in ``groups``, which are a frame's columns, each with words that name it."""
    columns: list[tuple[Any, Any]]
    if isinstance(groups, pd.DataFrame):
        columns = list(groups.items())
    elif is_from(groups, "polars", "DataFrame"):
        columns = [(column.name, column.to_list()) for column in groups.get_columns()]
    elif is_from(groups, "pyarrow", "Table") or is_from(groups, "pyarrow", "RecordBatch"):
        lists = (column.to_pylist() for column in groups.columns)
        columns = list(zip(groups.schema.names, lists, strict=True))
    elif isinstance(groups, Iterable) and hasattr(groups, "to_pylist"):
        return [("", groups.to_pylist())]
    else:
        return [("", groups)]
    if not columns:
        raise ValueError(about(name, f"has no columns. Give it one, with a group for each {side}."))
    return [(f", in its column {shown(label)}", column) for label, column in columns]


def _levels(values: pd.Series, name: str) -> Codes:
    """A number for each distinct value, and -1 for a missing one."""
    values = values.astype(object)
    try:
        levels = values.where(values.map(lambda group: group is not np.ma.masked)).factorize()[0]
    except TypeError as error:
        raise TypeError(f"each group in {name} must be one label, such as text ({error})") from None
    return np.asarray(levels, np.int64)


def warn_of_twins(groups: Iterable[Any], name: str) -> None:
    """Warns of groups such as "Clay" beside "clay", which are more often a slip than meant."""
    texts = dict.fromkeys(group for group in groups if isinstance(group, str))
    if twins := find_twins(texts):
        message = (
            "has groups that differ only in case, spacing or punctuation: "
            f"{describe_twins(twins)}. They were kept apart. If they are one, spell them alike."
        )
        warn(about(name, message), PyfastballWarning)


def _renumbered(codes: Codes) -> Codes:
    return np.asarray(pd.factorize(codes)[0], np.int64)


def _warn_if_most_are_alone(codes: Codes, name: str, side: str) -> None:
    alone = int((np.bincount(codes) == 1).sum())
    # If all are alone then no other matrix fits, and the null model warns of that.
    if _MAX_SHARE_ALONE * len(codes) < alone < len(codes):
        message = (
            f"leaves {alone:,} of {len(codes):,} {side}s alone in their stratum. Those never "
            "change, so a test has little power. If the groups are a measurement, cut it into a "
            "few classes. Otherwise merge the small groups."
        )
        warn(about(name, message), PyfastballWarning)
