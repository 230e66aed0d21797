"""Estimates each pair class's null distribution from draws of its own weight."""

from typing import NamedTuple, Protocol

import numpy as np

from ..._array_types import Floats, Integers, Mask
from ..._mixing.chain import MarkovChain
from ..distinct_tests import DistinctTests
from ..runner import ChainRunner
from ..table import Estimates
from .binning import make_histograms, make_pilot_histograms
from .histograms import NullHistograms
from .pvalues import CurveParameters, Tail
from .sampling import HistogramSampler


class Moments(NamedTuple):
    """By pair class."""

    draws: Integers
    autocorrelation_time: Floats
    means: Floats
    variances: Floats

    @classmethod
    def of(cls, histograms: NullHistograms) -> "Moments":
        time = histograms.find_autocorrelation_time()
        return cls(histograms.draws, time, histograms.means, histograms.variances)


class Estimator(Protocol):
    """A way from histograms to the null distributions of the pair classes."""

    sampler: HistogramSampler
    #: By pair class, whether its weight is always 0, so that there is nothing to draw.
    always_zero: Mask

    def find_sampled(self, selected: Integers) -> Integers:
        """The sampler's pair classes on which the selected ones rest."""

    def estimate(
        self, selected: Integers, pair_class: Integers, weights: Integers, draw_limit: int | None
    ) -> tuple[Moments, Estimates, Estimates]:
        """The selected pair classes' moments, and the upper and lower tails at some weights.

        ``pair_class`` gives each weight's, as a place in ``selected``.
        """


class CountingEstimator:
    """The usual `Estimator`."""

    def __init__(
        self,
        tests: DistinctTests,
        has_curve: Mask,
        chain: MarkovChain,
        runner: ChainRunner,
        auto: bool,
    ) -> None:
        self._tests, self._has_curve, kept = tests, has_curve, chain.space.constraints
        unconstrained = kept is None or not (kept.rows.any() or kept.columns.any() or kept.fixed)
        self.always_zero = np.zeros(len(tests.pair_classes), bool)
        self._columns = tests.occupied_columns if unconstrained else 0
        self.sampler = HistogramSampler(
            chain, tests.degree_class_of_row, tests.pair_classes, runner, auto
        )
        pilot = self.sampler.run_pilot(make_pilot_histograms(*tests.find_weight_limits()))
        means, variances = pilot.means, pilot.variances
        del pilot  # It is as large as the histograms that it places.
        # A grid of bin edges serves the curve's anchors, and the ties by chance.
        self.sampler.histograms = make_histograms(
            means, variances, tests, has_curve | tests.complete
        )

    def find_sampled(self, selected: Integers) -> Integers:
        return selected

    def estimate(
        self, selected: Integers, pair_class: Integers, weights: Integers, draw_limit: int | None
    ) -> tuple[Moments, Estimates, Estimates]:
        histograms = self.sampler.histograms.select(selected)
        sums = self._tests.degrees[self._tests.pair_classes[selected]]
        curves = CurveParameters(sums, self._columns, self._has_curve[selected])
        tail = Tail.make_upper(histograms)
        upper, lower = (
            each.estimate(pair_class, weights, curves, draw_limit) for each in (tail, tail.mirror())
        )
        return Moments.of(histograms), upper, lower


def find_curves(tests: DistinctTests, chain: MarkovChain) -> Mask:
    """By pair class, whether its tail has a bound: its fixed cells are in the same columns."""
    if (constraints := chain.space.constraints) is None:
        return np.ones(len(tests.pair_classes), bool)
    patterns = constraints.number_fixed_patterns()[tests.example_rows]
    same: Mask = patterns[tests.pair_classes[:, 0]] == patterns[tests.pair_classes[:, 1]]
    return same
