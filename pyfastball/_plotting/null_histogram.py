"""The picture of a `NullTest`."""

from __future__ import annotations

import math
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._extras import require
from .drawing import BLUE, ORANGE, axes, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = {
    "c_score": "C-score",
    "c_score_columns": "C-score of columns",
    "nodf": "NODF",
    "nodf_rows": "NODF of rows",
    "nodf_columns": "NODF of columns",
}
#: Inches, of a lone histogram and of one among several.
_SIZE, _PANEL = (6.4, 4), (3.4, 3.2)
#: As many as fit on a page.
_MOST_PANELS = 12


def plot_null(result: Any, ax: Any, index: Any) -> Any:
    summary, shape = result.summary(), result.null_distribution.shape[1:]
    count, is_picked = len(summary), not (isinstance(index, tuple) and not index)
    if is_picked or len(shape) != 1 or not 0 < count <= _MOST_PANELS:
        return _draw_histogram(
            result, summary, _element(summary.index, shape, index), axes(ax, _SIZE)
        )
    if ax is None:
        across = min(count, 2 if count == 4 else 3)
        down = math.ceil(count / across)
        size = _PANEL[0] * across, _PANEL[1] * down
        figure = require("matplotlib.pyplot", "plot").figure(figsize=size, layout="constrained")
        ax = [figure.add_subplot(down, across, at + 1) for at in range(count)]
    if len(panels := np.ravel(ax)) < count:
        raise ValueError(
            f"there are {count} statistics. Pass as many axes, or pick one with index=."
        )
    for at in range(count):
        _draw_histogram(result, summary, at, panels[at], in_panel=True)
    return panels[:count]


def _draw_histogram(
    result: Any, summary: pd.DataFrame, at: int, ax: Axes, in_panel: bool = False
) -> Axes:
    null = result.null_distribution.reshape(len(result.null_distribution), -1)[:, at]
    null = null[np.isfinite(null)]
    observed, pvalue = summary[["statistic", "pvalue"]].iloc[at]
    ax.hist(null, _bins(null), color=BLUE, alpha=0.6, label="random matrices")
    ax.axvline(observed, color=ORANGE, label=f"observed: {observed:.5g} (p = {pvalue:.3g})")
    name = _NAMES.get(result.name, result.name)
    if result.null_distribution.ndim > 1:
        label = summary.index[at]
        label = ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        name = (
            _NAMES.get(label, label) if ", " in name or label == result.name else f"{name}: {label}"
        )
    ax.set_xlabel(name, parse_math=False)
    ax.set_ylabel("samples")
    ax.spines[["top", "right"]].set_visible(False)
    legend_below(ax, ax.get_legend_handles_labels()[0], 1 if in_panel else 2)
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
