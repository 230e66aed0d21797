"""The second step of the search: do chains of some length look like far longer ones?

They are compared in the whole overlap, in that of each line, block and band of lines, and in
nestedness. Unlike the first step, this assumes nothing about which lines are interchangeable.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats
from .chain import MarkovChain
from .ensemble import ChainEnsemble, Checkpoint, Detail, Seeds, line_sums
from .space import StateSpace
from .stationary import StationaryReference, binomial_variances

#: Any key would do, if it differs from those of the other ensembles.
_KEY = (0x747269616C, 1, 2, 3)
#: The streams that are set aside for each ensemble: more than one could use.
_STREAMS_EACH = 2**48

#: Chains. With so many, a bias of a tenth of an sd is about two standard errors.
_MOST_CHAINS = 512
#: Chains. Fewer see only a gross bias, so these may overrun the caller's budget...
_WANTED_CHAINS = 128
#: ...up to these nanoseconds. In a larger matrix the totals over many lines are sharp anyway.
_BUDGET_FOR_WANTED_CHAINS = 1.5e9
#: Chains: the fewest that have a variance.
_FEWEST_CHAINS = 2

#: Further standard errors for a band, since about twenty of them can raise a false alarm.
_MORE_ERRORS_FOR_A_BAND = 0.5
#: Counts, over all the chains. A band that seldom changes may differ by so many by chance.
_RARE_EVENTS = 2
#: The relative rounding error of nestedness, which is a long sum of fractions.
_ROUNDING = 1e-12


class Tolerance(NamedTuple):
    """A difference counts only if it is beyond both ``standard_errors`` and ``sds``."""

    standard_errors: float
    sds: float
    #: The chance that some line differs in mixed chains.
    line_risk: float


#: For accepting a plan. A false alarm only costs time, so one in about a hundred tests may give it.
STRICT = Tolerance(standard_errors=2.5, sds=0.1, line_risk=0.02)
#: For finding fault with the user's trades, or with R's. The bias must be beyond doubt, and matter.
LENIENT = Tolerance(standard_errors=4.0, sds=0.25, line_risk=0.001)


def new_ensemble(chain: MarkovChain, threads: int, number: int = 0) -> ChainEnsemble:
    """One that measures all that is compared here. Those of different numbers are independent."""
    seeds = Seeds(_KEY, first=number * _STREAMS_EACH)
    return ChainEnsemble(chain, seeds, Detail.BANDS_AND_NESTEDNESS, threads)


def count_chains(ensemble: ChainEnsemble, budget: float, trades: int, checkpoints: int) -> int:
    """How many to run so far, given a budget in nanoseconds."""
    in_budget, in_longer = (
        ensemble.affordable_chains(nanoseconds, trades, checkpoints)
        for nanoseconds in (budget, _BUDGET_FOR_WANTED_CHAINS)
    )
    return min(max(in_budget, min(in_longer, _WANTED_CHAINS), _FEWEST_CHAINS), _MOST_CHAINS)


class LongRun:
    """Checkpoints so far past the length in question that they are taken as stationary."""

    def __init__(self, space: StateSpace, checkpoints: list[Checkpoint]) -> None:
        self._statistics = np.concatenate([_whole_statistics(each) for each in checkpoints])
        self._band_overlaps = np.concatenate([each.band_overlaps for each in checkpoints])
        self._line_overlaps = np.sum([each.line_overlaps for each in checkpoints], axis=0)
        self._line_sums, self._block_bounds = line_sums(space.matrix), space.block_bounds()

    def mean_ones_moved(self) -> Floats:
        """By line: how many of the start's 1s are no longer in place."""
        moved: Floats = self._line_sums - self._line_overlaps / len(self._statistics)
        return moved

    def differs_from(self, checkpoint: Checkpoint, tolerance: Tolerance) -> bool:
        errors, sds, line_risk = tolerance
        rounding = _ROUNDING * self._statistics.mean(axis=0)
        band_errors, rare = errors + _MORE_ERRORS_FOR_A_BAND, _RARE_EVENTS / checkpoint.chains
        return (
            self._reference_for(checkpoint).has_local_bias(checkpoint, line_risk)
            or _means_differ(_whole_statistics(checkpoint), self._statistics, errors, sds, rounding)
            or _means_differ(checkpoint.band_overlaps, self._band_overlaps, band_errors, sds, rare)
        )

    def biased_lines(self, checkpoint: Checkpoint, risk: float) -> NDArray[np.intp]:
        return self._reference_for(checkpoint).biased_lines(checkpoint, risk)

    def _reference_for(self, checkpoint: Checkpoint) -> StationaryReference:
        # The variances come from both sets of chains, since either may have missed a rare overlap.
        samples = len(self._statistics)
        pooled = (self._line_overlaps + checkpoint.line_overlaps) / (samples + checkpoint.chains)
        variances = binomial_variances(pooled, self._line_sums)
        means = self._line_overlaps / samples
        return StationaryReference(means, variances, 0.0, samples, self._block_bounds)


def _whole_statistics(checkpoint: Checkpoint) -> Floats:
    """By chain: its overlap, and its nestedness on each side."""
    return np.column_stack([checkpoint.overlaps, checkpoint.nestedness])


def _means_differ(
    short: NDArray[Any], long: NDArray[Any], errors: float, sds: float, slack: Any
) -> bool:
    """A two-sample test for each column, with the variance of the long chains.

    ``slack`` is a difference that never counts, in the columns' own units.
    """
    errors *= 1 + errors**2 / (2 * (len(long) - 1))  # A variance from few is rough: Student's t.
    allowed = max(errors * math.sqrt(1 / len(short) + 1 / len(long)), sds)
    differences = abs(short.mean(axis=0) - long.mean(axis=0))
    return bool((differences > allowed * long.std(axis=0, ddof=1) + slack).any())
