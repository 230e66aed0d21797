"""The evidence from a looser model than the FDSM, whose p-values are computed and not sampled."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers, Mask
from .._storage import stored_as
from .by_class import EvidenceByClass
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .evidence import Evidence


@stored_as("computed p-values")
@dataclass(frozen=True)
class ComputedPvalues(EvidenceByClass):
    """`Evidence` describes the fields that have no comment here."""

    pooled: ClassVar[bool] = False

    distinct_tests: DistinctTests
    shape: tuple[int, int]
    row_sums: Integers
    weights: NDArray[Any]
    #: By distinct test: the p-value in each tail, and the weight's mean and standard deviation.
    upper: Floats
    lower: Floats
    means: Floats
    sds: Floats
    #: By distinct test, if ``upper`` is approximate: a second approximation, which holds far out.
    safer_upper: Floats | None
    #: The pairs that were not tested because the model lets their weight take only one value.
    constant_pair_count: int
    model: str = "sdsm"
    like_r: bool = True
    among: Mask | None = None
    trials: int = 0
    chains: int | None = None
    legacy: bool = False

    @property
    def stops_early(self) -> bool:
        return False

    @property
    def skipped_pair_count(self) -> int:
        return super().skipped_pair_count - self.constant_pair_count

    def get_pvalues(self, lower: bool, test_indices: Any) -> Floats:
        pvalues: Floats = (self.lower if lower else self.upper)[test_indices]
        return pvalues

    def get_tested_pvalues(self, criterion: Criterion) -> Floats:
        return self._get_extreme(criterion.signed)

    def get_intervals(self, signed: bool, reportable: bool) -> tuple[Floats, Floats]:
        return self._get_extreme(signed), self._get_extreme(signed)

    def get_errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        count = len(self.weights)
        return np.zeros(count, np.int64), np.zeros(count), np.zeros(count, bool)

    def get_moments(self) -> tuple[Floats, Floats]:
        return self.means, self.sds

    def estimate_ties_by_chance(self, criterion: Criterion) -> None:
        return None

    def describe_harm_of_few_trials(self, criterion: Criterion) -> None:
        return None

    def drop_approximation(self) -> Evidence | None:
        return None if self.safer_upper is None else replace(self, upper=self.safer_upper)

    def _get_extreme(self, signed: bool) -> Floats:
        return np.minimum(self.upper, self.lower) if signed else self.upper
