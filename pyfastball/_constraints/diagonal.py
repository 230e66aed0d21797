"""The cells that ``fixed="diagonal"`` means: those whose row and column are one node."""

import numpy as np
import pandas as pd

from .. import _core
from .._advice import Advice
from .._containers.cells import from_positions, listed, shown
from .._containers.labels import align, is_default_index
from .._containers.spelling import describe_twins, find_twins
from .._warnings import PyfastballWarning, warn


def find_diagonal(
    rows: pd.Index | None, columns: pd.Index | None, shape: tuple[int, int]
) -> _core.Matrix:
    """By label if both sides have labels of their own, and otherwise by position."""
    square = shape[0] == shape[1]
    if square and (rows is None or columns is None or rows.equals(columns)):
        return from_positions(shape, np.arange(shape[0]), np.arange(shape[0]), None)
    if rows is None or columns is None:
        raise _refuse_unlabelled(shape)
    for side, labels in (("row", rows), ("column", columns)):
        if not labels.is_unique:
            again = shown(labels[labels.duplicated()][0])
            raise _refuse(f"labels may not repeat, and {again} names more than one {side}.")

    at_column, at_row = align(
        columns, rows, "fixed", match="lookup", allow_extra=True, allow_absent=True
    )
    # The lookup takes text for a date, but a row's own column must have the very same label.
    same = rows[at_row].isin(columns)
    at_row, at_column = at_row[same], at_column[same]
    if not (square and len(at_row) == len(rows)):
        if is_default_index(rows) or is_default_index(columns):
            raise _refuse_unlabelled(shape)
        _judge_unmatched(rows.delete(at_row), columns.delete(at_column), len(at_row), square)
    return from_positions(shape, at_row, at_column, None)


def _refuse(fault: str) -> ValueError:
    fault = f"to hold the diagonal fixed, {fault}"
    return ValueError(Advice(fault, "Correct the labels, or pass a mask of the cells as {fixed}."))


def _refuse_unlabelled(shape: tuple[int, int]) -> ValueError:
    return _refuse(
        "the matrix must have labels of its own on both sides, or else be square with the same on "
        f"each. This is {shape[0]:,} x {shape[1]:,}, and a side has only positions."
    )


def _judge_unmatched(rows: pd.Index, columns: pd.Index, matched: int, square: bool) -> None:
    """In a food web some nodes only eat, or are only eaten. But a label may also be misspelt."""
    twins = find_twins(rows, list(columns)) if len(columns) else []
    alike = f"these differ only in case or punctuation: {describe_twins(twins)}." * bool(twins)
    if not matched:
        examples = alike or f"the rows have {listed(rows)}, and the columns {listed(columns)}."
        raise _refuse(f"some row must have a column's label, and none does: {examples}")
    if twins:
        fault = f"some rows and columns were taken for different nodes, though {alike}"
    elif square:
        fault = (
            f"the table is square, but its rows {listed(rows)} and its columns {listed(columns)} "
            "match nothing on the other side."
        )
    else:
        return
    cure = "None of their cells is on the diagonal. If they are the same nodes, correct the labels."
    warn(f"{fault} {cure}", PyfastballWarning)
