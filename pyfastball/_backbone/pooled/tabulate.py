"""From the estimates for each pair class to a table of tests."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._array_types import Floats, Mask
from ..chance import NullCounts
from ..distinct_tests import DistinctTests
from ..table import Estimates, Method, Skipped, Table
from .histograms import BinEdges, Moments

# The effective squared deviations below which a weight's mean and standard deviation are not given.
# If it is nearly always 0, that is as many draws of 1, and gives the mean to a third.
_FEWEST_SQUARED_DEVIATIONS = 10


def tabulate(
    tests: DistinctTests, tails: tuple[Estimates, Estimates], moments: Moments, method: Method
) -> Table:
    """The columns that decide a verdict, which is all that the stopping rule reads."""
    trials = moments.draws[tests.pair_class_of_test]
    return Table(
        tests.index(), tests.weights, tests.multiplicity, *tails, trials, method, tests.zero_pairs
    )


def find_effects(tests: DistinctTests, moments: Moments) -> tuple[Floats, Floats]:
    """Each test's null mean and sd. They are NaN for a weight that seldom varied."""
    (draws, time, means, variances), pair_class = moments, tests.pair_class_of_test
    # The observed matrix is one of the possible ones, so its weights may show that too.
    can_vary = (variances > 0) | ((tests.count_skipped_pairs() > 0) & (means > 0))
    can_vary[pair_class[tests.weights != means[pair_class]]] = True
    unknown = can_vary & (variances * draws / time < _FEWEST_SQUARED_DEVIATIONS)
    means, variances = (np.where(unknown, np.nan, each) for each in (means, variances))
    return means[pair_class], np.sqrt(variances)[pair_class]


def find_floors(tests: DistinctTests, moments: Moments, has_curve: Mask) -> Floats | None:
    if has_curve.all():
        return None
    time = moments.autocorrelation_time
    floors: Floats = np.where(has_curve, 0, time / (moments.draws + time))[tests.pair_class_of_test]
    return floors


def find_skipped(tests: DistinctTests, highs: Floats | None) -> Skipped | None:
    """``highs`` are by pair class."""
    if highs is None:
        return None
    counts = tests.count_skipped_pairs()
    return Skipped(counts[counts > 0], highs[counts > 0])


def keep_histograms(
    tests: DistinctTests, moments: Moments, edges: BinEdges, exceedances: NDArray[Any]
) -> NullCounts:
    by_class = tests.pair_class_sizes, moments.draws, moments.autocorrelation_time
    can_vary = np.less(*tests.find_weight_limits())
    return NullCounts(edges.starts, edges.weights, exceedances, *by_class, can_vary)
