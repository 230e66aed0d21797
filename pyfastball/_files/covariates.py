"""Finds columns at a table's edge that describe its rows, such as latitude or a constant.

Read as presence, each would pass for a species that is found everywhere. A real one has no 0
either, so a column must also be unlike the rest, and even then it only gets a warning.
"""

from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import listed
from .options import Options, advise_dropping
from .values import factorize

#: In a shorter column, the same count throughout is too likely to be chance.
_FEWEST_CELLS = 4
#: A column is far larger than the rest if its least value is so many times their greatest. A
#: dominant species is often larger, but seldom by this much in every sample.
_FAR_LARGER = 10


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
    """Under ``present``, text that is none of the codes would make a column of 0s."""
    coded = np.asarray(ones.any(axis=0))
    if isinstance(columns, pd.RangeIndex) or given.dtype.kind != "O" or (coded[0] and coded[-1]):
        return None
    codes = {"", *factorize(given[:, coded])[1]}

    def is_notes(at: int) -> bool:
        texts = set(factorize(given[:, at])[1]) - {""}
        return not coded[at] and len(texts) > 1 and codes.isdisjoint(texts)

    places = range(len(columns))
    at = [each for order in (places, places[::-1]) for each in takewhile(is_notes, order)]
    if not at:
        return None
    fault = f"what is in {listed(columns[at], 4)} is unlike the other cells, so may not be data."
    return Advice.joined(fault, advise_dropping(columns[at], options, "If not, pass"))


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
