"""What mixed chains look like, and the tests of whether other chains differ from them.

They are compared in the whole overlap, in that of each line and each band of lines, and in
nestedness. A *line* is a row or a column. A *band* is the rows, or the columns, of one block whose
sums are within a factor of two. A small bias in each of many like lines shows only in their total.

Permuting the rows that have equal sums, or the columns, leaves the stationary distribution as it
is. (Under constraints they must also be in one block, and have the same fixed cells.) So the
reference's overlaps are averaged over those permutations. A part of the matrix that has not moved
even in the reference then stands out, where it would otherwise pass for settled.
"""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._array_types import Floats, Integers, Mask
from .chain import MarkovChain
from .ensemble import Ensemble, Role

#: The relative rounding error of nestedness, which is a long sum of fractions.
_ROUNDING = 1e-12
#: Counts, over all the chains. A band that seldom changes may differ by so many by chance.
_RARE_EVENTS = 3


class Tolerance(NamedTuple):
    """A difference counts only if it is both significant and not negligible."""

    #: About the chance that mixed chains fail any one of the tests.
    risk: float
    #: In sd.
    negligible: float


#: For finding a length. A false alarm only costs another checkpoint.
STRICT = Tolerance(risk=0.1, negligible=0.15)
#: For finding fault with a user's trades. The bias must be beyond doubt, and move a p-value of 0.05
#: to 0.08.
LENIENT = Tolerance(risk=0.001, negligible=0.25)


class Reference:
    """The measures of an ensemble that is taken as mixed. It holds no matrices."""

    def __init__(self, ensemble: Ensemble) -> None:
        space, self._chains = ensemble.chain.space, ensemble.chains
        self._line_means, self._line_variances = ensemble.permute_line_overlaps()
        #: By line: how many of the start's 1s are no longer in place.
        self.ones_moved: Floats = (
            np.concatenate(space.sums) - ensemble.sum_line_overlaps() / self._chains
        )
        #: The whole overlap, and its sd. Each 1 lies in two lines.
        self.overlap = math.fsum(self._line_means) / 2
        self._sd = math.sqrt(
            max(math.fsum(self._line_variances) / 2, ensemble.overlaps.var(ddof=1))
        )
        #: In sd.
        self.initial_bias = (space.matrix.ones - self.overlap) / self._sd if self._sd else 0.0

        self._band_of_line = space.find_bands()
        bands, nestedness = (
            ensemble.measure_bands(self._band_of_line),
            ensemble.measure_nestedness(),
        )
        self._means = np.append(
            np.bincount(self._band_of_line, self._line_means), nestedness.mean(0)
        )
        self._sds = np.column_stack([bands, nestedness]).std(axis=0, ddof=1)

    @classmethod
    def sample(cls, chain: MarkovChain, trades: int, threads: int) -> Reference:
        ensemble = Ensemble(chain, Role.REFERENCE, threads)
        ensemble.run_to(trades)
        return cls(ensemble)

    def allowed_bias(self, other: Ensemble, tolerance: Tolerance) -> float:
        """The bias that the whole overlap may have, in sd. A bias makes the overlap too high, so
        the test is one-sided."""
        return max(tolerance.negligible, self._error(other) * _find_z(2 * tolerance.risk))

    def differs_in_whole(self, other: Ensemble, tolerance: Tolerance) -> bool:
        bias = other.overlaps.mean() - self.overlap
        return bool(
            bias > self.allowed_bias(other, tolerance) * self._sd + _ROUNDING * self.overlap
        )

    def differs_in_totals(self, other: Ensemble, tolerance: Tolerance) -> bool:
        """Whether the chains differ from the reference in a band's overlap, or in nestedness."""
        measures = np.column_stack(
            [other.measure_bands(self._band_of_line), other.measure_nestedness()]
        )
        # The variance is from both, since either may have missed a rare change.
        freedom = self._chains - 1, other.chains - 1
        sds = np.sqrt(np.average([self._sds**2, measures.var(axis=0, ddof=1)], 0, freedom))
        z = _find_z(tolerance.risk / len(sds))
        t = z * (1 + z * z / (2 * sum(freedom)))  # A little above Student's t.
        allowed = max(tolerance.negligible, t * self._error(other)) * sds + _ROUNDING * self._means
        allowed[:-2] += _RARE_EVENTS / min(self._chains, other.chains)
        return bool((abs(measures.mean(axis=0) - self._means) > allowed).any())

    def find_biased_lines(self, other: Ensemble, tolerance: Tolerance, suspects: Mask) -> Integers:
        """The risk is shared among all lines, and again among the few ``suspects`` alone."""
        # Cells that are taken as independent but for their sum understate a line's variance, as a
        # binomial does a hypergeometric's: by up to a half, and by no more than 1/4.
        chains, variances = other.chains, self._line_variances + self._line_variances.clip(max=0.25)
        excess = abs(other.sum_line_overlaps() - chains * self._line_means)
        # The reference has its own error, which is taken as no less than the other's. Half a count
        # stands for the variance of a line that never changes.
        variance = chains * variances * max(2, 1 + chains / self._chains) + 0.5
        # Bennett's inequality holds for rare events too, as a normal approximation would not.
        minus_log_p = (variance + excess) * np.log1p(excess / variance) - excess
        large = excess > tolerance.negligible * chains * np.sqrt(variances)
        among = np.where(suspects, suspects.sum(), len(suspects))
        return np.flatnonzero(large & (minus_log_p > np.log(among / tolerance.risk)))

    def _error(self, other: Ensemble) -> float:
        """The standard error of a difference in means, in sd."""
        return math.sqrt(1 / self._chains + 1 / other.chains)


def _find_z(risk: float) -> float:
    """The standard errors that a normal difference exceeds, either way, with that chance."""
    return -NormalDist().inv_cdf(risk / 2)
