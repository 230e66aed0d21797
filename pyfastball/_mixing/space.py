"""The state space: every matrix that has the observed sums and meets the constraints."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import _core
from .._constraints import Constraints
from .._constraints.freedom import leave_one_matrix

Answer = TypeVar("Answer")

#: Answers that are kept. A loop over a few matrices then searches each once, in bounded memory.
_CACHE_SIZE = 16
_cache: dict[Hashable, Any] = {}


class StateSpace(NamedTuple):
    """It is given by the observed matrix, where every chain starts."""

    matrix: _core.Matrix
    constraints: Constraints | None = None

    def margins(self) -> str:
        """A fingerprint of the row and column sums, in whatever order."""
        matrix = self.matrix
        sums = [np.array(matrix.shape), np.sort(matrix.row_sums()), np.sort(matrix.column_sums())]
        return hashlib.sha256(np.concatenate(sums).astype("<i4").tobytes()).hexdigest()[:16]

    def has_one_matrix(self) -> bool:
        matrix, constraints = self
        if constraints is None:
            return matrix.movable_rows() == 0
        return self.cached("one matrix", lambda: leave_one_matrix(constraints, matrix))

    def cached(self, name: Hashable, compute: Callable[[], Answer]) -> Answer:
        """What ``compute`` gives, which must depend on this space and on ``name`` alone."""
        matrix, constraints = self
        key = matrix.shape, matrix.ones, matrix.digest(), constraints, name
        answer: Answer | None = _cache.pop(key, None)
        _cache[key] = answer = compute() if answer is None else answer
        for least_recent in list(_cache)[:-_CACHE_SIZE]:
            _cache.pop(least_recent, None)
        return answer


def clear_cache() -> None:
    _cache.clear()
