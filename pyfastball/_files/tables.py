"""Makes a table of a grid: finds its labels by the rule, and checks its cells."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from .._advice import Advice, Either
from .._array_types import Mask
from .._containers.cells import listed, shown
from .cells import FOR_EDGES, decode, find_ones, refuse_as_too_full
from .covariates import check_covariates, check_notes, refuse_text
from .grid import Fields, Grid
from .options import Options, ReadError, check_size
from .rule import EITHER, are_labels, are_labels_beside_row_numbers, is_header, settle
from .totals import check_totals
from .trimming import Trimmed, trim
from .values import Quoted, number

Axes = tuple[pd.Index, pd.Index]

#: The lines and columns of cells that are enough to show how a file writes its cells.
_SAMPLE = np.s_[:8, :200]
#: Lines that are enough to show that a column holds labels.
_LINES_SEEN = 1000
_UNUSUAL = "If the separator is unusual, pass {sep}."


def read_table(whole: Grid, options: Options) -> pd.DataFrame:
    trimmed = trim(whole, options)
    grid, columns = trimmed.grid, list(trimmed.columns)
    headed = _has_header(trimmed, options)
    names, body = grid.line(0) if headed else None, grid[int(headed) :]
    if not len(body) and not grid.has_header:
        raise ReadError("there are no rows below the header.", _UNUSUAL)

    if names and options.drop:
        # An empty label in ``drop`` means the corner's column only if no other label is empty.
        others = [*names[columns[0] + 1 : columns[-1] + 1], *body.fields[:, columns[0]].texts()]
        spared = int(not names[columns[0]] and "" in others)
        columns[spared:] = [at for at in columns[spared:] if not options.drops(names[at])]
    labels, columns = _find_row_labels(body, names, columns, options)
    if not columns:
        raise ReadError("there are labels but no cells.", _UNUSUAL)
    if labels is None and trimmed.was_short and (not headed or not names or not names[columns[0]]):
        fault = f"{grid.name_line(0)} has a field fewer than the others."
        raise ReadError(fault, "Complete it, or if it is a header, pass {index}.", index=True)

    # Where a blank is a cell, an empty margin without labels is a column or a row of such cells.
    if options.takes_blanks and not headed:
        columns = list(range(0 if labels is None else labels + 1, grid.width))
    if options.takes_blanks and labels is None:
        above = grid.line_numbers[0] if headed else trimmed.titles.line_numbers.max(initial=0)
        body = whole[(whole.line_numbers > above) & (whole.widths == whole.width)]

    name = names[labels] if names and labels is not None else None
    rows = make_axis(None if labels is None else body.fields[:, labels].texts(), len(body), name)
    axes = rows, make_axis(names and [names[at] for at in columns], len(columns))
    adjacent = columns[-1] - columns[0] < len(columns)  # Then the cells need not be copied.
    cells = body.fields[:, slice(columns[0], columns[-1] + 1) if adjacent else columns]
    skip = int(grid.line_numbers[0]) if headed and not grid.has_header else 0
    return make_table(cells, axes, options, body.name_line, skip)


def _has_header(trimmed: Trimmed, options: Options) -> bool:
    grid, columns = trimmed.grid, trimmed.columns
    if grid.has_header or options.header or isinstance(options.index, str):
        return grid.has_header or options.header is not False
    if options.header is None:
        fields = grid.fields[:, columns.start : columns.stop]
        line, cells = fields[0].texts(), fields[1:, 1:][_SAMPLE]
        what, second, third = f"{grid.name_line(0)} ({listed(line, 6)})", cells[:1], cells[1:2]
        # A title may have as many fields as the table. Quoted numbers below it are the header.
        if {type(field) for field in second.texts()} == {Quoted} and third.texts():
            bare = not any(isinstance(field, Quoted) for field in third.texts())
            if bare and any(1 < number(field) < np.inf for field in second.texts()):
                skip = int(grid.line_numbers[0])
                raise ReadError(f"{what} may be a title.", "If so, pass {skip}.", skip=skip)
        verdict = is_header(line, fields[1:_LINES_SEEN, 0].texts(), cells.texts(), options)
        if settle(verdict, f"{what} may be column labels or cells.", options, header=EITHER):
            return True
    trimmed.check_no_row_was_lost(options)
    return False


def _find_row_labels(
    body: Grid, names: list[str] | None, columns: list[int], options: Options
) -> tuple[int | None, list[int]]:
    """The column of labels if there is one, and those of cells."""
    if not columns:
        return None, []
    first, unnamed = body.fields[:, columns[0]].texts(), bool(names and not names[columns[0]])
    numbered = unnamed and all(map(str.isdigit, first)) and len(set(first)) == len(first)
    if isinstance(options.index, str):
        at = find_column(options.index, names, "index")
        return at, [other for other in columns[numbered:] if other != at]
    if body.has_row_labels or options.index:
        return columns[0], columns[1:]
    if options.index is False:
        return None, columns

    cells = body.fields[:_LINES_SEEN, columns[-1]].texts() if columns[1:] else []
    if names and numbered and len(columns) > 2:
        name, second = names[columns[1]], body.fields[:, columns[1]].texts()
        verdict = are_labels_beside_row_numbers(name, second, cells, options, all_differ=True)
        question = f"column {shown(name)} ({listed(second, 6)}) may be row labels or cells."
        if settle(verdict, question, options, index=Either([name, True])):
            return columns[1], columns[2:]
    question = f"the first column ({listed(first, 6)}) may be row labels or cells."
    verdict = unnamed or are_labels(first[:_LINES_SEEN], cells, options)
    if verdict or settle(are_labels(first, cells, options), question, options, index=EITHER):
        return columns[0], columns[1:]
    return None, columns


def find_column(name: str, names: list[str] | None, option: str) -> int:
    if names is not None and name not in names and name in map(str, range(len(names))):
        return int(name)  # With --header, the command passes a position as text.
    if names is None or names.count(name) != 1:
        found = "there is no header" if names is None else f"the header has {listed(names, 12)}"
        fault = f"no one column is called {shown(name)}: {found}."
        raise ReadError(fault, f"Correct {{{option}}}.")
    return names.index(name)


def make_axis(labels: Sequence[str] | None, length: int, name: str | None = None) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(length)
    if len(labels) != length:
        raise ReadError(f"the file is damaged: it has {len(labels)} labels for {length} lines")
    return pd.Index(list(map(str, labels)), name=str(name) if name else None)


def name_cell(axes: Axes, i: int, j: int) -> str:
    """Unlabelled rows and columns are counted from 1, as an editor counts them."""
    row, column = (
        at + 1 if isinstance(side, pd.RangeIndex) else shown(side[at])
        for side, at in zip(axes, (i, j), strict=True)
    )
    return f"row {row}, column {column}"


def find_kept(side: pd.Index, options: Options) -> tuple[Mask, pd.Index]:
    if not options.drop or isinstance(side, pd.RangeIndex):
        return np.ones(len(side), bool), side
    kept = np.array([not options.drops(label) for label in side], bool)
    return kept, side[kept]


def make_table(
    cells: Fields,
    axes: Axes,
    options: Options,
    name_line: Callable[[int], str] | None = None,
    header_line: int = 0,
) -> pd.DataFrame:
    check_size(*cells.places.shape)
    (kept_rows, rows), (kept_columns, columns) = (find_kept(side, options) for side in axes)
    cells, axes = cells[kept_rows][:, kept_columns] if options.drop else cells, (rows, columns)

    def describe(i: int, j: int) -> str:
        line = f" ({name_line(int(np.flatnonzero(kept_rows)[i]))})" if name_line else ""
        return name_cell(axes, i, j) + line

    is_narrow = len(columns) + (not isinstance(rows, pd.RangeIndex)) <= 3
    numbers, hint = cells.numbers(), FOR_EDGES if is_narrow else Advice("")
    if not options.has_codes:
        refuse_text(cells, numbers, axes, describe, options, header_line, hint)
    if options.doubts:
        check_totals(numbers, axes, options)
        check_covariates(numbers, axes, options)
    values = decode(cells, options) if options.has_codes else numbers
    ones = find_ones(cells, values, describe, options, hint, dense=True)
    if options.doubts and options.has_codes and ones.size:
        check_notes(cells, ones, columns, options)
    if options.doubts and ones.size > 1 and ones.all() and numbers.max() != 1:
        refuse_as_too_full("every cell would be 1", options, hint)
    if options.blank_as_missing:
        return pd.DataFrame(np.where(np.isnan(values), np.nan, ones), rows, columns, copy=False)
    return pd.DataFrame(ones.astype(np.int64), rows, columns, copy=False)
