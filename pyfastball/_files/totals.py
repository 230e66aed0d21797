"""Finds rows that sum up the others. Read as presence, each would pass for one more row."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import shown
from .options import Options, ReadError

# What spreadsheets, R's addmargins and pandas call a margin, and the Web of Life's extra row.
_MARGIN = re.compile(r".*(total|sums).*|(.*[\W_])?(sum|all)([\W_].*)?", re.I)
_ABUNDANCE = re.compile(r"\W*(total )?abundances?\W*", re.I)
_AT_AN_END = 3  # Unnamed summaries are looked for in so many lines at each end.
_SMALL = 3  # In a table with a side this short, one line may total the others by chance.


def check_totals(values: NDArray[Any], rows: pd.Index, columns: pd.Index, options: Options) -> None:
    found = _summaries(values, rows) | _summaries(values.T, columns)
    if not found:
        return
    drop = [*(options.drop or ()), *found]
    if sure := [label for label, is_sure in found.items() if is_sure]:
        fault = f"{shown(sure[0])} totals the others or gives their abundance, so it is not data."
        raise ReadError(fault, "Pass {drop}.", drop=drop)
    fault = f"{', '.join(map(shown, found))} may sum up the others, but was read as data."
    options.assume(fault, "If it does, pass {drop}.", drop=drop)


def _summaries(values: NDArray[Any], labels: pd.Index) -> dict[str, bool]:
    """The labels of such rows, and whether each is beyond doubt."""
    if len(labels) < 3 or isinstance(labels, pd.RangeIndex):
        return {}
    names, height = labels.tolist(), len(labels)
    named = [at for at, name in enumerate(names) if _MARGIN.fullmatch(name)][:20]
    extra = [
        at for at, name in enumerate(names) if _ABUNDANCE.fullmatch(name) and (values[at] > 1).any()
    ]
    sizes = range(1, min(_AT_AN_END, height - 2) + 1)
    ends = [*(range(size) for size in sizes), *(range(height - size, height) for size in sizes)]
    found = dict.fromkeys(extra, True)
    for block in ([*each] for each in (*ends, *([at] for at in named), named + extra)):
        own = np.nan_to_num(values[block], posinf=0)
        if not (own > 1).any() and not any("total" in names[at].lower() for at in block):
            continue
        others = np.nan_to_num(np.delete(values, block, axis=0), posinf=0)
        sums, counts = others.sum(axis=0), (others > 0).sum(axis=0)
        for at, line in zip(block, own, strict=True):
            large, exact = min(values.shape) > _SMALL, np.isclose(line, sums)
            if len(others) < 2 or not line.any() or not (large or at in named):
                continue
            if exact.all() or np.array_equal(line, counts):
                sure = at in named or (exact.all() and len(block) == 1)
                found[at] = found.get(at, False) or sure
            elif (line >= sums).all() and (at in named or (exact & (line > 0)).mean() > 0.5):
                found.setdefault(at, False)  # A total from before some rows were removed.
    return {names[at]: found[at] for at in sorted(found)}
