"""Finds columns at a table's edge that describe its rows, such as latitude or a constant.

Read as presence, each would pass for a species that is found everywhere. A real one has no 0
either, so a column must also be unlike the rest, and even then it only gets a warning. Where the
cells are words, a column is unlike the rest if it holds another kind of text.
"""

import math
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import listed, shown
from .options import Options, advise_dropping
from .values import factorize, number

#: In a shorter column, the same count throughout is too likely to be chance.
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


def describe_covariates(
    values: NDArray[Any], rows: pd.Index, columns: pd.Index, options: Options
) -> Advice | None:
    """``values`` are `numbers`, so text is infinite. A turned table has its covariates in rows."""
    for cells, labels, side in ((values, columns, "column"), (values.T, rows, "row")):
        # Where names are the cells, a gene that every genome has is a full row of text.
        text_counts = options.filled_as_present and side == "column"
        if not isinstance(labels, pd.RangeIndex) and (at := _find(cells, text_counts)):
            one = len(at) == 1
            fault = (
                f"the {side}{'' if one else 's'} {listed(labels[at], 4)} "
                f"{'has no 0 and is' if one else 'have no 0 and are'} unlike the rest, so may "
                "not be data."
            )
            return Advice.joined(fault, advise_dropping(labels[at], options, "If not, pass"))
    return None


def describe_notes(
    given: NDArray[Any], ones: Mask, columns: pd.Index, options: Options
) -> Advice | None:
    """Notes would be columns of 0s under ``present``, and of 1s under ``filled_as_present``."""
    if isinstance(columns, pd.RangeIndex) or given.dtype.kind != "O":
        return None
    at = _find_foreign(given) if options.present is None else _find_uncoded(given, ones)
    if not at:
        return None
    which = listed(columns[at], 4)
    if len(at) > 4 and at[-1] - at[0] < len(at):
        which = f"the {len(at)} columns from {shown(columns[at[0]])} to {shown(columns[at[-1]])}"
    fault = f"what is in {which} is unlike the other cells, so may not be data."
    return Advice.joined(fault, advise_dropping(columns[at], options, "If not, pass"))


def _find_uncoded(given: NDArray[Any], ones: Mask) -> list[int]:
    """Columns at the edges whose text is none of the codes."""
    coded = np.asarray(ones.any(axis=0))
    if coded[0] and coded[-1]:
        return []
    codes = {"", *factorize(given[:, coded])[1]}
    # A column with one text may hold the code for 0, unless the others show what that is.
    zero_is_known = len(given) >= _FEWEST_CELLS and any(factorize(given[~ones & coded])[1])
    fewest_texts = 1 if zero_is_known else 2

    def is_notes(at: int) -> bool:
        texts = set(factorize(given[:, at])[1]) - {""}
        return not coded[at] and len(texts) >= fewest_texts and codes.isdisjoint(texts)

    places = range(len(coded))
    return sorted(at for order in (places, places[::-1]) for at in takewhile(is_notes, order))


def _find_foreign(given: NDArray[Any]) -> list[int]:
    """Columns of a kind that the data lack, as a pangenome has lengths beside its genes' ids.

    The data are of the commonest kind among columns that have gaps. If what lies to one side of
    them is mostly foreign, all of it is.
    """
    places, texts = factorize(given[:: math.ceil(len(given) / _ROWS_SEEN)])
    kinds = np.array([*map(_kind_of, texts), _EMPTY])[places]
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


def _kind_of(text: str) -> int:
    if not math.isinf(value := number(text)):
        return _NUMBER if abs(value) > 0 else _EMPTY
    # A cell may list several ids, as for a gene that has copies.
    with_digits = [any(map(str.isdigit, word)) for word in text.split()]
    return _ID if all(with_digits) else _PHRASE if with_digits[1:] else _WORD


def _find(values: NDArray[Any], text_counts: bool) -> list[int]:
    def is_full(at: int) -> bool:
        return bool((abs(values[:, at]) > 0).all())

    places = range(values.shape[1])
    left, right = (list(takewhile(is_full, order)) for order in (places, places[::-1]))
    if len(values) < _FEWEST_CELLS or len(left) == len(places):
        return []
    if (values[:, left + right] == 1).all():
        return []
    rest = values[:, len(left) : len(places) - len(right)]
    whole = rest.dtype.kind != "f"
    if not whole:
        rest = rest[np.isfinite(rest)]
        whole = not (rest % 1).any()
    largest = max(float(rest.max(initial=0)), 1)
    found = (_find_in_run(values, run, largest, whole, text_counts) for run in (left, right))
    return sorted(at for some in found for at in some)


def _find_in_run(
    values: NDArray[Any], run: list[int], largest: float, whole: bool, text_counts: bool
) -> list[int]:
    """``run`` has the full columns from the edge inwards. The rest is described by its largest
    value, and by whether all its numbers are whole."""
    ceiling = largest
    for depth in range(len(run), 0, -1):
        column = values[:, run[depth - 1]]
        if np.isinf(column).any():
            if text_counts:
                break
            continue
        least, most = column.min(), column.max()
        fractional = whole and (column % 1).any()
        if least < 0 or least == most != 1 or fractional or least > _FAR_LARGER * ceiling:
            break
        ceiling = max(ceiling, float(most))  # It joins the rest.
    else:
        return []
    # Beside a sure one, a column that is merely large is one too, as depth is beside latitude.
    beside = takewhile(lambda at: largest < np.median(values[:, at]) < np.inf, run[depth:])
    return [*run[:depth], *beside]
