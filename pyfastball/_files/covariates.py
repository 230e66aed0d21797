"""Refuses rows and columns that describe the others, such as notes or latitude.

Read as presence, each would pass for a species. A real species may have no 0 either, so a column of
numbers is refused only if it lies at the table's edge and is also unlike the rest.
"""

import math
from collections.abc import Callable
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import listed, shown
from .cells import advise_on_words
from .grid import Fields
from .options import Options, ReadError, advise_dropping, refuse_as_no_data
from .values import as_text, is_formula, number

Axes = tuple[pd.Index, pd.Index]

#: In a shorter column, the same cell throughout is too likely to be chance.
_FEWEST_CELLS = 4
#: A column is far larger than the rest if its least value is so many times their greatest. A
#: dominant species is often larger, but seldom by this much in every sample.
_FAR_LARGER = 10
#: Rows, evenly spread, that are enough to show what each column holds.
_ROWS_SEEN = 200
#: A kind of cell is foreign to the data if it has less than this share of them.
_FOREIGN_SHARE = 0.01
#: The kinds: nothing or 0, a number, a word, an id (a word with a digit), and several words.
_EMPTY, _NUMBER, _WORD, _ID, _PHRASE = _KINDS = range(5)


def refuse_text(
    cells: Fields,
    values: NDArray[Any],
    axes: Axes,
    describe: Callable[[int, int], str],
    options: Options,
    header_line: int,
    hint: str,
) -> None:
    """Whole columns or rows of text, where the cells are numbers."""
    if values.dtype == np.uint8 or not (text := np.isinf(values)).any():
        return
    for across, side in enumerate(axes[::-1]):
        filled = (~np.isnan(values)).sum(axis=across)
        notes = 2 * text.sum(axis=across) > filled
        if not notes.any() or (notes | (filled == 0)).all():
            continue
        inside = np.broadcast_to(np.expand_dims(notes, across), text.shape)
        words = cells[text & inside].texts()
        # Words that are found among the cells too, or beside 0s, are themselves cells.
        among_cells = cells[~inside].equal(words[0]).any() or is_formula(words[0])
        if among_cells or 2 * (values[inside] == 0).sum() > len(set(words)):
            return
        place = describe(*np.argwhere(text & inside)[0])
        fault = (
            f"the cell at {place} is {shown(words[0])}, in a {('column', 'row')[across]} of text."
        )
        if across and notes[0] and header_line:
            cure = "If that is the header, pass {skip}. If not, remove it."
            raise ReadError(Advice.joined(Advice(fault, cure, skip=header_line), hint))
        if not isinstance(side, pd.RangeIndex):
            cure = advise_dropping(side[notes], options)
            if not across:
                cure = _advise_on_columns(cells, values, notes, axes, options) or cure
            raise ReadError(Advice.joined(fault, cure, hint))


def _advise_on_columns(
    cells: Fields, values: NDArray[Any], notes: Mask, axes: Axes, options: Options
) -> Advice | None:
    """Columns of text may be the row labels, the ends of edges, or the cells themselves."""
    (rows, columns), height = axes, len(values)
    sizes = {columns[at]: len({*cells[:, at].texts()} - {""}) for at in np.flatnonzero(notes)}
    ids = [name for name, size in sizes.items() if name and size == height]
    classes = [name for name, size in sizes.items() if name and 1 < size < height]
    has_measures = len(columns) > 2 and (values[:, ~notes] > 1).any()
    if not rows.is_unique and rows.name and classes and has_measures:
        edges = rows.name, max(classes, key=sizes.__getitem__)
        cure = "The row labels repeat, so each line may be one record. If so, pass {edges}."
        otherwise = Advice("", "If this is a table, leave its notes out with {drop}.")
        return Advice.joined(Advice("", cure, edges=edges), otherwise)
    lacks_labels = isinstance(rows, pd.RangeIndex) or not rows.is_unique
    if ids and lacks_labels and not isinstance(options.index, str):
        return Advice("", "For the rows' labels, pass {index}.", index=ids[0])
    if notes.sum() > 1 and not (values == 0).any():  # Then the numbers may be the notes.
        dropping = advise_dropping(columns[notes], options, "If those are notes, pass")
        return Advice.joined(advise_on_words(cells[:, notes], options), dropping)
    return None


def check_covariates(values: NDArray[Any], axes: Axes, options: Options) -> None:
    """Refuses covariates, which are columns, or rows in a table that is turned. Text counts as
    infinite in ``values``."""
    if not values.size:
        return
    rows, columns = axes
    if isinstance(rows, pd.RangeIndex) and not isinstance(columns, pd.RangeIndex):
        blank = np.isnan(values)
        if blank[:, 0].all() and (options.has_codes or not blank[:, 1:].any()):
            fault = f"the first column, {shown(columns[0])}, is empty, so may be meant for labels."
            refuse_as_no_data(fault, columns[:1], options)
    for cells, labels, side in ((values, columns, "column"), (values.T, rows, "row")):
        # Where names are the cells, a gene that every genome has is a full row of text.
        text_counts = options.filled_as_present and side == "column"
        if not isinstance(labels, pd.RangeIndex) and (at := _find_covariates(cells, text_counts)):
            fault = f"there is no 0 in the {side}{'s' * (len(at) > 1)} {listed(labels[at], 4)}, "
            refuse_as_no_data(f"{fault}and the values are unlike the rest.", labels[at], options)


