"""Multiple-test corrections, and the trials that a significance level needs."""

import math
from decimal import Context
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._advice import Advice
from .._arguments import flag, is_real, whole_number
from .._array_types import Floats

Correction: TypeAlias = Literal[
    "none", "bonferroni", "holm", "hochberg", "hommel", "BH", "fdr", "BY"
]

#: R's names for the corrections, and what a methods section calls them.
CORRECTIONS: dict[Correction, str] = {
    "none": "no",
    "bonferroni": "the Bonferroni",
    "holm": "Holm's",
    "hochberg": "Hochberg's",
    "hommel": "Hommel's",
    "BH": "the Benjamini-Hochberg",
    "fdr": "the Benjamini-Hochberg",
    "BY": "the Benjamini-Yekutieli",
}

# No number of trials is offered for a level below this, well before the formula would overflow.
_SMALLEST_LEVEL = 1e-100
# From this many terms on, the harmonic sum's asymptotic series is exact to the last bit or so.
_HARMONIC_SERIES_FROM = 10_000
# Decimal digits for its logarithm: well over a float's 17, so that every machine rounds it alike.
_LOGARITHM_DIGITS = 28
# The terms that are summed at once in R's order. It bounds the memory, and changes no result.
_HARMONIC_BLOCK_TERMS = 2**16
# A point within this relative distance of a convex hull counts as on it. It is far above rounding
# error, and an extra point costs only time.
_HULL_TOLERANCE = 1e-9


def checked_alpha(alpha: Any) -> float:
    if not is_real(alpha):
        raise TypeError(f"alpha must be a number, not {alpha!r}")
    if not 0 < alpha <= 1:
        raise ValueError(f"alpha must be above 0 and at most 1, such as 0.05, not {alpha}")
    return float(alpha)


def strictest_level(alpha: float, signed: bool, tests: int) -> float:
    """The Bonferroni level for one tail of one test. No correction here but BY asks for less."""
    return (alpha / 2 if signed else alpha) / tests


def trials_needed(alpha: float = 0.05, *, signed: bool = False, tests: int = 1) -> int:
    """R's default number of trials, which is also that of `fdsm` on R's stream.

    It is enough to tell the level of each test from one that is smaller by the fraction ``alpha``,
    with both error rates at ``alpha``.

    Parameters
    ----------
    alpha, signed
        As in `fdsm`.
    tests
        The number of pairs that are corrected for.

    Returns
    -------
    int
        The number of random matrices.

    See Also
    --------
    fdsm : Its ``trials="auto"`` usually needs far fewer.

    References
    ----------
    Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed degree
    sequence model for extracting the backbone of bipartite projections. Scientific Reports 11,
    23929.

    Examples
    --------
    A correction for 100 rows makes R's number far too large to run.

    >>> import pyfastball as pf
    >>> pf.trials_needed(signed=True), pf.trials_needed(signed=True, tests=4950)
    (164710, 835684146)
    """
    from scipy.special import ndtri

    alpha = checked_alpha(alpha)
    if alpha >= 0.5:
        raise ValueError(
            Advice(f"the default trials need an alpha below 0.5, not {alpha}.", "Pass {trials}.")
        )
    level = strictest_level(alpha, flag(signed, "signed"), whole_number(tests, "tests", least=1))
    near = level * (1 - alpha)
    spread_if_equal = math.sqrt((near + level) * (1 - (near + level) / 2))
    spread_if_apart = math.sqrt(near * (1 - near) + level * (1 - level))
    if near == level or level < _SMALLEST_LEVEL:
        raise ValueError(f"an alpha of {alpha} is too small for any number of trials to resolve")
    size = (-float(ndtri(alpha)) * (spread_if_equal + spread_if_apart) / (level - near)) ** 2
    return math.ceil(size / 2)


