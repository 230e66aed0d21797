"""Evidence that was counted pair by pair, as R counts it. Each pair is its own question."""

import math
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Floats, Integers, Mask
from .criterion import Criterion
from .evidence import SURE, Evidence, Pairs, poisson_limit
from .projection import as_sparse, half_projection
from .significance import trials_needed

#: A pair is resolved once it has this many hits (Besag and Clifford 1991), and enough trials.
ENOUGH_HITS = 20

NO_EFFECTS = Advice(
    "effect sizes come from trials pooled under a plan, and these are counted pair by pair.",
    "Run fdsm with {trades} and {trials}. Under constraints, also test fewer rows with {among}.",
    trades="auto",
    trials="auto",
)
_EVERY = slice(None)


@dataclass(frozen=True)
class Tally(Evidence):
    """The tested pairs i < j, row i's at ``starts[i]:starts[i + 1]``, and the trials' counts.

    A stored result may lack any of the fields with defaults, which then describe it.
    """

    starts: NDArray[np.int64]
    partners: NDArray[np.int32]
    weights: NDArray[np.int32]
    upper: NDArray[np.uint64]
    lower: NDArray[np.uint64]
    row_sums: NDArray[np.int64]
    shape: tuple[int, int]
    trials: int
    like_r: bool = True
    #: Release 0.2.0 counted several trials from each chain, so many trades apart. For each tail,
    #: ``inflation`` is then the variance of a pair's count over that of independent trials.
    chains: int | None = None
    spacing: int = 0
    inflation: NDArray[np.float32] | None = None
    #: Each pair's own trials, if it could stop early.
    stopped_at: NDArray[np.int64] | None = None
    among: Mask | None = None
    #: The observed matrix, if the tested pairs are not the whole of its projection.
    matrix: _core.Matrix | None = None

    @property
    def times(self) -> Integers:
        return np.broadcast_to(np.int64(1), len(self.partners))

    @property
    def stops_early(self) -> bool:
        return self.stopped_at is not None

    def pairs(self, questions: NDArray[np.intp]) -> Pairs:
        rows = np.searchsorted(self.starts, questions, "right") - 1
        return Pairs(rows.astype(np.int32), self.partners[questions], questions)

    def half_projection(self) -> sparse.csr_array:
        if self.matrix is not None:
            return half_projection(self.matrix)
        return as_sparse(self.starts, self.partners, self.weights)

    def pvalues(self, lower: bool, questions: Any) -> Floats:
        return self._share(self.lower if lower else self.upper, questions, self.stops_early)

    def tested(self, criterion: Criterion) -> Floats:
        sound = criterion.corrected and not self.like_r
        return self._share(self.hits(criterion.signed), _EVERY, self.stops_early or sound)

    def interval(self, signed: bool) -> tuple[Floats, Floats]:
        inflation = self._inflation(signed)
        hits, trials = self.hits(signed) / inflation, self._trials(_EVERY) / inflation
        low = poisson_limit(np.maximum(hits, 0.1), -SURE)  # Any count this small gives 0.
        return low / trials, poisson_limit(hits + 1, SURE) / trials

    def errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        trials = np.broadcast_to(np.int64(self._trials(_EVERY)), self.tests)
        share = (self.hits(signed) + 1.0) / (trials + 2)  # So that no hits have an error too.
        errors = np.sqrt(self._inflation(signed) * share * (1 - share) / trials)
        return trials, errors, np.zeros(self.tests, bool)

    def moments(self) -> NoReturn:
        raise ValueError(NO_EFFECTS)

    def by_chance(self, criterion: Criterion) -> None:
        return None

    def has_enough(self, criterion: Criterion) -> Mask:
        trials, needed = self._trials(_EVERY), enough_trials(criterion)
        precise = trials >= needed * self._inflation(criterion.signed)
        resolved = precise & (self.hits(criterion.signed) >= ENOUGH_HITS)
        enough: Mask = resolved | (trials >= self.most_trials(criterion))
        return enough

    def harm_of_few_trials(self, criterion: Criterion) -> str:
        if criterion.corrected and not self.like_r:
            return "be missed however strong it is"
        return "be kept only because no trial happened to match it"

    def most_trials(self, criterion: Criterion) -> int:
        """Where ``trials="auto"`` gives up."""
        at_strictest = math.ceil(ENOUGH_HITS * self.family(criterion) / criterion.level)
        return max(4 * enough_trials(criterion), at_strictest)

    def hits(self, signed: bool) -> NDArray[np.uint64]:
        """In the tail that is tested."""
        return np.minimum(self.upper, self.lower) if signed else self.upper

    def _inflation(self, signed: bool) -> Any:
        if self.inflation is None:
            return 1.0
        return np.where(self.hits(signed) == self.upper, *self.inflation)

    def _trials(self, pairs: Any) -> Any:
        return self.trials if self.stopped_at is None else self.stopped_at[pairs]

    def _share(self, hits: NDArray[np.uint64], pairs: Any, with_observed: bool) -> Floats:
        """A p-value that counts the observed matrix as a trial is never 0."""
        shares: Floats = (hits[pairs] + float(with_observed)) / (
            self._trials(pairs) + int(with_observed)
        )
        return shares


def enough_trials(criterion: Criterion) -> int:
    """R's default, or under a correction its default at 0.05."""
    alpha = 0.05 if criterion.corrected else min(criterion.alpha, 0.25)
    return trials_needed(alpha, signed=criterion.signed)
