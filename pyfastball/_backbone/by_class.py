"""Evidence in which the pairs of a pair class have one null distribution."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._array_types import Integers
from .distinct_tests import DistinctTests
from .evidence import Evidence, Pairs
from .projection import project_upper_triangle


class EvidenceByClass(Evidence):
    """Its pairs are not stored, but found again from the matrix."""

    has_effects: ClassVar[bool] = True

    distinct_tests: DistinctTests

    @property
    def multiplicity(self) -> Integers:
        return self.distinct_tests.multiplicity

    def list_pairs(self, test_indices: NDArray[np.intp]) -> Pairs:
        return self.distinct_tests.list_pairs(test_indices)

    def project_upper_triangle(self) -> sparse.csr_array:
        return project_upper_triangle(self.distinct_tests.matrix)
