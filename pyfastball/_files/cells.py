"""From numbers and labels to a checked 0/1 table, whatever file they came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._containers.cells import from_positions, shown
from .grid import is_dropped
from .options import Options, ReadError, check_size
from .totals import check_totals
from .values import numbers

Mask = NDArray[np.bool_]

_FLAGS = "blank_as_absent", "blank_as_missing", "counts_as_present"
_FOR_BLANKS = (
    "To read such cells as 0, pass {blank_as_absent}. To keep them unknown, in a table with every "
    "cell, pass {blank_as_missing}."
)


class Entries(NamedTuple):
    """A sparse table. ``ends`` has the positions of its 1s in the file's order, if it is known."""

    matrix: _core.Matrix
    axes: tuple[pd.Index, pd.Index]
    ends: tuple[NDArray[Any], NDArray[Any]] | None


def axis(labels: Sequence[str] | None, length: int, name: str | None = None) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(length)
    if len(labels) != length:
        raise ReadError(f"the file is damaged: it has {len(labels)} labels for {length} lines")
    return pd.Index(list(map(str, labels)), name=str(name) if name else None)


def _place(rows: pd.Index, columns: pd.Index, i: int, j: int) -> str:
    """Unlabelled rows and columns are counted from 1, as an editor counts them."""
    row, column = (
        at + 1 if isinstance(side, pd.RangeIndex) else shown(side[at])
        for side, at in ((rows, i), (columns, j))
    )
    return f"row {row}, column {column}"


def present(
    values: NDArray[Any],
    describe: Callable[..., tuple[str, Any]],
    options: Options,
    hint: str = "",
    **hinted: Any,
) -> Mask:
    """Which numbers are 1s. ``describe`` gives the place and the field of one that is refused."""
    ones: Mask = values > 0
    if values.dtype.kind != "f" and values.min(initial=0) >= 0 and values.max(initial=0) <= 1:
        return ones
    # Text points to a misread layout, so it is reported first.
    blanks = np.isnan(values) & (not options.blank_as_absent)
    counts = ones & (values != 1) & (not options.counts_as_present)
    for refused, fault, cure in [
        (
            np.isinf(values),
            "is {}, not 0 or 1.",
            "Correct it, or if the table starts lower, pass {skip}.",
        ),
        (values < 0, "is {}, which is neither 0 nor 1 nor a count.", "Correct it."),
        (blanks, "is blank or missing.", _FOR_BLANKS),
        (counts, "is {}, not 0 or 1.", "To read counts as 1, pass {counts_as_present}."),
    ]:
        if refused.any():
            place, field = describe(*np.unravel_index(refused.argmax(), refused.shape))
            cure += hint * (refused is not blanks)
            flags = {name: True for name in _FLAGS if name in cure}
            raise ReadError(
                f"the cell at {place} {fault.format(shown(field))}", cure, **flags, **hinted
            )
    return ones


def check_dropped(labels: Iterable[str], options: Options) -> None:
    known = (
        {form for label in labels for form in (label, label.strip('" '))} if options.drop else ()
    )
    for name in options.drop or ():
        if name not in known:
            raise ReadError(f"{name!r} is to be dropped, but no row or column has that label")


def _kept(side: pd.Index, options: Options) -> Mask:
    if not options.drop or isinstance(side, pd.RangeIndex):
        return np.ones(len(side), bool)
    return np.array([not is_dropped(label, options) for label in side], bool)


