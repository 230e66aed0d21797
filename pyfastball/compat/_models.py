"""The distribution of a pair's weight under backbone's looser models.

They are those of Neal, Domagalski and Sagan (2021). None draws anything, and each is worked out
once for each distinct test: two row sums and an observed weight.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from .. import _core
from .._array_types import Floats
from .._backbone.distinct_tests import DistinctTests
from .._backbone.methods import describe_looser_model
from .._backbone.table import Table

# A count this many standard deviations from its mean has a chance below the smallest float...
_REACH_IN_SDS = 40
# ...if it is also this far from it. Where the mean is near 0, the standard deviation says little.
_LEAST_REACH = 200


class Tails(NamedTuple):
    """A value for each distinct test, or one number for all. `Table` describes the fields."""

    upper: Floats
    lower: Floats
    means: Any
    sds: Any
    safer_upper: Floats | None = None


def compute_pvalues(tests: DistinctTests, model: str) -> Table:
    """A pair whose p-value is NaN is left out, as in R."""
    empty = np.zeros(0)
    tails = MODELS[model](tests) if len(tests.weights) else Tails(empty, empty, empty, empty)
    known = ~np.isnan(tails.upper)
    means, sds = (np.broadcast_to(each, known.shape)[known] for each in (tails.means, tails.sds))
    kept = replace(
        tests,
        pair_class_of_test=tests.pair_class_of_test[known],
        weights=tests.weights[known],
        multiplicity=tests.multiplicity[known],
    )
    return kept.tabulate_computed(
        (tails.upper[known].clip(0, 1), tails.lower[known].clip(0, 1)),
        describe_looser_model(model),
        means=means,
        sds=sds,
        safer_upper=None if tails.safer_upper is None else tails.safer_upper[known],
        constant_pairs=int(tests.multiplicity[~known].sum()),
    )


def _fixed_rows(tests: DistinctTests) -> Tails:
    """Each row's 1s fall at random among the columns, so the weight is hypergeometric."""
    a, b = tests.degrees[tests.pair_classes[tests.pair_class_of_test]].T.astype(np.int64)
    n, weights = tests.matrix.shape[1], tests.weights
    if not n:
        return Tails(np.ones(len(weights)), np.ones(len(weights)), 0.0, 0.0)
    means = a * b / n
    sds = np.sqrt(means * (1 - a / n) * (n - b) / max(n - 1, 1))
    # SciPy's `cdf` is slow, so the lower tail is the upper one of the first row's other 1s.
    upper = stats.hypergeom.sf(weights - 1, n, a, b)
    return Tails(upper, stats.hypergeom.sf(a - weights - 1, n, a, n - b), means, sds)


def _fixed_fill(tests: DistinctTests) -> Tails:
    """The 1s fall at random among all the cells, so every pair has one distribution.

    It is a mixture over the number t of 1s in the two rows, which is hypergeometric. Given t, k
    columns hold two 1s and t - 2k hold one.
    """
    (m, n), ones = tests.matrix.shape, tests.matrix.ones
    law = np.zeros(n + 1)
    for t in _list_likely(2 * ones / m, max(ones - (m - 2) * n, 0), min(ones, 2 * n)):
        k = _list_likely(t * t / max(4 * n, 1), max(t - n, 0), t // 2)
        ways = _log_choose(n, k) + _log_choose(n - k, t - 2 * k) + (t - 2 * k) * math.log(2)
        law[k] += np.exp(ways + _log_choose((m - 2) * n, ones - t) - _log_choose(m * n, ones))
    law /= law.sum()
    every = np.arange(n + 1)
    mean = law @ every
    upper, lower = law[::-1].cumsum()[::-1], law.cumsum()
    sd = math.sqrt(law @ (every - mean) ** 2)
    return Tails(upper[tests.weights], lower[tests.weights], mean, sd)


def _list_likely(mean: float, least: int, most: int) -> NDArray[np.int64]:
    """The values of a count whose variance is at most about its mean, but for the negligible."""
    reach = _REACH_IN_SDS * math.sqrt(mean) + _LEAST_REACH
    return np.arange(max(int(mean - reach), least), min(int(mean + reach), most) + 1)


def _log_choose(n: Any, k: Any) -> Any:
    return -np.log1p(n) - special.betaln(n - k + 1, k + 1)


def _fixed_columns(tests: DistinctTests) -> Tails:
    """Each column's 1s fall at random among the rows."""
    m, sums = tests.matrix.shape[0], tests.matrix.column_sums().astype(float)
    chances = sums * (sums - 1) / (m * (m - 1))
    return _approximate(tests.weights, *((chances**power).sum() for power in (1, 2, 3)))


def fit_chances(matrix: _core.Matrix) -> Floats:
    """The chances of a 1 under the bipartite configuration model, for each distinct row sum and
    column sum in rising order."""
    return np.flip(_core.fit_chances(matrix.row_sums(), matrix.column_sums()))


def _stochastic_degrees(tests: DistinctTests) -> Tails:
    """The cells are independent, with the chances of the bipartite configuration model."""
    chances = fit_chances(tests.matrix)
    widths = np.unique(tests.matrix.column_sums(), return_counts=True)[1]
    first, second = tests.pair_classes[tests.pair_class_of_test].T
    powers = (chances, chances**2, chances**3)
    sums = (((each * widths) @ each.T)[first, second] for each in powers)
    return _approximate(tests.weights, *sums)


def _approximate(weights: NDArray[Any], means: Any, squares: Any, cubes: Any) -> Tails:
    """The tails of a sum of independent trials, given the totals of their chances, and of the
    squares and cubes of those.

    This is the refined normal approximation (Volkova 1996), as in R. Its tail falls far too quickly
    if the mean is small. That of the binomial with the same mean and variance does not.
    """
    sds = np.sqrt(np.where(means > squares, means - squares, np.nan))
    skewness = (means - 3 * squares + 2 * cubes) / sds**3

    def compute_cdf(k: NDArray[Any]) -> Floats:
        x = (k + 0.5 - means) / sds
        cdf: Floats = special.ndtr(x) + skewness * (1 - x * x) * stats.norm.pdf(x) / 6
        return cdf

    chance = squares / np.where(sds > 0, means, np.nan)
    others = means / chance - weights + 1
    binomial = np.where(weights > 0, np.nan_to_num(special.betainc(weights, others, chance)), 1)
    return Tails(1 - compute_cdf(weights - 1), compute_cdf(weights), means, sds, binomial)


MODELS: dict[str, Callable[[DistinctTests], Tails]] = {
    "sdsm": _stochastic_degrees,
    "fixedrow": _fixed_rows,
    "fixedcol": _fixed_columns,
    "fixedfill": _fixed_fill,
}
