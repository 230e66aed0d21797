"""From distinct tests back to their pairs of rows."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Integers, Mask
from .._containers.cells import keyed
from .._containers.spmatrices import rows_of
from .projection import make_sparse, make_too_many_pairs_error, project_upper_triangle


class Pairs(NamedTuple):
    """Pairs of rows with ``first < second``, sorted, and the index of each pair's distinct test."""

    first: NDArray[Any]
    second: NDArray[Any]
    test_indices: NDArray[Any]


@dataclass(frozen=True)
class PairIndex(ABC):
    """The rows of the observed matrix, and which of their pairs has each distinct test."""

    shape: tuple[int, int]
    row_sums: Integers
    #: By row, whether its pairs are tested. None means all rows.
    among: Mask | None

    @property
    def node_count(self) -> int:
        """The number of rows tested."""
        return self.shape[0] if self.among is None else int(self.among.sum())

    @property
    def tested_sums(self) -> Integers:
        return self.row_sums if self.among is None else self.row_sums[self.among]

    @abstractmethod
    def list_pairs(self, test_indices: NDArray[Any], weights: NDArray[Any], count: int) -> Pairs:
        """The ``count`` pairs of these distinct tests, given the weights of all tests."""

    @abstractmethod
    def project_upper_triangle(self, weights: NDArray[Any]) -> sparse.csr_array:
        """The observed weights above the diagonal, rows against rows."""


@dataclass(frozen=True)
class ListedPairs(PairIndex):
    """Row i is paired with the rows ``partners[starts[i]:starts[i + 1]]``."""

    starts: Integers
    partners: NDArray[np.int32]
    test_of_pair: NDArray[np.int32]
    #: The observed matrix, if these pairs are not the whole of its projection.
    matrix: _core.Matrix | None

    def list_pairs(self, test_indices: NDArray[Any], weights: NDArray[Any], count: int) -> Pairs:
        wanted = np.zeros(len(weights), bool)
        wanted[test_indices] = True
        at = np.flatnonzero(wanted[self.test_of_pair])
        rows = np.searchsorted(self.starts, at, "right") - 1
        return Pairs(rows.astype(np.int32), self.partners[at], self.test_of_pair[at])

    def project_upper_triangle(self, weights: NDArray[Any]) -> sparse.csr_array:
        if self.matrix is not None:
            return project_upper_triangle(self.matrix)
        return make_sparse(self.starts, self.partners, weights[self.test_of_pair])


@dataclass(frozen=True)
class PairsByClass(PairIndex):
    """Nothing is held by pair. They are found by projecting the matrix again."""

    matrix: _core.Matrix
    degree_class_of_row: Integers
    #: By pair class, its two degree classes; and by distinct test, its pair class.
    pair_classes: NDArray[Any]
    pair_class_of_test: NDArray[Any]

    def list_pairs(self, test_indices: NDArray[Any], weights: NDArray[Any], count: int) -> Pairs:
        if count > _core.MAX_PAIRS:
            raise make_too_many_pairs_error(
                Advice("", "List the ties alone, or test fewer rows with {among}.")
            )
        degree_classes = self.pair_classes[self.pair_class_of_test[test_indices]]
        order = np.argsort(degree_classes[:, 0], kind="stable")
        wanted = np.column_stack([degree_classes, weights[test_indices]])[order]
        rows = sort_tested_rows(self.degree_class_of_row, self.among)
        i, j, found = _core.list_pairs(
            rows_of(self.matrix, rows), self.degree_class_of_row[rows], wanted, count
        )
        i, j = (rows.astype(np.int32)[end] for end in (i, j))
        first, second = np.minimum(i, j), np.maximum(i, j)
        rising = np.argsort(keyed(first, second))
        return Pairs(first[rising], second[rising], test_indices[order][found[rising]])

    def project_upper_triangle(self, weights: NDArray[Any]) -> sparse.csr_array:
        return project_upper_triangle(self.matrix)


def sort_tested_rows(degree_class: Integers, among: Mask | None) -> NDArray[np.intp]:
    """The positions of the tested rows, in order of degree class."""
    order = np.argsort(degree_class, kind="stable")
    return order if among is None else order[among[order]]
