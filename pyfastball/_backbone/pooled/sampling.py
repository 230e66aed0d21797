"""Fills the histograms of some pair classes, a stage at a time, from independent Markov chains.

This module divides a stage's draws among chains, and says where they start. A chain starts from a
burnt-in state. If the stage is far longer than the autocorrelation time, that can be a state which
an earlier stage started from: the two stages then agree only in their first few draws.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._advice import Advice
from ..._array_types import Integers
from ..._mixing.chain import MarkovChain
from ..runner import ChainRunner
from .histograms import NullHistograms
from .stages import StagePlanner, Starts

# The pilot need only find each histogram's rough mean and spread, so it is small.
_PILOT_CHAINS = 4  # Few, since each costs a burn-in.
_PILOT_CHAIN_LENGTH = 16  # In trials. With 64 draws in all, the grid's margin absorbs the error.

# The fewest chains in a stage. The spread between them estimates the autocorrelation time, and 32
# give it to about 25%.
_FEWEST_CHAINS = 32
# The most chains in a stage. They give it to about 9%, and more would mostly add burn-in.
_MOST_CHAINS = 256
# Between those, a stage has as many as this many trades burn in. Many chains are safer than few,
# and a small table can have them for next to nothing.
_TRADES_FOR_CHAINS = 2**16
# The most trials in a chain, which keeps the square of a chain's sum within 64 bits.
_LONGEST_CHAIN = 2**15

# A pair class is *slow-mixing* if a whole chain has an effective sample size below this. All the
# chains might then agree by chance, so its draws are discarded and made again from short chains.
_LEAST_EFFECTIVE_SIZE_OF_CHAIN = 4
# Its autocorrelation time must also be above this many draws. Among many ordinary pair classes,
# some estimates come near this by chance.
_SLOW_AUTOCORRELATION_TIME = 60
# A slow-mixing pair class gets at least this many chains in a stage, since its effective sample
# size is little more than their number,
_FEWEST_SHORT_CHAINS = 128
# and as many more as this many trades burn in, which take a few seconds.
_TRADES_FOR_SHORT_CHAINS = 2**24
# Draws are discarded only if that multiplies the chains by this, enough to halve the errors.
_LEAST_GAIN_IN_CHAINS = 4

# Burnt-in states are used again only if a chain is this many times the longest autocorrelation time
# of its pair classes. Four such stages then understate that class's error by at most 5%.
_LENGTH_TO_REUSE_STARTS = 20
# Bytes for the kept states, which is small beside the histograms of a large table.
_MEMORY_FOR_STARTS = 2**27

# Pair classes that are drawn at once. Their working arrays then take about 50 MB,
# and their draws still cost more than the thinning that each batch repeats.
_CLASSES_IN_A_BATCH = 2**15
# With very many, the batches are larger and this few, lest the thinning be repeated too often.
_MOST_BATCHES = 24


def _split_into_batches(selected: Integers) -> Iterator[Integers]:
    count = min(math.ceil(len(selected) / _CLASSES_IN_A_BATCH), _MOST_BATCHES)
    return iter(np.array_split(selected, max(count, 1)))


class HistogramSampler:
    """Pair classes are selected by their numbers, in rising order."""

    histograms: NullHistograms

    def __init__(
        self,
        chain: MarkovChain,
        degree_class_of_row: Integers,
        pair_classes: Integers,
        runner: ChainRunner,
        auto: bool,
    ) -> None:
        self._planner = StagePlanner(chain, degree_class_of_row, pair_classes)
        self._runner, self._slow_mixing = runner, np.zeros(len(pair_classes), bool)
        self._cure = Advice("", "To be quicker, pass {trials}, or fewer trials.", trials="auto")
        if auto:
            self._cure = Advice("More may follow.", "To bound it, pass {trials}.")
        #: The chains that have been burnt in.
        self.chain_count, self._burn_in_trades = 0, max(chain.plan.trades, 1)
        self._kept = Starts(0, 0, keep=True)
        self._next_start = 0

    def run_pilot(self, histograms: NullHistograms) -> NullHistograms:
        """Adds a few draws to some other histograms, and returns them.

        They only place the bin edges, so the first stage may start from the same states.
        """
        every = np.arange(len(self._slow_mixing))
        starts = self._make_starts(_PILOT_CHAINS, keep=True)
        self._run_chains(histograms, every, starts, _PILOT_CHAINS, _PILOT_CHAIN_LENGTH, shown=False)
        self.chain_count, self._next_start, self._kept = 0, 0, Starts(0, 0, keep=True)
        return histograms

    def add_draws(self, selected: Integers, draws: int) -> None:
        """Give the selected pair classes at least that many more."""
        if len(well_mixing := selected[~self._slow_mixing[selected]]):
            self._run_long_chains(well_mixing, draws)
        # This includes any that the long chains have just shown to be slow.
        if len(slow_mixing := selected[self._slow_mixing[selected]]):
            self._runner.bar.drop_total()
            chains, length = _divide(draws, self._count_short_chains(slow_mixing, draws))
            starts = self._make_starts(chains, keep=False)
            self._run_chains(self.histograms, slow_mixing, starts, chains, length)

    def adapt_thinning(self, selected: Integers) -> None:
        self._planner.adapt_thinning(self.histograms.find_autocorrelation_time(selected))

    def _can_reuse_starts(self, selected: Integers, draws: int) -> bool:
        if not self._kept.size:
            return False
        longest = self.histograms.find_autocorrelation_time(selected).max(initial=1)
        return bool(
            draws / min(self._kept.size, _FEWEST_CHAINS) >= _LENGTH_TO_REUSE_STARTS * longest
        )

    def _run_long_chains(self, selected: Integers, draws: int) -> None:
        """Any pair class that proves to be slow-mixing is noted, and loses all its draws."""
        if self._can_reuse_starts(selected, draws):
            longest = self.histograms.find_autocorrelation_time(selected).max()
            most = int(draws / (_LENGTH_TO_REUSE_STARTS * longest))
            chains, length = _divide(draws, min(self._kept.size, most))
            # A very long stage may need more chains than were kept.
            starts = self._kept if chains <= self._kept.size else self._make_starts(chains, True)
        else:
            ideal = _TRADES_FOR_CHAINS // self._burn_in_trades
            chains, length = _divide(draws, min(max(ideal, _FEWEST_CHAINS), _MOST_CHAINS))
            starts = self._make_starts(chains, keep=True)
        self._run_chains(self.histograms, selected, starts, chains, length)

        if self._count_short_chains(selected, draws) >= _LEAST_GAIN_IN_CHAINS * chains:
            threshold = max(length / _LEAST_EFFECTIVE_SIZE_OF_CHAIN, _SLOW_AUTOCORRELATION_TIME)
            slow_mixing = selected[self.histograms.find_autocorrelation_time(selected) > threshold]
            self.histograms.discard(slow_mixing)
            self._slow_mixing[slow_mixing] = True

    def _count_short_chains(self, selected: Integers, draws: int) -> int:
        """The chains among which a stage divides the draws of slow-mixing pair classes."""
        # To total a chain's draws of one pair class is about as much work as a trade.
        affordable = _TRADES_FOR_SHORT_CHAINS // (self._burn_in_trades + len(selected))
        return min(max(affordable, _FEWEST_SHORT_CHAINS), draws)

    def _make_starts(self, count: int, keep: bool) -> Starts:
        """Fresh ones. If they are kept, they replace those that were."""
        fit = count * self._planner.bytes_for_a_start <= _MEMORY_FOR_STARTS
        starts = Starts(self._next_start, count, keep and fit)
        self._next_start += count
        self.chain_count += count
        self._kept = starts if starts.keep else self._kept
        return starts

    def _run_chains(
        self,
        histograms: NullHistograms,
        selected: Integers,
        starts: Starts,
        chains: int,
        length: int,
        shown: bool = True,
    ) -> None:
        """The batches share the starts, since no pair class is in two of them."""
        batches = list(_split_into_batches(selected))
        seconds = chains * length * sum(map(self._planner.predict_trial_seconds, batches))
        if shown:
            self._runner.expect(len(batches) * chains * length, seconds, self._cure)
        for batch in batches:
            spec = replace(self._planner.specify(histograms, batch, starts), chain_length=length)
            histograms.add(batch, self._runner.run(spec, chains, shown), chains, length)


def _divide(draws: int, chains: int) -> tuple[int, int]:
    """About that many chains, and their length, that make at least ``draws``."""
    length = min(math.ceil(draws / chains), _LONGEST_CHAIN)
    return math.ceil(draws / length), length
