"""Checks ``strata=``, ``column_strata=`` and ``fixed=`` against the user's matrix."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._containers import Kind, unpack
from .._containers.cells import from_positions, positions, shown
from .._containers.kind import label_index
from .._containers.labels import check_unique, refuse_absent, refuse_unknown
from .._containers.missing import unpack_with_missing
from .value import Codes, Constraints

Groups: TypeAlias = Iterable[Any] | None
Fixed: TypeAlias = Literal["missing", "diagonal"] | Any

_SIDES = "row", "column"


def constrained(
    table: Any, strata: Groups, column_strata: Groups, fixed: Fixed
) -> tuple[_core.Matrix, Kind, Constraints | None]:
    """What `unpack` gives, and the constraints if there are any."""
    word = fixed if isinstance(fixed, str) else None
    if word not in (None, "missing", "diagonal"):
        raise ValueError(f"fixed must be 'missing', 'diagonal' or a 0/1 matrix, not {fixed!r}")
    mask = None
    if word == "missing":
        matrix, kind, mask = unpack_with_missing(table)
    else:
        matrix, kind = unpack(table)
    if strata is None and column_strata is None and fixed is None:
        return matrix, kind, None
    rows = _codes(strata, "strata", kind, 0, matrix.shape[0])
    columns = _codes(column_strata, "column_strata", kind, 1, matrix.shape[1])
    if word == "diagonal":
        mask = _diagonal(kind, matrix.shape)
    elif word is None and fixed is not None:
        mask = _mask(fixed, kind, matrix.shape)
    return matrix, kind, Constraints.of(matrix, rows, columns, mask, f"{word or ''} cell".strip())


def _labels(kind: Kind, axis: int) -> pd.Index | None:
    labels = (kind.rows, kind.columns)[axis]
    return None if labels is None else labels.to_flat_index()


def _codes(groups: Any, name: str, kind: Kind, axis: int, length: int) -> Codes:
    side, labels = _SIDES[axis], _labels(kind, axis)
    if groups is None:
        return np.zeros(length, np.int64)
    if isinstance(groups, str):
        groups = kind.attribute(groups, axis, name)
    if (
        not isinstance(groups, Iterable)
        or isinstance(groups, set | frozenset)
        or getattr(groups, "ndim", 1) != 1
    ):
        raise TypeError(
            f"{name} must give one group for each {side}, in a sequence, a mapping or a Series. It "
            f"is a {type(groups).__name__}."
        )
    if isinstance(groups, Mapping | pd.Series):
        values = pd.Series(
            list(groups.values()) if isinstance(groups, Mapping) else list(groups), dtype=object
        )
        keys, known = (
            label_index(groups.keys()),
            pd.RangeIndex(length) if labels is None else labels,
        )
        # A Series stands for its values alone where the matrix has no labels to match it with.
        if labels is not None or isinstance(groups, Mapping) or keys.isin(known).all():
            values = values.iloc[np.argsort(_places(keys, known, name, side, whole=True))]
    else:
        values = pd.Series(
            groups.to_pylist() if hasattr(groups, "to_pylist") else list(groups), dtype=object
        )
    if len(values) != length:
        raise ValueError(
            f"{name} has {len(values):,} groups, but the matrix has {length:,} {side}s. Give one "
            f"for each {side}."
        )
    try:
        codes = values.where(values.map(lambda group: group is not np.ma.masked)).factorize()[0]
    except TypeError as error:
        raise TypeError(f"each group in {name} must be one label, such as text ({error})") from None
    if (codes < 0).any():
        at = int(codes.argmin())
        raise ValueError(
            f"{name} is missing for {side} {shown(at if labels is None else labels[at])}. Give it "
            f"a group, or drop that {side}."
        )
    return np.asarray(codes, np.int64)


def _places(given: pd.Index, known: pd.Index, name: str, side: str, whole: bool) -> NDArray[Any]:
    """Where each given label is among the matrix's. ``whole`` requires that none be left out."""
    if given.equals(known):
        return np.arange(len(known))
    check_unique(given, name, name, side)
    check_unique(known, "the matrix", name, side)
    places: NDArray[Any] = known.get_indexer(given)
    refuse_unknown(given[places < 0], known, name, side)
    if whole:
        refuse_absent(known.delete(places), name, side)
    return places


def _diagonal(kind: Kind, shape: tuple[int, int]) -> _core.Matrix:
    def refusal(fault: str) -> ValueError:
        fault = f"to hold the diagonal fixed, {fault}"
        return ValueError(Advice(fault, "Or pass a mask of the cells as {fixed}."))

    if shape[0] != shape[1]:
        raise refusal(
            f"the matrix must be square, and this is {shape[0]:,} x {shape[1]:,}. Give every node "
            "a row and a column."
        )
    rows, columns, own = _labels(kind, 0), _labels(kind, 1), np.arange(shape[0])
    if rows is not None and columns is not None and not rows.equals(columns):
        own = columns.unique().get_indexer(rows)
        # To isin, True is 1. To get_indexer, text may be a date. A match must satisfy both.
        if len(odd := rows[rows.duplicated() | ~rows.isin(columns) | (own < 0)]):
            raise refusal(
                f"both sides must have the same labels, once each, and row {shown(odd[0])} has no "
                "column of its own. Correct the labels."
            )
    return from_positions(shape, np.arange(shape[0]), own, None)


def _mask(given: Any, kind: Kind, shape: tuple[int, int]) -> _core.Matrix:
    try:
        mask, its_kind = unpack(given)
    except (TypeError, ValueError) as error:
        fault = str(error).partition("must be 0 or 1.")
        cure = "must be 0 or 1. Put a 1 or True in each cell that must stay as it is." * bool(
            fault[1]
        )
        raise type(error)(f"fixed is no mask of 0s and 1s: {fault[0]}{cure}") from None
    ends = list(positions(mask))
    for axis, side in enumerate(_SIDES):
        given_labels, labels = _labels(its_kind, axis), _labels(kind, axis)
        if labels is None and its_kind.lists_its_ones:
            labels = pd.RangeIndex(shape[axis])
        if given_labels is not None and labels is not None:
            whole = not its_kind.lists_its_ones
            ends[axis] = _places(given_labels, labels, "fixed", side, whole)[ends[axis]]
        elif mask.shape[axis] != shape[axis]:
            raise ValueError(
                f"fixed is {mask.shape[0]:,} x {mask.shape[1]:,}, but the matrix is {shape[0]:,} x "
                f"{shape[1]:,}. Give it a cell for each of the matrix's."
            )
    return from_positions(shape, ends[0], ends[1], None)
