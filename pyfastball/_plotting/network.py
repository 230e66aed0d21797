"""The ties as a network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .drawing import ORANGE, TIE, axes, colour_bar, legend_below
from .nodes import MOST_LABELLED, Colouring

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = {TIE: 5.5, ORANGE: 1.4}  # Negative ties would hide the positive ones if they were as strong.
_MOST_DASHED = 100  # More negative ties are solid, since their dashes would blur.
_MOST_AS_LINES = 20_000  # More make a PDF slow to open, and are saved as an image.
_MOST_AVOIDED = 300  # Ties that a label keeps off, and labels that keep off anything.
_COVERING = 300.0  # For a label to cover a node or a label is as bad as so many points of a tie.
_HALF_LETTER, _HALF_LINE = 0.31, 0.6  # In the size of the type.
#: Behind a label, so that it can be read where it must lie on ties.
_BACKING = {"boxstyle": "round,pad=0.08", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
_DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


def draw(
    ties: sparse.csr_array,
    xy: NDArray[np.float64],
    drawn: NDArray[np.bool_],
    colouring: Colouring,
    diameters: NDArray[np.float64],
    texts: list[str],
    raw: bool,
    ax: Axes | None,
) -> Axes:
    ax, half = axes(ax, (6.4, 6.4)), sparse.triu(ties, 1, "coo")
    segments, handles = xy[np.column_stack([half.row, half.col])], []
    # Negative ties are long, and go below.
    layers = [(half.data < 0, ORANGE, "negative tie"), (half.data > 0, TIE, "positive tie")]
    for chosen, color, name in [(half.data > 0, TIE, "shared columns")] if raw else layers:
        if chosen.any():
            weights = 2.5 * half.data[chosen] / half.data.max() if raw else 1
            style = _lines(ax, segments[chosen], color, weights)
            handles += ax.plot([], [], style, color=color, label=name)

    nodes = np.flatnonzero(drawn)[np.argsort(-diameters[drawn], kind="stable")]  # Small on top.
    look: dict[str, Any] = {"c": colouring.rgba[nodes], "edgecolors": "white"}
    look["linewidths"] = diameters[nodes] / 14
    ax.scatter(xy[nodes, 0], xy[nodes, 1], diameters[nodes] ** 2, zorder=3, **look)
    for name, color in colouring.key:
        handles += ax.plot([], [], "o", color=color, label=name)
    if colouring.scale:
        colour_bar(ax, colouring.scale, colouring.title)

    if drawn.any():  # Nodes on one line or one spot still need a box to stand in.
        reach = np.ptp(xy[drawn], axis=0).max() / 10 or 1
        ax.update_datalim(xy[drawn].mean(axis=0) + np.array([[-reach], [reach]]))
    ax.margins(0.04)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    legend_below(ax, handles)
    if shown := {at: texts[at] for at in np.flatnonzero(drawn).tolist() if texts[at]}:
        _label(ax, xy, drawn, segments[:_MOST_AVOIDED], shown, diameters)
    return ax


def _lines(ax: Axes, segments: NDArray[Any], color: str, weights: Any) -> str:
    """The more that the lines would cover, the less ink each gets. Returns their style."""
    lines, count = require("matplotlib.collections", "plot").LineCollection, len(segments)
    across = np.ptp(segments.reshape(-1, 2), axis=0).max() or 1
    covered = max(np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1).sum() / across, 1)
    style = "--" if color == ORANGE and count <= _MOST_DASHED else "-"
    look = {
        "alpha": float(np.clip(_INK[color] / np.sqrt(covered), 0.02, 0.9)),
        "linewidths": weights * np.clip(6 / count**0.33, 0.3, 2.2),
        "linestyles": style,
    }
    ax.add_collection(lines(segments, colors=color, rasterized=count > _MOST_AS_LINES, **look))
    return style


def _label(
    ax: Axes,
    xy: NDArray[Any],
    drawn: NDArray[Any],
    ties: NDArray[Any],
    texts: dict[int, str],
    diameters: NDArray[Any],
) -> None:
    """Each label in turn takes the side of its node where it covers least, within the axes."""
    size, points = 8 if len(texts) <= MOST_LABELLED else 6, 72 / ax.figure.dpi
    # Half of the longest label fits beside the nodes, so that every one fits somewhere.
    room = np.array([_HALF_LETTER * size * max(map(len, texts.values())), 2 * size])
    box = np.multiply(ax.get_window_extent().size, points)
    shares = ((room + diameters.max()) / box).clip(0, 0.25)
    ax.margins(*(shares / (1 - 2 * shares)))
    ax.autoscale_view()
    ax.apply_aspect()
    (low, high), nodes = ax.get_window_extent().get_points() * points, ax.transData.transform(xy)
    nodes, along = nodes * points, np.linspace(0.1, 0.9, 9)[:, None, None]
    wires = ax.transData.transform((ties[:, 0] * along + ties[:, 1] * (1 - along)).reshape(-1, 2))

    # Things to keep clear of, as centres, half sizes and the cost of covering them.
    centres = np.vstack([nodes[drawn], wires * points])
    halves = np.r_[diameters[drawn] / 2 + 1, np.ones(len(wires))][:, None].repeat(2, axis=1)
    costs = np.repeat([_COVERING, 1.0], [drawn.sum(), len(wires)])
    directions, middle = np.array(_DIRECTIONS), nodes[drawn].mean(axis=0)
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    for at, text in texts.items():
        half = np.array([_HALF_LETTER * size * len(text), _HALF_LINE * size])
        gaps = units * (diameters[at] / 2 + 2)
        options = nodes[at] + gaps + directions * half
        cost = -1e-3 * (units @ (nodes[at] - middle))  # Other things being equal, outwards.
        if len(texts) <= _MOST_AVOIDED:
            cost += (abs(options[:, None] - centres) < halves + half - 0.5).all(axis=2) @ costs
        outside = np.maximum(low - (options - half), options + half - high).clip(0).sum(axis=1)
        best = np.lexsort((cost, outside))[0]
        across, up = directions[best]
        ax.annotate(
            text,
            xy[at],
            gaps[best],
            textcoords="offset points",
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            size=size,
            bbox=_BACKING,
            zorder=4,
            parse_math=False,
        )
        centres, halves = np.vstack([centres, options[best]]), np.vstack([halves, half])
        costs = np.append(costs, _COVERING)
