"""Checks trades that the search did not choose."""

import math
from collections.abc import Iterator

from .. import _core
from .memory import remembered
from .plans import Plan
from .search import search
from .trial_run import BEYOND_DOUBT, Look, Run

_NANOSECONDS = 6e7  # For a quick look.
_FIRST_LOOK_A_ROW = 10  # A number that is far more than enough need not be run to its end.


def is_enough(matrix: _core.Matrix, plan: Plan, threads: int) -> bool:
    """Whether a quick look finds no bias after the plan's trades, or after fewer."""

    def judged() -> bool:
        found = search(matrix, plan._constraints, threads, False)
        if (mixed := found.mixed) is None:
            return found.converged or plan.trades > found.plan.trades
        first = min(plan.trades, _FIRST_LOOK_A_ROW * matrix.shape[plan.side == "columns"])
        seen = looks(Run(matrix, plan, threads), first, plan.trades, 2, _NANOSECONDS)
        return any(not mixed.differs(look, BEYOND_DOUBT) for _, look in seen)

    return remembered(matrix, plan, judged)


def looks(
    run: Run, first: int, last: int, growth: float, nanoseconds: float
) -> Iterator[tuple[int, Look]]:
    """At ever more trades, with as many chains as could get so far in the time."""
    for trades in growing(first, last, growth):
        yield trades, run.look_at(trades, run.affordable(nanoseconds, trades, 1))


def growing(trades: int, last: int, growth: float) -> Iterator[int]:
    yield trades
    while trades < last:
        yield (trades := min(math.ceil(trades * growth), last))
