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
from .pair_counts import PairCounts
from .projection import make_pairwise_sampler
from .runner import BATCH_SECONDS, ChainRunner, Counter, Counts, ProcessLocal
from .stopping import (
    PAIRWISE_EXCEEDANCES,
    choose_trial_limit,
    count_default_trials,
    find_unfinished,
)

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
    include_zero: bool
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
            cure = _advise_fewer_pairs(self.plan, "", "Check that the nodes are the rows, or")
            self._cache.sampler = make_pairwise_sampler(
                self.space.matrix, self.among, self.chain.transposed, self.include_zero, cure
            )
        sampler: _core.PairwiseSampler = self._cache.sampler
        return sampler if self.selected_bits is None else sampler.select(self.selected_bits)

    def make_zero_counts(self) -> Counts:
        """For each pair's exceedances: a row for the upper tail, and one for the lower."""
        return np.zeros((2, self.pair_count), np.uint64)

    def make_counter(self) -> Counter:
        sampler = self.make_sampler()

        def count(exceedances: Counts, key: Key, numbers: range, threads: int) -> None:
            sampler.count_native(exceedances, self.chain.spec(key, numbers), threads)

        return count

    def list_tested_pairs(self, like_r: bool) -> PairCounts:
        """The pairs and their observed weights, with no trials yet."""
        none, matrix = np.zeros(0, np.uint64), self.space.matrix
        pairs = self.make_sampler().list_pairs()
        counts = PairCounts(*pairs, none, none, matrix.row_sums(), matrix.shape, 0, like_r)
        return counts if self.among is None else replace(counts, among=self.among, matrix=matrix)


def count_on_r(
    stage: PairwiseStage, counts: PairCounts, stream: RStream, bar: Progress
) -> PairCounts:
    """Run ``counts.trials`` trials on R's stream, one after another."""
    stage = replace(stage, pair_count=counts.pair_count)
    exceedances, sampler = stage.make_zero_counts(), stage.make_sampler()
    trial_seconds = R_IS_SLOWER * stage.chain_seconds
    cure = Advice(
        "R's stream uses one core.", "To be quicker, pass {rng} an int, or lower {trials}."
    )
    bar.expect(counts.trials, trial_seconds * counts.trials, cure)
    batch_size = max(int(BATCH_SECONDS / trial_seconds), _FEWEST_R_BATCH_TRIALS)
    with stream._drawing() as state:
        for batch in executors.batches(range(counts.trials), batch_size):
            sampler.count_r(exceedances, state, len(batch), stage.plan.trades)
            bar.advance(len(batch))
    return replace(counts, upper=exceedances[0], lower=exceedances[1])


def count(
    stage: PairwiseStage, counts: PairCounts, criterion: Criterion, runner: ChainRunner
) -> PairCounts:
    """Run ``counts.trials`` trials on the native stream. If that is 0, `stopping` decides."""
    if not counts.trials:
        return _count_until_finished(stage, counts, criterion, runner)
    cure = _advise_fewer_pairs(stage.plan, "", "To be quicker, pass fewer trials, or")
    stage = replace(stage, pair_count=counts.pair_count)
    runner.expect(counts.trials, counts.trials * stage.chain_seconds, cure)
    exceedances = runner.run(stage, counts.trials)
    return replace(counts, upper=exceedances[0], lower=exceedances[1])


def _count_until_finished(
    stage: PairwiseStage, counts: PairCounts, criterion: Criterion, runner: ChainRunner
) -> PairCounts:
    """Run stages, each for the pairs that are unfinished. A finished pair never starts again."""
    limit = choose_trial_limit(counts, criterion)
    cure = _advise_fewer_pairs(
        stage.plan, f"More may follow, to {limit:,} in all.", "To be quicker,"
    )
    _warn_if_out_of_reach(stage, counts, criterion)
    # `counts` holds these two arrays, so it sees each stage's additions.
    exceedances = np.zeros((2, counts.pair_count), np.uint64)
    stopped_at = np.zeros(counts.pair_count, np.int64)
    counts = replace(counts, upper=exceedances[0], lower=exceedances[1], stopped_at=stopped_at)
    unfinished, so_far, size = np.ones(counts.pair_count, bool), 0, _FIRST_STAGE_TRIALS
    for number in itertools.count(1):
        runner.bar.begin_stage(number, int(unfinished.sum()))
        bits = None if unfinished.all() else np.packbits(unfinished, bitorder="little")
        stage = replace(stage, pair_count=int(unfinished.sum()), selected_bits=bits)
        runner.expect(size, size * stage.chain_seconds, cure)
        exceedances[:, unfinished] += runner.run(stage, size)
        stopped_at[unfinished] = so_far = so_far + size
        unfinished &= find_unfinished(counts, criterion)
        if not unfinished.any():
            break
        fewest_exceedances = int(counts.get_exceedances(criterion.signed)[unfinished].min())
        size = _size_next_stage(so_far, fewest_exceedances, limit, criterion)
    return replace(counts, trials=so_far)


def _size_next_stage(so_far: int, fewest_exceedances: int, limit: int, criterion: Criterion) -> int:
    size = max(so_far // _GROWTH_DIVISOR, _FIRST_STAGE_TRIALS)
    if fewest_exceedances >= PAIRWISE_EXCEEDANCES:
        # Every pair will be precise at R's default trials, so do not run far past those.
        remaining = count_default_trials(criterion) - so_far
        size = min(size, max(remaining, so_far // _FINAL_GROWTH_DIVISOR, _FIRST_STAGE_TRIALS))
    return max(min(size, limit - so_far), _FEWEST_STAGE_TRIALS)


def _warn_if_out_of_reach(stage: PairwiseStage, counts: PairCounts, criterion: Criterion) -> None:
    """Warn if it would take days to count a p-value below the correction's strictest level."""
    needed = math.ceil(counts.count_family(criterion) / criterion.level)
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
