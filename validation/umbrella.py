"""The null distribution of a pair's weight far into both tails, by umbrella sampling.

Each table is weighted by 1 / g(k), where k is the number of columns that the pair shares and g is
a rough distribution of it. The chain then visits rare weights as often as usual ones, and its
histogram times g is the true distribution. Short runs learn g by the multicanonical recursion,
so nothing here comes from pyfastball.

The chain makes only trades between two rows. Under a mask that needs longer loops, such as a
circle of seasons, it does not reach every table and is no truth.
"""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

Floats = NDArray[np.float64]

# Weights rarer than this are not sought out. It leaves room below the 10^-12 that studies need.
_DEPTH = np.log(1e-15)
# The runs that learn g, and then the runs of equal length whose spread gives the error.
_LEARNING_RUNS = _BATCHES = 20


class Tail(NamedTuple):
    p: float
    error: float


class Law(NamedTuple):
    """For each batch, the chance of each weight from 0."""

    batches: Floats

    def upper(self, weight: int) -> Tail:
        return self._sum(slice(weight, None))

    def lower(self, weight: int) -> Tail:
        return self._sum(slice(weight + 1))

    def _sum(self, weights: slice) -> Tail:
        """A ratio of two means, with its standard error by the delta method."""
        inside, totals = self.batches[:, weights].sum(axis=1), self.batches.sum(axis=1)
        p = inside.sum() / totals.sum()
        return Tail(p, (inside - p * totals).std(ddof=1) / totals.mean() / np.sqrt(len(totals)))


def sample_law(
    table: NDArray[Any],
    pair: tuple[int, int],
    trades: int,
    seed: int,
    fixed: NDArray[Any] | None = None,
    strata: NDArray[Any] | None = None,
    column_strata: NDArray[Any] | None = None,
) -> Law:
    """As many ``trades`` again come first, to learn g and to burn in."""
    (height, width), rng = table.shape, np.random.default_rng(seed)
    order = [*pair, *np.delete(np.arange(height), pair)]
    cells = _pack(table[order])
    free = _pack(np.ones(table.shape, bool) if fixed is None else ~fixed[order])
    row_strata = _number(strata, height)[order]
    numbers = _number(column_strata, width)
    masks = _pack(numbers == np.arange(numbers.max() + 1)[:, None])
    size = int(table[list(pair)].sum(axis=1).min()) + 1

    def visit(log_weights: Floats, count: int) -> NDArray[np.int64]:
        visits, key = np.zeros(size, np.int64), int(rng.integers(2**63))
        shape = *cells.shape, len(masks)
        _compile().run(cells, free, row_strata, masks, *shape, log_weights, count, key, visits)
        return visits

    log_weights, slopes, certainty = np.zeros(size), np.zeros(size - 1), np.zeros(size - 1)
    for _ in range(_LEARNING_RUNS):
        visits = visit(log_weights, trades // _LEARNING_RUNS)
        found = np.diff(np.log(visits.clip(1)) - log_weights)
        sure = visits[1:] * visits[:-1] / (visits[1:] + visits[:-1]).clip(1)
        slopes += (found - slopes) * sure / (certainty := certainty + sure).clip(1e-9)
        log_weights = _flatten(slopes, certainty > 0)
    batches = np.array([visit(log_weights, trades // _BATCHES) for _ in range(_BATCHES)])
    return Law(batches * np.exp(-log_weights))


def _flatten(slopes: Floats, known: NDArray[np.bool_]) -> Floats:
    """The logarithm of 1 / g. Beyond the weights seen so far, g falls as it does at their edge."""
    places = np.arange(len(slopes))
    slopes = np.interp(places, places[known], slopes[known]) if known.any() else slopes
    logs = np.append(0, slopes.cumsum())
    seen = np.append(known, False) | np.append(False, known)
    logs -= logsumexp(logs[seen]) if seen.any() else 0
    return np.asarray(-logs.clip(_DEPTH, 0))


def _number(groups: NDArray[Any] | None, count: int) -> NDArray[np.int64]:
    groups = np.zeros(count) if groups is None else groups
    return np.asarray(np.unique(groups, return_inverse=True)[1], np.int64)


def _pack(cells: NDArray[Any]) -> NDArray[np.uint64]:
    packed = np.packbits(cells.astype(bool), axis=1)
    return np.ascontiguousarray(np.pad(packed, [(0, 0), (0, -packed.shape[1] % 8)])).view(np.uint64)


@cache
def _compile() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built, source = Path(folder, "umbrella.so"), Path(__file__).with_suffix(".cpp")
        options = "-std=c++17", "-O2", "-shared", "-fPIC"
        subprocess.run(["c++", *options, "-o", built, source], check=True)
        library = ctypes.CDLL(str(built))
    words, counts, floats = (
        np.ctypeslib.ndpointer(dtype, flags="C") for dtype in (np.uint64, np.int64, np.float64)
    )
    whole = ctypes.c_int64
    library.run.argtypes = words, words, counts, words, *[whole] * 3, floats, whole, whole, counts
    library.run.restype = None
    return library
