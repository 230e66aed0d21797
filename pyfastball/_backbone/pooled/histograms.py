"""Each pair class's sampled null distribution, and the autocorrelation time of its draws.

A *draw* is the weight of one pair of the class in one trial. Successive draws from a Markov chain
are correlated. Their (integrated) *autocorrelation time* is the variance of their sum, divided by
what that variance would be for independent draws. So the effective sample size is the number of
draws over the autocorrelation time. The chains are independent, so the variance of the sum is
estimated from the spread between the chains' own sums: batch means, with a chain for each batch.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._array_types import Floats, Integers, Mask

#: The totals that the core returns for each bin edge. `NullHistograms.add` names them.
TOTALS_PER_EDGE = 2
#: The same for each pair class.
TOTALS_PER_PAIR_CLASS = 4

# A bin edge with few exceedances says little about their autocorrelation time. So its estimate is
# shrunk towards that of its pair class, which counts as this many exceedances. More would hide a
# tail that really mixes slowly, and fewer would leave the estimate noisy.
_PRIOR_EXCEEDANCES = 10
# The most effective draws that a pair class is credited with for each trial that changed its rows.
# This cap is a judgement. It must catch chains that agree only because their rows stood still,
# without overruling the spread between chains whose rows move freely.
_EFFECTIVE_DRAWS_PER_CHANGE = 2
# Bin edges that are added to at once, which keeps the working arrays to a few MB.
_EDGES_AT_ONCE = 2**16


def expand_ranges(firsts: Integers, lengths: Integers) -> Integers:
    """The whole numbers of several ranges, end to end."""
    numbers: Integers = np.arange(lengths.sum()) + np.repeat(
        firsts - lengths.cumsum() + lengths, lengths
    )
    return numbers


@dataclass(frozen=True)
class BinEdges:
    """The bin edges of all the pair classes' histograms, laid end to end.

    Pair class c has the rising edges ``weights[starts[c]:starts[c + 1]]``. A bin holds the weights
    from its edge up to, but not including, the next. Every draw is at or above the first edge, and
    below the last.
    """

    starts: Integers
    weights: Integers

    @cached_property
    def pair_class_of_edge(self) -> Integers:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def locate(self, selected: Integers) -> Integers:
        """The indices of the selected pair classes' edges."""
        return expand_ranges(
            self.starts[selected], self.starts[selected + 1] - self.starts[selected]
        )

    def select(self, selected: Integers) -> BinEdges:
        """The edges of the selected pair classes alone."""
        starts = np.append(0, (self.starts[selected + 1] - self.starts[selected]).cumsum())
        return BinEdges(starts, self.weights[self.locate(selected)].astype(np.int64))

    def find_last(self, condition: Mask) -> Integers:
        """The index of each pair class's last bin edge that meets a condition.

        Within each pair class, the edges that meet it must come before those that do not.
        """
        count: Integers = np.add.reduceat(condition, self.starts[:-1], dtype=np.int64)
        return self.starts[:-1] + count - 1


