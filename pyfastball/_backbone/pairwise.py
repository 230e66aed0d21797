"""Pairwise sampling: every trial is a fresh Markov chain, and every pair is counted for itself.

This is R's method, used on R's stream or with a given number of trades. Such chains may be too
short to mix, so rows with equal sums need not be exchangeable in them and cannot be pooled. It is
also used when constraints leave too many pair classes to pool.
"""

import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._mixing.chain import MarkovChain
from .._mixing.plans import Plan
from .._mixing.space import StateSpace
from .._run import executors
from .._run.cost import R_IS_SLOWER
from .._run.progress import Progress
from .._streams import Key, RStream
from .._warnings import TrialsWarning, warn
from .criterion import Criterion
from .methods import describe_sampling
from .pair_counts import PairList
from .pairs import ListedPairs
from .projection import make_pairwise_sampler
from .runner import BATCH_SECONDS, ChainRunner, Counter, Counts, ProcessLocal
from .stopping import Goal, choose_pairwise_goal, find_unfinished
from .table import Table, ZeroPairs

# The trials in the first stage, which are enough to settle most pairs. Later stages have no fewer,
# except at the limit.
_FIRST_STAGE_TRIALS = 1024
# A later stage has the trials so far, divided by this. Growth by a half balances the trials that a
# pair runs past its need against the number of stages.
_GROWTH_DIVISOR = 2
# The same when the pairs lack nothing but R's default trials: then little need be added to those.
_FINAL_GROWTH_DIVISOR = 20
# The fewest trials in any stage, so that one just short of the limit still repays its set-up.
_FEWEST_STAGE_TRIALS = 32
# The fewest trials in a batch on R's stream, for the same reason.
_FEWEST_R_BATCH_TRIALS = 4
# A correction draws a warning if it needs more seconds than this on one core: a day.
_OUT_OF_REACH_SECONDS = 86_400

# The cost model: rough nanoseconds on one core. It sizes batches and words warnings, and changes
# no count.
_TRIAL_NS = 1000  # To start a trial.
_TRIAL_NS_PER_ONE = 1  # To copy the matrix, for each of its 1s.
_PAIR_NS = 1  # To compare a pair's weight with the observed one.
_COLUMNS_PER_NS = 400  # The columns of two rows that are intersected in a nanosecond.
_MOST_INTERSECTION_NS = 20  # Wider rows are usually sparse, and then cost no more than this.


@dataclass(frozen=True)
class PairwiseStage:
    """A stage of chains that give one trial each. It is a `runner.Stage`."""

    space: StateSpace
    plan: Plan
    among: Mask | None
    zero_pairs: ZeroPairs
    #: The number of pairs that the stage counts.
    pair_count: int = 0
    #: A bit for each tested pair, set if the stage counts it. None means all of them.
    selected_bits: NDArray[np.uint8] | None = None
    chain_length: int = 1
    #: The sampler of all the tested pairs, which takes two projections to build. `replace` passes
    #: it on, so all the stages of one call share it.
    _cache: ProcessLocal = field(default_factory=ProcessLocal)

    @cached_property
    def chain(self) -> MarkovChain:
        return MarkovChain(self.space, self.plan)

    @property
    def chain_seconds(self) -> float:
        matrix, trade_ns = self.space.matrix, self.chain.trade_nanoseconds
        intersection_ns = min(matrix.shape[1] / _COLUMNS_PER_NS, _MOST_INTERSECTION_NS)
        pairs_ns = self.pair_count * (_PAIR_NS + intersection_ns)
        copy_ns = _TRIAL_NS_PER_ONE * matrix.ones
        return (trade_ns * self.plan.trades + pairs_ns + copy_ns + _TRIAL_NS) / 1e9

    def make_sampler(self) -> _core.PairwiseSampler:
        """The core's sampler for the pairs that this stage counts."""
        if self._cache.sampler is None:
            include_zero = self.zero_pairs == "tested"
            cure = _advise_fewer_pairs(self.plan, "", "Check that the nodes are the rows, or")
            if include_zero:
                fewer = "To leave out the pairs that share nothing, pass {missing_as_zero}."
                cure = Advice.joined(cure, Advice("", fewer, missing_as_zero=False))
            self._cache.sampler = make_pairwise_sampler(
                self.space.matrix, self.among, self.chain.transposed, include_zero, cure
            )
        sampler: _core.PairwiseSampler = self._cache.sampler
        return sampler if self.selected_bits is None else sampler.select(self.selected_bits)

    def make_zero_counts(self) -> Counts:
        """An array for each pair's exceedances, with a row for each tail."""
        return np.zeros((2, self.pair_count), np.uint64)

    def make_counter(self) -> Counter:
        sampler = self.make_sampler()

        def count(exceedances: Counts, key: Key, numbers: range, threads: int) -> None:
            sampler.count_native(exceedances, self.chain.spec(key, numbers), threads)

        return count

    def list_tested_pairs(self) -> PairList:
        matrix, among = self.space.matrix, self.among
        pairs, kept = self.make_sampler().list_pairs(), None if among is None else matrix
        return PairList(matrix.shape, matrix.row_sums(), among, *pairs, kept, self.zero_pairs)


