"""P-values and their uncertainty, as pooled sampling finds them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Mask
from .._storage import stored_as


@stored_as("estimates")
class Estimates(NamedTuple):
    """By distinct test, in one tail."""

    pvalues: Floats
    #: The lower confidence limit of the true p-value. It rests on counts alone.
    lows: NDArray[Any]
    #: The least that a run with another seed might report within the usual limit on trials. A run
    #: reports no less than its bound, or than its trials can count, so this may be above `lows`.
    reportable_lows: NDArray[Any]
    #: The most that the true p-value might be, or that another seed might report.
    highs: Floats
    #: The Monte Carlo standard error.
    errors: Floats
    #: The exceedances that independent trials would need for the same precision.
    effective_exceedances: NDArray[Any]
    #: Whether the p-value is no estimate: it is from the curve, or no trial reached it.
    bounded: Mask
    #: Whether it is an upper bound from the curve.
    from_curve: Mask

    @classmethod
    def make_empty(cls, size: int) -> Estimates:
        """Three of the arrays need no range beyond a float32's, which saves a quarter of it all."""
        pvalues, highs, errors = np.zeros((3, size))
        lows, reportable_lows, counts = np.zeros((3, size), np.float32)
        bounded, from_curve = np.zeros((2, size), bool)
        return cls(pvalues, lows, reportable_lows, highs, errors, counts, bounded, from_curve)
