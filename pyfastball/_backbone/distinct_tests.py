"""Groups the tested pairs of rows into the distinct tests that they need.

A *degree class* is a set of rows that are exchangeable under the null model: without constraints,
those with equal sums. A *pair class* is all the pairs of rows from two given degree classes, and
their weights have one null distribution. So the pairs of one pair class that also have the same
observed weight have the same p-value. They make one *distinct test*.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Floats, Integers, Mask
from .._containers.cells import keyed
from .._containers.spmatrices import rows_of
from .._mixing.space import StateSpace
from .._run.progress import Progress
from .pairs import PairsByClass, sort_tested_rows
from .table import Estimates, Method, Table, ZeroPairs

# Constraints can put every row in a degree class of its own. With up to this many pair classes,
# those that hold no tested pair are sampled too. That costs time, but `by_chance` needs them.
_MOST_CLASSES_TO_SAMPLE_ALL = 2**18
# With more pair classes than this, sampling is pairwise. At 400 bytes each they take 1.6 GiB.
_MOST_CLASSES_TO_POOL = 2**22

# A rough cost of the observed projection, which only decides whether a wait is announced.
# Nanoseconds for a step, which on lists is one co-occurrence of two rows in a column.
_PROJECTION_STEP_NS = 2
# On bits, each pair of rows takes one step, and another for every so many columns.
_COLUMNS_PER_STEP = 256


@dataclass(frozen=True)
class DistinctTests:
    """The distinct tests, sorted by pair class and then by weight. Nothing is held by pair."""

    matrix: _core.Matrix
    #: By row, whether its pairs are tested. None means all rows.
    among: Mask | None
    zero_pairs: ZeroPairs
    #: The degree classes are numbered by rising sum.
    degree_class_of_row: Integers
    #: By pair class: its two degree classes, the lower number first.
    pair_classes: NDArray[Any]
    #: By pair class: the number of pairs that the tested rows make in it.
    pair_class_sizes: Integers
    #: By distinct test: its pair class, its observed weight, and the number of its pairs.
    pair_class_of_test: NDArray[Any]
    weights: NDArray[Any]
    multiplicity: Integers
    #: Whether every pair of tested rows is in one of the pair classes, even if it shares nothing.
    complete: bool

    @classmethod
    def find(
        cls,
        space: StateSpace,
        among: Mask | None,
        zero_pairs: ZeroPairs,
        bar: Progress,
    ) -> DistinctTests | None:
        """Project the observed matrix. Returns None if there are too many pair classes to pool."""
        matrix, constraints = space.matrix, space.constraints
        sums, include_zero = matrix.row_sums(), zero_pairs == "tested"
        signatures = (
            sums
            if constraints is None
            else keyed(sums, constraints.number_interchangeable_rows(matrix))
        )
        degree_class = np.unique(signatures, return_inverse=True)[1]
        rows = sort_tested_rows(degree_class, among)
        tested = rows_of(matrix, rows)
        possible_classes = len(np.unique(degree_class[rows])) ** 2 // 2
        co_occurrences = sum(math.comb(count, 2) for count in tested.column_sums().tolist())
        needed_classes = possible_classes if include_zero else min(possible_classes, co_occurrences)
        if constraints is not None and needed_classes > _MOST_CLASSES_TO_POOL:
            return None
        _announce_a_long_projection(tested, co_occurrences, bar)
        found = _core.count_distinct_tests(tested, degree_class[rows])
        first, second, weights, multiplicity = found.reshape(-1, 4).T

        complete = (
            constraints is None or include_zero or possible_classes <= _MOST_CLASSES_TO_SAMPLE_ALL
        )
        keys = keyed(second, first)
        pair_classes, size = _list_pair_classes(degree_class[rows], None if complete else keys)
        pair_class = np.searchsorted(keyed(pair_classes[:, 1], pair_classes[:, 0]), keys)
        if include_zero:  # The core left out the pairs of weight 0, which are all the rest.
            disjoint = size - np.bincount(pair_class, multiplicity, len(size)).astype(np.int64)
            with_disjoint = np.flatnonzero(disjoint)
            pair_class = np.append(pair_class, with_disjoint)
            weights = np.append(weights, np.zeros_like(with_disjoint))
            multiplicity = np.append(multiplicity, disjoint[with_disjoint])
        order = np.argsort(keyed(pair_class, weights))
        # There may be millions, and all but the counts of pairs are under 2^31.
        by_test = (
            pair_class[order].astype(np.int32),
            weights[order].astype(np.int32),
            multiplicity[order],
        )
        return cls(
            matrix,
            among,
            zero_pairs,
            degree_class,
            pair_classes.astype(np.int32),
            size,
            *by_test,
            complete,
        )

    @cached_property
    def example_rows(self) -> Integers:
        """One row of each degree class."""
        return np.unique(self.degree_class_of_row, return_index=True)[1]

    @cached_property
    def degrees(self) -> Integers:
        """The row sum of each degree class."""
        return self.matrix.row_sums()[self.example_rows]

    @cached_property
    def occupied_columns(self) -> int:
        return int(np.count_nonzero(self.matrix.column_sums()))

    def tabulate_computed(
        self, pvalues: tuple[Floats, Floats], method: Method, **more: Any
    ) -> Table:
        """The table for p-values that were computed exactly, and so have no Monte Carlo error."""
        zeros, no = np.zeros(len(self.weights)), np.zeros(len(self.weights), bool)
        approximate = no | (more["safer_upper"] is not None)
        upper, lower = (Estimates(p, p, p, zeros, zeros, approximate, no, no) for p in pvalues)
        columns = self.weights, self.multiplicity, upper, lower, zeros.astype(np.int64)
        return Table(self.index(), *columns, method, self.zero_pairs, **more)

    def find_weight_limits(self) -> tuple[Integers, Integers]:
        """The smallest and the largest weight that each pair class's two sums allow."""
        shorter, longer = (self.degrees[end] for end in self.pair_classes.T)
        return np.maximum(shorter + longer - self.occupied_columns, 0), shorter

    def count_skipped_pairs(self) -> Integers:
        """How many pairs of each pair class are not tested because they share nothing."""
        sizes = self.pair_class_sizes
        tested = np.bincount(self.pair_class_of_test, self.multiplicity, len(sizes))
        return sizes - tested.astype(np.int64)

    def index(self) -> PairsByClass:
        rows = self.matrix.shape, self.matrix.row_sums(), self.among
        classes = self.degree_class_of_row, self.pair_classes, self.pair_class_of_test
        return PairsByClass(*rows, self.matrix, *classes)


def _list_pair_classes(degree_class: Integers, only: Integers | None) -> tuple[Integers, Integers]:
    """The pair classes that some rows make, sorted by second degree class, and their sizes.

    ``only`` limits them to those with these keys, which are ``keyed(second, first)``.
    """
    rows = np.bincount(degree_class)
    if only is None:
        present = np.flatnonzero(rows)
        second, first = (present[end] for end in np.tril_indices(len(present)))
    else:
        second, first = np.divmod(np.unique(only), 2**32)
    sizes = rows[first] * (rows[second] - (first == second)) // (1 + (first == second))
    return np.column_stack([first, second])[sizes > 0], sizes[sizes > 0]


def _announce_a_long_projection(tested: _core.Matrix, co_occurrences: int, bar: Progress) -> None:
    rows, columns = tested.shape
    steps = min(co_occurrences, rows * rows * (1 + columns / _COLUMNS_PER_STEP) / 2)
    cure = Advice(
        "", "Check that the nodes are the rows, drop the fullest columns, or pass {among}."
    )
    bar.foretell(f"projecting {rows:,} rows", steps * _PROJECTION_STEP_NS / 1e9, cure)
