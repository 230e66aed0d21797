"""Finds rows that sum up the others. Read as presence, each would pass for one more row."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._containers.cells import listed, shown
from .options import Options, ReadError, advise_dropping

# What spreadsheets, R's addmargins and pandas call a margin, and the Web of Life's extra row.
_MARGIN = re.compile(r"total|(row|col|column).?sums|(?<![^\W_])(sums?|all)(?![^\W_])", re.I)
_ABUNDANCE = re.compile(r"\W*(total )?abundances?\W*", re.I)
_AT_AN_END = 3  # Unnamed summaries are looked for in so many lines at each end.
_MOST_NAMED = 20  # More than that with a margin's name are data, such as "total N".
_SMALL = 3  # In a table with a side this short, one line may total the others by chance,
_LONG = 6  # but hardly in this many cells to which several lines add. That gets a warning.


def check_totals(values: NDArray[Any], rows: pd.Index, columns: pd.Index, options: Options) -> bool:
    """Refuses a sure total, and returns whether it has mentioned a likely one."""
    text = float(options.filled_as_present)
    counts = np.nan_to_num(values, posinf=text) if values.dtype.kind == "f" else values
    found = _summaries(counts, rows) | _summaries(counts.T, columns)
    if sure := [label for label, is_sure in found.items() if is_sure]:
        what = shown(sure[0]) if sure[0] else "a row or column with no label"
        fault = f"{what} totals the others or gives their abundance, so it is not data."
        raise ReadError(Advice.joined(fault, advise_dropping(found, options)))
    if found:
        fault = f"{listed(list(found))} may sum up the others, but was read as data."
        cure = advise_dropping(found, options, "If it does, pass")
        options.assumed.append(Advice.joined(fault, cure))
    return bool(found)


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
            if not line.any():
                continue
            if min(values.shape) <= _SMALL and at not in named:
                if exact.all() and (others.max(axis=0) < line).sum() >= _LONG:
                    found.setdefault(at, False)
            elif exact.all() or np.array_equal(line, filled):
                found[at] = found.get(at) or at in named or (exact.all() and len(block) == 1)
            elif (line >= sums).all() and (at in named or (exact & (line > 0)).mean() > 0.5):
                found.setdefault(at, False)  # A total from before some rows were removed.
    return {names[at]: found[at] for at in sorted(found)}
