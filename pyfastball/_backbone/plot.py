"""Pictures of a `Backbone`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._containers.cells import shown
from .._drawing import GREEN, GREY, ORANGE, axes
from .._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def network(
    ties: sparse.csr_array, labels: pd.Index, groups: Any, colors: Any, raw: bool, ax: Axes | None
) -> Axes:
    membership = _membership(groups, labels)
    nx = require("networkx", "plot")
    lines = require("matplotlib.collections", "plot").LineCollection
    ax = axes(ax)
    half = sparse.triu(ties, 1, "coo")
    ends, positive = np.column_stack([half.row, half.col]), half.data > 0
    strength = half.data / half.data.max(initial=1)

    graph = nx.empty_graph(len(labels))
    graph.add_weighted_edges_from(zip(*ends[positive].T.tolist(), strength[positive], strict=True))
    # Weak springs to a hidden hub keep unconnected nodes from drifting off the page.
    graph.add_weighted_edges_from((-1, node, 0.3) for node in range(len(labels)))
    places = nx.spring_layout(graph, seed=0, iterations=200, k=2.5 / np.sqrt(len(graph) or 1))
    xy = np.array([places[node] for node in range(len(labels))]).reshape(-1, 2)

    layers = [(positive, GREY, "shared columns")]
    if not raw:
        layers = [(~positive, ORANGE, "negative tie"), (positive, GREEN, "positive tie")]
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
