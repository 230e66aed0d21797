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
from .cache import cached

Answer = TypeVar("Answer")


class StateSpace:
    """It is given by the observed matrix, where every chain starts."""

    def __init__(self, matrix: _core.Matrix, constraints: Constraints | None = None) -> None:
        self.matrix, self.constraints = matrix, constraints
        if constraints is None:
            self.blocks = None

    def __reduce__(self) -> tuple[Any, ...]:
        return StateSpace, (self.matrix, self.constraints)  # Another process finds its own blocks.

    @cached_property
    def blocks(self) -> Blocks | None:
        """None without constraints."""
        matrix, constraints = self.matrix, self.constraints
        assert constraints is not None
        return self.cached("blocks", lambda: Blocks.split(matrix, constraints))

    def parts(self) -> list[StateSpace]:
        """Independent spaces, each of which is searched for a burn-in of its own.

        Under constraints there is one for each size class of blocks, with those blocks down its
        diagonal. So a small block is judged by as many chains as its own size allows.
        """
        if self.blocks is None:
            return [self]
        classes, parts = self.blocks.size_classes(), []
        for size_class in np.unique(classes):
            blocks = self.blocks.diagonal(classes == size_class)
            parts.append(StateSpace(blocks.core.matrix()))
            parts[-1].blocks = blocks
        return parts

    def line_groups(self, axis: int) -> Integers:
        """For one of `parts`: lines with equal numbers can be permuted without changing the law."""
        if self.blocks is not None:
            return self.blocks.core.line_groups(axis)
        return self.matrix.column_sums() if axis else self.matrix.row_sums()

    def block_bounds(self) -> Integers:
        """For one of `parts`: the rows at which blocks begin and end, if there are several."""
        if self.blocks is None or len(self.blocks) == 1:
            return np.zeros(0, np.int64)
        return np.append(0, self.blocks.line_counts[0].cumsum())

    def margins(self) -> str:
        """A fingerprint of the row and column sums, in whatever order."""
        matrix = self.matrix
        sums = [np.array(matrix.shape), np.sort(matrix.row_sums()), np.sort(matrix.column_sums())]
        return hashlib.sha256(np.concatenate(sums).astype("<i4").tobytes()).hexdigest()[:16]

    def has_one_matrix(self) -> bool:
        return self.matrix.movable_rows() == 0 if self.blocks is None else not len(self.blocks)

    def cached(self, name: Hashable, compute: Callable[[], Answer]) -> Answer:
        """What ``compute`` gives, which must depend on this space and on ``name`` alone."""
        matrix, constraints = self.matrix, self.constraints
        key = matrix.shape, matrix.ones, matrix.digest(), constraints, name
        return cached(key, compute)
