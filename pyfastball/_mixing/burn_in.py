"""Chooses the burn-in: by the formula from the sums, unless a search is needed or would pay.

Each of a space's independent parts gets its own number of rounds, and the plan adds them up.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from .. import _core
from .._array_types import Integers
from .._run.machine import thread_count
from .._run.progress import progress_bar
from .cache import cached
from .chain import SHORTEST_BURN_IN, MarkovChain, Part
from .plans import Plan
from .reference import LENIENT, Reference
from .search import Outcome, Point, search
from .space import StateSpace

#: Rounds: what a search finds for most real tables, and so about the least that it could leave.
_USUAL_SEARCHED_ROUNDS = 10
#: A search costs about as much as 128 chains of 50 rounds,
_ROUNDS_IN_A_SEARCH = 6400
#: within these nanoseconds, since it runs more chains in a small matrix and fewer in a large one.
_NANOSECONDS_FOR_A_SEARCH = 3e8, 3e9
#: In the largest, it still runs four chains.
_FEWEST_ROUNDS_IN_A_SEARCH = 200
#: Nanoseconds: a minute. If a search fails, the formula's length serves unless it takes longer.
_LONGEST_SAMPLE = 6e10

#: The search for a plan first looks after this many rounds. No matrix in the studies mixes sooner.
_FIRST_LOOK = 5
#: It gives up once a chain has made this many rounds, forty times what most matrices need,
_MOST_ROUNDS = 400
#: and has also taken these nanoseconds. The whole search has then taken some ten seconds.
_MOST_NANOSECONDS = 5e7
#: The same nanoseconds for R's trades. A few long rows can need hundreds of times as many of those.
_MOST_NANOSECONDS_FOR_R = 1.5e9

#: A plan's `spacing` is its trades divided by this: about a relaxation time, or somewhat more.
_SPACINGS_IN_A_BURN_IN = 10
#: Rounds. The formula allows for the slowest cell, so its spacing is capped at that of usual ones.
_LONGEST_COMPUTED_SPACING = 4

#: A large matrix trades in groups, on separate threads, if a round takes these nanoseconds. A
#: shorter one does not repay starting the threads.
_ROUND_WORTH_THREADS = 5e6
#: Groups: enough to share out evenly among the cores of a usual machine.
_FEWEST_GROUPS = 16
#: Rows: about as many short ones as fit in a core's cache.
_MOST_IN_A_GROUP = 8192
#: Rows. In a smaller group, a row would have too few partners of its own size.
_FEWEST_IN_A_GROUP = 128


class BurnIn(NamedTuple):
    plan: Plan
    #: Whether every part mixes within the plan. If not, the plan is the longest that was tried,
    mixed: bool = True
    #: and these are the rows and the columns that had not mixed, where any stood out.
    unmixed_lines: tuple[Integers, ...] = ()


def find_burn_in(
    space: StateSpace, samples: int, workers: int | None, progress: bool | None
) -> BurnIn:
    """The burn-in under weighted pairs, for a call that draws about so many samples."""
    chain, by_formula = _choose_side(space)
    plan = replace(chain.plan, groups=_count_groups(chain))
    trades, spacing, failures = [], 0.0, []
    for at, (part, rounds) in enumerate(zip(chain.describe_parts(), by_formula, strict=True)):
        count = rounds * part.round
        longest_spacing: float = _LONGEST_COMPUTED_SPACING * part.round
        if part.has_fixed_cells:  # The formula's rounds are those of its other blocks, if any.
            found = _search_part(space, at, plan, math.inf, workers, progress)
            count = longest_spacing = max(found.burn_in, count, SHORTEST_BURN_IN * part.round)
            failures += [(at, found)] * (not found.mixed)
        elif _search_pays(part, rounds, samples):
            found = _search_part(space, at, plan, count, workers, progress)
            if found.mixed or rounds * part.nanoseconds > _LONGEST_SAMPLE:
                count = longest_spacing = min(found.burn_in, count)
                failures += [(at, found)] * (not found.mixed)
        trades.append(int(count))
        spacing += min(count / _SPACINGS_IN_A_BURN_IN, longest_spacing)
    total = sum(trades)
    shares = tuple(each / total for each in trades) if len(trades) > 1 else ()
    plan = replace(
        plan,
        trades=total,
        spacing=math.ceil(spacing),
        _margins=space.margins,
        _enough=total,
        _shares=shares,
    )
    return BurnIn(plan, False, _name_lines(space, failures)) if failures else BurnIn(plan)


def _search_pays(part: Part, rounds: float, samples: int) -> bool:
    least, most = (each / part.nanoseconds for each in _NANOSECONDS_FOR_A_SEARCH)
    cost = max(least, min(_ROUNDS_IN_A_SEARCH, most), _FEWEST_ROUNDS_IN_A_SEARCH)
    return samples * (rounds - _USUAL_SEARCHED_ROUNDS) > cost


def _choose_side(space: StateSpace) -> tuple[MarkovChain, list[float]]:
    """The chain on the side where a sample costs less, and the formula's rounds for each part."""

    def cost(chain: MarkovChain, rounds: Iterable[float]) -> float:
        parts = zip(chain.describe_parts(), rounds, strict=False)
        return sum(part.nanoseconds * max(each, SHORTEST_BURN_IN) for part, each in parts)

    chains = (MarkovChain(space, Plan(0, side, weighted=True)) for side in ("rows", "columns"))
    first, second = sorted(chains, key=lambda chain: cost(chain, repeat(0)))
    found = [(first, _compute_rounds(space, first.axis))]
    if cost(second, repeat(0)) < cost(*found[0]):  # Otherwise its rounds cannot make it cheaper.
        found.append((second, _compute_rounds(space, second.axis)))
    return min(found, key=lambda each: cost(*each))


