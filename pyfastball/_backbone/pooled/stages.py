"""Specifies a stage of pooled chains: what they draw, their thinning, and their cost.

Each chain is burnt in by the plan's trades. After that it does not trade the whole matrix. In each
trial one row represents each degree class, or two if the class is paired with itself. These
*representatives* trade with random partners, which is the thinning, and then the weight of each
pair class is drawn from them. The role rotates through the class. Neither a representative nor its
partner is chosen by looking at the cells, so the distribution stays uniform.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._array_types import Floats, Integers
from ..._mixing.chain import MarkovChain
from ..._streams import Key
from ..runner import Counter, Counts, ProcessLocal
from .histograms import TOTALS_PER_EDGE, TOTALS_PER_PAIR_CLASS, BinEdges, NullHistograms
from .thinning import Thinning, make_thinner

# If the effective sample size is above this share of the draws, they are so nearly independent
# that trades are being wasted, and the thinning is halved.
_WASTEFUL_EFFICIENCY = 2 / 3
# It is never cut to less than this share of its starting value. That balances the trades saved
# against the pair classes that mix more slowly than the median one.
_LEAST_THINNING_SCALE = 0.25

# The cost model: rough nanoseconds on one core. It sizes batches and words progress messages, and
# changes no count.
_CHAIN_NS = 2000  # To start a chain, apart from its burn-in.
_CHAIN_NS_PER_ONE = 4  # To copy and lay out the matrix, for each of its 1s.
_CHAIN_NS_PER_EDGE = 2  # To add a chain's histograms to the totals, for each bin edge.
_CHAIN_NS_PER_CLASS = 10  # The same, for each pair class.
_TRIAL_NS = 50  # For a trial, apart from its trades and draws.
_TRIAL_NS_PER_REPRESENTATIVE = 20  # To pass its role on to the next row.
_DRAW_NS = 10  # To record a draw.
_DRAW_WORDS_PER_NS = 3  # On bits, the words that are intersected in a nanosecond.
_DRAW_NS_PER_ENTRY = 3  # On lists, for each 1 in the shorter row.


class Starts(NamedTuple):
    """Numbered burnt-in states. Consecutive chains start from them in turn."""

    first: int
    size: int
    #: Whether to hold them for later, in place of any with lower numbers.
    keep: bool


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
    starts: Starts
    #: The core's sampler, which holds the kept states. All the stages of one call share it.
    local: ProcessLocal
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
        if (sampler := self.local.sampler) is None:
            sampler = _core.PooledSampler(self.chain.space.matrix, self.chain.transposed)
            self.local.sampler = sampler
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
            *self.starts,
        )

        def count(counts: Counts, key: Key, numbers: range, threads: int) -> None:
            sampler.count(counts, spec, self.chain.spec(key, numbers), threads)

        return count


class StagePlanner:
    """Chooses each stage's thinning and predicts its cost, without looking at the cells."""

    def __init__(
        self, chain: MarkovChain, degree_class_of_row: Integers, pair_classes: Integers
    ) -> None:
        self._chain, self._degree_class_of_row, self._pair_classes = (
            chain,
            degree_class_of_row,
            pair_classes,
        )
        self._thinner, self._thinning_scale, self._local = make_thinner(chain), 1.0, ProcessLocal()
        matrix, blocks = chain.space.matrix, chain.space.blocks
        self._row_of_class = np.unique(degree_class_of_row, return_index=True)[1]
        self._degrees = matrix.row_sums()[self._row_of_class]
        burn_in_ns = chain.plan.trades * chain.trade_nanoseconds
        self._burn_in_seconds = (burn_in_ns + _CHAIN_NS_PER_ONE * matrix.ones + _CHAIN_NS) / 1e9
        #: Compressed, at up to 2 bytes for a 1 and one for a row. A matrix itself takes about 50.
        rows, matrices = (
            (matrix.shape[0], 1) if blocks is None else (len(blocks.lines[0]), len(blocks))
        )
        self.bytes_for_a_start = 2 * matrix.ones + rows + 50 * matrices

    def adapt_thinning(self, autocorrelation_time: Floats) -> None:
        """Thin less from now on, if the pair classes that go on have nearly independent draws."""
        if len(autocorrelation_time) and np.median(autocorrelation_time) * _WASTEFUL_EFFICIENCY < 1:
            self._thinning_scale = max(self._thinning_scale / 2, _LEAST_THINNING_SCALE)

    def specify(self, histograms: NullHistograms, selected: Integers, starts: Starts) -> StageSpec:
        """A stage that draws the selected pair classes. The caller sets its chain length."""
        bin_edges = histograms.bin_edges.select(selected)
        return StageSpec(
            chain=self._chain,
            degree_class_of_row=self._degree_class_of_row,
            turns=self._thinner.turns,
            pair_classes=self._pair_classes[selected],
            bin_edges=bin_edges,
            centres=histograms.centres[selected],
            thinning=self._thinner.plan(self._find_representatives(selected), self._thinning_scale),
            starts=starts,
            local=self._local,
            overhead_seconds=self._predict_overhead_seconds(histograms, selected),
            trial_seconds=self.predict_trial_seconds(selected),
        )

    def _predict_overhead_seconds(self, histograms: NullHistograms, selected: Integers) -> float:
        """The time to burn in one chain, and to add its counts to the totals."""
        starts = histograms.bin_edges.starts
        edges = int((starts[selected + 1] - starts[selected]).sum())
        return (
            self._burn_in_seconds
            + (_CHAIN_NS_PER_EDGE * edges + _CHAIN_NS_PER_CLASS * len(selected)) / 1e9
        )

    def predict_trial_seconds(self, selected: Integers) -> float:
        """The time for one trial and its thinning, on bits or on lists, whichever is quicker."""
        rows, words = (
            self._find_representatives(selected),
            self._chain.space.matrix.shape[1] // 64 + 1,
        )
        on_lists = _DRAW_NS_PER_ENTRY * self._degrees[self._pair_classes[selected, 0]]
        draws_ns = int((_DRAW_NS + np.minimum(words // _DRAW_WORDS_PER_NS, on_lists)).sum())
        thinning_ns = self._thinner.plan(rows, self._thinning_scale).nanoseconds
        return (thinning_ns + draws_ns + _TRIAL_NS_PER_REPRESENTATIVE * len(rows) + _TRIAL_NS) / 1e9

    def _find_representatives(self, selected: Integers) -> Integers:
        """A row of each degree class, and a second time if it is paired with itself."""
        first, second = self._pair_classes[selected].T
        is_used = np.zeros(len(self._degrees), bool)
        is_used[first] = is_used[second] = True
        return self._row_of_class[np.append(np.flatnonzero(is_used), first[first == second])]
