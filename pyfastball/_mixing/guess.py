"""Guesses a plan, on the cheaper side, by watching the overlap with the start fall.

Where lines are interchangeable, reordering them shows how far it has yet to fall.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._constraints import Constraints
from .._constraints.freedom import leave_one_matrix
from .._run.cost import trade_nanoseconds
from .._run.progress import Progress
from .memory import remembered
from .plans import Plan, margins, oriented
from .watch import LEFT_THE_START, Level, Watch

# A *round* is the trades in which every row has its turn. It is never very few, since a tiny
# matrix's trades often change nothing.
_SHORTEST_ROUND = 12
_FEWEST_ROUNDS = 8  # In a plan. No matrix that we know of mixes in fewer.
_GROWTH = 1.2  # From one reading to the next, once that is more than a round.

# The chains are as many as make a usual search of one side, of so many rounds and readings, take
# about a tenth of a second. Eight are kept up for two seconds, and the largest matrices have two.
_USUAL_ROUNDS, _USUAL_READINGS = 20, 14
_NANOSECONDS, _NANOSECONDS_FOR_WANTED = 8e7, 2e9
_MOST_CHAINS, _WANTED_CHAINS, _FEWEST_CHAINS = 256, 8, 2
_MOST_ROUNDS, _MOST_NANOSECONDS = 400, 2e10  # It gives up only when both have been spent.

_ERRORS, _RISK = 1.5, 0.05  # A reading is close within so many errors, and its lines at this risk.
_HOLD = 2  # The chains must have gone so many times as far as the first close reading.

# The gap falls about exponentially, and the guess is where it would be a hundredth of an sd. That
# is judged from a fall of at least four times, and is at most three times as far.
_RESIDUE, _LEAST_FALL, _MOST_MARGIN = 0.01, 4, 3

# Two rows share a column only while both keep it, so their weight has all but forgotten itself when
# the excess overlap has fallen ten times. One that sums over 20 columns crosses a threshold more
# freely, and needs four.
_FALL, _FALL_IF_MANY_SHARED, _MANY_SHARED = 10, 4, 20
#: The spacing is never a smaller part of the plan than this, lest a slow part be passed over.
SPACINGS_IN_A_PLAN = 10

# A round must take 5 ms to be worth threads. There are then enough groups to share out evenly,
# each of at most as many rows as fit in the cache, and at least as many as trade freely.
_GROUPED_NANOSECONDS, _FEWEST_GROUPS, _MOST_IN_A_GROUP, _FEWEST_IN_A_GROUP = 5e6, 16, 8192, 128
_TINY = 1e-9  # Stands in for 0 under a logarithm.


class Guess(NamedTuple):
    """``level`` is None if only one matrix has the margins, or if there was no plateau.

    ``cap`` is the trades at which to give up.
    """

    plan: Plan
    level: Level | None
    cap: float


def is_stuck(matrix: _core.Matrix, constraints: Constraints | None) -> bool:
    """Whether there are constraints, and they leave no other matrix."""
    if constraints is None:
        return False
    return remembered(matrix, constraints, lambda: leave_one_matrix(constraints, matrix))


def guess(
    matrix: _core.Matrix,
    constraints: Constraints | None,
    threads: int,
    bar: Progress,
    *,
    for_r: bool = False,
) -> Guess:
    """Both sides are tried, the one that has so far cost less going next.

    Results on R's stream rest on the guess ``for_r``, so it must never change. It has no groups,
    and at least eight chains.
    """
    way = Plan(0, "rows", True, 0, margins(matrix), _constraints=constraints)
    if matrix.movable_rows() == 0 or is_stuck(matrix, constraints):
        return Guess(way, None, 0)
    sides = [_Side(matrix, each, threads, for_r) for each in (way, replace(way, side="columns"))]
    while running := [side for side in sides if side.watch.trades < side.cap]:
        side = min(running, key=lambda side: side.next_nanoseconds)
        bar.advance(side.next_trades - side.watch.trades)
        if found := side.step():
            return found
    side = min(sides, key=lambda side: side.watch.readings[-1].totals.mean())
    return Guess(side.plan(side.watch.trades, side.watch.trades), None, side.cap)


def _groups(start: _core.Matrix, way: Plan, rows: int) -> int:
    groups = max(math.ceil(rows / _MOST_IN_A_GROUP), _FEWEST_GROUPS)
    worthwhile = rows * trade_nanoseconds(start, True) >= _GROUPED_NANOSECONDS
    if way._constraints is not None:
        strata, across, fixed = way._constraints.for_core(way.side)
        rows = int(np.bincount(strata).min()) * (fixed is None and not across.any())
    return groups if worthwhile and rows >= groups * _FEWEST_IN_A_GROUP else 1


class _Side:
    """Chains of weighted trades between rows or between columns."""

    def __init__(self, matrix: _core.Matrix, way: Plan, threads: int, for_r: bool) -> None:
        self._matrix, start = matrix, oriented(matrix, way.side)
        self._round = max(start.movable_rows(), _SHORTEST_ROUND)
        self._way = replace(way, groups=1 if for_r else _groups(start, way, self._round))
        self.watch = Watch(start, self._way, threads)

        def affordable(nanoseconds: float) -> int:
            return self.watch.affordable(nanoseconds, _USUAL_ROUNDS * self._round, _USUAL_READINGS)

        wanted = (
            _WANTED_CHAINS if for_r else min(affordable(_NANOSECONDS_FOR_WANTED), _WANTED_CHAINS)
        )
        self._count = min(max(affordable(_NANOSECONDS), wanted, _FEWEST_CHAINS), _MOST_CHAINS)
        in_time = _MOST_NANOSECONDS / (self._count * self.watch.trade_nanoseconds)
        self.cap = max(_MOST_ROUNDS * self._round, in_time)

    @property
    def next_trades(self) -> int:
        rounds = self.watch.trades // self._round
        return max(rounds + 1, int(rounds * _GROWTH)) * self._round

    @property
    def next_nanoseconds(self) -> float:
        return max(self.next_trades, _FEWEST_ROUNDS * self._round) * self.watch.trade_nanoseconds

    def plan(self, trades: float, spacing: float) -> Plan:
        return replace(self._way, trades=math.ceil(trades), spacing=math.ceil(spacing))

    def step(self) -> Guess | None:
        """Go on to the next reading."""
        latest = self.watch.run_to(self.next_trades, self._count)
        fall, shortest = self._matrix.ones - latest.totals.mean(), _FEWEST_ROUNDS * self._round
        if latest.trades < shortest or fall <= LEFT_THE_START * latest.totals.std():
            return None
        level = self.watch.level()
        close = latest.allowance(level, _ERRORS)
        early = [each for each in self.watch.readings if _HOLD * each.trades <= latest.trades]
        whole = next((r.trades for r in early if r.gap(level) <= close), None)
        if whole is None:
            return None
        lines = next((r.trades for r in early if not len(r.slow_lines(level, _RISK))), None)
        if lines is None:
            return None
        gap = max((self._matrix.ones - level.total) / max(level.sd, _TINY), _LEAST_FALL * close)
        margin = min(math.log(gap / _RESIDUE) / math.log(gap / close), _MOST_MARGIN)
        trades = max(margin * whole, _HOLD * lines, shortest)
        plan = self.plan(trades, max(self._spacing(level), trades / SPACINGS_IN_A_PLAN))
        return Guess(plan, level if plan.side == "rows" else level.turned(), self.cap)

    def _spacing(self, level: Level) -> float:
        """The trades after which a pair's weight has all but forgotten what it was."""
        sums = self._matrix.column_sums()
        usual_share = float(np.median(self._matrix.row_sums())) / self._matrix.ones
        usual_weight = usual_share**2 * int((sums * (sums - 1)).sum())
        fall = _FALL_IF_MANY_SHARED if usual_weight > _MANY_SHARED else _FALL
        readings = self.watch.readings
        excess = [self._matrix.ones, *(reading.totals.mean() for reading in readings)]
        left = np.minimum.accumulate(np.subtract(excess, level.total)).clip(_TINY)
        at = [0, *(reading.trades for reading in readings)]
        return float(np.interp(math.log(fall), np.log(left[0] / left), at))
