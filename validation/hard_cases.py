"""Matrices on which a backbone is hard to get right."""

import numpy as np
from numpy.typing import NDArray

from .matrices import Cells


def twins_with_gaps(alike: bool = True) -> NDArray[np.float64]:
    """Ten pairs of equal rows, 0 and 1 to 18 and 19, with z from 8 to 14. Most cells are missing.

    Holm's correction needs p-values too small to count, so the ties rest on the tail bound. Unless
    ``alike``, one twin of each pair lacks a cell that the other has, and then no curve applies.
    """
    rng = np.random.default_rng(0)
    table = (rng.random((120, 300)) < 0.3).astype(np.float64)
    table[(rng.random((120, 15)) < 0.6).repeat(20, axis=1)] = np.nan
    table[1:20:2] = table[0:20:2]
    if not alike:
        table[np.arange(1, 20, 2), (table[1:20:2] == 0).argmax(axis=1)] = np.nan
    return table


def twins_with_one_gap() -> NDArray[np.float64]:
    """Ten pairs of equal rows, 0 and 1 to 18 and 19, and one missing cell in the last row.

    Under Holm's correction the twins need the tail bound, which that cell must not take away.
    """
    table = (np.random.default_rng(0).random((300, 200)) < 0.25).astype(np.float64)
    table[1:20:2] = table[0:20:2]
    table[-1, -1] = np.nan
    return table


def couples() -> NDArray[np.int64]:
    """300 columns, each held by two rows that hold no other.

    Every table with these sums has 300 ties, yet a given pair meets once in 599 trials. A short run
    sees that too seldom to estimate ``by_chance``, ``expected`` or ``sd``.
    """
    return np.eye(300, dtype=np.int64).repeat(2, axis=0)


def never_together() -> NDArray[np.int64]:
    """Rows 0 and 1 have z = -7.7, a strong negative tie.

    They share nothing, so a signed test skips them unless it has ``missing_as_zero``.
    """
    others = np.random.default_rng(0).integers(0, 2, (20, 60))
    return np.vstack([np.eye(2, dtype=np.int64).repeat(30, axis=1), others])


def scattered_gaps(rows: int = 1000) -> tuple[NDArray[np.int64], Cells]:
    """A matrix and its fixed cells, which differ in every row.

    No two pairs can share their trials, so time and memory grow with the square of the rows.
    """
    rng = np.random.default_rng(0)
    return (rng.random((rows, 400)) < 0.1).astype(np.int64), rng.random((rows, 400)) < 0.05


def gap_in_the_law() -> tuple[NDArray[np.int64], Cells]:
    """A matrix and its fixed cells. Rows 0 and 1 share 0 columns or 2, so no tail curve holds."""
    matrix = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]], np.int64)
    return matrix, np.array([[0, 0, 1, 1], [1, 1, 0, 0], [1, 0, 0, 1], [0, 1, 1, 0]], bool)


def random_coauthors() -> NDArray[np.int64]:
    """800 papers with one to four authors each, drawn at random from 1,000. No tie is real."""
    rng, table = np.random.default_rng(0), np.zeros((1000, 800), np.int64)
    for paper in table.T:
        paper[rng.choice(1000, rng.integers(1, 5), replace=False)] = 1
    authors: NDArray[np.int64] = table[table.any(axis=1)]
    return authors


def many_small_strata(seed: int = 0) -> tuple[Cells, NDArray[np.int64]]:
    """A sparse table and its strata of columns. Many pairs of its rows share no stratum."""
    return np.random.default_rng(seed).random((200, 80)) < 0.04, np.arange(80) // 4


def seasons() -> tuple[Cells, Cells, NDArray[np.float64]]:
    """Each species is free only in its season, which may cross New Year, and is seen more early on.

    Returns the table, its fixed cells, and each cell's offset within its season. The 1s' offsets
    total -194, and the null mean of that is -11, with an sd of 28.
    """
    rng = np.random.default_rng(3)
    fixed, offsets = np.ones((150, 52), bool), np.zeros((150, 52))
    for row in range(150):
        length = rng.integers(4, 9)
        season = (rng.integers(52) + np.arange(length)) % 52
        fixed[row, season], offsets[row, season] = False, np.arange(length) - (length - 1) / 2
    return (rng.random(fixed.shape) < 1 / (1 + np.exp(0.25 * offsets))) & ~fixed, fixed, offsets


def one_gap() -> NDArray[np.float64]:
    """Rows 0 and 1 are tied at z = 17, and one of them has the table's only missing cell."""
    rng, table = np.random.default_rng(0), np.zeros((2000, 300))
    for row in table:
        row[rng.choice(300, 5, replace=False)] = 1
    table[:2] = np.arange(300) < 40
    table[0, 299] = np.nan
    return table
