"""How a plan is chosen: estimate the burn-in, then lengthen it until running on changes nothing.

Each attempt runs a fresh ensemble, and tests two lengths against its own far later checkpoints. The
plan is the first length that passes, times a safety factor. In the first attempt, the shorter
length times that factor is the estimate itself. If both fail, the next attempt doubles them.

All this is done for each of the space's independent parts, of which there is one unless there are
constraints. The part with most 1s chooses the side, and the plan adds up the parts' trades.
"""

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from .._array_types import Integers
from .._run.progress import Progress, progress_bar
from .burn_in import SPACINGS_IN_A_BURN_IN, BurnIn, estimate_burn_in
from .chain import MarkovChain
from .convergence import STRICT, LongRun, count_chains, new_ensemble
from .plans import Plan, Side
from .second_start import find_stuck_lines
from .space import StateSpace

#: The plan is the length that passed, times this. A bias too small to see must still have time to
#: fall, and where the estimate holds it falls steeply.
_FIRST_SAFETY_FACTOR = 1.25
#: The same once the estimate has failed, which shows that the fall has a slow tail.
_LATER_SAFETY_FACTOR = 2.0
#: With fixed cells, such a plan is then multiplied by this. The slow part may be one rare move,
#: which the few long chains see only while its bias is over half an sd. Without this, a ring of 40
#: rows that was joined to a larger table kept a bias of about that size.
_MORE_IF_FIXED_CELLS = 2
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


class PartResult(NamedTuple):
    space: StateSpace
    plan: Plan
    #: None if only one matrix has the sums, or if the search gave up.
    long_run: LongRun | None
    #: The part's lines that are known not to have mixed, with its rows numbered first.
    unmixed_lines: Integers

    @property
    def converged(self) -> bool:
        reached_the_end = self.long_run is not None or self.plan.trades == 0
        return reached_the_end and not len(self.unmixed_lines)


class SearchResult(NamedTuple):
    plan: Plan
    parts: list[PartResult]


def find_plan(space: StateSpace, threads: int, progress: bool | None) -> SearchResult:
    """One with weighted pairs, on the side where a sample costs less."""

    def search() -> SearchResult:
        parts, found = space.parts(), dict[int, PartResult]()
        sides: tuple[Side, ...] = "rows", "columns"
        with progress_bar(progress, "plan", "trades") as bar:
            for at in sorted(range(len(parts)), key=lambda at: -parts[at].matrix.ones):
                found[at] = _search_part(parts[at], sides, threads, bar)
                sides = (found[at].plan.side,)
        results = [found[at] for at in range(len(parts))]
        plan = _add_up([each.plan for each in results])
        return SearchResult(replace(plan, _margins=space.margins(), _enough=plan.trades), results)

    return space.cached("plan", search)


def _search_part(
    part: StateSpace, sides: tuple[Side, ...], threads: int, bar: Progress
) -> PartResult:
    estimate = estimate_burn_in(part, threads, bar, sides=sides)
    if estimate.reference is None:
        return PartResult(part, estimate.plan, None, estimate.biased_lines)
    return _lengthen_until_converged(part, estimate, threads, bar)


def _add_up(plans: list[Plan]) -> Plan:
    if len(plans) < 2:
        return plans[0] if plans else Plan(0, weighted=True)
    trades = sum(plan.trades for plan in plans)
    return replace(
        plans[0],
        trades=trades,
        spacing=sum(plan.spacing for plan in plans),
        groups=max(plan.groups for plan in plans),
        _shares=tuple(plan.trades / trades for plan in plans),
    )


def _lengthen_until_converged(
    space: StateSpace, estimate: BurnIn, threads: int, bar: Progress
) -> PartResult:
    chain, safety, budget = MarkovChain(space, estimate.plan), _FIRST_SAFETY_FACTOR, _FIRST_BUDGET
    shorter = estimate.plan.trades / safety
    has_fixed_cells = space.blocks is not None and space.blocks.fixed_cells.any()
    for attempt in count():
        lengths = [shorter, _SECOND_LENGTH * shorter]
        far = [times * safety * lengths[1] for times in _LONG_RUN]
        schedule = [math.ceil(trades) for trades in (*lengths, *far)]
        ensemble = new_ensemble(chain, threads, attempt)
        chains = count_chains(ensemble, budget, schedule[-1], len(schedule))
        checkpoints = [ensemble.run_to(trades, chains) for trades in schedule]
        bar.advance(schedule[-1])

        long_run = LongRun(space, checkpoints[len(lengths) :])
        for length, checkpoint in zip(lengths, checkpoints, strict=False):
            if not long_run.differs_from(checkpoint, STRICT):
                more = _MORE_IF_FIXED_CELLS if attempt and has_fixed_cells else 1
                plan = _with_trades(estimate.plan, round(more * safety * length))
                stuck = find_stuck_lines(MarkovChain(space, plan), long_run, threads)
                return PartResult(space, plan, long_run, stuck)
        if schedule[-1] >= estimate.limit:
            break
        shorter, safety, budget = _GROWTH * shorter, _LATER_SAFETY_FACTOR, _LATER_BUDGET
    biased = long_run.biased_lines(checkpoints[len(lengths) - 1], STRICT.line_risk)
    return PartResult(space, _with_trades(estimate.plan, schedule[-1]), None, biased)


def _with_trades(plan: Plan, trades: int) -> Plan:
    return replace(plan, trades=trades, spacing=max(plan.spacing, trades // SPACINGS_IN_A_BURN_IN))