def _find_covariates(values: NDArray[Any], text_counts: bool) -> list[int]:
    places = range(values.shape[1])
    left, right = (
        list(takewhile(lambda at: (abs(values[:, at]) > 0).all(), order))
        for order in (places, places[::-1])
    )
    if (
        len(values) < _FEWEST_CELLS
        or len(left) == len(places)
        or (values[:, left + right] == 1).all()
    ):
        return []
    rest = values[:, len(left) : len(places) - len(right)]
    rest = rest[np.isfinite(rest)]
    largest, is_whole, found = float(rest.max(initial=1)), not (rest % 1).any(), []
    for run in (left, right):
        ceiling = largest
        for depth in range(len(run), 0, -1):  # From the innermost full column outwards.
            column = values[:, run[depth - 1]]
            least, most = float(column.min()), float(column.max())
            if most == math.inf:
                is_unlike = text_counts
            else:
                is_unlike = least < 0 or least == most != 1 or least > _FAR_LARGER * ceiling
                is_unlike, ceiling = (
                    is_unlike or (is_whole and (column % 1).any()),
                    max(ceiling, most),
                )
            if is_unlike:
                # Beside it, a column that is merely large is one too, as depth is beside latitude.
                is_large = [largest < np.median(values[:, at]) < math.inf for at in run[depth:]]
                found += run[: depth + [*is_large, False].index(False)]
                break
    return sorted(found)


def check_notes(cells: Fields, ones: Mask, columns: pd.Index, options: Options) -> None:
    """Notes would be columns of 0s under ``present``, and of 1s under ``filled_as_present``."""
    if isinstance(columns, pd.RangeIndex):
        return
    if at := _find_foreign(cells) if options.present is None else _find_uncoded(cells, ones):
        fault = f"what is in {listed(columns[at], 4)} is unlike the other cells."
        refuse_as_no_data(fault, columns[at], options)


def _find_uncoded(cells: Fields, ones: Mask) -> list[int]:
    """Columns at the edges whose text is none of the codes."""

    def find_texts(some: Fields) -> set[str]:
        return set(map(as_text, some.compact().spellings)) - {""}

    coded = np.asarray(ones.any(axis=0))
    if coded[0] and coded[-1]:
        return []
    codes = find_texts(cells[:, coded])
    # A column with one text may hold the code for 0, unless the others show what that is.
    fewest = 1 if len(ones) >= _FEWEST_CELLS and find_texts(cells[~ones & coded]) else 2

    def is_notes(at: int) -> bool:
        texts = find_texts(cells[:, at])
        return not coded[at] and len(texts) >= fewest and codes.isdisjoint(texts)

    places = range(len(coded))
    return sorted(at for order in (places, places[::-1]) for at in takewhile(is_notes, order))


def _find_foreign(cells: Fields) -> list[int]:
    """Columns of a kind that the data lack, as a pangenome has lengths beside its genes' ids.

    The data are of the commonest kind among columns that have gaps. If what lies to one side of
    them is mostly foreign, all of it is.
    """
    seen = cells[:: math.ceil(len(cells.places) / _ROWS_SEEN)].compact()
    kinds = np.array([_classify(as_text(field)) for field in seen.spellings])[seen.places]
    counts = np.array([(kinds == kind).sum(axis=0) for kind in _KINDS])
    has_gaps, counts[_EMPTY] = counts[_EMPTY] > 0, 0
    filled, usual = np.asarray(counts.any(axis=0)), counts.argmax(axis=0)
    if not (has_gaps & filled).any():
        return []
    among_data = counts[:, usual == np.bincount(usual[has_gaps & filled]).argmax()].sum(axis=1)
    is_foreign = filled & (among_data[usual] < _FOREIGN_SHARE * among_data.sum())
    bounds = [-1, *np.flatnonzero(is_foreign), len(usual)]
    before, after = max(pairwise(bounds), key=lambda ends: filled[ends[0] + 1 : ends[1]].sum())
    for side in (slice(before + 1), slice(after, None)):
        is_foreign[side] |= 2 * is_foreign[side].sum() >= filled[side].sum()
    found: list[int] = np.flatnonzero(is_foreign).tolist()
    return found


def _classify(text: str) -> int:
    if not math.isinf(value := number(text)) or not any(map(str.isalnum, text)):
        return _NUMBER if 0 < abs(value) < math.inf else _EMPTY
    # A cell may list several ids, as for a gene that has copies.
    with_digits = [any(map(str.isdigit, word)) for word in text.split()]
    return _ID if all(with_digits) else _PHRASE if with_digits[1:] else _WORD
