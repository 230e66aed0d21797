"""Holds uniform pairs to the level that weighted ones reach.

"auto" on R's stream rests on all this, so its answer may change only where it was too short.
"""

import math
from collections.abc import Iterator
from functools import partial

from .. import _core
from .._run.progress import Progress, progress_bar
from .check import growing, is_enough, looks
from .guess import guess
from .memory import remembered
from .plans import Plan, oriented
from .search import search
from .trial_run import BEYOND_DOUBT, Mixed, Run
from .walk import Walk
from .watch import Level, Reading, Watch

_FEWEST_CHAINS, _MOST_CHAINS = 12, 2048
_NANOSECONDS = 6e8  # For one set of chains.
_GROWTH = 1.25  # From one reading to the next.
_MARGIN = 1.5  # A slow line waits for a rare meeting, and such a wait has a long tail.
_EVEN_ODDS = 0.5  # The risk at which no line may look slow, once one has been.
_FAR = 3  # Chains of so many times the plan are taken as mixed.
_FRESH = 1000  # A run's number that the search never reaches.


def walked(matrix: _core.Matrix, cap: int | None, threads: int, progress: bool | None) -> Walk:
    """A finished walk of row trades, taken further if its advice leaves something behind."""
    walk = Walk(matrix, cap)
    with progress_bar(progress, "mixing", "trades") as bar:
        while not walk.finished:
            walk.step(threads, bar.advance)
        for check in (_wait_for_lines, _wait_for_longer_chains):
            if walk.needed:
                check(walk, threads, bar)
    return walk


def _wait_for_lines(walk: Walk, threads: int, bar: Progress) -> None:
    """Until each line is at its level, as reordering shows it."""
    if (level := _level(walk.start, threads, bar)) is None:
        return
    readings = _readings(walk.start, walk.advice, max(walk.cap, walk.advice), threads)
    if not next(readings).is_biased(level):
        return
    walk.needed, walk.long_run = None, level.total
    for reading in readings:
        walk.record_if_later(reading.trades, reading.totals.tolist(), bar.advance)
        if not (reading.is_biased(level) or len(reading.slow_lines(level, _EVEN_ODDS))):
            walk.needed = math.ceil(_MARGIN * reading.trades)
            return


def _wait_for_longer_chains(walk: Walk, threads: int, bar: Progress) -> None:
    """Until the chains look like those that have run far past the plan."""
    start = walk.start
    found = search(start, None, threads, False)
    if found.mixed is None or is_enough(start, Plan(walk.advice), threads):
        return
    # Fresh chains on both sides must confirm it, so that chance alone cannot change the answer.
    far, trades = Run(start, found.plan, threads, _FRESH), _FAR * found.plan.trades
    mixed = Mixed(start, [far.look_at(trades, far.affordable(_NANOSECONDS, trades, 1))])
    run, advice = Run(start, Plan(0), threads, _FRESH + 1), walk.advice
    for trades, look in looks(run, advice, max(walk.cap, advice), _GROWTH, _NANOSECONDS):
        if not mixed.differs(look, BEYOND_DOUBT):
            if trades > advice:
                walk.needed, walk.long_run = trades, float(look.wholes[:, 0].mean())
            return
        walk.needed = None
        walk.record_if_later(trades, look.wholes[:, 0].astype(int).tolist(), bar.advance)


def _level(matrix: _core.Matrix, threads: int, bar: Progress) -> Level | None:
    """The guess's, or a sharper one if the time allows."""
    first = partial(guess, matrix, None, threads, bar, for_r=True)
    plan, level, _ = remembered(matrix, "guess for R", first)
    if level is None:
        return None
    watch = Watch(oriented(matrix, plan.side), plan, threads)
    count = min(watch.affordable(_NANOSECONDS, plan.trades, 2), _MOST_CHAINS)
    if count < 2 * level.chains:
        return level
    watch.run_to(plan.trades, count)
    return watch.level() if plan.side == "rows" else watch.level().turned()


def _readings(start: _core.Matrix, first: int, last: int, threads: int) -> Iterator[Reading]:
    """At ever more trades, from as many chains as could get so far in the time."""
    watch = Watch(start, Plan(0), threads)
    for trades in growing(first, last, _GROWTH):
        count = min(max(watch.affordable(_NANOSECONDS, trades, 1), _FEWEST_CHAINS), _MOST_CHAINS)
        yield watch.run_to(trades, count)
