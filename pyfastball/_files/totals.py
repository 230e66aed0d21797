"""Finds rows that sum up the others. Read as presence, each would pass for one more row."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import shown
from .options import Options, ReadError

# What spreadsheets, R's addmargins and pandas call a margin, and the Web of Life's extra row.
_MARGIN = re.compile(r"total|sums|(?<![^\W_])(sum|all)(?![^\W_])", re.I)
_ABUNDANCE = re.compile(r"\W*(total )?abundances?\W*", re.I)
_AT_AN_END = 3  # Unnamed summaries are looked for in so many lines at each end.
_MOST_NAMED = 20  # More than that with a margin's name are data, such as "total N".
_SMALL = 3  # In a table with a side this short, one line may total the others by chance.


def check_totals(values: NDArray[Any], rows: pd.Index, columns: pd.Index, options: Options) -> None:
    counts = np.nan_to_num(values, posinf=0) if values.dtype.kind == "f" else values
    found = _summaries(counts, rows) | _summaries(counts.T, columns)
    drop = [*(options.drop or ()), *found]
    if sure := [label for label, is_sure in found.items() if is_sure]:
        fault = f"{shown(sure[0])} totals the others or gives their abundance, so it is not data."
        raise ReadError(fault, "Pass {drop}.", drop=drop)
    if found:
        fault = f"{', '.join(map(shown, found))} may sum up the others, but was read as data."
        options.assume(fault, "If it does, pass {drop}.", drop=drop)


def _summaries(values: NDArray[Any], labels: pd.Index) -> dict[str, bool]:
    """The labels of such rows, and whether each is beyond doubt."""
    if len(labels) < 3 or isinstance(labels, pd.RangeIndex):
        return {}
    names, places = labels.tolist(), range(len(labels))
    named = [at for at in places if _MARGIN.search(names[at])][:_MOST_NAMED]
    found = {at: True for at in places if _ABUNDANCE.fullmatch(names[at]) and values[at].max() > 1}
    ends = [end for size in range(1, _AT_AN_END + 1) for end in (places[:size], places[-size:])]
    for block in map(list, (*ends, *([at] for at in named), sorted({*named, *found}))):
        own = values[block]
        called_total = any("total" in names[at].lower() for at in block)
        if len(names) - len(block) < 2 or not ((own > 1).any() or called_total):
            continue
        others = np.delete(values, block, axis=0)
        sums, filled = others.sum(axis=0), (others > 0).sum(axis=0)
        for at, line in zip(block, own, strict=True):
            exact = np.isclose(line, sums)
            if not line.any() or not (min(values.shape) > _SMALL or at in named):
                continue
            if exact.all() or np.array_equal(line, filled):
                found[at] = found.get(at) or at in named or (exact.all() and len(block) == 1)
            elif (line >= sums).all() and (at in named or (exact & (line > 0)).mean() > 0.5):
                found.setdefault(at, False)  # A total from before some rows were removed.
    return {names[at]: found[at] for at in sorted(found)}
