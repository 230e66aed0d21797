"""How a plan is chosen: estimate the burn-in, then lengthen it until running on changes nothing.

Each attempt runs a fresh ensemble, and tests two lengths against its own far later checkpoints. The
plan is the first length that passes, times a safety factor. In the first attempt, the shorter
length times that factor is the estimate itself. If both fail, the next attempt doubles them.
"""

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from .._run.progress import Progress, progress_bar
from .burn_in import SPACINGS_IN_A_BURN_IN, BurnIn, estimate_burn_in
from .chain import MarkovChain
from .convergence import STRICT, LongRun, count_chains, new_ensemble
from .plans import Plan
from .space import StateSpace

#: The plan is the length that passed, times this. A bias too small to see must still have time to
#: fall, and where the estimate holds it falls steeply.
_FIRST_SAFETY_FACTOR = 1.25
#: The same once the estimate has failed, which shows that the fall has a slow tail.
_LATER_SAFETY_FACTOR = 2.0
#: An attempt's second length is its first times this, so a near miss costs no whole attempt.
_SECOND_LENGTH = 1.25
#: From one attempt's lengths to the next's. All the attempts then cost under twice the last.
_GROWTH = 2
#: Multiples of an attempt's longer plan at which its chains are taken as stationary. They are a
#: whole plan apart, so that their states are about independent.
_LONG_RUN = 2, 3
#: Nanoseconds for the first attempt, which every matrix pays.
_FIRST_BUDGET = 2e8
#: Nanoseconds for a later one. Its chains are some three times as long, and should be no fewer.
_LATER_BUDGET = 8e8


class SearchResult(NamedTuple):
    plan: Plan
    #: None if only one matrix has the sums, or if the search gave up.
    long_run: LongRun | None

    @property
    def converged(self) -> bool:
        return self.long_run is not None or self.plan.trades == 0


def find_plan(space: StateSpace, threads: int, progress: bool | None) -> SearchResult:
    """One with weighted pairs, on the side where a sample costs less."""

    def search() -> SearchResult:
        with progress_bar(progress, "plan", "trades") as bar:
            estimate = estimate_burn_in(space, threads, bar)
            plan, long_run = estimate.plan, None
            if estimate.reference is not None:
                plan, long_run = _lengthen_until_converged(space, estimate, threads, bar)
        return SearchResult(replace(plan, _margins=space.margins(), _enough=plan.trades), long_run)

    return space.cached("plan", search)


def _lengthen_until_converged(
    space: StateSpace, estimate: BurnIn, threads: int, bar: Progress
) -> SearchResult:
    chain, safety, budget = MarkovChain(space, estimate.plan), _FIRST_SAFETY_FACTOR, _FIRST_BUDGET
    shorter = estimate.plan.trades / safety
    for attempt in count():
        lengths = [shorter, _SECOND_LENGTH * shorter]
        far = [times * safety * lengths[1] for times in _LONG_RUN]
        schedule = [math.ceil(trades) for trades in (*lengths, *far)]
        ensemble = new_ensemble(chain, threads, attempt)
        chains = count_chains(ensemble, budget, schedule[-1], len(schedule))
        checkpoints = [ensemble.run_to(trades, chains) for trades in schedule]
        bar.advance(schedule[-1])

        long_run = LongRun(space.matrix, checkpoints[len(lengths) :])
        for length, checkpoint in zip(lengths, checkpoints, strict=False):
            if not long_run.differs_from(checkpoint, STRICT):
                return SearchResult(_with_trades(estimate.plan, round(safety * length)), long_run)
        if schedule[-1] >= estimate.limit:
            break
        shorter, safety, budget = _GROWTH * shorter, _LATER_SAFETY_FACTOR, _LATER_BUDGET
    return SearchResult(_with_trades(estimate.plan, schedule[-1]), None)


def _with_trades(plan: Plan, trades: int) -> Plan:
    return replace(plan, trades=trades, spacing=max(plan.spacing, trades // SPACINGS_IN_A_BURN_IN))
