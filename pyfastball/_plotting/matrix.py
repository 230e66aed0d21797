"""The ties as a matrix, ordered so that blocks show."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .drawing import ORANGE, TIE, axes, colour_bar, legend_below
from .layout import MOST_REFINED, parts
from .nodes import Colouring

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PIXELS = 250  # Along a side. A smaller one would be lost in print.
# If no pixel is a tenth full, next to nothing would show. The fullest fifth are then the darkest.
_FAINT, _DARKEST = 0.1, 0.8
_MOST_ORDERED_BEST = 500  # The best order of a tree's leaves takes cubic time.
_STRIP = 1 / 45  # The groups' colours, in the matrix's side.


def draw(
    ties: sparse.csr_array,
    drawn: NDArray[np.bool_],
    colouring: Colouring,
    texts: list[str],
    raw: bool,
    ax: Axes | None,
) -> Axes:
    colors, patches = (require(f"matplotlib.{name}", "plot") for name in ("colors", "patches"))
    ax, upper = axes(ax, (6.4, 6.6)), sparse.csr_array(sparse.triu(ties, 1))
    order = _block_order(ties := upper + upper.T)
    order = order[np.argsort(colouring.rank[order], kind="stable")]
    order = order[drawn[order]]
    count, step = len(order), -(-max(len(order), 1) // _MOST_PIXELS)
    image = _means(ties[order][:, order].tocoo(), step)

    top, edge = (image.max() if raw else 1) or 1, len(image) * step - 0.5
    if faint := 0 < abs(image).max() < _FAINT:
        top = np.quantile(abs(image[image != 0]), _DARKEST)
    shades = colors.LinearSegmentedColormap.from_list("ties", [ORANGE, "white", TIE], 255)
    look: dict[str, Any] = {"cmap": shades, "vmin": -top, "vmax": top, "interpolation": "none"}
    picture = ax.imshow(image, extent=(-0.5, edge, edge, -0.5), **look)
    kinds = [("positive tie", TIE, ties.data > 0), ("negative tie", ORANGE, ties.data < 0)]
    key = [(name, color) for name, color, some in kinds if some.any() and not raw]
    if raw or step > 1:
        title = "shared columns" if raw else "share of pairs that are tied"
        ticks_as = None if raw else lambda x, _: f"{100 * abs(x):.3g}%"
        bar = colour_bar(ax, picture, title, format=ticks_as, extend="max" if faint else "neither")
        bar.ax.set_ylim(-top * (image < 0).any(), top)

    if colouring.key or colouring.scale:
        strip, near, far = colouring.rgba[order], -count * _STRIP / 3, -count * _STRIP * 4 / 3
        ax.imshow(strip[None], extent=(-0.5, count - 0.5, near - 0.5, far - 0.5))
        ax.imshow(strip[:, None], extent=(far - 0.5, near - 0.5, count - 0.5, -0.5))
        ax.set(xlim=(far - 0.5, edge), ylim=(edge, far - 0.5))
    if colouring.scale:
        colour_bar(ax, colouring.scale, colouring.title)
    ticks = [place for place, row in enumerate(order) if texts[row]]
    words: dict[str, Any] = {"size": min(8, 300 / max(len(ticks), 1)), "parse_math": False}
    ax.set_yticks(ticks, [texts[order[place]] for place in ticks], **words)
    ax.set_xticks(ticks, [texts[order[place]] for place in ticks], rotation=90, **words)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    legend_below(ax, [patches.Patch(color=c, label=name) for name, c in key + colouring.key])
    return ax


def _means(ties: sparse.coo_array, step: int) -> NDArray[np.float64]:
    """The mean over the pairs in each square of ``step`` nodes. A node is no pair with itself."""
    sizes = np.bincount(np.arange(ties.shape[0]) // step, minlength=1)
    pairs = np.outer(sizes, sizes) - np.diag(sizes)
    sums = sparse.coo_array((ties.data, (ties.row // step, ties.col // step)), pairs.shape)
    means: NDArray[np.float64] = sums.toarray() / np.maximum(pairs, 1)
    return means


def _block_order(ties: sparse.csr_array) -> NDArray[Any]:
    """Nodes with like ties come together. If they are many, that is done part by part."""
    if ties.shape[0] <= MOST_REFINED:
        return _alike_together(ties)
    tied = np.concatenate([[], *(nodes[_alike_together(part)] for nodes, part in parts(ties))])
    return np.asarray(np.r_[tied, np.setdiff1d(np.arange(ties.shape[0]), tied)], int)


def _alike_together(ties: Any) -> NDArray[Any]:
    from scipy.cluster import hierarchy
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.spatial.distance import squareform

    if (count := ties.shape[0]) < 3:
        return np.arange(count)
    if count > MOST_REFINED:
        return np.asarray(reverse_cuthill_mckee(ties, True))
    rows = ties.toarray() + np.eye(count)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    distances = squareform(np.sqrt((2 - 2 * rows @ rows.T).clip(0)), checks=False)
    tree = hierarchy.linkage(distances, "ward", optimal_ordering=count <= _MOST_ORDERED_BEST)
    return np.asarray(hierarchy.leaves_list(tree))
