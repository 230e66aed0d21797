"""Exact answers for small matrices, by counting."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product
from math import comb
from operator import sub
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Cells = NDArray[Any]
Needs = tuple[int, ...]


def overlap_counts(matrix: Cells, i: int, j: int) -> list[int]:
    """For k = 0, 1, ...: how many matrices with these margins have rows i and j share k columns.

    Takes up to a few seconds at 9 x 15 or 4 x 45. The counts are Python integers.
    """
    sums, columns = matrix.sum(axis=1).tolist(), matrix.sum(axis=0)
    a, b = sums[i], sums[j]
    rest = tuple(sorted((s for at, s in enumerate(sums) if s and at not in (i, j)), reverse=True))
    needs = np.bincount(columns, minlength=2)[1:].tolist()  # Columns that need 1, 2, ... more rows.
    counts = []
    for k in range(min(a, b) + 1):
        total = 0
        for both, ways in _choices(needs[1:], k):
            both = (0, *both)
            left = [n - t for n, t in zip(needs, both, strict=False)]
            for one, more in _choices(left, a + b - 2 * k):
                after = _served(
                    _served([n - t for n, t in zip(left, one, strict=False)], one, 1), both, 2
                )
                total += ways * more * _completions(rest, after)
        counts.append(total * comb(a + b - 2 * k, a - k))
    return counts


def pair_laws(matrix: Cells) -> pd.DataFrame:
    """For each pair i < j in order: ``p_upper``, ``p_lower``, ``expected`` and ``sd``."""
    matrix = np.asarray(matrix, int)
    pairs, sums = list(combinations(range(len(matrix)), 2)), matrix.sum(axis=1)
    counts = np.zeros((len(pairs), matrix.shape[1] + 1))
    known: dict[frozenset[int], list[int]] = {}
    for row, (i, j) in zip(counts, pairs, strict=True):
        if (key := frozenset([sums[i], sums[j]])) not in known:
            known[key] = overlap_counts(matrix, i, j)
        row[: len(known[key])] = known[key]
    return described(counts, np.array([matrix[i] @ matrix[j] for i, j in pairs]))


def constrained_counts(
    matrix: Cells,
    i: int,
    j: int,
    fixed: Cells,
    strata: Cells | None = None,
    column_strata: Cells | None = None,
) -> list[int]:
    """As `overlap_counts`, under constraints. Takes under a second at 4 x 40 or 5 x 20.

    It fills one column at a time, and keeps the counts by weight for each list of the sums that the
    rows still lack. Those counts are the digits of one integer, in a base that none can reach.
    """
    matrix, (height, width) = np.asarray(matrix, int), matrix.shape
    groups = np.zeros(width) if column_strata is None else column_strata
    members = np.ones((height, 1), int) if strata is None else strata[:, None] == np.unique(strata)
    fillings, bits, total = np.array(list(product((0, 1), repeat=height))), matrix.size + 1, 1
    for group in np.unique(groups):
        cells, held = matrix[:, groups == group], fixed[:, groups == group]
        ways = {tuple(cells.sum(axis=1).tolist()): total}
        for at, column in enumerate(cells.T):
            change = fillings - column
            fits = ~change[:, held[:, at]].any(axis=1) & ~(change @ members).any(axis=1)
            after: dict[Needs, int] = defaultdict(int)
            for filling in fillings[fits].tolist():
                shift = bits * filling[i] * filling[j]
                for lacking, counts in ways.items():
                    after[tuple(map(sub, lacking, filling))] += counts << shift
            left = cells.shape[1] - at - 1
            ways = {key: n for key, n in after.items() if min(key) >= 0 and max(key) <= left}
        (total,) = ways.values()
    most = int(matrix[[i, j]].sum(axis=1).min())
    return [(total >> bits * k) % (1 << bits) for k in range(most + 1)]


def masked_pair_laws(matrix: Cells, fixed: Cells) -> pd.DataFrame:
    """As `pair_laws`, with fixed cells."""
    matrix, pairs = np.asarray(matrix, int), list(combinations(range(len(matrix)), 2))
    counts = np.zeros((len(pairs), matrix.shape[1] + 1))
    for row, (i, j) in zip(counts, pairs, strict=True):
        law = constrained_counts(matrix, i, j, fixed)
        row[: len(law)] = law
    return described(counts, np.array([matrix[i] @ matrix[j] for i, j in pairs]))


def described(counts: NDArray[np.float64], observed: NDArray[Any]) -> pd.DataFrame:
    """From each pair's counts by weight."""
    chances, weights = counts / counts.sum(axis=1, keepdims=True), np.arange(counts.shape[1])
    expected = chances @ weights
    columns = {
        "p_upper": (chances * (weights >= observed[:, None])).sum(axis=1),
        "p_lower": (chances * (weights <= observed[:, None])).sum(axis=1),
        "expected": expected,
        "sd": np.sqrt((chances * (weights - expected[:, None]) ** 2).sum(axis=1)),
    }
    return pd.DataFrame(columns)


def every_matrix(matrix: Cells, fixed: Cells | None = None) -> list[Cells]:
    """All matrices with these margins that agree with ``matrix`` where ``fixed`` is true."""
    fixed = np.zeros(matrix.shape, bool) if fixed is None else fixed
    held = matrix * fixed

    def fill(i: int, needs: Cells) -> Iterator[list[Cells]]:
        if i == len(matrix):
            yield []
            return
        free = np.flatnonzero(~fixed[i] & (needs > 0))
        for chosen in combinations(free, int(matrix[i].sum() - held[i].sum())):
            row = np.zeros_like(matrix[i])
            row[list(chosen)] = 1
            if (needs - row <= (~fixed[i + 1 :]).sum(axis=0)).all():
                yield from ([row, *rows] for rows in fill(i + 1, needs - row))

    return [held + rows for rows in fill(0, (matrix - held).sum(axis=0))]


def _choices(sizes: Sequence[int], wanted: int) -> Iterator[tuple[Needs, int]]:
    """Each way to take so many from groups of these sizes, with its number of selections."""
    if not sizes:
        yield from [((), 1)] * (wanted == 0)
        return
    for taken in range(max(wanted - sum(sizes[1:]), 0), min(sizes[0], wanted) + 1):
        for others, ways in _choices(sizes[1:], wanted - taken):
            yield (taken, *others), ways * comb(sizes[0], taken)


def _served(needs: Sequence[int], taken: Needs, rows: int) -> Needs:
    """Puts the taken columns back, each needing so many rows fewer."""
    return tuple(n + t for n, t in zip(needs, (*taken[rows:], *[0] * rows), strict=False))


@cache
def _completions(rows: Needs, needs: Needs) -> int:
    if any(needs[len(rows) :]):
        return 0
    if not rows:
        return 1
    return sum(
        ways
        * _completions(
            rows[1:], _served([n - t for n, t in zip(needs, taken, strict=False)], taken, 1)
        )
        for taken, ways in _choices(needs, rows[0])
    )
