"""Checks that cells are 0 or 1, and names the first that is not."""

from collections.abc import Callable, Sequence
from numbers import Number, Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._display import clipped

MAX_SPARSE_SIDE = 10**8
#: Characters in a message, for one label and for a list of them. A species with its author fits.
_LONGEST_SHOWN, _LONGEST_LIST = 70, 200
#: How R's backbone marks a 0 and a 1 that cannot change.
_STRUCTURAL_CODES = 10, 11
STRUCTURAL_ADVICE = (
    "If 10 and 11 mark cells that cannot change, as in R's backbone, use "
    "pyfastball.fdsm(M % 10, fixed=M >= 10)."
)


def check_shape(shape: tuple[int, ...], limit: int = _core.MAX_SIDE) -> None:
    if len(shape) != 2:
        raise ValueError(
            f"the matrix must have two dimensions, but its shape is {shape}. "
            "Pass one table of rows by columns."
        )
    if max(shape) > limit:
        raise ValueError(
            f"the matrix is {shape[0]:,} x {shape[1]:,}, and the limit is {limit:,} rows or "
            "columns. Drop the empty ones."
        )


def shown(value: Any) -> str:
    """A label or cell as the user would type it, or the start of a long one."""
    return clipped(repr(value.item() if isinstance(value, np.generic) else value), _LONGEST_SHOWN)


def listed(values: Sequence[Any] | pd.Index, most: int = 3) -> str:
    """The first few, and how many others there are. They take up to about two lines."""
    texts = [shown(value) for value in values[:most]]
    while texts[1:] and len(", ".join(texts)) > _LONGEST_LIST:
        texts.pop()
    return ", ".join(texts) + f" and {len(values) - len(texts):,} more" * (len(values) > len(texts))


def cell_name(row: Any, column: Any) -> str:
    return f"the cell at row {shown(row)}, column {shown(column)}"


def ones_in(values: NDArray[Any], name_of: Callable[..., str], frame: bool = False) -> NDArray[Any]:
    """Where ``values`` is 1. ``name_of`` takes the position of a cell that is neither 0 nor 1."""
    numbers = values
    if values.dtype.kind == "O":
        numbers = np.asarray(np.frompyfunc(_number_or_nan, 1, 1)(values))
    elif values.dtype.kind not in "biufc":
        numbers = np.full(values.shape, np.nan)
    ones: NDArray[np.bool_] = numbers == 1
    stray = ~ones & (numbers != 0)
    if stray.any():
        at = np.unravel_index(stray.argmax(), stray.shape)
        refuse(values[at], name_of(*at), frame)
    return ones


def _number_or_nan(cell: Any) -> Any:
    return cell if isinstance(cell, Number | np.bool_) else np.nan


def refuse(value: Any, name: str, frame: bool = False) -> NoReturn:
    if value is np.ma.masked:
        fault, cure = "masked", "If masked means absent, pass M.filled(0)."
    elif pd.isna(value) is True or pd.isna(value) is np.True_:
        fill = "df.fillna(0)" if frame else "it as 0, with np.nan_to_num(M) or df.fillna(0)"
        fault, cure = "missing", f"If missing means absent, pass {fill}."
    elif isinstance(value, Real) and float(value) in _STRUCTURAL_CODES:
        fault, table = shown(value), "df" if frame else "M"
        cure = (
            f"{STRUCTURAL_ADVICE.replace('M', table)} If the cells are counts, pass "
            f"{table}.clip(0, 1) to read them as presence."
        )
    elif isinstance(value, Number):
        fault = shown(value)
        cure = f"To read counts as presence, pass ({'df' if frame else 'M'} > 0).astype(int)"
        cure += ", not bools, on which a product such as m @ m.T is only True or False."
    else:
        fault, cure = f"{shown(value)}, not a number", "Convert the cells to numbers."
        if frame:
            cure += " If that column holds labels, make it the index with df.set_index()."
    message = f"{name} is {fault}, but every cell must be 0 or 1. {cure}"
    if fault not in ("masked", "missing"):
        raise ValueError(message)
    # `mixing`, the statistics and `compat` give this error too, and have no such argument.
    keep = "If it is unknown or impossible, pass {fixed} to a call that takes it, such as fdsm."
    raise ValueError(Advice(message, keep, fixed="missing"))


def from_lists(columns: int, starts: NDArray[Any], entries: NDArray[Any]) -> _core.Matrix:
    """The matrix of rows that are known to be sorted."""
    matrix = _core.from_lists(columns, starts, entries)
    if matrix is None:
        raise ValueError("the sparse structure is corrupt: an index lies outside the shape")
    return matrix


def keyed(major: NDArray[Any], minor: NDArray[Any]) -> NDArray[np.int64]:
    """Two numbers as one, which sorts by the first and then the second, of any sign."""
    keys = major.astype(np.int64)
    keys <<= 32
    keys += minor
    return keys


def from_positions(
    shape: tuple[int, int],
    rows: NDArray[Any],
    columns: NDArray[Any],
    repeated: Callable[[int, int], str] | None,
) -> _core.Matrix:
    """The matrix with 1s at the given positions.

    ``repeated`` words the error for one that is given twice. None allows it.
    """
    cells = keyed(rows, columns)
    cells.sort()
    again = np.flatnonzero(cells[1:] == cells[:-1])
    if again.size:
        if repeated:
            raise ValueError(repeated(*divmod(int(cells[again[0]]), 2**32)))
        cells = np.delete(cells, again)
    starts = np.searchsorted(cells, np.arange(shape[0] + 1, dtype=np.int64) << 32)
    return from_lists(shape[1], starts, cells.astype(np.uint32))


def positions(matrix: _core.Matrix) -> tuple[NDArray[Any], NDArray[Any]]:
    """The row and the column of every 1."""
    starts, entries = matrix.to_lists()
    return np.repeat(np.arange(matrix.shape[0]), np.diff(starts)), entries
