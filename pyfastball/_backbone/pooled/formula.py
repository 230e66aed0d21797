"""P-values that are too small to count, from a saddlepoint formula, where it can be trusted.

The core computes a pair class's whole null distribution from the sums: the *plain* law. It then
tilts that law, by e^(t k) for a weight k, until its mean is the sampled mean: the *tilted* law.
The formula can be far too small on some tables, so this module trusts it only where the pair
class's own trials bear it out. validation/far_tail_study.py tests every figure below.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._array_types import Floats, Integers
from ..._containers.cells import keyed
from ..._mixing.space import StateSpace
from .histograms import NullHistograms

#: The least p-value that is given. It is near the smallest float, and keeps a p-value from being 0.
SMALLEST_PVALUE = 1e-290

# The standard errors by which the trials may differ from the tilted law. Chance alone goes past
# this in about one pair class in a thousand.
_MOST_MISFIT = 4
# The factor by which the tilt may move a p-value. It is also the factor allowed for the formula's
# error in a confidence interval.
_MOST_FACTOR = 2
# The rounds in a block's relaxation time. Real tables have under 9. Nearly nested ones have more,
# and the formula's columns are far from independent there.
_LONGEST_RELAXATION_TIME = 12
# The rows in a block. With fewer, the two or three other rows can run out of room, and the formula
# can be over ten times too small with nothing to show it in the trials.
_FEWEST_ROWS = 6
# The formula's usual relative error on small tables. On large ones it is under half of this.
_RELATIVE_ERROR = 0.2
# Those factors and errors hold down to this p-value, where the study ends. Beyond it they grow in
# step with the p-value's logarithm.
_DEEPEST_STUDIED = 1e-12
# A tilt raises a p-value only by what exceeds this many of its standard errors. Among thousands
# of pair classes, less would pass on noise that is larger than the formula's own error.
_NOISE_IN_TILT = 3
# Results are rounded to this many binary digits, or about three decimal ones. So the last bits of
# another machine's logarithms do not change them.
_BINARY_DIGITS = 10


class Approximations(NamedTuple):
    """The formula's results for each test. All are NaN where the formula is not trusted."""

    pvalues: Floats
    #: The factor from a p-value to either end of its interval.
    factors: Floats
    errors: Floats


class Formula:
    """The saddlepoint formula, fitted to one table and its constraints."""

    def __init__(self, space: StateSpace, threads: int) -> None:
        matrix, self._threads = space.matrix, threads
        if space.constraints is None or space.blocks is None:
            none, strata = (np.zeros(size, np.int64) for size in matrix.shape)
            blocks, numbers = _core.Blocks(matrix, none, strata, None), matrix.column_sums()
        else:
            blocks, strata = space.blocks.core, space.constraints.columns
            numbers = space.constraints.transposed().number_interchangeable_rows(
                matrix.transposed()
            )
        classes = np.unique(keyed(strata, numbers), return_inverse=True)[1]
        self._core = _core.Formula(blocks, classes, strata)

    def approximate(
        self, rows: Integers, histograms: NullHistograms, pair_class: Integers, weights: Integers
    ) -> Approximations:
        """Each test's p-value, in the tail on its own side of the sampled mean.

        ``rows`` has the two that represent each pair class of the histograms.
        """
        order = np.argsort(keyed(pair_class, weights))
        selected, starts = np.unique(pair_class[order], return_index=True)
        own = histograms.select(selected)
        effective_sizes = own.draws / own.find_autocorrelation_time()
        found = np.empty((len(weights), 6))
        found[order] = self._core.compare(
            rows[selected],
            np.append(starts, len(weights)),
            weights[order],
            np.column_stack([own.draws, effective_sizes, own.means, own.variances]),
            own.bin_edges.starts,
            own.bin_edges.weights,
            own.exceedances,
            own.edge_autocorrelation_time,
            self._threads,
        )
        return _judge(*found.T)


def _judge(
    plain: Floats,
    tilted: Floats,
    noise: Floats,
    misfit: Floats,
    relaxation_time: Floats,
    height: Floats,
) -> Approximations:
    """``noise`` is the standard error of the tilted p-value's logarithm."""
    plain, tilted = plain.clip(SMALLEST_PVALUE), tilted.clip(SMALLEST_PVALUE)
    depth = np.maximum(np.log(plain) / math.log(_DEEPEST_STUDIED), 1)
    shift, allowed = np.log(tilted / plain), depth * math.log(_MOST_FACTOR)
    trusted = (
        (misfit < _MOST_MISFIT)
        & (abs(shift) < allowed)
        & (noise < allowed)  # Otherwise the trials are too few to show such a shift.
        & (relaxation_time < _LONGEST_RELAXATION_TIME)
        & (height >= _FEWEST_ROWS)
    )
    # A tilt never lowers a p-value, since one that is too small is the worse fault.
    pvalues = plain * np.exp(np.maximum(shift - _NOISE_IN_TILT * noise, 0))
    found = pvalues.clip(max=1), np.exp(allowed), pvalues * depth * _RELATIVE_ERROR
    return Approximations(*(np.where(trusted, _round(each), np.nan) for each in found))


def _round(values: Floats) -> Floats:
    fractions, exponents = np.frexp(values)
    digits = np.rint(np.ldexp(fractions, _BINARY_DIGITS))
    return np.asarray(np.ldexp(digits, exponents - _BINARY_DIGITS))
