"""What the trials found."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Tally:
    """The tested pairs i < j, row i's at ``starts[i]:starts[i + 1]``, and the trials' counts.

    Results from release 0.1.0 have none of the fields with defaults, which describe them.
    """

    starts: NDArray[np.int64]
    partners: NDArray[np.int32]
    weights: NDArray[np.int32]
    upper: NDArray[np.uint64]
    lower: NDArray[np.uint64]
    row_sums: NDArray[np.int64]
    shape: tuple[int, int]
    trials: int
    #: Whether to correct for multiple tests by R's rule.
    like_r: bool = True
    #: How many chains gave the trials, if some gave several, and the trades between those.
    chains: int | None = None
    spacing: int = 0
    #: Then, for each tail: the variance of a pair's count over that of independent trials.
    inflation: NDArray[np.float32] | None = None
    #: Each pair's own trials, if it could stop early.
    stopped_at: NDArray[np.int64] | None = None

    @property
    def tests(self) -> int:
        return len(self.partners)

    def ends(self, pairs: NDArray[np.intp]) -> tuple[NDArray[Any], NDArray[Any]]:
        rows = np.searchsorted(self.starts, pairs, "right") - 1
        return rows.astype(np.int32), self.partners[pairs]

    def trials_of(self, pairs: Any) -> Any:
        return self.trials if self.stopped_at is None else self.stopped_at[pairs]

    def share(self, hits: NDArray[np.uint64], pairs: Any) -> Floats:
        """As a p-value. One that may stop early counts the observed matrix, and is never 0."""
        extra = int(self.stopped_at is not None)
        shares: Floats = (hits[pairs] + float(extra)) / (self.trials_of(pairs) + extra)
        return shares

    def tail(self, signed: bool) -> tuple[NDArray[np.uint64], Any]:
        """The hits in the tail that is tested, and their inflation."""
        hits = np.minimum(self.upper, self.lower) if signed else self.upper
        if self.inflation is None:
            return hits, 1.0
        return hits, np.where(hits == self.upper, *self.inflation)
