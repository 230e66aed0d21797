"""What the trials say about the tested pairs, whether they were pooled or counted pairwise.

Pairs that must have the same p-value share one *distinct test*, and their number is its
*multiplicity*. Arrays here have one entry for each distinct test, unless they say otherwise.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._advice import Advice
from .._array_types import Floats, Integers, Mask
from .._warnings import TrialsWarning, warn
from .criterion import Criterion
from .significance import p_adjust

#: Standard errors from a p-value to each end of its confidence interval. This normal quantile
#: makes the interval miss once in 10,000 times.
INTERVAL_Z = 3.89
# Byar's formula divides by the count, so smaller counts are raised to this. Its lower limit is 0.
_SMALLEST_COUNT = 0.1


def compute_poisson_limit(count: Floats, z: float) -> Floats:
    """A confidence limit for the mean of a Poisson count, ``z`` standard errors up or down.

    For an upper limit, pass the count plus one. This is Byar's approximation, whose arithmetic
    rounds alike on every machine.
    """
    root = 1 - 1 / (9 * count) + z / (3 * np.sqrt(count))
    limit: Floats = (count * root * root * root).clip(0)
    return limit


def compute_interval(
    effective_exceedances: Floats, effective_size: Floats
) -> tuple[Floats, Floats]:
    """The low and high ends of a counted p-value's confidence interval."""
    low = compute_poisson_limit(np.maximum(effective_exceedances, _SMALLEST_COUNT), -INTERVAL_Z)
    high = compute_poisson_limit(effective_exceedances + 1, INTERVAL_Z)
    return low / effective_size, high / effective_size


class Pairs(NamedTuple):
    """Pairs of rows with ``first < second``, sorted, and the index of each pair's distinct test."""

    first: NDArray[Any]
    second: NDArray[Any]
    test_indices: NDArray[Any]


