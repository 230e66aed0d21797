"""Finds a plan with weighted pairs, and with it the level of well-mixed matrices."""

import math
from typing import Literal, NamedTuple

import numpy as np

from .. import _core
from .._run.progress import progress_bar
from .memory import remembered
from .plans import Plan, margins, oriented
from .watch import Level, Watch

_NANOSECONDS = 8e7  # For a typical search of one side, unless the fewest chains take longer.
_FEWEST_CHAINS, _MOST_CHAINS = 8, 256
_FEWEST_ROUNDS = 8
_RESIDUE = 0.01  # The bias that a plan aims at, in standard deviations of one sample.


class Found(NamedTuple):
    """``level`` is None if only one matrix has the margins, or if the search gave up."""

    plan: Plan
    level: Level | None

    @property
    def converged(self) -> bool:
        return self.level is not None or self.plan.trades == 0


def search(matrix: _core.Matrix, threads: int, progress: bool | None) -> Found:
    return remembered(matrix, "weighted", lambda: _race(matrix, threads, progress))


def _race(matrix: _core.Matrix, threads: int, progress: bool | None) -> Found:
    """Both sides are tried, the one that has so far cost less going next."""
    if matrix.movable_rows() == 0:
        return Found(Plan(0, "rows", True, 0, margins(matrix)), None)
    sides = [_Side(matrix, "rows", threads), _Side(matrix, "columns", threads)]
    with progress_bar(progress, "plan", "trades") as bar:
        while running := [side for side in sides if side.watch.trades < side.cap]:
            side = min(running, key=lambda side: side.next_nanoseconds)
            bar.advance(side.next_trades - side.watch.trades)
            if found := side.step():
                return found
    side = min(sides, key=lambda side: side.watch.readings[-1].totals.mean())
    return Found(side.plan(side.watch.trades, side.watch.trades), None)


class _Side:
    """Chains of weighted trades between rows or between columns."""

    def __init__(
        self, matrix: _core.Matrix, side: Literal["rows", "columns"], threads: int
    ) -> None:
        self._matrix, self._side = matrix, side
        self.watch = Watch(oriented(matrix, side), True, threads)
        #: The trades in which every row has its turn, though never very few.
        self._round = max(self.watch.start.movable_rows(), 12)
        affordable = self.watch.affordable(_NANOSECONDS, 20 * self._round, 14)
        self._count = min(max(affordable, _FEWEST_CHAINS), _MOST_CHAINS)
        self.cap = max(400 * self._round, 2e10 / (self._count * self.watch.trade_nanoseconds))

    @property
    def next_trades(self) -> int:
        rounds = self.watch.trades // self._round
        return max(rounds + 1, int(rounds * 1.2)) * self._round

    @property
    def next_nanoseconds(self) -> float:
        return max(self.next_trades, _FEWEST_ROUNDS * self._round) * self.watch.trade_nanoseconds

    def plan(self, trades: float, spacing: float) -> Plan:
        return Plan(math.ceil(trades), self._side, True, math.ceil(spacing), margins(self._matrix))

    def step(self) -> Found | None:
        """Go on to the next reading. The chains must hold their level as long as it took them."""
        latest = self.watch.run_to(self.next_trades, self._count)
        fall = self._matrix.ones - latest.totals.mean()
        # Chains that have barely left the start are level too.
        if latest.trades < _FEWEST_ROUNDS * self._round or fall <= 0.7 * latest.totals.std():
            return None
        level = self.watch.level()
        close = latest.allowance(level, 1.5)
        early = [reading for reading in self.watch.readings if 2 * reading.trades <= latest.trades]
        whole = next((r.trades for r in early if r.gap(level) <= close), None)
        lines = next((r.trades for r in early if not len(r.slow_lines(level, 0.05))), None)
        if whole is None or lines is None:
            return None
        # The gap falls about exponentially, which says how much longer the rest of it takes.
        gap = max((self._matrix.ones - level.total) / max(level.sd, 1e-9), 4 * close)
        margin = min(math.log(gap / _RESIDUE) / math.log(gap / close), 3)
        trades = max(margin * whole, 2 * lines, _FEWEST_ROUNDS * self._round)
        plan = self.plan(trades, self._spacing(level, trades))
        return Found(plan, level if self._side == "rows" else level.turned())

    def _spacing(self, level: Level, trades: float) -> float:
        """The trades after which a pair's weight has all but forgotten the last trial.

        Two rows share a column only while both keep it, so a tenth of the excess overlap may be
        left. A weight that sums many columns crosses a threshold more freely, and allows a quarter.
        """
        sums = self._matrix.column_sums()
        usual_share = float(np.median(self._matrix.row_sums())) / self._matrix.ones
        fall = 4 if usual_share**2 * int((sums * (sums - 1)).sum()) > 20 else 10
        readings = self.watch.readings
        excess = [self._matrix.ones, *(reading.totals.mean() for reading in readings)]
        left = np.minimum.accumulate(np.subtract(excess, level.total)).clip(1e-9)
        at = [0, *(reading.trades for reading in readings)]
        return max(float(np.interp(math.log(fall), np.log(left[0] / left), at)), trades / 10)
