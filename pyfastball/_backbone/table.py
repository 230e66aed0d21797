"""The table of tests, which every way of getting p-values gives and everything else reads.

Pairs of rows that must have the same p-values share one *distinct test*, and their number is its
*multiplicity*. The table has a line for each distinct test, and holds for any criterion.

To add a column, make it a field of `Table` or of `Estimates`, name it in `_stored.backbones`, and
show it in `Backbone.edges`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers, Mask
from .chance import NullCounts
from .corrections import p_adjust
from .criterion import Criterion
from .pairs import PairIndex

#: What became of the pairs that share no column, and why.
ZeroPairs = Literal["tested", "skipped", "skipped on request", "skipped as in R"]


class Estimates(NamedTuple):
    """The columns for one tail."""

    pvalues: Floats
    #: The lower confidence limit of the true p-value.
    lows: NDArray[Any]
    #: The most that the true p-value might be, or that another seed might report.
    highs: Floats
    #: The standard error: that of the Monte Carlo, or that of the formula.
    errors: Floats
    #: The exceedances that independent trials would need for the same precision.
    effective_exceedances: NDArray[Any]
    #: Whether the p-value comes from a formula that approximates it.
    approximate: Mask
    #: Whether it is no estimate: it is from the curve, or no trial reached it.
    bounded: Mask
    #: Whether it is an upper bound from the curve.
    from_curve: Mask

    @classmethod
    def make_empty(cls, size: int) -> Estimates:
        """Two of the arrays need no range beyond a float32's, which saves a fifth of it all."""
        pvalues, highs, errors = np.zeros((3, size))
        lows, counts = np.zeros((2, size), np.float32)
        return cls(pvalues, lows, highs, errors, counts, *np.zeros((3, size), bool))


class Method(NamedTuple):
    """How the p-values were found."""

    #: The null model, by its name in R.
    model: str
    #: The number of trials that was asked for, or else the most that any test had.
    trials: int
    #: For a printed result, and for a methods section.
    brief: str
    prose: str
    #: Whether the pairs of a pair class shared their trials.
    pooled: bool = False
    #: Whether the stopping rule of ``trials="auto"`` chose the number of trials.
    stops_early: bool = False
    #: Whether to correct for multiple tests by R's rule.
    like_r: bool = False


class Skipped(NamedTuple):
    """Pairs that share no column and were not tested, in groups with one null distribution."""

    counts: Integers
    #: An upper confidence limit for the chance of sharing nothing.
    highs: Floats


@dataclass(frozen=True)
class Table:
    """The table of tests. Each array has a value for each test, unless its comment says
    otherwise."""

    #: Finds the pairs of rows that have each test.
    pairs: PairIndex
    #: The observed weights.
    weights: NDArray[Any]
    multiplicity: Integers
    upper: Estimates
    lower: Estimates
    trials: NDArray[Any]
    method: Method
    zero_pairs: ZeroPairs
    #: The weight's mean and standard deviation under the null model, if the method gives them.
    means: Floats | None = None
    sds: Floats | None = None
    #: Where no curve bounds the tail, the least p-value that the trials can count. Otherwise 0.
    floors: Floats | None = None
    #: If the upper p-values are R's approximation: a second one, which holds far out.
    safer_upper: Floats | None = None

    #: Not columns. The pairs that were not tested because their weight has only one possible value,
    constant_pairs: int = 0
    #: those that share nothing, if the trials show their chances,
    skipped: Skipped | None = None
    #: and the histograms, if they can give the ties by chance.
    null_counts: NullCounts | None = None

    @property
    def pair_count(self) -> int:
        """The number of pairs tested."""
        return int(self.multiplicity.sum())

    @property
    def skipped_pair_count(self) -> int:
        """The pairs of tested rows that were not tested, because they share nothing."""
        return math.comb(self.pairs.node_count, 2) - self.pair_count - self.constant_pairs

    def get_tested(self, column: str, criterion: Criterion) -> NDArray[Any]:
        """A column of the estimates, in the tail that is tested: if both are, the more extreme."""
        upper, lower = (np.asarray(getattr(tail, column)) for tail in (self.upper, self.lower))
        if criterion.signed:
            return np.where(self.lower.pvalues < self.upper.pvalues, lower, upper)
        return lower if criterion.alternative == "less" else upper

    def count_family(self, criterion: Criterion) -> int:
        """The number of pairs that the correction is made over."""
        return criterion.count_family(self.pairs.tested_sums, self.pair_count, self.method.like_r)

    def adjust_tested_pvalues(self, criterion: Criterion) -> Floats:
        """The corrected one-tailed p-values, which are compared with the criterion's level."""
        pvalues, method = self.get_tested("pvalues", criterion), self.method
        if criterion.corrected and not (method.like_r or method.pooled or method.stops_early):
            # These are R's plain shares, which can be 0. Our correction counts the observed matrix.
            counts = np.rint(pvalues * self.trials)
            pvalues = (counts + 1) / (self.trials + 1) if method.trials else pvalues
        return self.adjust(pvalues, criterion)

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
        adjusted = p_adjust(distinct, repeats, criterion.mtc, like_r=self.method.like_r)
        result = np.ones(len(pvalues))
        result[below_one] = adjusted[places]
        return result

    def find_ties(self, criterion: Criterion) -> Mask:
        return self.adjust_tested_pvalues(criterion) < criterion.level

    def count_pairs(self, tests: Mask) -> int:
        return int(self.multiplicity[tests].sum())