def p_adjust(pvalues: Floats, repeats: NDArray[Any], method: str, *, like_r: bool = True) -> Floats:
    """R's ``p.adjust``, for rising distinct ``pvalues`` that each occur ``repeats`` times.

    Monte Carlo p-values can land exactly on alpha, so each product and quotient is taken in the
    order that gives the same last bit as R's ``p.adjust``.
    """
    n = int(repeats.sum())
    if method == "none" or n <= 1:
        return pvalues
    last_rank = repeats.cumsum()
    if method == "bonferroni":
        result = n * pvalues
    elif method == "holm":
        result = np.maximum.accumulate((n - last_rank + repeats) * pvalues)
    elif method == "hommel":
        result = _adjust_hommel(pvalues, last_rank, like_r)
    else:
        if method == "hochberg":
            factor = n + 1 - last_rank
        else:
            harmonic = _sum_harmonic_as_r if like_r else _sum_harmonic
            factor = (harmonic(n) * n if method == "BY" else n) / last_rank
        result = np.minimum.accumulate((factor * pvalues)[::-1])[::-1]
    return np.minimum(result, 1.0)


def _sum_harmonic(n: int) -> float:
    """1 + 1/2 + ... + 1/n, the same on every machine."""
    if n < _HARMONIC_SERIES_FROM:
        return math.fsum(1 / term for term in range(1, n + 1))
    logarithm = float(Context(prec=_LOGARITHM_DIGITS).ln(n))
    return logarithm + np.euler_gamma + 1 / (2 * n) - 1 / (12 * n * n)


@lru_cache(maxsize=4)
def _sum_harmonic_as_r(n: int) -> float:
    """The same sum, taken in order and in extended precision, as R takes it."""
    total = np.longdouble(0)
    for first in range(1, n + 1, _HARMONIC_BLOCK_TERMS):
        terms = 1 / np.arange(first, min(first + _HARMONIC_BLOCK_TERMS, n + 1))
        total = np.concatenate([[total], terms]).cumsum()[-1]
    return float(total)


def _adjust_hommel(pvalues: Floats, last_rank: NDArray[Any], like_r: bool) -> Floats:
    """Hommel's adjustment: p becomes the maximum, over set sizes j, of min(j p, S(j)).

    S(j) is the p-value of Simes' test on the j largest p-values.
    """
    n = int(last_rank[-1])
    # Of the sets that hold only p-values of 1, the largest gives the maximum. So j starts there.
    ones = n - int(last_rank[-2]) if len(pvalues) > 1 and pvalues[-1] == 1 else 1
    hull = _find_lower_hull(last_rank, pvalues)

    def simes(sizes: Floats) -> Floats:
        least = np.full(len(sizes), np.inf)
        for pvalue, above in zip(pvalues[hull], n - last_rank[hull], strict=True):
            among = sizes > above  # The sets that are large enough to hold this p-value.
            least[among] = np.minimum(least[among], sizes[among] * pvalue / (sizes[among] - above))
        return least

    # S(j) falls as j rises, apart from rounding. R's last bit needs a table of it for every j.
    table = None
    if like_r:
        table = np.maximum.accumulate(simes(np.arange(float(n), ones - 1, -1)))[::-1]

    # j p rises and S(j) falls, so the maximum is where they cross, which bisection finds.
    best = pvalues.copy()
    low, high = np.full(len(pvalues), ones), np.full(len(pvalues), n)
    for _ in range(n.bit_length() + 1):
        middle = (low + high) // 2
        rising = middle * pvalues
        if table is None:
            sizes, places = np.unique(middle, return_inverse=True)
            falling = simes(sizes.astype(float))[places]
        else:
            falling = table[middle - ones]
        best = np.maximum(best, np.minimum(rising, falling))
        low = np.where(rising < falling, np.minimum(middle + 1, high), low)
        high = np.where(rising < falling, high, middle)
    return best


def _find_lower_hull(x: NDArray[Any], y: Floats) -> NDArray[np.intp]:
    """The points on the lower convex hull, give or take rounding. Only they can decide S(j)."""
    hull: list[tuple[int, float]] = []
    for px, py in zip(x.tolist(), y.tolist(), strict=True):
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (by - ay) * (px - ax) < (py - ay) * (bx - ax):
                break
            hull.pop()
        hull.append((px, py))
    hull_x, hull_y = zip(*hull, strict=True)
    return np.flatnonzero(y <= np.interp(x, hull_x, hull_y) * (1 + _HULL_TOLERANCE))
