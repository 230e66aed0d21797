"""Under Holm's correction, does `fdsm` keep the ties that exact p-values would keep?"""

from collections.abc import Iterable
from functools import cache, reduce
from math import comb, factorial, perm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import pyfastball as pf

from . import pages

ALPHA = 0.05
SMALL, LARGE = (100, 150), (300, 400)
#: The share of the true ties that may be lost at the small size.
MOST_LOST = 0.01
#: False ties for each true one. None is allowed on the seeds of `table` at the small size.
MOST_FALSE = 0.0

Pair = tuple[int, int]


class Tally(NamedTuple):
    """``lost_settled`` counts the lost ties whose verdict was called settled."""

    true: int
    lost: int
    lost_settled: int
    false: int

    def on_target(self, shape: Pair) -> bool:
        """A large table needs too many trials to keep every tie, but must own up to that."""
        few = self.lost < MOST_LOST * self.true and self.false <= MOST_FALSE * self.true
        return self.true > 0 and self.lost_settled == 0 and (few or shape == LARGE)


def planted_ties(rows: int = 100, columns: int = 150, seed: int = 0) -> NDArray[np.int64]:
    """Six pairs share three to six columns, which puts their p-values around Holm's level.

    Every column holds two rows.
    """
    rng, matrix = np.random.default_rng(seed), np.zeros((rows, columns), np.int64)
    for column in matrix.T:
        column[rng.choice(rows, 2, replace=False)] = 1
    start = 0
    for first in range(0, 12, 2):
        end = start + int(rng.integers(3, 7))
        matrix[:, start:end] = 0
        matrix[first : first + 2, start:end] = 1
        start = end
    return matrix


@cache
def _pairings(ones: int) -> int:
    """The ways to put an even number of 1s in twos."""
    return factorial(ones) // (factorial(ones // 2) << ones // 2)


def _clashes(ones: int) -> NDArray[Any]:
    """For j = 0, 1, ...: the ways to make j twos from one row's 1s, times (-1)^j."""
    ways = [(-1) ** j * comb(ones, 2 * j) * _pairings(2 * j) for j in range(ones // 2 + 1)]
    return np.array(ways, object)


def _divided(product: NDArray[Any], factor: NDArray[Any]) -> NDArray[Any]:
    """Exact division of polynomials, lowest power first. The factor starts with 1."""
    left, length = product.copy(), len(product) - len(factor) + 1
    for power in range(length):
        left[power + 1 : power + len(factor)] -= left[power] * factor[1:]
    return left[:length]


def exact_pvalues(matrix: NDArray[np.int64]) -> dict[Pair, float]:
    """The upper p-value of each pair that shares a column, if every column holds two rows.

    Such a matrix puts the rows' 1s in twos, never two of one row, and every matrix arises from as
    many pairings. Inclusion and exclusion count those. Once two rows have shared k columns, their
    other 1s must not meet, just as if they were one row's. This is far quicker than `exact`.
    """
    sums, weights = matrix.sum(axis=1).tolist(), np.triu(matrix @ matrix.T, 1)
    every_row = reduce(np.convolve, map(_clashes, sums))

    @cache
    def counts(a: int, b: int) -> list[int]:
        others, found = _divided(_divided(every_row, _clashes(a)), _clashes(b)), []
        for k in range(a + 1):
            terms = enumerate(np.convolve(others, _clashes(a + b - 2 * k)), k)
            rest = sum(ways * _pairings(sum_of_all - 2 * made) for made, ways in terms)
            found.append(comb(a, k) * perm(b, k) * rest)
        return found

    sum_of_all, pvalues = sum(sums), {}
    for i, j in np.argwhere(weights).tolist():
        law = counts(*sorted((sums[i], sums[j])))
        pvalues[i, j] = sum(law[weights[i, j] :]) / sum(law)
    return pvalues


def true_ties(matrix: NDArray[np.int64]) -> set[Pair]:
    """Holm's procedure on the exact p-values, over all the pairs of non-empty rows."""
    family, pvalues = comb(int(matrix.any(axis=1).sum()), 2), exact_pvalues(matrix)
    ties: set[Pair] = set()
    for pair in sorted(pvalues, key=pvalues.__getitem__):
        if pvalues[pair] * (family - len(ties)) >= ALPHA:
            break
        ties.add(pair)
    return ties


def tally(shape: Pair, seeds: Iterable[int], **options: Any) -> Tally:
    """A seed makes both the matrix and its trials."""
    totals = np.zeros(len(Tally._fields), int)
    for seed in seeds:
        matrix = planted_ties(*shape, seed)
        result = pf.fdsm(matrix, ALPHA, mtc="holm", rng=seed, progress=False, **options)
        edges = result.edges(all_pairs=True, errors=True).set_index(["source", "target"])
        true, kept = true_ties(matrix), set(edges.index[edges["sign"] != 0])
        lost, settled = true - kept, set(edges.index[edges["settled"]])
        totals += len(true), len(lost), len(lost & settled), len(kept - true)
    return Tally(*totals.tolist())


def table(small_seeds: int = 48, large_seeds: int = 12) -> pages.Study:
    """The header, the rows, and whether both sizes were on target."""
    rows, held = [], True
    for shape, seeds in ((SMALL, small_seeds), (LARGE, large_seeds)):
        found = tally(shape, range(seeds))
        held &= found.on_target(shape)
        lost = f"{found.lost:,} ({found.lost / found.true:.1%})"
        figures = f"{found.true:,}", lost, f"{found.lost_settled:,}", f"{found.false:,}"
        rows.append((f"{shape[0]} x {shape[1]}", f"{seeds:,}", *figures))
    return ["matrix", "seeds", "true ties", "lost", "lost and settled", "false ties"], rows, held
