"""Whether constraints leave any other matrix."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._containers.cells import keyed, positions
from .._containers.spmatrices import to_csr
from .constraints import Codes, Constraints


def leave_one_matrix(constraints: Constraints, matrix: _core.Matrix) -> bool:
    """Whether no loop of free 1s and free 0s, by turns, lies within any block of strata.

    A line is cut into a *piece* for each stratum that it crosses. A piece with no free 1 or no
    free 0 is on no loop, and is peeled off. A loop exists just when some are left.
    """
    ones = to_csr(matrix)
    fixed = 0 * ones if constraints.fixed is None else to_csr(constraints.fixed)
    i, c = (ones - ones.multiply(fixed)).nonzero()
    (row_pieces, of_row), (column_pieces, of_column) = (
        np.unique(end, return_inverse=True) for end in _pieces(constraints, i, c)
    )
    names = pd.Index(np.concatenate([row_pieces, column_pieces]))
    ends = np.zeros((2, 0), int)
    if constraints.fixed is not None:
        ends = np.array(
            [names.get_indexer(end) for end in _pieces(constraints, *positions(constraints.fixed))]
        )
    free = _both_ways(of_row, of_column + len(row_pieces), len(names))
    known = (ends >= 0).all(axis=0)
    barred = _both_ways(ends[0, known], ends[1, known], len(names))

    # The two sides of a block are numbered 2b and 2b + 1.
    blocks = np.unique(keyed(constraints.rows[i], constraints.columns[c]), return_inverse=True)[1]
    sides = np.zeros(len(names), np.int64)
    sides[of_row], sides[of_column + len(row_pieces)] = 2 * blocks, 2 * blocks + 1
    left = np.ones(len(names), bool)
    free_ones, not_zeros = free.sum(axis=1), (free + barred).sum(axis=1)
    while left.any():
        across = np.bincount(sides[left], minlength=sides.max() + 1)[sides ^ 1]
        peeled = np.flatnonzero(left & ((free_ones == 0) | (not_zeros == across)))
        if not len(peeled):
            return False
        left[peeled] = False
        lost = free[peeled].sum(axis=0)
        free_ones, not_zeros = free_ones - lost, not_zeros - lost - barred[peeled].sum(axis=0)
    return True


def _pieces(constraints: Constraints, i: NDArray[Any], c: NDArray[Any]) -> tuple[Codes, Codes]:
    """Names for the two pieces that each cell lies in. Those of columns are negative."""
    return keyed(i, constraints.columns[c]), ~keyed(c, constraints.rows[i])


def _both_ways(first: NDArray[Any], second: NDArray[Any], length: int) -> sparse.csr_array:
    ends = np.append(first, second), np.append(second, first)
    return sparse.csr_array((np.ones(len(ends[0]), np.int64), ends), shape=(length, length))
