"""Compares an observed statistic with its null distribution."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Mask

# Values tie within this share of their size, or so many epsilons of a narrower type. That is the
# rounding of a long sum.
_TOLERANCE, _EPSILONS = 1e-12, 16
# Terms that cancel leave an error by their own size, not the result's. This quantile of the null's
# sizes stands for theirs, so the same share of it is a floor for the tolerance.
_USUAL_SIZE = 0.9
_MANY_TIMES = (
    1000  # Rounding errors are of one order. Values that differ so much are no such thing.
)


class Comparison(NamedTuple):
    """Each has the statistic's shape."""

    pvalue: Floats
    ses: Floats
    #: NaN in the observed matrix or in a sample.
    missing: Mask
    #: The same in all of them.
    constant: Mask
    #: With tiny values that the floor would have tied, although they differ many times over.
    tiny: Mask


def compared(observed: NDArray[Any], null: Floats, alternative: str) -> Comparison:
    is_float = observed.dtype.kind == "f"
    share = max(_TOLERANCE, _EPSILONS * float(np.finfo(observed.dtype).eps)) if is_float else 0
    observed, n = observed.astype(float), len(null)
    missing = np.isnan(observed) | np.isnan(null).any(axis=0)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        own, floor = (
            share * np.where(np.isfinite(size), size, 0)
            for size in (abs(observed), np.quantile(abs(null), _USUAL_SIZE, axis=0, method="lower"))
        )
        tiny = _differ_many_times(observed, null, floor) & ~missing
        slack = np.where(tiny, own, np.maximum(own, floor))
        at_least, at_most = null >= observed - slack, null <= observed + slack
        mean = null.mean(axis=0)
        sd = np.sqrt(((null - mean) ** 2).sum(axis=0) / (n - 1))
        ses = np.where(np.ptp(null, axis=0) > slack, (observed - mean) / sd, np.nan)
    greater, less = ((1 + tail.sum(axis=0)) / (1 + n) for tail in (at_least, at_most))
    two_sided = np.minimum(1, 2 * np.minimum(greater, less))
    pvalue = {"greater": greater, "less": less, "two-sided": two_sided}[alternative]
    constant = np.asarray((at_least & at_most).all(axis=0))
    return Comparison(np.where(missing, np.nan, pvalue), ses, missing, constant, tiny)


def _differ_many_times(observed: Floats, null: Floats, floor: Floats) -> Mask:
    """Among the observed value and those within the floor of it, zeros aside."""
    tied = (abs(null - observed) <= floor) & (null != 0)
    sizes, own = abs(null), abs(observed)
    most = np.maximum(sizes.max(axis=0, where=tied, initial=0), own)
    least = np.minimum(
        sizes.min(axis=0, where=tied, initial=np.inf), np.where(own > 0, own, np.inf)
    )
    return np.asarray(most > _MANY_TIMES * least)
