"""Pictures of a `Backbone`: as a network, and as a matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._drawing import ORANGE, axes, legend_below
from .._extras import require
from .layout import block_order
from .marks import Group

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIE = "#404040"
_MOST_PIXELS = 250
_DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


def network(
    ties: sparse.csr_array,
    xy: NDArray[np.float64],
    drawn: NDArray[np.bool_],
    groups: list[Group],
    texts: list[str],
    raw: bool,
    ax: Axes | None,
) -> Axes:
    lines = require("matplotlib.collections", "plot").LineCollection
    ax = axes(ax, (6.4, 6.4))
    half = sparse.triu(ties, 1, "coo")
    ends, positive = np.column_stack([half.row, half.col]), half.data > 0
    diameter = float(np.clip(60 / np.sqrt(max(drawn.sum(), 1)) + 1.5, 2.5, 13))  # Points.

    # The more lines there are, the less ink each gets. Negative ties are long, and go below.
    layers = [(positive, _TIE, 9.0, "shared columns")]
    if not raw:
        layers = [(~positive, ORANGE, 2.2, "negative tie"), (positive, _TIE, 10, "positive tie")]
    handles: list[Any] = []
    for chosen, color, ink, name in layers:
        if count := chosen.sum():
            width: Any = np.clip(6 / count**0.33, 0.3, 2.2)
            if raw:
                width = 2.5 * width * half.data[chosen] / half.data.max()
            style = "--" if color == ORANGE and count <= 100 else "-"
            opacity = float(np.clip(ink / np.sqrt(count), 0.01, 0.9))
            look = {"alpha": opacity, "linewidths": width, "linestyles": style}
            ax.add_collection(
                lines(xy[ends[chosen]], colors=color, rasterized=count > 20_000, **look)
            )
            handles += ax.plot([], [], style, color=color, label=name)
    for group in groups:
        (x, y), color = xy[group.members & drawn].T, group.color
        ax.scatter(x, y, diameter**2, color=color, edgecolors="white", lw=diameter / 14, zorder=3)
        if group.name is not None and len(x):
            handles += ax.plot([], [], "o", color=color, label=group.name)

    shown = [text if there else "" for text, there in zip(texts, drawn, strict=True)]
    if drawn.any():  # Nodes on one line or one spot still need a box to stand in.
        reach = np.ptp(xy[drawn], axis=0).max() / 10 or 1
        ax.update_datalim(xy[drawn].mean(axis=0) + np.array([[-reach], [reach]]))
    ax.margins(0.2 if any(shown) else 0.04, 0.08)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    legend_below(ax, handles, 4 if len(handles) > 5 else 5)
    if any(shown):
        _label(ax, xy, drawn, xy[ends], shown, diameter)
    return ax


def _label(
    ax: Axes,
    xy: NDArray[Any],
    drawn: NDArray[Any],
    ties: NDArray[Any],
    texts: list[str],
    diameter: float,
) -> None:
    """Each label in turn takes the side of its node where it covers least."""
    size = 8 if sum(map(bool, texts)) <= 40 else 6
    ax.autoscale_view()
    ax.apply_aspect()

    def points(data: NDArray[Any]) -> Any:
        return ax.transData.transform(data.reshape(-1, 2)) * 72 / ax.figure.dpi

    nodes, middle = points(xy), points(xy[drawn]).mean(axis=0)
    along = np.linspace(0.1, 0.9, 9)[:, None, None]
    wires = points(ties[:300, 0] * along + ties[:300, 1] * (1 - along))
    # Things to keep clear of, as centres, half sizes and the cost of covering them.
    centres = np.vstack([nodes[drawn], wires])
    halves = np.repeat([[diameter / 2 + 1] * 2, [1, 1]], [drawn.sum(), len(wires)], axis=0)
    costs = np.repeat([30.0, 1.0], [drawn.sum(), len(wires)])
    directions = np.array(_DIRECTIONS)
    gaps = directions / np.linalg.norm(directions, axis=1, keepdims=True) * (diameter / 2 + 2)
    for at in np.flatnonzero(list(map(bool, texts))):
        half = np.array([0.29 * size * len(texts[at]), 0.6 * size])
        options = nodes[at] + gaps + directions * half
        covered = (abs(options[:, None] - centres) < halves + half - 0.5).all(axis=2) @ costs
        best = int(np.argmin(covered - 1e-3 * (gaps @ (nodes[at] - middle)) / diameter))
        across, up = directions[best]
        ax.annotate(
            texts[at],
            xy[at],
            gaps[best],
            textcoords="offset points",
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            size=size,
            parse_math=False,
        )
        centres, halves = np.vstack([centres, options[best]]), np.vstack([halves, half])
        costs = np.append(costs, 30)


def matrix(
    ties: sparse.csr_array, groups: list[Group], texts: list[str], raw: bool, ax: Axes | None
) -> Axes:
    colors, patches = (require(f"matplotlib.{name}", "plot") for name in ("colors", "patches"))
    ax, count = axes(ax, (6.4, 6.6)), ties.shape[0]
    upper = sparse.csr_array(sparse.triu(ties, 1))
    ties = upper + upper.T
    codes = sum((n * group.members for n, group in enumerate(groups)), np.zeros(count, int))
    order = block_order(ties)
    order = order[np.argsort(codes[order], kind="stable")]

    # With many nodes a lone cell would be too faint to see, so a pixel sums several.
    step = -(-max(count, 1) // _MOST_PIXELS)
    pixel, entries = np.argsort(order) // step, ties.tocoo()
    side = max(-(-count // step), 1)
    image = sparse.coo_array((entries.data, (pixel[entries.row], pixel[entries.col])), (side, side))
    shades = colors.LinearSegmentedColormap.from_list("ties", [ORANGE, "white", _TIE], 255)
    top, edge = max(image.toarray().max(), 1) if raw else 1, side * step - 0.5
    look: dict[str, Any] = {
        "cmap": shades,
        "vmin": -top,
        "vmax": top,
        "interpolation_stage": "rgba",
    }
    ax.imshow(image.toarray(), extent=(-0.5, edge, edge, -0.5), **look)

    kinds = [(_TIE, f"up to {top} shared columns" if raw else "positive tie", entries.data > 0)]
    kinds.append((ORANGE, "negative tie", entries.data < 0))
    handles = [patches.Patch(color=color, label=name) for color, name, some in kinds if some.any()]
    if named := [group for group in groups if group.name is not None]:
        strip, thick = colors.to_rgba_array([g.color for g in named])[codes[order]], count / 45
        ax.imshow(strip[None], extent=(-0.5, count - 0.5, -0.5 - thick / 3, -0.5 - thick * 4 / 3))
        ax.imshow(
            strip[:, None], extent=(-0.5 - thick * 4 / 3, -0.5 - thick / 3, count - 0.5, -0.5)
        )
        ax.set(xlim=(-0.5 - thick * 4 / 3, edge), ylim=(edge, -0.5 - thick * 4 / 3))
        handles += [patches.Patch(color=group.color, label=group.name) for group in named]
    ticks = [place for place, row in enumerate(order) if texts[row]]
    words: dict[str, Any] = {"size": min(8, 300 / max(len(ticks), 1)), "parse_math": False}
    ax.set_yticks(ticks, [texts[order[place]] for place in ticks], **words)
    ax.set_xticks(ticks, [texts[order[place]] for place in ticks], rotation=90, **words)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    legend_below(ax, handles, 4 if len(handles) > 5 else 5)
    return ax
