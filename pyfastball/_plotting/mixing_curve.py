"""The picture of a `Mixing`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .drawing import BLUE, GREEN, GREY, ORANGE, axes, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mixing_curve(result: Any, ax: Axes | None) -> Axes:
    ax = axes(ax)
    trades, overlap, sd = result.curve[["trades", "overlap", "sd"]].to_numpy().T
    ax.fill_between(trades, overlap - sd, overlap + sd, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(trades, overlap, ".-", color=BLUE, label="mean, with the sd of one sample")
    default = result.default_trades
    ax.axvline(default, color=ORANGE, linestyle="--", label=f"R's default: {default:,}")
    if result.converged:
        ax.axvline(result.trades, color=GREEN, label=f"advised: {result.trades:,}")
        ax.axhline(result.long_run, color=GREY, linestyle=":", label="long run")
    first = trades[1] if len(trades) > 1 else 1
    ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(first)), linscale=0.3)
    ax.set_xlim(left=0)
    ax.set(xlabel="row trades", ylabel="share of the starting 1s in place")
    legend_below(ax, ax.get_legend_handles_labels()[0], 2)
    return ax
