"""Holds uniform pairs to the level that weighted ones reach."""

import math
from collections.abc import Iterator

from .. import _core
from .._run.progress import progress_bar
from .memory import remembered
from .plans import Plan, oriented
from .search import Found, search
from .walk import Walk
from .watch import Level, Reading, Watch

_FEWEST_CHAINS, _MOST_CHAINS = 12, 2048
_THOROUGH, _QUICK = 6e8, 6e7  # Nanoseconds, for one set of chains.


def walked(matrix: _core.Matrix, cap: int | None, threads: int, progress: bool | None) -> Walk:
    """A finished walk of row trades, taken further if its advice leaves some line behind."""
    walk = Walk(matrix, cap)
    with progress_bar(progress, "mixing", "trades") as bar:
        while not walk.finished:
            walk.step(threads, bar.advance)
        if not walk.needed:
            return walk
        if (level := _level(matrix, search(matrix, threads, False), _THOROUGH, threads)) is None:
            return walk
        last = max(walk.cap, walk.advice)
        readings = _readings(matrix, walk.advice, last, 1.25, _THOROUGH, threads)
        if not next(readings).is_biased(level):
            return walk
        walk.needed, walk.long_run = None, level.total
        for reading in readings:
            bar.advance(max(reading.trades - walk.trades[-1], 0))
            if reading.trades > walk.trades[-1]:
                walk.record(reading.trades, reading.totals.tolist())
            if not (reading.is_biased(level) or len(reading.slow_lines(level, 0.5))):
                # A slow line waits for a rare meeting, and such a wait has a long tail.
                walk.needed = math.ceil(1.5 * reading.trades)
                break
    return walk


def is_enough(matrix: _core.Matrix, plan: Plan, threads: int) -> bool:
    """Whether a quick look finds no bias after the plan's uniform trades."""

    def look() -> bool:
        found = search(matrix, threads, False)
        if (level := _level(matrix, found, _QUICK, threads)) is None:
            return found.converged or plan.trades > found.plan.trades
        level = level if plan.side == "rows" else level.turned()
        start = oriented(matrix, plan.side)
        first = min(plan.trades, 10 * start.shape[0])
        readings = _readings(start, first, plan.trades, 2, _QUICK, threads)
        return any(not reading.is_biased(level) for reading in readings)

    return remembered(matrix, (plan.trades, plan.side), look)


def _level(matrix: _core.Matrix, found: Found, nanoseconds: float, threads: int) -> Level | None:
    """The search's, or a sharper one if the time allows."""
    if found.level is None:
        return None
    watch = Watch(oriented(matrix, found.plan.side), True, threads)
    count = min(watch.affordable(nanoseconds, found.plan.trades, 2), _MOST_CHAINS)
    if count < 2 * found.level.chains:
        return found.level
    watch.run_to(found.plan.trades, count)
    return watch.level() if found.plan.side == "rows" else watch.level().turned()


def _readings(
    start: _core.Matrix, first: int, last: int, growth: float, nanoseconds: float, threads: int
) -> Iterator[Reading]:
    """At ever more trades, from as many chains as could get so far in ``nanoseconds``."""
    watch, trades = Watch(start, False, threads), first
    while True:
        count = min(max(watch.affordable(nanoseconds, trades, 1), _FEWEST_CHAINS), _MOST_CHAINS)
        yield watch.run_to(trades, count)
        if trades >= last:
            return
        trades = min(math.ceil(trades * growth), last)
