"""Is a searched plan long enough on nearly nested matrices, whose last few cells settle slowly?"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pyfastball as pf
from pyfastball._null_model import NullModel

from . import matrices, pages
from .matrices import Cells

MEASURES = ["overlap", "NODF", "C-score", "pair weights", "light rows' overlap"]
TOLERANCE = 0.25  # In standard deviations of one mixed sample.


def drawn(count: int) -> Iterator[tuple[str, Cells]]:
    """Nine in ten are tiers with a few cells flipped, and the rest light rows under heavy ones."""
    rng = np.random.default_rng(0)
    for number in range(count):
        if number % 10 == 9:
            light, heavy, rare = rng.integers([30, 60, 200], [60, 120, 500])
            yield "light rows", matrices.light_rows(light, heavy, rare, number)
        else:
            levels, rows, columns, flips = rng.integers([4, 5, 5, 1], [9, 13, 13, 6])
            cells = rng.integers([levels * rows, levels * columns], size=(flips, 2))
            yield "tiers", matrices.tiers(levels, rows, columns, map(tuple, cells))


def searched_plan(table: Cells) -> pf.Plan:
    """The plan of a test with very many samples."""
    return NullModel.of(table).find_plan(samples=10**9)


def _measured(table: Cells, trades: Any, count: int, seed: int) -> list[NDArray[Any]]:
    """For each of `MEASURES`, its values with a row for each sample.

    A pair's weight is that of the first and last rows with each sum, against one another.
    """
    samples = np.array(list(pf.sample(table, count, trades=trades, rng=seed)))
    kept, sums = np.count_nonzero(samples & table, axis=2), table.sum(axis=1)
    ends = [np.flatnonzero(sums == each)[[0, -1]] for each in np.unique(sums)[:12]]
    chosen = samples[:, np.unique(ends)].astype(np.float32)
    weights = (chosen @ chosen.transpose(0, 2, 1)).reshape(count, -1).astype(float)
    nodf, c_score = (
        np.array([of(each) for each in samples])
        for of in (pf.statistics.nodf, pf.statistics.c_score)
    )
    return [kept.sum(axis=1), nodf, c_score, weights, kept[:, sums == sums.min()].sum(axis=1)]


def biases(table: Cells, trades: Any, count: int = 1000) -> list[float]:
    """The worst in each of `MEASURES`, against samples four times as long as the plan."""
    found = _measured(table, trades, count, 1)
    mixed = _measured(table, 4 * searched_plan(table), count, 0)
    worst = []
    for ours, truth in zip(found, mixed, strict=True):
        # One that all but never varies has its spread from both sets of samples.
        spread = np.maximum(truth.std(axis=0), np.minimum(ours.std(axis=0), 0.1) + 1e-9)
        worst.append(float(np.max(abs(ours.mean(axis=0) - truth.mean(axis=0)) / spread)))
    return worst


def table(count: int = 40) -> pages.Study:
    found: dict[str, list[list[float]]] = {"tiers": [], "light rows": []}
    for family, cells in drawn(count):
        found[family].append(biases(cells, searched_plan(cells)))
    rows = []
    for family, each in found.items():
        over = int((np.max(each, axis=1) > TOLERANCE).sum())
        rows.append((family, f"{over} of {len(each)}", *(f"{x:.2f}" for x in np.max(each, axis=0))))
    held = all(np.max(each) <= TOLERANCE for each in found.values())
    return ["family", f"over {TOLERANCE}", *MEASURES], rows, held
