"""Groups the tested pairs by what they ask of the null model.

Rows of one *kind* are interchangeable in it: without constraints, those with equal sums. So the
pairs of rows of two given kinds, which make a *class*, have one null law. A class and an observed
weight make a *question*.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Integers, Mask
from .._constraints import Constraints
from .._containers.cells import keyed
from .._containers.spmatrices import rows_of
from .._run.progress import Progress
from .evidence import Pairs
from .projection import too_many_pairs

_NANOSECONDS_A_MEETING = 2  # For two rows in one column, when the projection is walked.

# Constraints can give each row a kind of its own. Up to the first number, classes that no pair asks
# about are drawn too, for `by_chance`. Past the second, at a kilobyte each, pairs are not pooled.
_CLASSES_IF_UNASKED, _MOST_CLASSES = 2**18, 2**22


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
    #: Whether the classes take in every pair of tested rows.
    complete: bool

    @classmethod
    def of(
        cls,
        matrix: _core.Matrix,
        constraints: Constraints | None,
        among: Mask | None,
        include_zero: bool,
        bar: Progress,
    ) -> Questions | None:
        """None if there are too many classes."""
        sums = matrix.row_sums()
        alike = sums if constraints is None else keyed(sums, constraints.kinds(matrix))
        kinds = np.unique(alike, return_inverse=True)[1]
        rows = _by_kind(kinds, among)
        tested = rows_of(matrix, rows)
        possible = len(np.unique(kinds[rows])) ** 2 // 2
        meetings = sum(math.comb(count, 2) for count in tested.column_sums().tolist())
        if (
            constraints is not None
            and min(possible, possible if include_zero else meetings) > _MOST_CLASSES
        ):
            return None
        _announce_a_long_walk(tested, meetings, bar)
        first, second, weights, times = _core.count_questions(tested, kinds[rows]).reshape(-1, 4).T

        complete = constraints is None or include_zero or possible <= _CLASSES_IF_UNASKED
        classes, sizes = _classes(kinds[rows], None if complete else keyed(second, first))
        of_class = np.searchsorted(keyed(classes[:, 1], classes[:, 0]), keyed(second, first))
        if include_zero:
            apart = sizes - np.bincount(of_class, times, len(sizes)).astype(np.int64)
            some = np.flatnonzero(apart)
            of_class, times = np.append(of_class, some), np.append(times, apart[some])
            weights = np.append(weights, np.zeros_like(some))
        order = np.argsort(keyed(of_class, weights))
        asked = of_class[order], weights[order], times[order]
        return cls(matrix, among, include_zero, kinds, classes, sizes, *asked, complete)

    @property
    def sums_of_kinds(self) -> Integers:
        sums = np.zeros(self.kinds.max(initial=-1) + 1, np.int64)
        sums[self.kinds] = self.matrix.row_sums()
        return sums

    def pairs(self, questions: NDArray[np.intp]) -> Pairs:
        """Walks the projection again, to find who asks these."""
        if (count := int(self.times[questions].sum())) > _core.MAX_PAIRS:
            raise too_many_pairs(
                Advice("", "List the ties alone, or test fewer rows with {among}.")
            )
        kinds = self.classes[self.of_class[questions]]
        order = np.argsort(kinds[:, 0], kind="stable")
        wanted = np.column_stack([kinds, self.weights[questions]])[order]
        rows = _by_kind(self.kinds, self.among)
        i, j, found = _core.list_pairs(rows_of(self.matrix, rows), self.kinds[rows], wanted, count)
        i, j = (rows.astype(np.int32)[end] for end in (i, j))
        first, second = np.minimum(i, j), np.maximum(i, j)
        rising = np.argsort(keyed(first, second))
        return Pairs(first[rising], second[rising], questions[order][found[rising]])


def _by_kind(kinds: Integers, among: Mask | None) -> NDArray[np.intp]:
    """The tested rows."""
    order = np.argsort(kinds, kind="stable")
    return order if among is None else order[among[order]]


def _classes(kinds: Integers, only: Integers | None) -> tuple[Integers, Integers]:
    """The classes that rows of these kinds make, sorted by their second kind, and their sizes."""
    rows = np.bincount(kinds)
    if only is None:
        present = np.flatnonzero(rows)
        second, first = (present[end] for end in np.tril_indices(len(present)))
    else:
        second, first = np.divmod(np.unique(only), 2**32)
    sizes = rows[first] * (rows[second] - (first == second)) // (1 + (first == second))
    return np.column_stack([first, second])[sizes > 0], sizes[sizes > 0]


def _announce_a_long_walk(tested: _core.Matrix, meetings: int, bar: Progress) -> None:
    rows, columns = tested.shape
    steps = min(meetings, rows * rows * (1 + columns / 256) / 2)
    cure = Advice(
        "", "Check that the nodes are the rows, drop the fullest columns, or pass {among}."
    )
    bar.foretell(f"projecting {rows:,} rows", steps * _NANOSECONDS_A_MEETING / 1e9, cure)