class Evidence(ABC):
    """The outcome of sampling, from which a backbone can be read under any criterion."""

    #: Whether the pairs of a pair class shared their trials.
    pooled: ClassVar[bool]
    #: Whether `get_moments` has an answer, from which effect sizes follow.
    has_effects: ClassVar[bool]

    #: Of the observed matrix.
    shape: tuple[int, int]
    #: By row.
    row_sums: Integers
    #: By row, whether its pairs are tested. None means all rows.
    among: Mask | None
    #: The observed weights.
    weights: NDArray[Any]
    #: The number of trials that was asked for, or else the most that any test had.
    trials: int
    #: The number of chains, or None if each trial was a chain of its own.
    chains: int | None
    #: The trades between a chain's trials. Pooled stages each have their own, and leave this 0.
    thinning: int = 0
    #: Whether to correct for multiple tests by R's rule.
    like_r: bool
    #: Whether release 0.3.0 or an earlier one stored it. Its flags and effects then stay as they
    #: were.
    legacy: bool
    #: Whether null distributions were convolved from those in each stratum of columns.
    convolved: bool = False
    #: The null model, by its name in R.
    model: str = "fdsm"

    @property
    @abstractmethod
    def multiplicity(self) -> Integers:
        """How many pairs share each distinct test."""

    @property
    @abstractmethod
    def stops_early(self) -> bool:
        """Whether the stopping rule of ``trials="auto"`` chose the number of trials."""

    @abstractmethod
    def list_pairs(self, test_indices: NDArray[np.intp]) -> Pairs:
        """The pairs of these distinct tests. The indices must be sorted."""

    @abstractmethod
    def project_upper_triangle(self) -> sparse.csr_array:
        """The observed weights above the diagonal, rows against rows."""

    @abstractmethod
    def get_pvalues(self, lower: bool, test_indices: Any) -> Floats:
        """The unadjusted p-values of these distinct tests, in the lower or the upper tail."""

    @abstractmethod
    def get_tested_pvalues(self, criterion: Criterion) -> Floats:
        """The p-values that are to be adjusted: the upper tail's, or if signed the smaller."""

    @abstractmethod
    def get_intervals(self, signed: bool, reportable: bool) -> tuple[Floats, Floats]:
        """The low and high ends of the tested p-values' confidence intervals.

        With ``reportable``, a low end is the least that another seed might report.
        """

    @abstractmethod
    def get_errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        """For each tested p-value: its trials, its Monte Carlo standard error, and whether it is
        bounded: from the curve, or the least that the trials can count."""

    @abstractmethod
    def get_moments(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the weight under the null model."""

    @abstractmethod
    def estimate_ties_by_chance(self, criterion: Criterion) -> float | None:
        """The mean number of ties in a matrix from the null model, if the trials show it."""

    @abstractmethod
    def describe_harm_of_few_trials(self, criterion: Criterion) -> str | None:
        """What can go wrong with fewer trials than 1 / level, to follow "a tie may"."""

    def find_curve_bounds(self, signed: bool) -> Mask:
        """The tested p-values that are upper bounds from the curve."""
        return np.zeros(len(self.weights), bool)

    def count_beyond_trials(self, criterion: Criterion) -> int:
        """The pairs with no tie and no curve, whose p-value the trials cannot tell from 0."""
        return 0

    def count_skipped_ties(self, criterion: Criterion) -> int:
        """The pairs that share nothing and were not tested, but would surely be negative ties."""
        return 0

    def drop_approximation(self) -> "Evidence | None":
        """If the p-values are approximate: the same with ones that hold far out in the tail."""
        return None

    def count_ties(self, criterion: Criterion) -> int:
        return int(self.multiplicity[self.adjust_tested_pvalues(criterion) < criterion.level].sum())

    @property
    def node_count(self) -> int:
        """The number of rows tested."""
        return self.shape[0] if self.among is None else int(self.among.sum())

    @property
    def skipped_pair_count(self) -> int:
        """The pairs of tested rows that were not tested, because they share nothing."""
        return math.comb(self.node_count, 2) - self.pair_count

    def drop_r_rule(self) -> "Evidence":
        """The same counts, to be corrected for multiple tests by our rule and not by R's."""
        return replace(self, like_r=False) if self.like_r else self  # type: ignore[type-var]

    @property
    def pair_count(self) -> int:
        """The number of pairs tested."""
        return int(self.multiplicity.sum())

    def count_family(self, criterion: Criterion) -> int:
        """The number of pairs that the correction is made over."""
        if criterion.corrected and self.like_r:
            return max(self.pair_count, 1)
        sums = self.row_sums if self.among is None else self.row_sums[self.among]
        return criterion.count_family(sums)

    def adjust_tested_pvalues(self, criterion: Criterion) -> Floats:
        return self.adjust(self.get_tested_pvalues(criterion), criterion)

    def adjust(
        self, pvalues: Floats, criterion: Criterion, multiplicity: Integers | None = None
    ) -> Floats:
        """Correct for multiple tests. Pairs of the family that were not tested count with p = 1.

        ``multiplicity`` is for p-values other than those of the distinct tests.
        """
        if not criterion.corrected:
            return pvalues
        below_one = pvalues < 1
        multiplicity = self.multiplicity if multiplicity is None else multiplicity
        distinct, places = np.unique(pvalues[below_one], return_inverse=True)
        repeats = np.bincount(places, multiplicity[below_one]).astype(np.int64)
        if (ones := self.count_family(criterion) - int(repeats.sum())) > 0:
            distinct, repeats = np.append(distinct, 1.0), np.append(repeats, ones)
        result = np.ones(len(pvalues))
        result[below_one] = p_adjust(distinct, repeats, criterion.mtc, like_r=self.like_r)[places]
        return result

    def warn_if_unresolved(self, criterion: Criterion) -> None:
        """Warn if a fixed number of trials cannot count a p-value below the strictest level."""
        level = criterion.level / self.count_family(criterion)
        too_few = self.pair_count and level * self.trials <= 1
        if too_few and (harm := self.describe_harm_of_few_trials(criterion)):
            fault = f"{self.trials:,} trials cannot resolve a level of {level:.3g} for each test,"
            advice = Advice(
                f"{fault} so a tie may {harm}.", "Run more, or pass {trials}.", trials="auto"
            )
            warn(advice, TrialsWarning)
