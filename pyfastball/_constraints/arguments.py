"""Checks ``strata=``, ``column_strata=`` and ``fixed=`` against the user's matrix."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .. import _core
from .._containers import Adapter, unpack
from .._containers.cells import from_positions, positions
from .._containers.labels import align, holds_positions, is_default_index, unclear_order
from .._containers.missing import unpack_with_missing
from .constraints import Codes, Constraints
from .diagonal import check_directed, find_diagonal
from .groups import stratum_codes

Groups: TypeAlias = Iterable[Any] | None
Fixed: TypeAlias = Literal["missing", "diagonal"] | Any

_SIDES = "row", "column"


def constrained(
    table: Any, strata: Groups, column_strata: Groups, fixed: Fixed
) -> tuple[_core.Matrix, Adapter, Constraints | None]:
    """What `unpack` gives, and the constraints if there are any."""
    word = fixed if isinstance(fixed, str) else None
    if word not in (None, "missing", "diagonal"):
        raise ValueError(f"fixed must be 'missing', 'diagonal' or a 0/1 matrix, not {fixed!r}")
    mask = None
    if word == "missing":
        matrix, adapter, mask = unpack_with_missing(table)
    else:
        matrix, adapter = unpack(table)
    if strata is None and column_strata is None and fixed is None:
        return matrix, adapter, None
    rows = _codes(strata, "strata", adapter, 0, matrix.shape[0])
    columns = _codes(column_strata, "column_strata", adapter, 1, matrix.shape[1])
    if word == "diagonal":
        mask = find_diagonal(_labels(adapter, 0), _labels(adapter, 1), matrix.shape)
        check_directed(matrix, mask)
    elif word is None and fixed is not None:
        mask = _mask(fixed, adapter, matrix.shape)
    return (
        matrix,
        adapter,
        Constraints.of(matrix, rows, columns, mask, f"{word or ''} cell".strip()),
    )


def _labels(adapter: Adapter, axis: int) -> pd.Index | None:
    labels = (adapter.rows, adapter.columns)[axis]
    return None if labels is None else labels.to_flat_index()


def _codes(groups: Any, name: str, adapter: Adapter, axis: int, length: int) -> Codes:
    side, labels = _SIDES[axis], _labels(adapter, axis)
    if groups is None:
        return np.zeros(length, np.int64)
    if isinstance(groups, str):
        groups = adapter.attribute(groups, axis, name)
    return stratum_codes(groups, labels, length, name, side)


def _mask(given: Any, adapter: Adapter, shape: tuple[int, int]) -> _core.Matrix:
    try:
        mask, its_adapter = unpack(given)
    except (TypeError, ValueError) as error:
        fault = str(error).partition("must be 0 or 1.")
        cure = "must be 0 or 1. Put a 1 or True in each cell that must stay as it is." * bool(
            fault[1]
        )
        raise type(error)(f"fixed is no mask of 0s and 1s: {fault[0]}{cure}") from None
    ends = list(positions(mask))
    for axis, side in enumerate(_SIDES):
        given_labels, labels = _labels(its_adapter, axis), _labels(adapter, axis)
        if isinstance(given, pd.DataFrame) and _is_reordered(given.axes[axis], labels, shape[axis]):
            by_label = ".sort_index(axis=1)" if axis else ".sort_index()"
            raise unclear_order("fixed", side, ".to_numpy()", by_label)
        if labels is None and its_adapter.lists_its_ones:
            labels = pd.RangeIndex(shape[axis])
        if given_labels is not None and labels is not None:
            _, places = align(
                given_labels, labels, "fixed", side, allow_absent=its_adapter.lists_its_ones
            )
            ends[axis] = places[ends[axis]]
        elif mask.shape[axis] != shape[axis]:
            raise ValueError(
                f"fixed is {mask.shape[0]:,} x {mask.shape[1]:,}, but the matrix is {shape[0]:,} x "
                f"{shape[1]:,}. Give it a cell for each of the matrix's."
            )
    return from_positions(shape, ends[0], ends[1], None)


def _is_reordered(given: pd.Index, labels: pd.Index | None, length: int) -> bool:
    known = pd.RangeIndex(length) if labels is None else labels
    return holds_positions(given, known) and not is_default_index(given)
