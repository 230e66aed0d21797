"""Pictures of results. matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from ._containers.cells import shown
from ._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._mixing import Mixing
    from ._null_test import NullTest

_BLUE, _ORANGE, _GREEN, _GREY = "#0072B2", "#D55E00", "#009E73", "#666666"


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    new: Axes = require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]
    return new


def mixing_curve(result: Mixing, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    trades, overlap, sd = result.curve[["trades", "overlap", "sd"]].to_numpy().T
    ax.fill_between(trades, overlap - sd, overlap + sd, color=_BLUE, alpha=0.2, linewidth=0)
    ax.plot(trades, overlap, ".-", color=_BLUE, label="mean, with the sd of one sample")
    default = result.default_trades
    ax.axvline(default, color=_ORANGE, linestyle="--", label=f"R's default: {default:,}")
    if result.converged:
        ax.axvline(result.trades, color=_GREEN, label=f"advised: {result.trades:,}")
        ax.axhline(result.long_run, color=_GREY, linestyle=":", label="long run")
    first = trades[1] if len(trades) > 1 else 1
    ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(first)), linscale=0.3)
    ax.set_xlim(left=0)
    ax.set(xlabel="row trades", ylabel="share of the starting 1s in place")
    ax.legend()
    return ax


def null_histogram(result: NullTest, ax: Axes | None, index: int | tuple[int, ...]) -> Axes:
    shape, at = result.null_distribution.shape[1:], np.index_exp[index]
    if len(at) != len(shape):
        raise ValueError(f"the statistic has shape {shape}: pass index= to pick one element")
    ax = _axes(ax)
    null = result.null_distribution[(slice(None), *at)]
    null = null[np.isfinite(null)]
    observed, pvalue = (float(np.asarray(x)[at]) for x in (result.statistic, result.pvalue))
    ax.hist(null, _bins(null), color=_BLUE, alpha=0.6, label="random matrices")
    ax.axvline(observed, color=_ORANGE, label=f"observed: {observed:.4g} (p = {pvalue:.3g})")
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


def network(
    ties: sparse.csr_array, labels: pd.Index, groups: Any, colors: Any, raw: bool, ax: Axes | None
) -> Axes:
    membership = _membership(groups, labels)
    nx = require("networkx", "plot")
    lines = require("matplotlib.collections", "plot").LineCollection
    ax = _axes(ax)
    half = sparse.triu(ties, 1, "coo")
    ends, positive = np.column_stack([half.row, half.col]), half.data > 0
    strength = half.data / half.data.max(initial=1)

    graph = nx.empty_graph(len(labels))
    graph.add_weighted_edges_from(zip(*ends[positive].T.tolist(), strength[positive], strict=True))
    # Weak springs to a hidden hub keep unconnected nodes from drifting off the page.
    graph.add_weighted_edges_from((-1, node, 0.3) for node in range(len(labels)))
    places = nx.spring_layout(graph, seed=0, iterations=200, k=2.5 / np.sqrt(len(graph) or 1))
    xy = np.array([places[node] for node in range(len(labels))]).reshape(-1, 2)

    layers = [(positive, _GREY, "shared columns")]
    if not raw:
        layers = [(~positive, _ORANGE, "negative tie"), (positive, _GREEN, "positive tie")]
    handles = []
    for chosen, color, name in layers:
        if chosen.any():
            opacity = float(np.clip(8 / np.sqrt(chosen.sum()), 0.05, 0.8))
            widths = 2 * strength[chosen] if raw else 0.7
            ax.add_collection(lines(xy[ends[chosen]], colors=color, alpha=opacity, lw=widths))
            handles += ax.plot([], [], color=color, label=name)
    for number, group in enumerate(membership.unique()):
        inside = (membership.isna() if pd.isna(group) else membership == group).to_numpy()
        color = (colors or {}).get(group, f"C{number}")
        dots = ax.scatter(
            xy[inside, 0], xy[inside, 1], 45, color=color, edgecolors="white", zorder=3
        )
        if groups is not None:
            dots.set_label(str(group))
            handles.append(dots)  # type: ignore[arg-type]
    if len(labels) <= 30:
        for label, (x, y) in zip(labels, xy, strict=True):
            ax.annotate(
                str(label), (x, y), (4, 4), textcoords="offset points", size=7, parse_math=False
            )
    if handles:
        legend = ax.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    return ax


def _membership(groups: Any, labels: pd.Index) -> pd.Series:
    if groups is None:
        groups = [0] * len(labels)
    elif isinstance(groups, pd.Series) and groups.index.equals(labels):
        groups = list(groups)
    elif isinstance(groups, Mapping | pd.Series):
        for label in labels:
            if label not in groups:
                raise ValueError(
                    f"groups has no entry for row {shown(label)}. Index it by the row labels, or "
                    "pass a list in row order."
                )
        groups = [groups[label] for label in labels]
    if len(groups) != len(labels):
        raise ValueError(f"groups has {len(groups)} entries for {len(labels)} rows")
    return pd.Series(list(groups), dtype=object)
