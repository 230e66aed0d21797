"""The picture of a `NullTest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._drawing import BLUE, ORANGE, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def null_histogram(result: Any, ax: Axes | None, index: int | tuple[int, ...]) -> Axes:
    shape, at = result.null_distribution.shape[1:], np.index_exp[index]
    if len(at) != len(shape):
        raise ValueError(f"the statistic has shape {shape}: pass index= to pick one element")
    ax = axes(ax)
    null = result.null_distribution[(slice(None), *at)]
    null = null[np.isfinite(null)]
    observed, pvalue = (float(np.asarray(x)[at]) for x in (result.statistic, result.pvalue))
    ax.hist(null, _bins(null), color=BLUE, alpha=0.6, label="random matrices")
    ax.axvline(observed, color=ORANGE, label=f"observed: {observed:.4g} (p = {pvalue:.3g})")
    ax.set(xlabel="statistic", ylabel="samples", ymargin=0.2)  # Room for the legend.
    ax.autoscale_view()
    ax.legend()
    return ax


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
