"""The observed projection B B', and the limit on the number of pairs that can be listed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._containers.spmatrices import rows_of
from .._mixing.space import StateSpace


def make_too_many_pairs_error(cure: str) -> ValueError:
    fault = f"that takes more than {_core.MAX_PAIRS:,} pairs of rows, which is the limit."
    return ValueError(Advice.joined(fault, cure))


def make_pairwise_sampler(
    matrix: _core.Matrix, among: Mask | None, flipped: bool, include_zero: bool, cure: str
) -> _core.PairwiseSampler:
    """The core's sampler, which lists every tested pair with its observed weight.

    ``flipped`` makes it trade columns. ``cure`` is the advice given if there are too many pairs.
    """
    is_tested = np.ones(matrix.shape[0], bool) if among is None else among
    tested = matrix if among is None else rows_of(matrix, np.flatnonzero(among))
    # All the rows in one column are paired, so a very full column is refused without projecting.
    clique = tested.shape[0] if include_zero else int(tested.column_sums().max(initial=0))
    if clique * (clique - 1) // 2 > _core.MAX_PAIRS:
        raise make_too_many_pairs_error(cure)
    try:
        return _core.PairwiseSampler(matrix, is_tested.view(np.uint8), flipped, include_zero)
    except ValueError:
        raise make_too_many_pairs_error(cure) from None


def project_upper_triangle(matrix: _core.Matrix) -> sparse.csr_array:
    """The weights above the diagonal, rows against rows."""
    cure = "Use edges() for the weights of the ties."
    return make_sparse(*make_pairwise_sampler(matrix, None, False, False, cure).list_pairs())


def make_sparse(
    starts: NDArray[Any], partners: NDArray[Any], weights: NDArray[Any]
) -> sparse.csr_array:
    rows = len(starts) - 1
    return sparse.csr_array((weights, partners, starts.astype(np.int32)), shape=(rows, rows))


def fullest_columns_first(space: StateSpace) -> StateSpace:
    """Sort the columns by falling sum, which makes projecting quickest and changes no weight."""
    matrix, constraints = space.matrix, space.constraints
    order = np.argsort(-matrix.column_sums(), kind="stable")
    if (
        constraints is not None
    ):  # Gathering a row's parts is quickest with each stratum's columns together.
        order = order[np.argsort(constraints.columns[order], kind="stable")]
        constraints = constraints.reordered(order)
    return StateSpace(rows_of(matrix.transposed(), order).transposed(), constraints)
