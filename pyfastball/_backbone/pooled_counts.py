"""The evidence from pooled sampling: one histogram serves all the tests of a pair class."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._array_types import Floats, Integers, Mask
from .._storage import stored_as
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .evidence import Evidence, Pairs
from .histograms import BinEdges
from .projection import project_upper_triangle
from .tails import Estimates

# The effective exceedances that every pair class must expect at the level, for the ties by chance
# to be estimated. With fewer, its histogram does not show which weights are significant.
_FEWEST_EXCEEDANCES_AT_LEVEL = 5


@stored_as("pooled counts")
@dataclass(frozen=True)
class PooledCounts(Evidence):
    """`Evidence` describes the fields that have no comment here."""

    pooled: ClassVar[bool] = True
    has_effects: ClassVar[bool] = True

    distinct_tests: DistinctTests
    shape: tuple[int, int]
    row_sums: Integers
    among: Mask | None
    weights: Integers
    #: By distinct test, the p-value in each tail and its uncertainty.
    upper: Estimates
    lower: Estimates
    #: The histograms: by bin edge, the number of draws at or above it.
    bin_edges: BinEdges
    exceedances: Integers
    #: By pair class: the number of its draws, their autocorrelation time, mean and variance.
    draws: Integers
    autocorrelation_time: Floats
    means: Floats
    variances: Floats
    trials: int
    chains: int
    #: Whether ``trials`` was ``"auto"``.
    auto: bool
    #: Whether the bound on the far tail holds. It is not proved with fixed cells.
    has_tail_bound: bool
    like_r: bool = False

    @property
    def multiplicity(self) -> Integers:
        return self.distinct_tests.multiplicity

    @property
    def stops_early(self) -> bool:
        return self.auto

    @property
    def draws_of_tests(self) -> Integers:
        """By distinct test, the draws that its pair class has had."""
        return self.draws[self.distinct_tests.pair_class_of_test]

    def list_pairs(self, test_indices: NDArray[np.intp]) -> Pairs:
        return self.distinct_tests.list_pairs(test_indices)

    def project_upper_triangle(self) -> sparse.csr_array:
        return project_upper_triangle(self.distinct_tests.matrix)

    def get_pvalues(self, lower: bool, test_indices: Any) -> Floats:
        pvalues: Floats = (self.lower if lower else self.upper).pvalues[test_indices]
        return pvalues

    def select_tail(self, signed: bool) -> Estimates:
        """Each test's estimates in the upper tail, or if signed in its more extreme tail."""
        lower = signed & (self.lower.pvalues < self.upper.pvalues)
        return Estimates._make(
            np.where(lower, *each) for each in zip(self.lower, self.upper, strict=True)
        )

    def get_tested_pvalues(self, criterion: Criterion) -> Floats:
        return self.select_tail(criterion.signed).pvalues

    def get_intervals(self, signed: bool) -> tuple[Floats, Floats]:
        tail = self.select_tail(signed)
        return tail.lows, tail.highs

    def get_errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        tail = self.select_tail(signed)
        return self.draws_of_tests, tail.errors, tail.bounded

    def get_moments(self) -> tuple[Floats, Floats]:
        pair_class = self.distinct_tests.pair_class_of_test
        return self.means[pair_class], np.sqrt(self.variances[pair_class])

    def describe_harm_of_few_trials(self, criterion: Criterion) -> str | None:
        never_exceeded = self.select_tail(criterion.signed).effective_exceedances == 0
        missed = never_exceeded & (self.adjust_tested_pvalues(criterion) >= criterion.level)
        return "be missed although no trial matched it" if missed.any() else None

    def estimate_ties_by_chance(self, criterion: Criterion) -> float | None:
        """Sums, over the pair classes, their pairs times the chance of a significant weight."""
        level, signed, tests = criterion.level, criterion.signed, self.distinct_tests
        if criterion.corrected or not tests.complete:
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
        return math.fsum(expected_pairs[significant])
