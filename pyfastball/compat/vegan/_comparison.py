"""vegan's p-value and standardized effect size."""

import numpy as np

from ..._array_types import Floats
from ..._null_test.comparison import Comparison

#: Values this close are ties, and a smaller standard deviation is none. It is vegan's rule.
TOLERANCE = float(np.sqrt(np.finfo(float).eps))


def compare(observed: Floats, null: Floats, alternative: str) -> Comparison:
    """NaN samples are dropped, for each element of the statistic apart."""
    counts = (~np.isnan(null)).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        greater = (null >= observed - TOLERANCE).sum(axis=0)
        less = (null <= observed + TOLERANCE).sum(axis=0)
        mean = np.nansum(null, axis=0) / counts
        squares = np.where(np.isnan(null), 0, (null - mean) ** 2)
        sd = np.sqrt(squares.sum(axis=0) / np.maximum(counts - 1, 0))
        ses = np.where(sd < TOLERANCE, 0, (observed - mean) / sd)
    extreme = {"greater": greater, "less": less, "two-sided": 2 * np.minimum(greater, less)}
    missing = np.asarray(np.isnan(observed) | (counts == 0))
    pvalue = np.where(missing, np.nan, np.minimum(1, (extreme[alternative] + 1) / (counts + 1)))
    constant = np.asarray(~missing & (np.minimum(greater, less) == counts))
    return Comparison(pvalue, ses, missing, constant, np.zeros_like(missing))