@dataclass
class NullHistograms:
    """A cumulative histogram of each pair class's draws, summed over the stages so far.

    Each array of variances has two rows. The first is the variance of a total as estimated from
    the spread between chains. The second is what it would be if the draws were independent.
    Pair classes are selected by their numbers, in rising order.
    """

    bin_edges: BinEdges
    #: By bin edge: the number of draws at or above it, and the variances of that number.
    exceedances: Integers
    exceedance_variances: NDArray[Any]
    #: By pair class: a typical weight. It is taken from each draw, to keep the squares small.
    centres: Integers
    #: By pair class: the sum of the centred draws, that of their squares, and the variances of the
    #: first sum.
    sums: Floats
    squares: Floats
    sum_variances: Floats
    #: By pair class: the number of draws.
    draws: Integers
    #: By pair class: the largest effective sample size that the changes to its rows allow.
    effective_size_cap: Integers

    @classmethod
    def make_empty(cls, bin_edges: BinEdges, centres: Integers) -> NullHistograms:
        edge_count, class_count = len(bin_edges.weights), len(centres)
        return cls(
            bin_edges=bin_edges,
            exceedances=np.zeros(edge_count, np.int64),
            exceedance_variances=np.zeros((2, edge_count), np.float32),
            centres=centres,
            sums=np.zeros(class_count),
            squares=np.zeros(class_count),
            sum_variances=np.zeros((2, class_count)),
            draws=np.zeros(class_count, np.int64),
            effective_size_cap=np.zeros(class_count, np.int64),
        )

    def select(self, selected: Integers) -> NullHistograms:
        """A copy with the selected pair classes alone."""
        at = self.bin_edges.locate(selected)
        by_edge = self.exceedances[at], self.exceedance_variances[:, at]
        by_class = (each[..., selected] for each in (self.centres, *self._totals_by_class))
        return NullHistograms(self.bin_edges.select(selected), *by_edge, *by_class)

    @property
    def _totals_by_class(self) -> tuple[NDArray[Any], ...]:
        return self.sums, self.squares, self.sum_variances, self.draws, self.effective_size_cap

    def discard(self, selected: Integers) -> None:
        """Drop all the draws of the selected pair classes."""
        at = self.bin_edges.locate(selected)
        self.exceedances[at], self.exceedance_variances[:, at] = 0, 0
        for each in self._totals_by_class:
            each[..., selected] = 0

    def add(self, selected: Integers, totals: Integers, chains: int, chain_length: int) -> None:
        """Add a stage's draws of the selected pair classes, from the core's StageTotals."""
        at = self.bin_edges.locate(selected)
        draws = chains * chain_length
        by_edge, by_class = np.split(totals, [TOTALS_PER_EDGE * len(at)])
        exceedances, squared_chain_exceedances = by_edge.reshape(TOTALS_PER_EDGE, -1)
        sums, squares, squared_chain_sums, changes = by_class.reshape(TOTALS_PER_PAIR_CLASS, -1)

        def estimate_variances(
            total: Floats, squares_of_chains: Integers, squares_of_draws: Integers
        ) -> Floats:
            between = (squares_of_chains - total * total / chains) * (chains / max(chains - 1, 1))
            return np.stack([between, squares_of_draws - total * total / draws])

        for first in range(0, len(at), _EDGES_AT_ONCE):
            part = slice(first, first + _EDGES_AT_ONCE)
            self.exceedances[at[part]] += exceedances[part]
            # A draw adds 0 or 1 to the exceedances, so they are their own sum of squares.
            self.exceedance_variances[:, at[part]] += estimate_variances(
                exceedances[part].astype(float), squared_chain_exceedances[part], exceedances[part]
            )
        self.sums[selected] += sums
        self.squares[selected] += squares
        self.sum_variances[:, selected] += estimate_variances(
            sums.astype(float), squared_chain_sums, squares
        )
        self.draws[selected] += draws
        # Each chain gives one independent draw, and further ones only as its rows change.
        self.effective_size_cap[selected] += np.minimum(
            chains + _EFFECTIVE_DRAWS_PER_CHANGE * changes, draws
        )

    @property
    def means(self) -> Floats:
        """The mean weight of each pair class."""
        means: Floats = self.centres + self.sums / self.draws
        return means

    @property
    def variances(self) -> Floats:
        """The variance of each pair class's weight."""
        about_mean = (self.squares - self.sums * self.sums / self.draws).clip(0)
        variances: Floats = about_mean / np.maximum(self.draws - 1, 1)
        return variances

    def find_autocorrelation_time(self, selected: Integers | slice = slice(None)) -> Floats:
        """The autocorrelation time of each pair class's weight, in draws. It is at least 1."""
        between, independent = self.sum_variances[:, selected]
        from_spread = between / np.maximum(independent, 1)
        from_changes = self.draws[selected] / np.maximum(self.effective_size_cap[selected], 1)
        time: Floats = np.maximum(np.maximum(from_spread, from_changes), 1)
        return time

    @property
    def edge_autocorrelation_time(self) -> Floats:
        """The autocorrelation time of a draw's reaching each bin edge. It is at least 1."""
        between, independent = self.exceedance_variances
        prior = (
            _PRIOR_EXCEEDANCES * self.find_autocorrelation_time()[self.bin_edges.pair_class_of_edge]
        )
        time: Floats = np.maximum((between + prior) / (independent + _PRIOR_EXCEEDANCES), 1)
        return time


class Moments(NamedTuple):
    """The number of draws and the weight's moments, for each pair class."""

    draws: Integers
    autocorrelation_time: Floats
    means: Floats
    variances: Floats

    @classmethod
    def of(cls, histograms: NullHistograms) -> Moments:
        time = histograms.find_autocorrelation_time()
        return cls(histograms.draws, time, histograms.means, histograms.variances)
