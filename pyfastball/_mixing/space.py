"""The state space: every matrix that has the observed sums and meets the constraints."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from .. import _core
from .._array_types import Integers
from .._constraints import Blocks, Constraints
from .._containers.cells import keyed
from .cache import cached

Answer = TypeVar("Answer")


class StateSpace:
    """All the matrices that a chain can reach from the observed one, where every chain starts."""

    def __init__(self, matrix: _core.Matrix, constraints: Constraints | None = None) -> None:
        self.matrix, self.constraints = matrix, constraints
        if constraints is None:
            self.blocks = None

    def __reduce__(self) -> tuple[Any, ...]:
        return StateSpace, (self.matrix, self.constraints)  # Another process finds its own blocks.

    @cached_property
    def blocks(self) -> Blocks | None:
        """The independent blocks, or None if there are no constraints."""
        matrix, constraints = self.matrix, self.constraints
        assert constraints is not None
        return self.cached("blocks", lambda: Blocks.split(matrix, constraints))

    @cached_property
    def sums(self) -> tuple[Integers, Integers]:
        """The row sums and the column sums."""
        return self.matrix.row_sums(), self.matrix.column_sums()

    @cached_property
    def parts(self) -> list[StateSpace]:
        """Independent spaces, each of which has a burn-in of its own.

        Under constraints there is one for each size class of blocks, with those blocks down its
        diagonal. So a small block is judged by as many chains as its own size allows.
        """
        if self.blocks is None:
            return [StateSpace(self.matrix)]
        classes, parts = self.blocks.size_classes(), []
        for size_class in np.unique(classes):
            blocks = self.blocks.diagonal(classes == size_class)
            parts.append(StateSpace(blocks.core.matrix()))
            parts[-1].blocks = blocks
        return parts

    def line_groups(self, axis: int) -> Integers:
        """Numbers the rows and columns of one of `parts`. Those with equal numbers can be permuted
        without changing the distribution."""
        if self.blocks is not None:
            return self.blocks.core.line_groups(axis)
        return self.sums[axis]

    def find_bands(self) -> Integers:
        """Numbers the rows and columns of one of `parts`, so that like sums in one side of a block
        share a number."""
        sizes = (
            self.matrix.shape if self.blocks is None else np.concatenate(self.blocks.line_counts)
        )
        side_of_block = np.arange(len(sizes)).repeat(sizes)
        digits = np.frexp(np.concatenate(self.sums))[1]
        return np.unique(keyed(side_of_block, digits), return_inverse=True)[1]

    def find_in_whole(self, lines: Integers) -> tuple[Integers, Integers]:
        """Finds some rows and columns of one of `parts` in the user's matrix."""
        height = self.matrix.shape[0]
        rows, columns = lines[lines < height], lines[lines >= height] - height
        if self.blocks is None:
            return rows, columns
        return self.blocks.lines[0][rows], self.blocks.lines[1][columns]

    @cached_property
    def margins(self) -> str:
        """A fingerprint of the row and column sums, in whatever order."""
        sums = np.concatenate([self.matrix.shape, *map(np.sort, self.sums)], dtype="<i4")
        return hashlib.sha256(sums.tobytes()).hexdigest()[:16]

    def count_movable(self, axis: int) -> int:
        """How many rows, or columns, the sums do not pin down. It takes no account of
        constraints."""
        return _core.movable_rows(self.sums[axis], self.sums[1 - axis])

    def has_one_matrix(self) -> bool:
        return self.count_movable(0) == 0 if self.blocks is None else not len(self.blocks)

    def cached(self, name: Hashable, compute: Callable[[], Answer]) -> Answer:
        """What ``compute`` gives, which must depend on this space and on ``name`` alone."""
        matrix, constraints = self.matrix, self.constraints
        key = matrix.shape, matrix.ones, matrix.digest(), constraints, name
        return cached(key, compute)
