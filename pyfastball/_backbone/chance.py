"""The ties that a test would keep by chance, from the sampled null distributions."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers, Mask
from .criterion import Criterion

# The effective exceedances that every pair class must expect at the level. With fewer, its
# histogram does not show which weights are significant.
_FEWEST_EXCEEDANCES_AT_LEVEL = 5
# An error of under this many ties is always small enough.
_NEGLIGIBLE_ERROR = 0.5


class NullCounts(NamedTuple):
    """A cumulative histogram for every pair class, end to end."""

    #: Pair class c has the rising bin edges ``weights[starts[c]:starts[c + 1]]``.
    starts: Integers
    weights: NDArray[Any]
    #: By bin edge, the draws at or above it.
    exceedances: Integers
    #: By pair class: its pairs, its draws, their autocorrelation time, and whether its sums allow
    #: more than one weight.
    sizes: Integers
    draws: Integers
    autocorrelation_time: Floats
    can_vary: Mask
    #: No estimate is given whose standard error is above this share of it. At 15%, a reader can
    #: trust the first figure.
    most_relative_error: float = 0.15


def estimate_ties(counts: NullCounts, criterion: Criterion, include_zero: bool) -> float | None:
    """Sums, over the pair classes, their pairs times the chance of a significant weight."""
    level, weights, times = criterion.level, counts.weights, counts.autocorrelation_time
    if criterion.corrected or (level * counts.draws < _FEWEST_EXCEEDANCES_AT_LEVEL * times).any():
        return None
    # A bin has the index of its lower edge, so a pair class's last edge starts none.
    pair_class_of_edge = np.arange(len(times)).repeat(np.diff(counts.starts))
    bins = np.flatnonzero(np.diff(pair_class_of_edge) == 0)
    pair_class = pair_class_of_edge[bins]
    draws, time = counts.draws[pair_class], times[pair_class]
    in_or_above, above = counts.exceedances[bins], counts.exceedances[bins + 1]

    def is_significant(upper: Integers, lower: Integers) -> Mask:
        count = lower if criterion.alternative == "less" else upper
        count = np.minimum(upper, lower) if criterion.signed else count
        below_level: Mask = (count + time) / (draws + time) < level
        return below_level

    significant = is_significant(in_or_above, draws - above)
    wide = (weights[bins + 1] - weights[bins] > 1) & (in_or_above > above)
    if (wide & ~significant & is_significant(above, draws - in_or_above)).any():
        return None  # The critical weight is somewhere inside a bin of several weights.
    significant &= (weights[bins] > 0) | include_zero
    ties = math.fsum((counts.sizes[pair_class] * ((in_or_above - above) / draws))[significant])

    # One more effective draw stands for the significant weights that were not drawn.
    counted = np.bincount(pair_class, (in_or_above - above) * significant, len(times))
    pairs_a_draw = counts.sizes / counts.draws
    variances = pairs_a_draw * pairs_a_draw * times * (counted + times * counts.can_vary)
    error = math.sqrt(math.fsum(variances))
    too_rough = error > _NEGLIGIBLE_ERROR and error > counts.most_relative_error * ties
    return None if too_rough else ties
