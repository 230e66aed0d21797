"""The observed projection, and the limit on pairs that are held one by one."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._containers.spmatrices import rows_of
from .._mixing.plans import Plan


def too_many_pairs(cure: str) -> ValueError:
    fault = f"that takes more than {_core.MAX_PAIRS:,} pairs of rows, which is the limit."
    return ValueError(Advice.joined(fault, cure))


def each_pair(
    matrix: _core.Matrix, among: Mask | None, flipped: bool, include_zero: bool, cure: str
) -> _core.Pairwise:
    """The core's list of the pairs. What is plainly too large is refused at once."""
    marks = np.ones(matrix.shape[0], bool) if among is None else among
    tested = matrix if among is None else rows_of(matrix, np.flatnonzero(among))
    clique = tested.shape[0] if include_zero else int(tested.column_sums().max(initial=0))
    if clique * (clique - 1) // 2 > _core.MAX_PAIRS:
        raise too_many_pairs(cure)
    try:
        return _core.Pairwise(matrix, marks.view(np.uint8), flipped, include_zero)
    except ValueError:
        raise too_many_pairs(cure) from None


def half_projection(matrix: _core.Matrix) -> sparse.csr_array:
    cure = "Use edges() for the weights of the ties."
    return as_sparse(*each_pair(matrix, None, False, False, cure).pairs())


def as_sparse(
    starts: NDArray[Any], partners: NDArray[Any], weights: NDArray[Any]
) -> sparse.csr_array:
    rows = len(starts) - 1
    return sparse.csr_array((weights, partners, starts.astype(np.int32)), shape=(rows, rows))


def fullest_columns_first(matrix: _core.Matrix, plan: Plan) -> tuple[_core.Matrix, Plan]:
    """The same projection, and the quickest to compute; and the plan with its columns to match."""
    order = np.argsort(-matrix.column_sums(), kind="stable")
    if plan._constraints is not None:  # A trade is quickest with each stratum's columns together.
        order = order[np.argsort(plan._constraints.columns[order], kind="stable")]
        plan = replace(plan, _constraints=plan._constraints.reordered(order))
    return rows_of(matrix.transposed(), order).transposed(), plan
