"""From each pair's own exceedances to a table of tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._array_types import Floats, Integers, Mask
from .criterion import Criterion
from .intervals import compute_interval
from .pairs import ListedPairs
from .table import Estimates, Method, Table, ZeroPairs


@dataclass(frozen=True)
class PairList:
    """The pairs i < j that pairwise sampling counts, as in `ListedPairs`, with their weights."""

    shape: tuple[int, int]
    row_sums: Integers
    among: Mask | None
    starts: Integers
    partners: NDArray[np.int32]
    weights: NDArray[np.int32]
    matrix: _core.Matrix | None
    zero_pairs: ZeroPairs

    def __len__(self) -> int:
        return len(self.partners)

    def count_family(self, criterion: Criterion, like_r: bool = False) -> int:
        sums = self.row_sums if self.among is None else self.row_sums[self.among]
        return criterion.count_family(sums, len(self), like_r)

    def tabulate(self, exceedances: NDArray[Any], trials: Any, method: Method) -> Table:
        """``exceedances`` has a row for each tail. ``trials`` are by pair, or the same for all.

        Pairs whose counts are all equal share a line of the table, which keeps it small.
        """
        trials = np.broadcast_to(np.int64(trials), len(self))
        test_of_pair = np.zeros(len(self), np.int64)
        for column in (self.weights, trials, *exceedances):
            codes, values = pd.factorize(column)
            test_of_pair = pd.factorize(test_of_pair * len(values) + codes)[0]
        multiplicity = np.bincount(test_of_pair)
        examples = np.empty(len(multiplicity), np.intp)
        examples[test_of_pair] = np.arange(len(self))

        own = trials[examples]
        upper, lower = (estimate(tail[examples], own, method.stops_early) for tail in exceedances)
        pairs = self.index(test_of_pair.astype(np.int32))
        weights = self.weights[examples]
        return Table(pairs, weights, multiplicity, upper, lower, own, method, self.zero_pairs)

    def index(self, test_of_pair: NDArray[np.int32]) -> ListedPairs:
        rows = self.shape, self.row_sums, self.among
        return ListedPairs(*rows, self.starts, self.partners, test_of_pair, self.matrix)


def estimate(
    exceedances: NDArray[Any], trials: Integers, count_observed: bool, time: Any = 1.0
) -> Estimates:
    """The p-value is R's r / n, or with the observed matrix as one more trial (r + 1) / (n + 1).

    ``time`` is the trials' autocorrelation time.
    """
    pvalues: Floats = (exceedances + float(count_observed)) / (trials + int(count_observed))
    lows, highs = compute_interval(exceedances / time, trials / time)
    share = (exceedances + 1.0) / (trials + 2)  # Never 0 or 1, so the error is never 0.
    errors, no = np.sqrt(time * share * (1 - share) / trials), np.zeros(len(trials), bool)
    return Estimates(pvalues, lows, highs, errors, exceedances / time, no, exceedances == 0, no)
