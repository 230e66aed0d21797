"""Groups the tested pairs by what they ask of the null model.

Rows of one *kind* have equal sums, and are interchangeable in it. So the pairs of rows of two given
kinds, which make a *class*, have one null law. A class and an observed weight make a *question*.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._run.progress import Progress
from .evidence import Integers, Mask, Pairs
from .projection import rows_of, too_many_pairs

_NANOSECONDS_A_MEETING = 2  # For two rows in one column, when the projection is walked.


@dataclass(frozen=True)
class Questions:
    matrix: _core.Matrix
    among: Mask | None
    include_zero: bool
    #: Each row's kind. They are numbered by rising sum.
    kinds: Integers
    #: By class: its two kinds, the later one second; and how many tested rows it pairs.
    classes: Integers
    sizes: Integers
    #: By question, sorted: its class, its weight, and how many pairs ask it.
    of_class: Integers
    weights: Integers
    times: Integers

    @classmethod
    def of(
        cls, matrix: _core.Matrix, among: Mask | None, include_zero: bool, bar: Progress
    ) -> Questions:
        kinds = np.unique(matrix.row_sums(), return_inverse=True)[1]
        rows = _by_kind(kinds, among)
        tested = rows_of(matrix, rows)
        _announce_a_long_walk(tested, bar)
        first, second, weights, times = _core.count_questions(tested, kinds[rows]).reshape(-1, 4).T

        classes, sizes = _classes(kinds[rows])
        of_class = np.searchsorted(keyed(classes[:, 1], classes[:, 0]), keyed(second, first))
        if include_zero:
            apart = sizes - np.bincount(of_class, times, len(sizes)).astype(np.int64)
            some = np.flatnonzero(apart)
            of_class, times = np.append(of_class, some), np.append(times, apart[some])
            weights = np.append(weights, np.zeros_like(some))
        order = np.argsort(keyed(of_class, weights))
        asked = of_class[order], weights[order], times[order]
        return cls(matrix, among, include_zero, kinds, classes, sizes, *asked)

    @property
    def sums_of_kinds(self) -> Integers:
        sums = np.zeros(self.kinds.max(initial=-1) + 1, np.int64)
        sums[self.kinds] = self.matrix.row_sums()
        return sums

    def pairs(self, questions: NDArray[np.intp]) -> Pairs:
        """Walks the projection again, to find who asks these."""
        if (count := int(self.times[questions].sum())) > _core.MAX_PAIRS:
            raise too_many_pairs("List the ties alone, or test fewer rows with among=.")
        kinds = self.classes[self.of_class[questions]]
        order = np.argsort(kinds[:, 0], kind="stable")
        wanted = np.column_stack([kinds, self.weights[questions]])[order]
        rows = _by_kind(self.kinds, self.among)
        i, j, found = _core.list_pairs(rows_of(self.matrix, rows), self.kinds[rows], wanted, count)
        i, j = (rows.astype(np.int32)[end] for end in (i, j))
        first, second = np.minimum(i, j), np.maximum(i, j)
        rising = np.argsort(keyed(first, second))
        return Pairs(first[rising], second[rising], questions[order][found[rising]])


def keyed(major: NDArray[Any], minor: NDArray[Any]) -> Integers:
    """Two numbers as one, which sorts by the first and then the second."""
    keys: Integers = major.astype(np.int64) << 32 | minor
    return keys


def _by_kind(kinds: Integers, among: Mask | None) -> NDArray[np.intp]:
    """The tested rows."""
    order = np.argsort(kinds, kind="stable")
    return order if among is None else order[among[order]]


def _classes(kinds: Integers) -> tuple[Integers, Integers]:
    """Every class that rows of these kinds make, sorted by its second kind, and their sizes."""
    present, rows = np.unique(kinds, return_counts=True)
    second, first = np.tril_indices(len(present))
    sizes = rows[first] * (rows[second] - (first == second)) // (1 + (first == second))
    return np.column_stack([present[first], present[second]])[sizes > 0], sizes[sizes > 0]


def _announce_a_long_walk(tested: _core.Matrix, bar: Progress) -> None:
    sums, (rows, columns) = tested.column_sums().astype(float), tested.shape
    steps = min((sums * sums).sum(), rows * rows * (1 + columns / 256)) / 2
    cure = "Check that the nodes are the rows, drop the fullest columns, or pass among=."
    bar.foretell(f"projecting {rows:,} rows", steps * _NANOSECONDS_A_MEETING / 1e9, cure)