def _compute_rounds(space: StateSpace, axis: int) -> list[float]:
    """The formula's rounds for each part, which are the most for its blocks without fixed cells."""
    if (blocks := space.blocks) is None:
        own, others = space.sums[axis], space.sums[1 - axis]
        return cached((space.margins, axis), lambda: [_core.burn_in_rounds(own, others)])

    def compute() -> list[float]:
        sums = [
            np.split(blocks.line_sums[at], blocks.first_lines(at)[1:]) for at in (axis, 1 - axis)
        ]
        classes = blocks.size_classes()
        rounds = [0.0] * len(np.unique(classes))
        for block in np.flatnonzero(blocks.fixed_cells == 0):
            own = _core.burn_in_rounds(sums[0][block], sums[1][block])
            rounds[classes[block]] = max(rounds[classes[block]], own)
        return rounds

    return cached((space.constraints, axis), compute)


def _count_groups(chain: MarkovChain) -> int:
    rows, nanoseconds = chain.longest_sweep()
    groups = max(math.ceil(rows / _MOST_IN_A_GROUP), _FEWEST_GROUPS)
    worthwhile = nanoseconds >= _ROUND_WORTH_THREADS and rows >= groups * _FEWEST_IN_A_GROUP
    return groups if worthwhile else 1


def _search_part(
    space: StateSpace,
    at: int,
    plan: Plan,
    enough: float,
    workers: int | None,
    progress: bool | None,
) -> Outcome:
    """Searches for one part's burn-in, up to the trades that are known to be ``enough``."""

    def run() -> Outcome:
        chain = MarkovChain(space.parts[at], plan)
        limit = min(_choose_limit(chain, _MOST_NANOSECONDS), enough / 2)
        with progress_bar(progress, "plan", "trades") as bar:
            return search(chain, _FIRST_LOOK * chain.round, int(limit), thread_count(workers), bar)

    return space.cached(("search", at), run)


def _choose_limit(chain: MarkovChain, nanoseconds: float) -> int:
    return max(_MOST_ROUNDS * chain.round, int(nanoseconds / chain.trade_nanoseconds))


def _name_lines(space: StateSpace, failures: list[tuple[int, Outcome]]) -> tuple[Integers, ...]:
    found = [space.parts[at].find_in_whole(each.unmixed_lines) for at, each in failures]
    return tuple(np.unique(np.concatenate(lines)) for lines in zip(*found, strict=True))


def count_uniform_trades(
    chain: MarkovChain, limit: int | None, threads: int, progress: bool | None
) -> Outcome:
    """The search for R's trades, in a space without constraints. It gives up at ``limit``."""
    if chain.space.has_one_matrix():
        ones = chain.start.ones
        return Outcome(0, 0, [Point(0, ones, 0)], ones)
    limit = _choose_limit(chain, _MOST_NANOSECONDS_FOR_R) if limit is None else limit
    (reference,) = _sample_references(chain.space, threads)
    first = max(chain.start.shape[0] // 4, 1)  # One pair for every four rows mixes no matrix.
    with progress_bar(progress, "mixing", "trades") as bar:
        return search(chain, first, limit, threads, bar, reference)


def is_long_enough(chain: MarkovChain, threads: int) -> bool:
    """A quick check of a user's own trades: whether they leave no bias that is beyond doubt."""

    def check() -> bool:
        references = _sample_references(chain.space, threads)
        with progress_bar(False, "plan", "trades") as bar:
            for own, reference in zip(chain.on_parts(), references, strict=True):
                first = SHORTEST_BURN_IN * own.round
                if not search(own, first, own.plan.trades, threads, bar, reference, LENIENT).mixed:
                    return False
        return True

    return chain.space.has_one_matrix() or chain.space.cached(chain.plan, check)


def _sample_references(space: StateSpace, threads: int) -> list[Reference]:
    """Runs each part's reference chains, for the length that a plan would give that part."""

    def sample() -> list[Reference]:
        plan = find_burn_in(space, 1, threads, False).plan
        chains = MarkovChain(space, plan).on_parts()
        return [Reference.sample(each, each.plan.trades, threads) for each in chains]

    return space.cached("references", sample)