def count_on_r(
    stage: PairwiseStage, pairs: PairList, trials: int, stream: RStream, bar: Progress
) -> Table:
    """Run so many trials on R's stream, one after another."""
    stage = replace(stage, pair_count=len(pairs))
    exceedances, sampler = stage.make_zero_counts(), stage.make_sampler()
    trial_seconds = R_IS_SLOWER * stage.chain_seconds
    cure = Advice(
        "R's stream uses one core.", "To be quicker, pass {rng} an int, or lower {trials}."
    )
    bar.expect(trials, trial_seconds * trials, cure)
    batch_size = max(int(BATCH_SECONDS / trial_seconds), _FEWEST_R_BATCH_TRIALS)
    with stream._drawing() as state:
        for batch in executors.batches(range(trials), batch_size):
            sampler.count_r(exceedances, state, len(batch), stage.plan.trades)
            bar.advance(len(batch))
    method = describe_sampling(stage.plan, trials, False, None)._replace(like_r=True)
    return pairs.tabulate(exceedances, trials, method)


def count(stage: PairwiseStage, pairs: PairList, trials: int, runner: ChainRunner) -> Table:
    """Run so many trials on the native stream."""
    cure = _advise_fewer_pairs(stage.plan, "", "To be quicker, pass fewer trials, or")
    stage = replace(stage, pair_count=len(pairs))
    runner.expect(trials, trials * stage.chain_seconds, cure)
    method = describe_sampling(stage.plan, trials, False, None)
    return pairs.tabulate(runner.run(stage, trials), trials, method)


def count_until_finished(
    stage: PairwiseStage, pairs: PairList, criterion: Criterion, runner: ChainRunner
) -> Table:
    """Run stages, each for the pairs that are unfinished. A finished pair never starts again."""
    family = pairs.count_family(criterion)
    goal = choose_pairwise_goal(family, criterion)
    cure = _advise_fewer_pairs(
        stage.plan, f"More may follow, to {goal.limit:,} in all.", "To be quicker,"
    )
    _warn_if_out_of_reach(stage, family, criterion)
    exceedances, trials = np.zeros((2, len(pairs)), np.uint64), np.zeros(len(pairs), np.int64)
    unfinished, so_far, size = np.ones(len(pairs), bool), 0, _FIRST_STAGE_TRIALS
    for number in itertools.count(1):
        runner.bar.begin_stage(number, int(unfinished.sum()))
        bits = None if unfinished.all() else np.packbits(unfinished, bitorder="little")
        stage = replace(stage, pair_count=int(unfinished.sum()), selected_bits=bits)
        runner.expect(size, size * stage.chain_seconds, cure)
        exceedances[:, unfinished] += runner.run(stage, size)
        trials[unfinished] = so_far = so_far + size
        table = pairs.tabulate(
            exceedances, trials, describe_sampling(stage.plan, so_far, True, None)
        )
        assert isinstance(table.pairs, ListedPairs)
        tests = table.pairs.test_of_pair
        unfinished &= find_unfinished(table, criterion)[tests]
        if not unfinished.any():
            break
        fewest = table.get_tested("effective_exceedances", criterion)[tests[unfinished]].min()
        size = _size_next_stage(so_far, int(fewest), goal)
    return table


def _size_next_stage(so_far: int, fewest_exceedances: int, goal: Goal) -> int:
    size = max(so_far // _GROWTH_DIVISOR, _FIRST_STAGE_TRIALS)
    if fewest_exceedances >= goal.exceedances:
        # Every pair will be precise at R's default trials, so do not run far past those.
        remaining = goal.trials - so_far
        size = min(size, max(remaining, so_far // _FINAL_GROWTH_DIVISOR, _FIRST_STAGE_TRIALS))
    return max(min(size, goal.limit - so_far), _FEWEST_STAGE_TRIALS)


def _warn_if_out_of_reach(stage: PairwiseStage, family: int, criterion: Criterion) -> None:
    """Warn if it would take days to count a p-value below the correction's strictest level."""
    needed = math.ceil(family / criterion.level)
    if criterion.corrected and needed * stage.chain_seconds > _OUT_OF_REACH_SECONDS:
        fault = f"this correction may be out of reach: a lone tie needs {needed:,} trials or more,"
        advice = _advise_fewer_pairs(stage.plan, f"{fault} which would take days.", "Drop it, or")
        warn(advice, TrialsWarning)


def _advise_fewer_pairs(plan: Plan, fault: str, lead: str) -> Advice:
    """A message whose cure begins with ``lead``, and ends with the way to count fewer pairs."""
    if plan.weighted:
        return Advice(fault, lead + " test fewer rows with {among}.")
    cure = lead + " pool the pairs with {trades} and {trials}."
    return Advice(fault, cure, trades="auto", trials="auto")
