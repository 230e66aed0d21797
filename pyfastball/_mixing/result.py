"""`mixing`: how many of R's trades a matrix needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._arguments import whole_number
from .._containers import unpack
from .._display import as_html
from .._run.machine import thread_count
from .._run.progress import checked_progress
from . import plot
from .choice import warn_no_plateau
from .plans import R_TRADES_PER_ROW, Plan
from .uniform import walked

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Mixing:
    """How many uniform trades between rows a matrix needs. It is a diagnostic, not a proof.

    Attributes
    ----------
    trades
        The number to use: twice `needed`, or the cap if there was no plateau.
    needed
        The trades that brought the overlap to its plateau, in every row and column too, or None.
    default_trades
        R's default for this matrix.
    curve
        By ``trades``: the mean ``overlap``, the share of the starting 1s still in place, and its
        ``sd`` in one sample.
    long_run
        The overlap at the plateau.
    """

    trades: int
    needed: int | None
    default_trades: int
    curve: pd.DataFrame
    long_run: float

    @property
    def converged(self) -> bool:
        """Whether a plateau was found."""
        return self.needed is not None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the overlap against trades, with R's default marked."""
        return plot.mixing_curve(self, ax)

    def _repr_html_(self) -> str:
        return as_html(repr(self))

    def __repr__(self) -> str:
        if self.needed is None:
            return f"Mixing: no plateau within {self.trades:,} row trades"
        if self.needed == 0:
            return "Mixing: no other matrix has these margins, so no trades are needed"
        verdict = "enough" if self.default_trades >= self.needed else "too few"
        return (
            f"Mixing: use {self.trades:,} row trades\n"
            f"  overlap with the start levels off at {self.long_run:.3f} after {self.needed:,}\n"
            f"  R's default of {self.default_trades:,} is {verdict} between rows\n"
            "  R's FDSM trades along the shorter side; for columns, see mixing of the transpose"
        )


def mixing(M: Any, *, max_trades: float | None = None, progress: bool | None = None) -> Mixing:
    """Find how many of R's row trades ``M`` needs before samples no longer resemble it.

    This is ``trades="auto"`` on R's stream; `plan` is the native stream's.
    The result depends on the matrix alone, and no random stream of yours is used.

    Parameters
    ----------
    M
        Any 0/1 matrix that `fastball` takes.
    max_trades
        Where to give up, with a `MixingWarning`. By default, about half a minute's work or 200
        trades a row, whichever is more.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook.

    Examples
    --------
    >>> mixing([[1, 1, 0], [1, 0, 0]]).trades  # No other matrix has these margins.
    0
    """
    cap = None if max_trades is None else whole_number(max_trades, "max_trades", least=1)
    matrix, _ = unpack(M)
    walk = walked(matrix, cap, thread_count(None), checked_progress(progress))
    if walk.needed is None:
        warn_no_plateau(Plan(walk.advice), "Raise {max_trades}, or leave the trades to plan(M).")
    ones = max(matrix.ones, 1)
    curve = pd.DataFrame(
        {
            "trades": walk.trades,
            "overlap": np.array(walk.means) / ones if matrix.ones else 1.0,
            "sd": np.sqrt(walk.variances) / ones,
        }
    )
    long_run = walk.long_run / ones if matrix.ones else 1.0
    return Mixing(walk.advice, walk.needed, R_TRADES_PER_ROW * matrix.shape[0], curve, long_run)
