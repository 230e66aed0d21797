"""Long data that lists 0s too, as a melted table does: the column that holds each line's cell."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._array_types import Floats, Mask
from .cells import shown

#: A column of counts has more 0s than this share. Hours, and ratings that begin at 0, have fewer.
SHARE_OF_ZEROS = 0.25
#: Lines that are tried first, so that a long column of text is never converted whole.
_FIRST_LINES = 100


def find_edges(frame: Any, cell: Hashable) -> Mask:
    """The lines whose cell is positive."""
    values = _as_numbers(frame[cell])
    if values is None:
        raise ValueError(
            f"the column {shown(cell)} must hold numbers, or True and False, to be the cell. Make "
            "a column that is True on each line that is an edge, and pass its name as cell=."
        )
    if (bad := np.isnan(values) | np.isinf(values) | (values < 0)).any():
        at = int(bad.argmax())
        line = (
            f"index {shown(frame.index[at])}" if isinstance(frame, pd.DataFrame) else f"line {at}"
        )
        if np.isnan(values[at]):
            raise ValueError(
                f"{shown(cell)} is missing at {line}, and an edge list cannot hold a missing cell. "
                "If missing means absent, fill it with 0. If it is unknown, pivot the frame to a "
                'wide table, and pass fixed="missing" with that.'
            )
        raise ValueError(
            f"{shown(cell)} is {values[at]:g} at {line}, but a cell must be 0 or a positive "
            "number. Make a column that is True on each line that is an edge, and pass its name "
            "as cell=."
        )
    return values > 0


def check_no_cell(frame: Any, names: list[Any], ends: list[Any], has_every_pair: bool) -> None:
    """Refuses a frame in which some other column seems to say that lines are not edges."""
    for at, name in enumerate(names):
        if name in ends:
            continue
        column = frame.iloc[:, at] if isinstance(frame, pd.DataFrame) else frame[name]
        if _looks_like_cells(column, has_every_pair):
            raise ValueError(
                f"the column {shown(name)} looks like the cells of a melted table, in which a line "
                f"may record an absence. If it is, pass cell={shown(name)}. If every line is an "
                f"edge, pass only the two ends: {_selection(frame, ends)}."
            )


def _selection(frame: Any, ends: list[Any]) -> str:
    return f"frame[{ends!r}]" if hasattr(frame, "head") else f"frame.select({ends!r})"


def _looks_like_cells(column: Any, has_every_pair: bool) -> bool:
    """Whether a column seems to mark absences. If every pair has a line, then some lines are almost
    surely absences, so less evidence will do."""
    values = _as_numbers(column)
    if values is None:  # Words such as "yes" and "no".
        return has_every_pair and len(set(map(str, np.asarray(column)))) == 2
    known = values[~np.isnan(values)]
    zeros = np.count_nonzero(known == 0)
    if zeros == 1 and np.array_equal(np.sort(values), np.arange(len(values))):  # Row numbers.
        return False
    if has_every_pair and (zeros or 0 < len(known) < len(values)):
        return True
    if not zeros or known.min() < 0:
        return False
    return bool(np.isin(known, (0, 1)).all() or zeros > SHARE_OF_ZEROS * len(known))


def _as_numbers(column: Any) -> Floats | None:
    """A column of any library, with NaN where it is missing. None if it does not hold numbers."""
    column = column.array if isinstance(column, pd.Series) else column
    for part in (column[:_FIRST_LINES], column):
        values = np.asarray(part)
        if values.ndim != 1 or values.dtype.kind not in "biufOU":
            return None
        try:
            numbers, known = np.full(len(values), np.nan), pd.notna(values)
            numbers[known] = values[known].astype(float)
        except (TypeError, ValueError):
            return None
    return numbers
