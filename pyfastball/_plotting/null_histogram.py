"""The picture of a `NullTest`."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .drawing import BLUE, ORANGE, axes, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = {
    "c_score": "C-score",
    "nodf": "NODF",
    "nodf_rows": "NODF of rows",
    "nodf_columns": "NODF of columns",
}


def null_histogram(result: Any, ax: Axes | None, index: Any) -> Axes:
    summary = result.summary()
    at = _element(summary.index, result.null_distribution.shape[1:], index)
    ax = axes(ax, (6.4, 4))
    null = result.null_distribution.reshape(len(result.null_distribution), -1)[:, at]
    null = null[np.isfinite(null)]
    observed, pvalue = summary[["statistic", "pvalue"]].iloc[at]
    ax.hist(null, _bins(null), color=BLUE, alpha=0.6, label="random matrices")
    ax.axvline(observed, color=ORANGE, label=f"observed: {observed:.5g} (p = {pvalue:.3g})")
    name = _NAMES.get(result.name, result.name)
    if result.null_distribution.ndim > 1:
        label = summary.index[at]
        name += f": {', '.join(map(str, label)) if isinstance(label, tuple) else label}"
    ax.set_xlabel(name, parse_math=False)
    ax.set_ylabel("samples")
    ax.spines[["top", "right"]].set_visible(False)
    legend_below(ax, ax.get_legend_handles_labels()[0], 2)
    return ax


def _element(labels: pd.Index, shape: tuple[int, ...], index: Any) -> int:
    """Whole numbers are positions, unless they can only be labels."""
    parts = index if isinstance(index, tuple) else (index,)
    if len(parts) == len(shape) and all(
        isinstance(part, Integral) and -size <= int(part) < size
        for part, size in zip(parts, shape, strict=True)
    ):
        return int(np.arange(len(labels)).reshape(shape)[parts])
    found = [at for at, label in enumerate(labels) if label == index]
    if len(found) != 1:
        raise ValueError(
            f"the statistic has shape {shape}: pass index= to pick one element, by its position or "
            f"by a label such as {labels[0]!r}"
        )
    return found[0]


def _bins(values: Any) -> Any:
    """About 30 bins. On a lattice of values each takes equally many points, to avoid a comb."""
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * abs(distinct).max(initial=0)]
    if len(gaps) == 0:
        half = max(0.5, 0.01 * abs(distinct).max(initial=0))
        return distinct[0] + np.array([-half, half]) if len(distinct) else 1
    width = gaps.min() * np.ceil((distinct[-1] - distinct[0]) / gaps.min() / 30)
    return np.arange(distinct[0] - gaps.min() / 2, distinct[-1] + width, width)
