"""The evidence from pairwise sampling, which counts as R does: each pair is a distinct test."""

from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Floats, Integers, Mask
from .._storage import stored_as
from .criterion import Criterion
from .evidence import Evidence, Pairs, compute_interval
from .projection import make_sparse, project_upper_triangle

NO_EFFECTS = Advice(
    "effect sizes come from trials pooled under a plan, and these are counted pair by pair.",
    "Run fdsm with {trades} and {trials}. Under constraints, also test fewer rows with {among}.",
    trades="auto",
    trials="auto",
)
_EVERY_PAIR = slice(None)


@stored_as("pair counts")
@dataclass(frozen=True)
class PairCounts(Evidence):
    """The tested pairs i < j, and their exceedances. `Evidence` describes the other fields.

    A result stored by an earlier release may lack a field with a default, and the default is then
    right for it.
    """

    pooled: ClassVar[bool] = False
    has_effects: ClassVar[bool] = False

    #: Row i is paired with the rows ``partners[starts[i]:starts[i + 1]]``.
    starts: NDArray[np.int64]
    partners: NDArray[np.int32]
    weights: NDArray[np.int32]
    #: By pair, the trials with at least its observed weight, and those with at most that.
    upper: NDArray[np.uint64]
    lower: NDArray[np.uint64]
    row_sums: NDArray[np.int64]
    shape: tuple[int, int]
    trials: int
    like_r: bool = True
    #: These three are set only in results stored by release 0.2.0, which took several trials from
    #: each chain. The autocorrelation times have a row for each tail, and a column for each pair.
    chains: int | None = None
    thinning: int = 0
    autocorrelation_time: NDArray[np.float32] | None = None
    #: By pair, the trials that it had, if the stopping rule chose them.
    stopped_at: NDArray[np.int64] | None = None
    among: Mask | None = None
    #: The observed matrix, if the tested pairs are not the whole of its projection.
    matrix: _core.Matrix | None = None
    legacy: bool = False

    @property
    def multiplicity(self) -> Integers:
        return np.broadcast_to(np.int64(1), len(self.partners))

    @property
    def stops_early(self) -> bool:
        return self.stopped_at is not None

    @property
    def trials_of_pairs(self) -> Any:
        """The trials that each pair had: an array, or one number if all had the same."""
        return self.trials if self.stopped_at is None else self.stopped_at

    def list_pairs(self, test_indices: NDArray[np.intp]) -> Pairs:
        rows = np.searchsorted(self.starts, test_indices, "right") - 1
        return Pairs(rows.astype(np.int32), self.partners[test_indices], test_indices)

    def project_upper_triangle(self) -> sparse.csr_array:
        if self.matrix is not None:
            return project_upper_triangle(self.matrix)
        return make_sparse(self.starts, self.partners, self.weights)

    def get_pvalues(self, lower: bool, test_indices: Any) -> Floats:
        counts = self.lower if lower else self.upper
        return self._compute_pvalues(counts, test_indices, self.stops_early)

    def get_tested_pvalues(self, criterion: Criterion) -> Floats:
        count_observed = self.stops_early or (criterion.corrected and not self.like_r)
        counts = self.get_exceedances(criterion.signed)
        return self._compute_pvalues(counts, _EVERY_PAIR, count_observed)

    def get_intervals(self, signed: bool, reportable: bool) -> tuple[Floats, Floats]:
        time = self.get_autocorrelation_time(signed)
        return compute_interval(self.get_exceedances(signed) / time, self.trials_of_pairs / time)

    def get_errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        trials = np.broadcast_to(np.int64(self.trials_of_pairs), self.pair_count)
        # This share is never 0 or 1, so the error is never 0.
        share = (self.get_exceedances(signed) + 1.0) / (trials + 2)
        errors = np.sqrt(self.get_autocorrelation_time(signed) * share * (1 - share) / trials)
        return trials, errors, (self.get_exceedances(signed) == 0) & (not self.legacy)

    def get_moments(self) -> NoReturn:
        raise ValueError(NO_EFFECTS)

    def estimate_ties_by_chance(self, criterion: Criterion) -> None:
        return None

    def describe_harm_of_few_trials(self, criterion: Criterion) -> str:
        if criterion.corrected and not self.like_r:
            return "be missed however strong it is"
        return "be kept only because no trial happened to match it"

    def get_exceedances(self, signed: bool) -> NDArray[np.uint64]:
        """By pair, in the tail that is tested: the upper, or if signed the one with fewer."""
        return np.minimum(self.upper, self.lower) if signed else self.upper

    def get_autocorrelation_time(self, signed: bool) -> Any:
        """By pair, in the tail that is tested. For independent trials it is the one number 1."""
        if self.autocorrelation_time is None:
            return 1.0
        return np.where(self.get_exceedances(signed) == self.upper, *self.autocorrelation_time)

    def _compute_pvalues(
        self, exceedances: NDArray[np.uint64], pairs: Any, count_observed: bool
    ) -> Floats:
        """R's r / n, or with the observed matrix as one more trial (r + 1) / (n + 1), never 0."""
        trials = self.trials if self.stopped_at is None else self.stopped_at[pairs]
        pvalues: Floats = (exceedances[pairs] + float(count_observed)) / (
            trials + int(count_observed)
        )
        return pvalues
