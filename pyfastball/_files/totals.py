"""Refuses a row or column that sums up the others. Read as presence, it would pass for data."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import listed
from .options import Options, refuse_as_no_data

# What spreadsheets, R's addmargins and pandas call a margin, and the Web of Life's extra row.
_MARGIN = re.compile(r"total|(row|col|column).?sums|(?<![^\W_])(sums?|all)(?![^\W_])", re.I)
_ABUNDANCE = re.compile(r"\W*(total )?abundances?\W*", re.I)
#: Totals of other names are looked for among so many rows at each end.
_AT_AN_END = 3
#: More rows than this with a margin's name are data, such as "total N".
_MOST_NAMED = 20
#: Among so few rows or columns, a row may nearly total the others by chance, so it must be exact.
_SMALL = 3


def check_totals(values: NDArray[Any], axes: tuple[pd.Index, pd.Index], options: Options) -> None:
    if values.dtype.kind == "f":
        values = np.nan_to_num(values, posinf=float(options.filled_as_present))
    sides = _find_totals(values, axes[0]), _find_totals(values.T, axes[1])
    # Beside a total that is called so, one on the other side may be chance. It is judged later.
    named = [side for side in sides if any(map(_MARGIN.search, side))]
    if found := [label for side in named or sides for label in side]:
        what = listed(found) if found[0] else "a row or column with no label"
        refuse_as_no_data(f"{what} totals the others, or gives their abundance.", found, options)


def _find_totals(values: NDArray[Any], labels: pd.Index) -> list[str]:
    """The labels of such rows."""
    if len(labels) < 3 or isinstance(labels, pd.RangeIndex):
        return []
    names, places = labels.tolist(), range(len(labels))
    lowered = "".join(names).lower()  # There may be millions, and seldom does one have such a word.
    searched = places if any(word in lowered for word in ("total", "sum", "all", "abund")) else ()
    named = [at for at in searched if _MARGIN.search(names[at])][:_MOST_NAMED]
    found = {at for at in searched if _ABUNDANCE.fullmatch(names[at]) and values[at].max() > 1}
    ends = [end for size in range(1, _AT_AN_END + 1) for end in (places[:size], places[-size:])]
    for block in map(list, (*ends, *([at] for at in named), sorted({*named, *found}))):
        called_total = any("total" in names[at].lower() for at in block)
        if len(names) - len(block) < 2 or not ((values[block] > 1).any() or called_total):
            continue
        others = np.delete(values, block, axis=0)
        sums, richness = others.sum(axis=0), (others > 0).sum(axis=0)
        is_small, has_total = min(values.shape) <= _SMALL, len(block) == 1
        has_total = has_total or np.isclose(values[block], sums).all(axis=1).any()
        for at in (at for at in block if values[at].any()):
            row, is_named = values[at], at in named
            exact = np.isclose(row, sums)
            # A total is too large if some rows were removed after it was taken.
            stale = (row >= sums).all() and (is_named or (exact & (row > 0)).mean() > 0.5)
            is_total = exact.all() and len(row) > 1
            if is_named or (has_total and not is_small):
                is_total = exact.all() or stale or np.array_equal(row, richness)
            found |= {at} if is_total else set()
    return [names[at] for at in sorted(found)]
