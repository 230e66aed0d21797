"""Why a cell is refused, and what cures it."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import shown
from .codes import advise_on_words
from .options import Options, ReadError, advise_dropping
from .values import as_text, is_formula

#: From a cell's position to words for its place, and to its field as it was given.
Describe: TypeAlias = Callable[..., tuple[str, Any]]

FOR_COUNTS = Advice("", "To read counts as 1, pass {counts_as_present}.", counts_as_present=True)
FOR_CODES = Advice("", "If they are codes, name the 1s with {present}.")
INSTEAD_OF_COUNTS = Advice(
    "", "If they are codes, name the 1s with {present}, in place of {counts_as_present}."
)
FOR_EDGES = Advice("", "For an edge list, pass {edges}.", edges=True)
FOR_BLANKS = Advice("", "To read such cells as 0, pass {blank_as_absent}.", blank_as_absent=True)
_TO_KEEP_BLANKS = Advice(
    "", "To keep them unknown, pass {blank_as_missing}.", blank_as_missing=True
)
_INSTEAD_OF_MISSING = Advice(
    "Only a full table can keep such cells unknown.",
    "To read them as 0, pass {blank_as_absent} in place of {blank_as_missing}.",
)
FOR_FORMULAS = "That is a formula with no saved result. Open the file in a spreadsheet and save it."
_FOR_STRAY_TEXT = Advice("", "Otherwise correct it, or if the table starts lower, pass {skip}.")


def find_ones(
    given: NDArray[Any],
    values: NDArray[Any],
    describe: Describe,
    options: Options,
    hint: str = "",
    dense: bool = False,
) -> Mask:
    """Which cells are 1s. ``values`` are the decoded cells, and ``hint`` is a further cure."""
    ones: Mask = values > 0
    if values.dtype.kind != "f" and values.min(initial=0) >= 0 and values.max(initial=0) <= 1:
        return ones

    def refuse(cells: Mask, fault: str, *cures: str) -> ReadError:
        place, field = describe(*np.unravel_index(cells.argmax(), cells.shape))
        return ReadError(Advice.joined(f"the cell at {place} {fault.format(shown(field))}", *cures))

    if (text := np.isinf(values)).any():  # It points to a misread layout, so it is reported first.
        if is_formula(as_text(given[np.unravel_index(text.argmax(), text.shape)])):
            raise refuse(text, "is {}.", FOR_FORMULAS)
        cure = advise_on_words(given, options)
        raise refuse(text, "is {}, not 0 or 1.", cure, _FOR_STRAY_TEXT if dense else "", hint)
    if (negative := values < 0).any():
        cure = Advice("", "Correct it, or name the 1s with {present}.")
        raise refuse(negative, "is {}, which is neither 0 nor 1 nor a count.", cure, hint)
    takes_blanks = options.blank_as_absent or (dense and options.blank_as_missing)
    if not takes_blanks and (blanks := np.isnan(values)).any():
        cure = _INSTEAD_OF_MISSING if options.blank_as_missing else FOR_BLANKS
        raise refuse(blanks, "is blank or missing.", cure, _TO_KEEP_BLANKS if dense else "")
    if not options.counts_as_present and (counts := ones & (values != 1)).any():
        raise refuse(counts, "is {}, not 0 or 1.", FOR_COUNTS, FOR_CODES, hint)
    return ones


def refuse_notes(
    given: NDArray[Any],
    values: NDArray[Any],
    axes: tuple[pd.Index, pd.Index],
    describe: Describe,
    options: Options,
    skip: int,
    hint: str,
) -> None:
    """Refuse whole columns or rows of text beside the cells. ``skip`` lines are above it all."""
    text = np.isinf(values)
    if not text.any():
        return
    rows, columns = axes
    for across, side in enumerate((columns, rows)):
        filled = (~np.isnan(values)).sum(axis=across)
        notes = 2 * text.sum(axis=across) > filled
        if not notes.any() or (notes | (filled == 0)).all():
            continue
        inside = np.broadcast_to(np.expand_dims(notes, across), text.shape)
        at = tuple(np.argwhere(text & inside)[0])
        # Words that are found among the cells too, or beside 0s, are themselves cells.
        if is_formula(as_text(given[at])) or (given[~inside] == given[at]).any():
            return
        if 2 * (values[inside] == 0).sum() > len(set(given[text & inside])):
            return
        place, field = describe(*at)
        fault = f"the cell at {place} is {shown(field)}, in a {('column', 'row')[across]} of text."
        if across and notes[0] and skip:
            cure = Advice("", "If that is the header, pass {skip}. If not, remove it.", skip=skip)
        elif isinstance(side, pd.RangeIndex):
            continue
        elif across:
            cure = advise_dropping(side[notes], options)
        else:
            cure = _advise_on_text_columns(given[:, notes], side[notes], rows, options)
            if notes.sum() > 1 and not (values == 0).any():  # The numbers may be the notes.
                dropping = advise_dropping(side[notes], options, "If those are notes, pass")
                cure = Advice.joined(advise_on_words(given[:, notes], options), dropping)
        raise ReadError(Advice.joined(fault, cure, hint))


def _advise_on_text_columns(
    given: NDArray[Any], names: pd.Index, rows: pd.Index, options: Options
) -> Advice:
    """If the rows lack labels that tell them apart, a column that does is their labels."""
    if isinstance(rows, pd.RangeIndex) or not rows.is_unique:
        for name, column in zip(names, given.T, strict=True):
            if (
                name
                and len(set(column) - {""}) == len(column)
                and not isinstance(options.index, str)
            ):
                return Advice("", "For the rows' labels, pass {index}.", index=name)
    return advise_dropping(names, options)


def check_for_lost_labels(
    values: NDArray[Any], axes: tuple[pd.Index, pd.Index], options: Options
) -> None:
    """A first column with a header and nothing below it, where that is unlike the other cells."""
    rows, columns = axes
    unlabelled = isinstance(rows, pd.RangeIndex) and not isinstance(columns, pd.RangeIndex)
    if not unlabelled or values.dtype.kind != "f" or not values[:, 1:].size:
        return
    if np.isnan(values[:, 0]).all() and (options.has_codes or not np.isnan(values[:, 1:]).any()):
        fault = f"the first column, {shown(columns[0])}, is empty, so may be meant for labels."
        advice = Advice.joined(fault, advise_dropping(columns[:1], options))
        if not options.takes_blanks:
            raise ReadError(advice)
        options.assumed.append(advice)