def dense_table(
    values: NDArray[Any],
    rows: pd.Index,
    columns: pd.Index,
    options: Options,
    look_up: Callable[[int, int], tuple[int | None, Any]] | None = None,
) -> pd.DataFrame:
    """``look_up`` gives a cell's line, and the field as it was written."""
    check_size(*values.shape)
    given, values = values, numbers(values)
    at_row, at_column = (np.flatnonzero(_kept(side, options)) for side in (rows, columns))
    if options.drop:
        values = values[np.ix_(at_row, at_column)]
        rows = rows if len(rows) == len(at_row) else rows[at_row]
        columns = columns if len(columns) == len(at_column) else columns[at_column]

    def describe(i: int, j: int) -> tuple[str, Any]:
        at = at_row[i], at_column[j]
        line, field = look_up(*at) if look_up else (None, given[at])
        return _place(rows, columns, i, j) + (f" (line {line})" if line else ""), field

    narrow = values.shape[1] <= 3 - (rows.dtype.kind != "i")
    hint, hinted = (" For an edge list, pass {edges}.", {"edges": True}) if narrow else ("", {})
    if values.dtype.kind == "f" and (found := _line_of_text(values, narrow)):
        across, lines, i, j = found
        side, (place, field) = (columns, rows)[across], describe(i, j)
        fault = f"the cell at {place} is {shown(field)}, in a {('column', 'row')[across]} of text."
        if across and i == 0 and look_up and (line := look_up(at_row[0], 0)[0]) and not lines.all():
            raise ReadError(
                fault, "If that is the header, pass {skip}. If not, remove it.", skip=line - 1
            )
        if lines.all() or isinstance(side, pd.RangeIndex):
            raise ReadError(fault, f"Remove it.{hint}", **hinted)
        raise ReadError(fault, f"Pass {{drop}}.{hint}", drop=list(side[lines]), **hinted)
    if options.drop != ():
        check_totals(values, rows, columns, options)
    if options.blank_as_missing:
        ones = present(values, describe, replace(options, blank_as_absent=True), hint, **hinted)
        return pd.DataFrame(np.where(np.isnan(values), np.nan, ones), rows, columns, copy=False)
    ones = present(values, describe, options, hint, **hinted)
    return pd.DataFrame(ones.astype(np.int64), rows, columns, copy=False)


def _line_of_text(values: NDArray[Any], narrow: bool) -> tuple[int, Mask, int, int] | None:
    """Notes beside the cells or a second header above them: their axis, which lines, and a cell."""
    text = np.isinf(values)
    for across in (0, 1) if text.any() else ():
        lines = 2 * text.sum(axis=across) > (~np.isnan(values)).sum(axis=across)
        if lines.any() and (narrow or not lines.all()):
            i, j = np.argwhere(text & np.expand_dims(lines, across))[0]
            return across, lines, i, j
    return None


def entries(
    i: NDArray[Any],
    j: NDArray[Any],
    ones: Mask | None,
    rows: pd.Index,
    columns: pd.Index,
    options: Options,
) -> Entries:
    """``ones`` says which positions hold a 1, if not all do. One that is given twice is a count."""
    if options.drop:
        kept_rows, kept_columns = _kept(rows, options), _kept(columns, options)
        ones = kept_rows[i] & kept_columns[j] & (True if ones is None else ones)
        i, j = (kept_rows.cumsum() - 1)[i], (kept_columns.cumsum() - 1)[j]
        rows, columns = (
            s if k.all() else s[k] for s, k in ((rows, kept_rows), (columns, kept_columns))
        )
    if ones is not None:
        i, j = i[ones], j[ones]

    def repeated(at_row: int, at_column: int) -> str:
        fault = f"the cell at {_place(rows, columns, at_row, at_column)} is given more than once."
        raise ReadError(
            fault, "To count it once, pass {counts_as_present}.", counts_as_present=True
        )

    shape = len(rows), len(columns)
    matrix = from_positions(shape, i, j, None if options.counts_as_present else repeated)
    return Entries(matrix, (rows, columns), (i, j) if matrix.ones == len(i) else None)


def sparse_table(coo: Any, rows: pd.Index, columns: pd.Index, options: Options) -> Entries:
    check_dropped([*map(str, rows), *map(str, columns)] if options.drop else [], options)
    coo.sum_duplicates()
    i, j = coo.row, coo.col
    counted = np.where(_kept(rows, options)[i] & _kept(columns, options)[j], coo.data, 0)
    ones = present(counted, lambda p: (_place(rows, columns, i[p], j[p]), coo.data[p]), options)
    return entries(i, j, ones, rows, columns, options)
