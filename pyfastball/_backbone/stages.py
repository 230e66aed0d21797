"""Specifies a stage of pooled chains: what they draw, their thinning, and their cost.

Each chain is burnt in by the plan's trades. After that it does not trade the whole matrix. In each
trial one row represents each degree class, or two if the class is paired with itself. These
*representatives* trade with random partners, which is the thinning, and then the weight of each
pair class is drawn from them. The role rotates through the class. Neither a representative nor its
partner is chosen by looking at the cells, so the distribution stays uniform.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._array_types import Floats, Integers, Mask
from .._mixing.chain import MarkovChain
from .._streams import Key
from .distinct_tests import DistinctTests
from .histograms import TOTALS_PER_EDGE, TOTALS_PER_PAIR_CLASS, BinEdges, NullHistograms
from .runner import Counter, Counts
from .thinning import Thinning, make_thinner

# If the effective sample size is above this share of the draws, they are so nearly independent
# that trades are being wasted, and the thinning is halved.
_WASTEFUL_EFFICIENCY = 2 / 3
# It is never cut to less than this share of its starting value. That balances the trades saved
# against the pair classes that mix more slowly than the median one.
_LEAST_THINNING_SCALE = 0.25

# The cost model: rough nanoseconds on one core. It stands in for the clock, so that the sizes of
# the stages are the same on every machine. Changing a figure therefore changes seeded results.
_CHAIN_NS = 2000  # To start a chain, apart from its burn-in.
_CHAIN_NS_PER_ONE = 4  # To copy and lay out the matrix, for each of its 1s.
_CHAIN_NS_PER_EDGE = 2  # To add a chain's histograms to the totals, for each bin edge.
_TRIAL_NS = 50  # For a trial, apart from its trades and draws.
_TRIAL_NS_PER_REPRESENTATIVE = 20  # To pass its role on to the next row.
_DRAW_NS = 10  # To record a draw.
_DRAW_WORDS_PER_NS = 3  # On bits, the words that are intersected in a nanosecond.
_DRAW_NS_PER_ENTRY = 3  # On lists, for each 1 in the shorter row.


@dataclass(frozen=True)
class StageSpec:
    """What each chain of a stage does. It is a `runner.Stage`."""

    #: Its plan is the burn-in.
    chain: MarkovChain
    degree_class_of_row: Integers
    #: The trades that a representative starts in one round, by row or by row of each block.
    turns: Integers
    #: The pair classes to draw, with their histograms' edges and centres.
    pair_classes: Integers
    bin_edges: BinEdges
    centres: Integers
    thinning: Thinning
    #: Predicted: a chain's burn-in and its other fixed costs.
    overhead_seconds: float
    #: Predicted: one trial, with its thinning.
    trial_seconds: float
    #: The trials in each chain.
    chain_length: int = 1

    @property
    def chain_seconds(self) -> float:
        return self.overhead_seconds + self.chain_length * self.trial_seconds

    def make_zero_counts(self) -> Counts:
        for_edges = TOTALS_PER_EDGE * len(self.bin_edges.weights)
        return np.zeros(for_edges + TOTALS_PER_PAIR_CLASS * len(self.pair_classes), np.int64)

    def make_counter(self) -> Counter:
        sampler = _core.PooledSampler(self.chain.space.matrix, self.chain.transposed)
        spec = _core.StageSpec(
            self.degree_class_of_row,
            self.turns,
            self.pair_classes,
            self.bin_edges.starts,
            self.bin_edges.weights,
            self.centres,
            self.chain_length,
            self.thinning.trades,
            self.thinning.rounds,
        )

        def count(counts: Counts, key: Key, numbers: range, threads: int) -> None:
            sampler.count(counts, spec, self.chain.spec(key, numbers), threads)

        return count


class StagePlanner:
    """Chooses each stage's thinning and predicts its cost, without looking at the cells."""

    def __init__(self, distinct_tests: DistinctTests, chain: MarkovChain) -> None:
        self._tests, self._chain, matrix, plan = (
            distinct_tests,
            chain,
            distinct_tests.matrix,
            chain.plan,
        )
        burn_in_ns = plan.trades * chain.trade_nanoseconds
        self._start_ns = burn_in_ns + _CHAIN_NS_PER_ONE * matrix.ones + _CHAIN_NS
        self._thinner, self._thinning_scale = make_thinner(chain), 1.0
        self._degrees = distinct_tests.degrees
        self._row_of_class = np.unique(distinct_tests.degree_class_of_row, return_index=True)[1]

    def adapt_thinning(self, autocorrelation_time: Floats) -> None:
        """Thin less from now on, if the pair classes that go on have nearly independent draws."""
        if np.median(autocorrelation_time) * _WASTEFUL_EFFICIENCY < 1:
            self._thinning_scale = max(self._thinning_scale / 2, _LEAST_THINNING_SCALE)

    def specify(self, histograms: NullHistograms, selected: Mask) -> StageSpec:
        """A stage that draws the selected pair classes. The caller sets its chain length."""
        pair_classes = self._tests.pair_classes[selected]
        bin_edges = histograms.bin_edges.select(selected)
        paired_with_itself = pair_classes[pair_classes[:, 0] == pair_classes[:, 1], 0]
        # By representative, its degree class.
        represented = np.append(np.unique(pair_classes), paired_with_itself)
        thinning = self._thinner.plan(self._row_of_class[represented], self._thinning_scale)
        overhead_ns = self._start_ns + _CHAIN_NS_PER_EDGE * len(bin_edges.weights)
        return StageSpec(
            chain=self._chain,
            degree_class_of_row=self._tests.degree_class_of_row,
            turns=self._thinner.turns,
            pair_classes=pair_classes,
            bin_edges=bin_edges,
            centres=histograms.centres[selected],
            thinning=thinning,
            overhead_seconds=overhead_ns / 1e9,
            trial_seconds=self._predict_trial_ns(pair_classes, represented, thinning) / 1e9,
        )

    def _predict_trial_ns(
        self, pair_classes: Integers, represented: Integers, thinning: Thinning
    ) -> float:
        """Draws are costed on bits or on lists, whichever is quicker."""
        words = self._tests.matrix.shape[1] // 64 + 1
        on_lists = _DRAW_NS_PER_ENTRY * self._degrees[pair_classes[:, 0]]
        draws_ns = int((_DRAW_NS + np.minimum(words // _DRAW_WORDS_PER_NS, on_lists)).sum())
        rotation_ns = _TRIAL_NS_PER_REPRESENTATIVE * len(represented)
        return thinning.nanoseconds + draws_ns + rotation_ns + _TRIAL_NS
