"""The first step of the search: estimate the burn-in from the fall of the overlap.

One ensemble trades rows and another columns, both in weighted pairs. The one that has so far cost
less goes on to its next checkpoint, until one of them has mixed or both reach their limit. An
ensemble has mixed if, within the first half of its run, it had a checkpoint with no bias in the
whole overlap and one with no biased line or block. The burn-in is then extrapolated from those two.

A *round* is as many trades as there are rows that can move, so that each has its turn.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._array_types import Integers
from .._run.progress import Progress
from .chain import MarkovChain
from .ensemble import ChainEnsemble, Detail, Seeds
from .plans import Plan, Side
from .space import StateSpace
from .stationary import LEAST_FALL, StationaryReference

#: Any key would do, if it differs from those of the other ensembles.
SEEDS = Seeds((0x6C696E6573, 1, 2, 3), stride=2**32)

# The checkpoints.
#: Rounds in a plan. No matrix in the studies mixes in fewer.
_FEWEST_ROUNDS = 8
#: From one checkpoint to the next, once that is over a round. So the search overshoots by a fifth.
_GROWTH = 1.2
#: Rounds: forty times what most matrices need. The search gives up when it has spent both these...
_MOST_ROUNDS = 400
#: ...and these nanoseconds, about as long as a user will wait for one side.
_MOST_NANOSECONDS = 2e10

# The number of chains.
#: Rounds in a usual search, for its cost: twice the ten that most matrices need.
_USUAL_ROUNDS = 20
#: The checkpoints in so many rounds.
_USUAL_CHECKPOINTS = 14
#: Nanoseconds for a usual search of one side, which a user does not notice.
_BUDGET = 8e7
#: Chains. With so many, the standard error is a quarter of the negligible bias.
_MOST_CHAINS = 256
#: Chains: the fewest that give a usable standard deviation. They may overrun the budget...
WANTED_CHAINS = 8
#: ...up to these nanoseconds. A larger matrix has so many 1s that fewer chains measure it well.
_BUDGET_FOR_WANTED_CHAINS = 2e9
#: Chains: the fewest that have a variance.
_FEWEST_CHAINS = 2

# When an ensemble has mixed.
#: Standard errors within which the whole overlap shows no bias. Few, since a false alarm only
#: costs another checkpoint.
_STANDARD_ERRORS = 1.5
#: The chance of a false alarm from any line, which costs as little.
_LINE_RISK = 0.05
#: The chains must have run so many times as far as an unbiased checkpoint, so that the reference
#: comes from later states than those that it judges.
_RUN_PAST = 2

# The extrapolation. The bias falls about exponentially with the trades.
#: In sd: the bias at which the plan aims. It moves a p-value of 0.05 by 0.001.
_TARGET_BIAS = 0.01
#: The bias is taken to have fallen at least so many times, since a shorter fall shows no rate.
_LEAST_DECAY = 4
#: The burn-in is at most so many times the trades that first showed no bias.
_MOST_EXTRAPOLATION = 3
#: Stands in for 0 under a logarithm, or as a divisor.
_TINY = 1e-9

# The plan's `spacing`, from which `fdsm` takes its thinning.
#: Two rows share a column only while both keep it. So the number that they share is nearly
#: decorrelated once the overlap, less its stationary mean, has fallen by this factor.
_DECAY_FOR_SPACING = 10
#: Columns. If two rows share so many, that number crosses a threshold more freely...
_MANY_SHARED = 20
#: ...and this fall is enough for it.
_DECAY_IF_MANY_SHARED = 4
#: The spacing is at least the burn-in divided by this, lest a slow part be passed over.
SPACINGS_IN_A_BURN_IN = 10

# The plan's `groups`, in which a large matrix's rows trade on separate threads.
#: Nanoseconds. A shorter round does not repay starting the threads.
_ROUND_WORTH_THREADS = 5e6
#: Groups: enough to share out evenly among the cores of a usual machine.
_FEWEST_GROUPS = 16
#: Rows: about as many short ones as fit in a core's cache.
_MOST_IN_A_GROUP = 8192
#: Rows. In a smaller group, a row would have too few partners of its own size.
_FEWEST_IN_A_GROUP = 128


class BurnIn(NamedTuple):
    plan: Plan
    #: None if only one matrix has the sums, or if the chains did not mix.
    reference: StationaryReference | None
    #: The trades at which to give up.
    limit: float
    #: If the chains did not mix, the lines that were biased halfway.
    biased_lines: Integers = np.zeros(0, np.int64)


def estimate_burn_in(
    space: StateSpace,
    threads: int,
    bar: Progress,
    *,
    sides: tuple[Side, ...] = ("rows", "columns"),
    in_groups: bool = True,
    fewest_chains: int = _FEWEST_CHAINS,
) -> BurnIn:
    if space.has_one_matrix():
        return BurnIn(Plan(0, weighted=True), None, 0)
    candidates = [_Candidate(space, side, threads, in_groups, fewest_chains) for side in sides]
    while running := [each for each in candidates if each.ensemble.trades < each.limit]:
        cheapest = min(running, key=_Candidate.cost_at_next_checkpoint)
        cheapest.run_to_next_checkpoint(bar)
        if found := cheapest.burn_in_if_mixed():
            return found
    nearest = min(candidates, key=lambda each: each.ensemble.checkpoints[-1].overlaps.mean())
    trades = nearest.ensemble.trades
    return BurnIn(nearest.plan(trades, spacing=trades), None, nearest.limit, nearest.biased_lines())


class _Candidate:
    """The ensemble that trades on one side."""

    def __init__(
        self, space: StateSpace, side: Side, threads: int, in_groups: bool, fewest_chains: int
    ) -> None:
        self._matrix, chain = space.matrix, MarkovChain(space, Plan(0, side, weighted=True))
        self._round = chain.round
        if in_groups and (groups := _count_groups(chain)) > 1:
            chain = MarkovChain(space, replace(chain.plan, groups=groups))
        self.ensemble = ChainEnsemble(chain, SEEDS, Detail.LINES, threads)

        def affordable(nanoseconds: float) -> int:
            trades = _USUAL_ROUNDS * self._round
            return self.ensemble.affordable_chains(nanoseconds, trades, _USUAL_CHECKPOINTS)

        wanted = min(affordable(_BUDGET_FOR_WANTED_CHAINS), WANTED_CHAINS)
        self._chains = min(max(affordable(_BUDGET), wanted, fewest_chains), _MOST_CHAINS)
        in_time = _MOST_NANOSECONDS / (self._chains * chain.trade_nanoseconds)
        self.limit = max(_MOST_ROUNDS * self._round, in_time)

    def _next_checkpoint(self) -> int:
        rounds = self.ensemble.trades // self._round
        return max(rounds + 1, int(rounds * _GROWTH)) * self._round

    def cost_at_next_checkpoint(self) -> float:
        """Of one sample, if the plan were that long."""
        trades = max(self._next_checkpoint(), _FEWEST_ROUNDS * self._round)
        return trades * self.ensemble.chain.trade_nanoseconds

    def run_to_next_checkpoint(self, bar: Progress) -> None:
        bar.advance(self._next_checkpoint() - self.ensemble.trades)
        self.ensemble.run_to(self._next_checkpoint(), self._chains)

    def burn_in_if_mixed(self) -> BurnIn | None:
        checkpoints, shortest = self.ensemble.checkpoints, _FEWEST_ROUNDS * self._round
        latest, ones = checkpoints[-1], self._matrix.ones
        fall = ones - latest.overlaps.mean()
        if latest.trades < shortest or fall <= LEAST_FALL * latest.overlaps.std():
            return None

        reference = StationaryReference.of(self.ensemble)
        allowed = reference.allowed_bias(latest, _STANDARD_ERRORS)
        early = [each for each in checkpoints if _RUN_PAST * each.trades <= latest.trades]
        whole = next((each for each in early if reference.bias(each) <= allowed), None)
        if whole is None:
            return None
        unbiased = (each for each in early if not reference.has_local_bias(each, _LINE_RISK))
        if (every_line := next(unbiased, None)) is None:
            return None

        # The bias fell from its initial value to `allowed` by `whole`. Go on at that rate.
        initial = max((ones - reference.mean) / max(reference.sd, _TINY), _LEAST_DECAY * allowed)
        further = math.log(initial / _TARGET_BIAS) / math.log(initial / allowed)
        extrapolated = min(further, _MOST_EXTRAPOLATION) * whole.trades
        trades = max(extrapolated, _RUN_PAST * every_line.trades, shortest)
        spacing = max(self._spacing(reference), trades / SPACINGS_IN_A_BURN_IN)
        return BurnIn(self.plan(trades, spacing), reference, self.limit)

    def biased_lines(self) -> Integers:
        """At the last checkpoint that could have shown that the chains had mixed."""
        ensemble = self.ensemble
        early = [
            each for each in ensemble.checkpoints if _RUN_PAST * each.trades <= ensemble.trades
        ]
        return StationaryReference.of(ensemble).biased_lines(early[-1], _LINE_RISK)

    def plan(self, trades: float, spacing: float) -> Plan:
        plan = self.ensemble.chain.plan
        return replace(plan, trades=math.ceil(trades), spacing=math.ceil(spacing))

    def _spacing(self, reference: StationaryReference) -> float:
        """The trades after which what two usual rows share is nearly decorrelated."""
        matrix, checkpoints = self._matrix, self.ensemble.checkpoints
        sums, usual_share = matrix.column_sums(), float(np.median(matrix.row_sums())) / matrix.ones
        usually_shared = usual_share**2 * int((sums * (sums - 1)).sum())
        decay = _DECAY_IF_MANY_SHARED if usually_shared > _MANY_SHARED else _DECAY_FOR_SPACING
        overlaps = [matrix.ones, *(each.overlaps.mean() for each in checkpoints)]
        excess = np.minimum.accumulate(np.subtract(overlaps, reference.mean)).clip(_TINY)
        trades = [0, *(each.trades for each in checkpoints)]
        return float(np.interp(math.log(decay), np.log(excess[0] / excess), trades))


def _count_groups(chain: MarkovChain) -> int:
    rows, nanoseconds = chain.longest_sweep()
    groups = max(math.ceil(rows / _MOST_IN_A_GROUP), _FEWEST_GROUPS)
    worthwhile = nanoseconds >= _ROUND_WORTH_THREADS and rows >= groups * _FEWEST_IN_A_GROUP
    return groups if worthwhile else 1
