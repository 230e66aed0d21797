"""Confidence intervals for a counted p-value."""

import numpy as np

from .._array_types import Floats

#: Standard errors from a p-value to each end of its confidence interval. This normal quantile
#: makes the interval miss once in 10,000 times.
INTERVAL_Z = 3.89
# Byar's formula divides by the count, so smaller counts are raised to this. Its lower limit is 0.
_SMALLEST_COUNT = 0.1


def compute_poisson_limit(count: Floats, z: float) -> Floats:
    """A confidence limit for the mean of a Poisson count, ``z`` standard errors up or down.

    For an upper limit, pass the count plus one. This is Byar's approximation, whose arithmetic
    rounds alike on every machine.
    """
    root = 1 - 1 / (9 * count) + z / (3 * np.sqrt(count))
    limit: Floats = (count * root * root * root).clip(0)
    return limit


def compute_interval(
    effective_exceedances: Floats, effective_size: Floats
) -> tuple[Floats, Floats]:
    """The low and high ends of a counted p-value's confidence interval."""
    low = compute_poisson_limit(np.maximum(effective_exceedances, _SMALLEST_COUNT), -INTERVAL_Z)
    high = compute_poisson_limit(effective_exceedances + 1, INTERVAL_Z)
    return low / effective_size, high / effective_size
