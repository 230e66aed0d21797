"""`mixing`, and the number of trades that ``trades=`` stands for."""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from .._arguments import whole_number
from .._containers import unpack
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._warnings import MixingWarning, warn
from . import plot
from .walk import Walk

if TYPE_CHECKING:
    from matplotlib.axes import Axes

R_TRADES_PER_ROW = 5


@dataclass(frozen=True, repr=False, eq=False)
class Mixing:
    """How many row trades a matrix needs. It is a diagnostic, not a proof.

    Attributes
    ----------
    trades
        The number to use: twice `needed`, or the cap if there was no plateau.
    needed
        The trades that brought the overlap to its plateau, or None.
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
        return self.needed is not None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the overlap against trades, with R's default marked."""
        return plot.mixing_curve(self, ax)

    def __repr__(self) -> str:
        if self.needed is None:
            return f"Mixing: no plateau within {self.trades:,} row trades"
        if self.needed == 0:
            return "Mixing: no other matrix has these margins, so no trades are needed"
        verdict = "enough" if self.default_trades >= self.needed else "too few"
        return (
            f"Mixing: use {self.trades:,} row trades\n"
            f"  overlap with the start levels off at {self.long_run:.3f} after {self.needed:,}\n"
            f"  R's default of {self.default_trades:,} is {verdict}"
        )


def mixing(M: Any, *, max_trades: int | None = None, progress: bool | None = None) -> Mixing:
    """Find how many row trades ``M`` needs before samples no longer resemble it.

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
    walk = _race([Walk(matrix, cap)], None, checked_progress(progress))
    if walk.needed is None:
        _warn_no_plateau(walk.advice, "Raise max_trades, or try the transpose.")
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


def _race(walks: list[Walk], workers: int | None, progress: bool | None) -> Walk:
    """The walk that finds a plateau at least cost, or failing that the one that got furthest."""
    threads = thread_count(workers)
    with progress_bar(progress, None, "trades", "mixing") as advance:
        while all(walk.needed is None for walk in walks):
            running = [walk for walk in walks if not walk.finished]
            if not running:
                return min(walks, key=lambda walk: walk.means[-1])
            min(running, key=lambda walk: walk.next_nanoseconds).step(threads, advance)
    return next(walk for walk in walks if walk.needed is not None)


def _warn_no_plateau(trades: int, cure: str) -> None:
    warn(
        f"the overlap with the start had no plateau within {trades:,} trades, so samples of that "
        f"many may still resemble the matrix. {cure}",
        MixingWarning,
    )


class Plan(NamedTuple):
    """How many trades make a sample, and whether they are between columns."""

    trades: int
    flipped: bool = False

    def orient(self, matrix: _core.Matrix) -> _core.Matrix:
        """Turn a matrix so that the traded side is its rows, or turn it back."""
        return matrix.transposed() if self.flipped else matrix


def plan_trades(
    matrix: _core.Matrix,
    trades: int | Literal["auto"] | None,
    *,
    either_side: bool,
    workers: int | None = None,
    progress: bool | None = None,
) -> Plan:
    if trades != "auto":
        return Plan(R_TRADES_PER_ROW * matrix.shape[0] if trades is None else trades)
    if matrix.ones + matrix.shape[0] < 5000:  # Small enough to remember, and called for in loops.
        plan, converged = _remembered_auto(pickle.dumps(matrix), either_side, workers)
    else:
        plan, converged = _auto(matrix, either_side, workers, progress)
    if not converged:
        _warn_no_plateau(plan.trades, "Look at mixing(M, max_trades=...) and pass trades=.")
    return plan


def _auto(
    matrix: _core.Matrix, either_side: bool, workers: int | None, progress: bool | None
) -> tuple[Plan, bool]:
    sides = [matrix, matrix.transposed()] if either_side else [matrix]
    walk = _race([Walk(side) for side in sides], workers, progress)
    return Plan(walk.advice, walk.start is not matrix), walk.needed is not None


@lru_cache(maxsize=32)
def _remembered_auto(pickled: bytes, either_side: bool, workers: int | None) -> tuple[Plan, bool]:
    return _auto(pickle.loads(pickled), either_side, workers, None)


def is_enough(matrix: _core.Matrix, trades: int, workers: int | None) -> bool:
    """Whether `mixing` would find the plateau within ``trades``, without its whole search."""
    needed = _race([Walk(matrix, 5 * trades)], workers, None).needed
    return needed is not None and needed <= trades
