"""The overlap that mixed chains have, and whether a checkpoint is biased against it.

Permuting the rows that have equal sums, or the columns, leaves the stationary distribution as it
is. (Under constraints they must also be in one block, and have the same fixed cells.) So the
chains' overlap, averaged over those permutations, estimates the stationary overlap long before they
have mixed. A part of the matrix that has not yet moved stands out against it, where it would pass
for settled if the chains were only compared with their own past.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers
from .ensemble import ChainEnsemble, Checkpoint

#: In sd: a bias of the whole overlap that is too small to count. It would move a one-sided p-value
#: of 0.05 to 0.08, and every search goes well past the checkpoint that first comes so close.
NEGLIGIBLE_BIAS = 0.25
#: In sd: the same for one line. It is stricter, since a test of two rows rests on them alone.
_NEGLIGIBLE_LINE_BIAS = 0.15
#: In sd: the least fall of the overlap that shows that the chains have left their start. Chains
#: that have barely moved have a flat curve too. With only two matrices, the whole fall is 1 sd.
LEAST_FALL = 0.7


class StationaryReference(NamedTuple):
    """The overlap of mixed matrices with the start, as estimated from so many ``chains``."""

    line_means: Floats
    line_variances: Floats
    #: Of the whole overlap.
    sd: float
    chains: int
    #: The line at which each block's rows begin, and then the one at which the last ends.
    block_bounds: Integers

    @classmethod
    def of(cls, ensemble: ChainEnsemble) -> StationaryReference:
        """From the chains as they stand."""
        latest, (means, variances) = ensemble.checkpoints[-1], ensemble.permuted_line_overlaps()
        variance = max(variances.sum() / 2, latest.overlaps.var(ddof=1))
        return cls(
            means,
            variances,
            math.sqrt(variance),
            latest.chains,
            ensemble.chain.space.block_bounds(),
        )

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
        by_line = checkpoint.line_overlaps, self.line_means, self.line_variances
        return self._find_biased(*by_line, checkpoint.chains, risk)

    def has_local_bias(self, checkpoint: Checkpoint, risk: float) -> bool:
        """In any line, or in the whole of any block."""
        # A block's 1s move in pairs, so its overlap is counted in those. As a sum over its rows it
        # may have twice the variance that independent rows would give.
        counts, means, variances = (
            np.diff(np.append(0, by_line.cumsum())[self.block_bounds]) / 2
            for by_line in (checkpoint.line_overlaps, self.line_means, self.line_variances)
        )
        in_blocks = self._find_biased(counts, means, variances, checkpoint.chains, risk)
        return len(self.biased_lines(checkpoint, risk)) + len(in_blocks) > 0

    def _find_biased(
        self, counts: NDArray[Any], means: Floats, variances: Floats, chains: int, risk: float
    ) -> NDArray[np.intp]:
        """``counts`` are summed over the chains, and the moments are those of one."""
        excess = abs(counts - chains * means)
        # The reference has its own error, which is taken as no less than the checkpoint's. Half a
        # count stands for the variance of a line that never changes.
        variance = chains * variances * max(2, 1 + chains / self.chains) + 0.5
        # Bennett's inequality holds for rare events too, as a normal approximation would not.
        minus_log_p = (variance + excess) * np.log1p(excess / variance) - excess
        large = excess > _NEGLIGIBLE_LINE_BIAS * chains * np.sqrt(variances)
        return np.flatnonzero(large & (minus_log_p > math.log(max(len(excess), 1) / risk)))


def binomial_variances(means: Floats, sums: Integers) -> Floats:
    """Of the lines' overlaps, if each of a line's 1s stayed independently and with one chance."""
    variances: Floats = means * (1 - means / np.maximum(sums, 1))
    return variances
