"""What the cells of a file mean, and the checked DataFrame that they make."""

import datetime
import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._containers.cells import shown
from .._containers.frames import sparse_frame
from .options import Options, check_size


class Cell(IntEnum):
    ZERO, ONE, COUNT, BLANK, NEGATIVE, TEXT = range(6)


_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {
    **dict.fromkeys(["false", "f", "no"], Cell.ZERO),
    **dict.fromkeys(["true", "t", "yes"], Cell.ONE),
    **dict.fromkeys(["", "na", "nan", "n/a", "#n/a", "<na>", "null"], Cell.BLANK),
}
_TOTALS = {"total", "grand total", "sum", "all"}


def meaning(text: str) -> Cell:
    if not _NUMBER.fullmatch(text):
        return _WORDS.get(text.lower(), Cell.TEXT)
    number = float(text.replace(",", "."))
    return Cell.NEGATIVE if number < 0 else Cell(int(number) if number in (0, 1) else Cell.COUNT)


def as_text(value: Any) -> str:
    """A typed cell or label as a text file would hold it."""
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def meanings(values: NDArray[Any]) -> NDArray[np.int8]:
    if values.dtype.kind in "biuf":
        tests = [values == 0, values == 1, values > 0, values < 0]
        kinds = np.array([Cell.ZERO, Cell.ONE, Cell.COUNT, Cell.NEGATIVE, Cell.BLANK], np.int8)
        return np.select(tests, list(kinds[:-1]), kinds[-1])
    codes, distinct = pd.factorize(values.ravel())  # A missing value has the code -1.
    known = [*(meaning(as_text(value).strip()) for value in distinct), Cell.BLANK]
    found: NDArray[np.int8] = np.array(known, np.int8)[codes].reshape(values.shape)
    return found


def present(values: NDArray[Any], place: Callable[..., str], options: Options) -> NDArray[np.bool_]:
    """Which cells are 1. ``place`` words the position of one that is refused."""
    cells = meanings(values)
    refused = cells > Cell.BLANK
    if not refused.any():  # Text points to a misread layout, so it is reported first.
        refused = (cells == Cell.BLANK) & (not options.blank_as_absent)
        refused |= (cells == Cell.COUNT) & (not options.counts_as_present)
    if not refused.any():
        ones: NDArray[np.bool_] = (cells == Cell.ONE) | (cells == Cell.COUNT)
        return ones
    at = np.unravel_index(refused.argmax(), refused.shape)
    value = shown(values[at])
    fault = {
        Cell.BLANK: "is blank or missing. To read such cells as 0, pass blank_as_absent=True.",
        Cell.COUNT: f"is {value}, not 0 or 1. To read counts as 1, pass counts_as_present=True.",
        Cell.NEGATIVE: f"is {value}, which is neither 0 nor 1 nor a count. Correct it.",
        Cell.TEXT: f"is {value}, not 0 or 1. Correct it, or if the table starts lower, pass skip=.",
    }[Cell(cells[at])]
    if values.ndim == 2 and cells[at] == Cell.TEXT and (cells[:, at[1]] == Cell.TEXT).mean() > 0.5:
        fault = f"is {value}, in a column of text. Remove it, or if it labels rows, put it first."
    if values.ndim == 2 and values.shape[1] <= 2 and cells[at] != Cell.BLANK:
        fault += " For an edge list, pass edges=True."
    raise ValueError(f"the cell at {place(*at)} {fault}")


Labels = Sequence[Any] | None


def _index(labels: Labels, length: int, name: str | None = None) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(length)
    if len(labels) != length:
        raise ValueError(f"the file is damaged: it has {len(labels)} labels for {length} lines")
    return pd.Index(list(labels), name=name or None)


def _place(rows: Labels, columns: Labels, i: int, j: int) -> str:
    """Unlabelled rows and columns are counted from 1, as an editor counts them."""
    row, column = (at + 1 if n is None else shown(n[at]) for n, at in ((rows, i), (columns, j)))
    return f"row {row}, column {column}"


def _check_no_totals(values: NDArray[Any], labels: pd.Index, side: str) -> None:
    """Read as presence, a margin of totals would pass for one more row or column."""
    if len(labels) < 3 or str(labels[-1]).lower().rstrip("s:") not in _TOTALS:
        return
    texts = pd.Series(values.ravel()).astype(str).str.replace(",", ".")
    numbers = pd.to_numeric(texts, "coerce").fillna(0).to_numpy(float).reshape(values.shape)
    if (numbers[-1] > 1).any() and np.allclose(numbers[:-1].sum(axis=0), numbers[-1]):
        raise ValueError(f"the last {side}, {shown(labels[-1])}, totals the others. Remove it.")


def dense_table(
    values: NDArray[Any],
    rows: Labels,
    columns: Labels,
    options: Options,
    corner: str | None = None,
    lines: Sequence[int] | None = None,
) -> pd.DataFrame:
    def place(i: int, j: int) -> str:
        return _place(rows, columns, i, j) + (f" (line {lines[i]})" if lines else "")

    height, width = values.shape
    check_size(height, width)
    index, header = _index(rows, height, corner), _index(columns, width)
    _check_no_totals(values, index, "row")
    _check_no_totals(values.T, header, "column")
    return pd.DataFrame(present(values, place, options).astype(np.int64), index, header, copy=False)


def sparse_table(entries: Any, rows: Labels, columns: Labels, options: Options) -> pd.DataFrame:
    """``entries`` is a COO array. An entry that is given twice is a count."""
    height, width = entries.shape
    check_size(height, width, entries.nnz)
    index, header = _index(rows, height), _index(columns, width)
    entries.sum_duplicates()
    i, j = entries.row, entries.col
    ones = present(entries.data, lambda p: _place(rows, columns, i[p], j[p]), options)
    table = sparse.coo_array((np.ones(ones.sum(), np.int64), (i[ones], j[ones])), entries.shape)
    return sparse_frame(table, index, header)
