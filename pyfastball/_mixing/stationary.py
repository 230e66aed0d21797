"""The overlap that mixed chains have, and whether a checkpoint is biased against it.

Permuting the rows that have equal sums, or the columns, leaves the stationary distribution as it
is. So the chains' overlap, averaged over those permutations, estimates the stationary overlap long
before they have mixed. A part of the matrix that has not yet moved stands out against it, where it
would pass for settled if the chains were only compared with their own past.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers
from .ensemble import ChainEnsemble, Checkpoint, line_sums

#: In sd: a bias of the whole overlap that is too small to count. It would move a one-sided p-value
#: of 0.05 to 0.08, and every search goes well past the checkpoint that first comes so close.
NEGLIGIBLE_BIAS = 0.25
#: In sd: the same for one line. It is stricter, since a test of two rows rests on them alone.
_NEGLIGIBLE_LINE_BIAS = 0.15
#: In sd: the least fall of the overlap that shows that the chains have left their start. Chains
#: that have barely moved have a flat curve too. With only two matrices, the whole fall is 1 sd.
LEAST_FALL = 0.7
#: Chains. The standard deviation of fewer is over a quarter out, and is modelled instead.
_CHAINS_FOR_AN_SD = 8


class StationaryReference(NamedTuple):
    """The overlap of mixed matrices with the start, as estimated from so many ``chains``."""

    line_means: Floats
    line_variances: Floats
    #: Of the whole overlap.
    sd: float
    chains: int

    @classmethod
    def of(cls, ensemble: ChainEnsemble) -> StationaryReference:
        """From the chains as they stand."""
        latest, (matrix, constraints) = ensemble.checkpoints[-1], ensemble.chain.space
        observed = latest.overlaps.var(ddof=1)
        if constraints is None:
            means, variances = ensemble.permuted_line_overlaps()
            variance = max(variances.sum() / 2, observed)
        else:  # Lines with equal sums need not be interchangeable.
            means = latest.line_overlaps / latest.chains
            variances = binomial_variances(means, line_sums(matrix))
            variance = variances.sum() / 2 if latest.chains < _CHAINS_FOR_AN_SD else observed
        return cls(means, variances, math.sqrt(variance), latest.chains)

    @property
    def mean(self) -> float:
        """Of the whole overlap. Each 1 lies in two lines."""
        return float(self.line_means.sum()) / 2

    def bias(self, checkpoint: Checkpoint) -> float:
        """Of the whole overlap, in sd."""
        return (float(checkpoint.overlaps.mean()) - self.mean) / self.sd if self.sd else 0.0

    def allowed_bias(self, checkpoint: Checkpoint, standard_errors: float) -> float:
        """In sd: the largest bias that is negligible, or within so many standard errors of none."""
        error = math.sqrt(1 / checkpoint.chains + 1 / self.chains)
        return max(NEGLIGIBLE_BIAS, standard_errors * error)

    def biased_lines(self, checkpoint: Checkpoint, risk: float) -> NDArray[np.intp]:
        """The lines whose bias is both significant and not negligible.

        ``risk`` is about the chance that mixed chains show any, by Bonferroni's correction.
        """
        chains = checkpoint.chains
        excess = abs(checkpoint.line_overlaps - chains * self.line_means)
        # The reference has its own error, which is taken as no less than the checkpoint's. Half a
        # count stands for the variance of a line that never changes.
        variance = chains * self.line_variances * max(2, 1 + chains / self.chains) + 0.5
        # Bennett's inequality holds for rare events too, as a normal approximation would not.
        minus_log_p = (variance + excess) * np.log1p(excess / variance) - excess
        large = excess > _NEGLIGIBLE_LINE_BIAS * chains * np.sqrt(self.line_variances)
        return np.flatnonzero(large & (minus_log_p > math.log(len(excess) / risk)))


def binomial_variances(means: Floats, sums: Integers) -> Floats:
    """Of the lines' overlaps, if each of a line's 1s stayed independently and with one chance."""
    variances: Floats = means * (1 - means / np.maximum(sums, 1))
    return variances
