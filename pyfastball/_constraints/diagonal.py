"""The cells that ``fixed="diagonal"`` means: those whose row and column are one node."""

import numpy as np
import pandas as pd

from .. import _core
from .._advice import Advice
from .._containers.cells import from_positions, keyed, listed, positions, shown
from .._containers.labels import align, is_default_index
from .._containers.spelling import describe_twins, find_twins


def find_diagonal(
    rows: pd.Index | None, columns: pd.Index | None, shape: tuple[int, int]
) -> _core.Matrix:
    """The diagonal's cells, found by label if both sides have labels, and otherwise by position."""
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
        _check_unmatched(rows.delete(at_row), columns.delete(at_column), len(at_row), square)
    return from_positions(shape, at_row, at_column, None)


def _refuse(fault: str) -> ValueError:
    fault = f"to hold the diagonal fixed, {fault}"
    return ValueError(Advice(fault, "Correct the labels, or pass a mask of the cells as {fixed}."))


def _refuse_unlabelled(shape: tuple[int, int]) -> ValueError:
    return _refuse(
        "the matrix must have labels of its own on both sides, or else be square with the same on "
        f"each. This is {shape[0]:,} x {shape[1]:,}, and a side has only positions."
    )


def _check_unmatched(rows: pd.Index, columns: pd.Index, matched: int, square: bool) -> None:
    """Refuses unmatched labels that may be misspelt. Others are sound, since in a food web some
    nodes only eat, or are only eaten."""
    twins = find_twins(rows, list(columns)) if len(columns) else []
    alike = f"these differ only in case or punctuation: {describe_twins(twins)}." * bool(twins)
    if not matched:
        examples = alike or f"the rows have {listed(rows)}, and the columns {listed(columns)}."
        raise _refuse(f"some row must have a column's label, and none does: {examples}")
    if twins:
        raise _refuse(f"a node needs the same label as a row and as a column, but {alike}")
    if square:
        raise _refuse(
            f"a square table needs the same labels on both sides, but its rows {listed(rows)} and "
            f"its columns {listed(columns)} match nothing on the other side."
        )


def check_directed(matrix: _core.Matrix, diagonal: _core.Matrix) -> None:
    """Refuses an undirected network, whose random tables would be directed ones."""
    row_of_column = np.full(matrix.shape[1], -1)
    own_rows, own_columns = positions(diagonal)
    row_of_column[own_columns] = own_rows
    tails, columns = positions(matrix)
    heads = row_of_column[columns]
    forwards, backwards = np.sort(keyed(tails, heads)), np.sort(keyed(heads, tails))
    if (tails != heads).any() and np.array_equal(forwards, backwards):
        fault = (
            "the table is symmetric, as an undirected network is, but its random tables would not "
            "be. pyfastball has no null model for undirected networks: use igraph's rewire."
        )
        cure = "If the network is directed, pass a mask of the diagonal as {fixed}."
        raise ValueError(Advice(fault, cure))
