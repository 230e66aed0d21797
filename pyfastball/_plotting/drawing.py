"""What the pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"
TIE = "#404040"
_LETTERS_ACROSS, _LETTERS_A_SYMBOL = 80, 7  # In a legend, at the usual size of a figure.


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    new: Axes = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    return new


def colour_bar(ax: Axes, scale: Any, title: str, **look: Any) -> Any:
    bar = ax.figure.colorbar(scale, ax=ax, shrink=0.5, **look)
    bar.set_label(title, parse_math=False)
    return bar


def legend_below(ax: Axes, handles: list[Any], columns: int | None = None) -> None:
    """Below the axes and their labels, where it can cover no data."""
    if not handles:
        return
    if columns is None:
        widths = [len(handle.get_label()) + _LETTERS_A_SYMBOL for handle in handles]
        fitting = max(_LETTERS_ACROSS // max(widths), 1)
        columns = len(widths) if sum(widths) <= _LETTERS_ACROSS else fitting
    transforms = require("matplotlib.transforms", "plot")
    drop = 0.55 if ax.axison and ax.get_xlabel() else 0.05  # Inches.
    below = ax.transAxes + transforms.ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        handles,
        [handle.get_label() for handle in handles],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        borderaxespad=0,
        ncols=columns,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
