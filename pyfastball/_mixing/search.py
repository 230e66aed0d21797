"""Finds a plan with weighted pairs: a guess, lengthened until running past it changes nothing."""

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from .. import _core
from .._constraints import Constraints
from .._run.progress import Progress, progress_bar
from .guess import SPACINGS_IN_A_PLAN, Guess, guess
from .memory import remembered
from .plans import Plan
from .trial_run import ANY_SIGN, Mixed, Run

# A bias too small to see must still have time to fall, so a plan is longer than the trades that
# showed none. A little longer will do after a steep fall, but not once the guess has failed.
_STEEP_MARGIN, _SLOW_MARGIN = 1.25, 2.0
_STEP = 1.25  # From the first length that an attempt tries to the second.
_GROWTH = 2  # From one attempt to the next.
_FAR = 2, 3  # The chains are taken as mixed at these multiples of the plan.
# For an attempt. A matrix that has failed one is slow, and worth a closer look.
_FIRST_NANOSECONDS, _LATER_NANOSECONDS = 2e8, 8e8


class Found(NamedTuple):
    """``mixed`` is None if only one matrix has the margins, or if the search gave up."""

    plan: Plan
    mixed: Mixed | None

    @property
    def converged(self) -> bool:
        return self.mixed is not None or self.plan.trades == 0


def search(
    matrix: _core.Matrix, constraints: Constraints | None, threads: int, progress: bool | None
) -> Found:
    def run() -> Found:
        with progress_bar(progress, "plan", "trades") as bar:
            first = guess(matrix, constraints, threads, bar)
            found = _tried(matrix, first, threads, bar) if first.level else Found(first.plan, None)
        return found._replace(plan=replace(found.plan, _enough=found.plan.trades))

    found = remembered(matrix, ("weighted", constraints), run)
    # Equal constraints may have been asked for under another name.
    return found._replace(plan=replace(found.plan, _constraints=constraints))


def _tried(matrix: _core.Matrix, first: Guess, threads: int, bar: Progress) -> Found:
    plan, margin, nanoseconds = first.plan, _STEEP_MARGIN, _FIRST_NANOSECONDS
    length = plan.trades / margin
    for attempt in count():
        lengths = [length, _STEP * length]
        stops = [math.ceil(at) for at in (*lengths, *(far * margin * lengths[1] for far in _FAR))]
        run = Run(matrix, plan, threads, attempt)
        chains = run.affordable(nanoseconds, stops[-1], len(stops))
        looks = [run.look_at(stop, chains) for stop in stops]
        bar.advance(stops[-1])
        mixed = Mixed(matrix, looks[2:])
        for at, look in zip(lengths, looks, strict=False):
            if not mixed.differs(look, ANY_SIGN):
                return Found(_lengthened(plan, round(margin * at)), mixed)
        if stops[-1] >= first.cap:
            break
        length, margin, nanoseconds = _GROWTH * length, _SLOW_MARGIN, _LATER_NANOSECONDS
    return Found(_lengthened(plan, stops[-1]), None)


def _lengthened(plan: Plan, trades: int) -> Plan:
    spacing = max(plan.spacing, trades // SPACINGS_IN_A_PLAN)
    return replace(plan, trades=trades, spacing=spacing)
