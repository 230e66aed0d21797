"""The result of `null_test`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class NullTest:
    """The result of `null_test`. The first three attributes have the statistic's shape and labels.

    Attributes
    ----------
    statistic
        The observed value.
    pvalue
        (1 + samples at least as extreme) / (1 + samples). Two-sided, it is twice the smaller
        one-sided value, and at most 1.
    ses
        The standardized effect size, (observed - null mean) / null sd. NaN if the null is constant.
    null_distribution
        The statistic of every sample, along the first axis.
    """

    statistic: Any
    pvalue: Any
    ses: Any
    null_distribution: NDArray[np.float64]
    alternative: str

    def plot(self, ax: Axes | None = None, *, index: int | tuple[int, ...] = ()) -> Axes:
        """Draw a histogram of the null distribution. ``index`` picks one element of an array."""
        return plot.null_histogram(self, ax, index)

    def __repr__(self) -> str:
        null = self.null_distribution
        title = f"NullTest: {len(null):,} random matrices, {self.alternative}"
        columns = {
            "statistic": self.statistic,
            "null mean": null.mean(axis=0),
            "ses": self.ses,
            "pvalue": self.pvalue,
        }
        if null.ndim == 1:
            return "\n".join([title, *(f"  {k:<10} {v:.6g}" for k, v in columns.items())])
        labels = self.statistic.index if isinstance(self.statistic, pd.Series) else None
        table = pd.DataFrame({k: np.ravel(v) for k, v in columns.items()}, labels)
        return f"{title}\n{table.to_string(max_rows=20)}"
