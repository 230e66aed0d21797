"""The evidence from pooled sampling: one histogram serves all the tests of a pair class."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers, Mask
from .._storage import stored_as
from .by_class import EvidenceByClass
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .estimates import Estimates
from .histograms import BinEdges

# The effective exceedances that every pair class must expect at the level, for the ties by chance
# to be estimated. With fewer, its histogram does not show which weights are significant.
_FEWEST_EXCEEDANCES_AT_LEVEL = 5
# They are not given if their standard error is above this share of them, so that a reader can
# trust the first figure,
_MOST_RELATIVE_ERROR_OF_CHANCE = 0.15
# unless it is under this many ties.
_NEGLIGIBLE_ERROR_OF_CHANCE = 0.5
# The effective squared deviations below which a weight's mean and standard deviation are not given.
# If it is nearly always 0, that is as many draws of 1, and gives the mean to a third.
_FEWEST_SQUARED_DEVIATIONS = 10
# With fewer effective exceedances than this, the lower confidence limit of a p-value is 0.
_FEWEST_EXCEEDANCES_ABOVE_ZERO = 2


@stored_as("pooled counts")
@dataclass(frozen=True)
class PooledCounts(EvidenceByClass):
    """`Evidence` describes the fields that have no comment here."""

    pooled: ClassVar[bool] = True

    distinct_tests: DistinctTests
    shape: tuple[int, int]
    row_sums: Integers
    among: Mask | None
    weights: NDArray[Any]
    #: By distinct test, the p-value in each tail and its uncertainty.
    upper: Estimates
    lower: Estimates
    #: The histograms, if they can give the ties by chance: by bin edge, the draws at or above it.
    bin_edges: BinEdges | None
    exceedances: Integers | None
    #: By pair class: the number of its draws, their autocorrelation time, mean and variance.
    draws: Integers
    autocorrelation_time: Floats
    means: Floats
    variances: Floats
    trials: int
    chains: int
    #: Whether ``trials`` was ``"auto"``.
    auto: bool
    #: By pair class, whether a curve bounds its far tail.
    has_curve: Mask
    #: By pair class, an upper confidence limit for the chance of a weight of 0, where it has pairs
    #: that share nothing and are not tested. None if no class has any.
    chance_of_sharing_nothing: Floats | None = None
    convolved: bool = False
    like_r: bool = False
    legacy: bool = False

    @property
    def stops_early(self) -> bool:
        return self.auto

    @property
    def draws_of_tests(self) -> Integers:
        """By distinct test, the draws that its pair class has had."""
        draws: Integers = self.draws[self.distinct_tests.pair_class_of_test]
        return draws

    def get_pvalues(self, lower: bool, test_indices: Any) -> Floats:
        pvalues: Floats = (self.lower if lower else self.upper).pvalues[test_indices]
        return pvalues

    def get_tested(self, name: str, signed: bool) -> NDArray[Any]:
        """A field of the estimates, in the upper tail or if signed in the more extreme one."""
        upper: NDArray[Any] = getattr(self.upper, name)
        if not signed:
            return upper
        return np.where(self.lower.pvalues < self.upper.pvalues, getattr(self.lower, name), upper)

    def get_tested_pvalues(self, criterion: Criterion) -> Floats:
        return self.get_tested("pvalues", criterion.signed)

    def get_intervals(self, signed: bool, reportable: bool) -> tuple[Floats, Floats]:
        lows = self.get_tested("reportable_lows" if reportable else "lows", signed)
        return lows.astype(float), self.get_tested("highs", signed)

    def get_errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        errors, bounded = (self.get_tested(name, signed) for name in ("errors", "bounded"))
        return self.draws_of_tests, errors, bounded

    def find_curve_bounds(self, signed: bool) -> Mask:
        return self.get_tested("from_curve", signed)

    def get_moments(self) -> tuple[Floats, Floats]:
        """They are NaN for a weight that can vary, but did so too seldom to show them."""
        tests, pair_class = self.distinct_tests, self.distinct_tests.pair_class_of_test
        # The observed matrix is one of the possible ones, so its weights may show that too.
        can_vary = (self.variances > 0) | ((tests.count_skipped_pairs() > 0) & (self.means > 0))
        can_vary[pair_class[self.weights != self.means[pair_class]]] = True
        deviations = self.variances * self.draws / self.autocorrelation_time
        unknown = can_vary & (deviations < _FEWEST_SQUARED_DEVIATIONS) & (not self.legacy)
        means, variances = (
            np.where(unknown, np.nan, each) for each in (self.means, self.variances)
        )
        return means[pair_class], np.sqrt(variances)[pair_class]

    def describe_harm_of_few_trials(self, criterion: Criterion) -> str | None:
        never_exceeded = self.get_tested("effective_exceedances", criterion.signed) == 0
        missed = never_exceeded & (self.adjust_tested_pvalues(criterion) >= criterion.level)
        return "be missed although no trial matched it" if missed.any() else None

    def count_beyond_trials(self, criterion: Criterion) -> int:
        if self.has_curve.all():
            return 0
        pair_class, pvalues = (
            self.distinct_tests.pair_class_of_test,
            self.get_tested_pvalues(criterion),
        )
        exceedances = self.get_tested("effective_exceedances", criterion.signed)
        beyond = ~self.has_curve[pair_class] & (exceedances < _FEWEST_EXCEEDANCES_ABOVE_ZERO)
        if not self.auto:
            # A few trials leave many pairs in doubt. These could be no tie with any outcome.
            floor = self.autocorrelation_time / (self.draws + self.autocorrelation_time)
            pvalues = np.where(beyond, floor[pair_class], pvalues)
        beyond &= self.adjust(pvalues, criterion) >= criterion.level
        return int(self.multiplicity[beyond].sum())

    def count_skipped_ties(self, criterion: Criterion) -> int:
        if self.chance_of_sharing_nothing is None:
            return 0
        skipped = self.distinct_tests.count_skipped_pairs()
        pvalues = np.append(self.chance_of_sharing_nothing, self.get_tested_pvalues(criterion))
        adjusted = self.adjust(pvalues, criterion, np.append(skipped, self.multiplicity))
        return int(skipped[adjusted[: len(skipped)] < criterion.level].sum())

    def estimate_ties_by_chance(self, criterion: Criterion) -> float | None:
        """Sums, over the pair classes, their pairs times the chance of a significant weight."""
        level, signed, tests = criterion.level, criterion.signed, self.distinct_tests
        if (
            criterion.corrected
            or not tests.complete
            or self.bin_edges is None
            or self.exceedances is None
        ):
            return None
        if (level * self.draws < _FEWEST_EXCEEDANCES_AT_LEVEL * self.autocorrelation_time).any():
            return None
        # A bin has the index of its lower edge, so a pair class's last edge starts none.
        bins = np.flatnonzero(np.diff(self.bin_edges.pair_class_of_edge) == 0)
        pair_class, weights = self.bin_edges.pair_class_of_edge[bins], self.bin_edges.weights
        draws, time = self.draws[pair_class], self.autocorrelation_time[pair_class]
        in_or_above, above = self.exceedances[bins], self.exceedances[bins + 1]

        def is_significant(upper_count: Integers, lower_count: Integers) -> Mask:
            count = np.minimum(upper_count, lower_count) if signed else upper_count
            below_level: Mask = (count + time) / (draws + time) < level
            return below_level

        significant = is_significant(in_or_above, draws - above)
        wide = (weights[bins + 1] - weights[bins] > 1) & (in_or_above > above)
        if (wide & ~significant & is_significant(above, draws - in_or_above)).any():
            return None  # The critical weight is somewhere inside a bin of several weights.
        significant &= (weights[bins] > 0) | tests.include_zero
        expected_pairs = tests.pair_class_sizes[pair_class] * ((in_or_above - above) / draws)
        ties = math.fsum(expected_pairs[significant])
        if self.legacy:
            return ties
        counted = np.bincount(pair_class, (in_or_above - above) * significant, len(self.draws))
        allowed = max(_MOST_RELATIVE_ERROR_OF_CHANCE * ties, _NEGLIGIBLE_ERROR_OF_CHANCE)
        return ties if self._find_error_of_chance(counted) <= allowed else None

    def _find_error_of_chance(self, significant_draws: NDArray[Any]) -> float:
        """One more effective draw stands for the significant weights that were not drawn."""
        tests, time = self.distinct_tests, self.autocorrelation_time
        unseen = time * np.less(*tests.find_weight_limits())
        pairs_a_draw = tests.pair_class_sizes / self.draws
        return math.sqrt(
            math.fsum(pairs_a_draw * pairs_a_draw * time * (significant_draws + unseen))
        )
