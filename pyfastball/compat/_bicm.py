"""The bipartite configuration model (BiCM; Saracco et al. 2015).

Cells are independent, with log-odds that are a row's effect plus a column's. The effects make the
expected sums the observed ones. Lines with equal sums have equal effects, so the fit is made on
the distinct sums.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from .. import _core
from .._array_types import Floats, Integers

# The fit ends when each expected sum is within this share of the observed one, which is about a
# thousand times the rounding error.
_TOLERANCE = 1e-12
# If rounding stops it sooner, it must be within this share, which is about where R's fit stops.
_LOOSEST_TOLERANCE = 1e-8
# Newton's method takes about ten steps, and some tens if the table is very nearly nested.
_MOST_STEPS = 500
# A step is halved until it helps. One this small cannot, so only rounding error is left.
_SMALLEST_STEP = 2.0**-30


class Sums(NamedTuple):
    """The distinct sums of one side, rising, and the number of lines that have each."""

    values: Integers
    counts: Integers

    @classmethod
    def of(cls, sums: Integers) -> "Sums":
        return cls(*np.unique(sums.astype(np.int64), return_counts=True))


def fit_cells(matrix: _core.Matrix) -> Floats:
    """Each cell's chance of a 1."""
    sums = matrix.row_sums(), matrix.column_sums()
    classes = (np.unique(each, return_inverse=True)[1] for each in sums)
    chances: Floats = fit(*map(Sums.of, sums))[np.ix_(*classes)]
    return chances


def fit(rows: Sums, columns: Sums) -> Floats:
    """The chance of a 1, for each distinct row sum and each distinct column sum.

    Where the k fullest rows hold as many 1s as the columns can give them (a Gale-Ryser equality),
    some cells are 1 in every matrix and others 0, and no finite effects exist. Those cells get
    their values, and each block between two equalities is fitted apart.
    """
    chances = np.zeros((len(rows.values), len(columns.values)))
    fullest_first = np.arange(len(rows.values))[::-1]
    k = np.append(0, rows.counts[fullest_first].cumsum())
    held = np.append(0, (rows.counts * rows.values)[fullest_first].cumsum())
    offered = np.minimum.outer(k, columns.values) @ columns.counts
    for start, end in pairwise(np.flatnonzero(held == offered)):
        block, full = fullest_first[start:end], columns.values >= k[end]
        free = (columns.values > k[start]) & ~full
        chances[np.ix_(block, full)] = 1
        if free.any():
            chances[np.ix_(block, free)] = _fit_block(
                Sums(rows.values[block] - columns.counts[full].sum(), rows.counts[block]),
                Sums(columns.values[free] - k[start], columns.counts[free]),
            )
    return chances


def _fit_block(rows: Sums, columns: Sums) -> Floats:
    """By Newton's method. No cell of the block is forced."""
    height, width, split = rows.counts.sum(), columns.counts.sum(), len(rows.values)
    observed = np.append(rows.values, columns.values)

    def evaluate(effects: Floats) -> tuple[Floats, Floats]:
        """The chances, and the relative error of each expected sum."""
        chances = expit(np.add.outer(effects[:split], effects[split:]))
        return chances, np.append(chances @ columns.counts, rows.counts @ chances) / observed - 1

    fill = rows.values @ rows.counts / height / width
    effects = np.append(logit(rows.values / width), logit(columns.values / height) - logit(fill))
    chances, errors = evaluate(effects)
    for _ in range(_MOST_STEPS):
        if np.abs(errors).max() < _TOLERANCE:
            return chances
        step, size = _find_newton_step(chances, errors * observed, rows, columns), 1.0
        while np.linalg.norm((tried := evaluate(effects + size * step))[1]) >= np.linalg.norm(
            errors
        ):
            size /= 2
            if size < _SMALLEST_STEP:
                return _checked(chances, errors)
        effects, (chances, errors) = effects + size * step, tried
    return _checked(chances, errors)


def _find_newton_step(chances: Floats, excess: Floats, rows: Sums, columns: Sums) -> Floats:
    """The change in the effects that removes each expected sum's ``excess``, to first order."""
    variances = chances * (1 - chances)
    across, down = variances * columns.counts, variances.T * rows.counts
    jacobian = np.block([[np.diag(across.sum(axis=1)), across], [down, np.diag(down.sum(axis=1))]])
    # A constant can pass from the rows' effects to the columns', so the last effect is held.
    return np.append(np.linalg.solve(jacobian[:-1, :-1], -excess[:-1]), 0)


def _checked(chances: Floats, errors: Floats) -> Floats:
    """For a fit that has stopped improving."""
    if not np.abs(errors).max() < _LOOSEST_TOLERANCE:
        raise ValueError(
            "the bipartite configuration model could not be fitted to these row and column sums. "
            "Use pyfastball.fdsm, which needs no fit."
        )
    return chances
