"""Random tables that are slow to mix, or that could mislead a formula from the sums.

Each family takes a generator and a shape. Every table starts far from random, with its rows sorted.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from .matrices import Cells

Rng = np.random.Generator


def _modules(rows: int, columns: int, count: int = 2) -> Cells:
    return np.equal.outer(np.arange(rows) * count // rows, np.arange(columns) * count // columns)


def _extreme(cells: Cells) -> Cells:
    """A table with the same sums, in which each row takes the first of the roomiest columns."""
    room, made = cells.sum(axis=0), np.zeros_like(cells)
    for row, ones in zip(made, np.sort(cells.sum(axis=1))[::-1], strict=True):
        row[np.argsort(-room, kind="stable")[:ones]] = True
        room -= row
    return made


def _from_log_odds(rng: Rng, log_odds: NDArray[np.float64]) -> Cells:
    return _extreme(rng.random(log_odds.shape) < expit(log_odds))


def nearly_nested(rng: Rng, rows: int, columns: int) -> Cells:
    """Steps, with a few cells flipped."""
    steps = rng.integers(2, min(rows, 12) + 1)
    cells: Cells = np.greater_equal.outer(
        np.arange(rows) * steps // rows, np.arange(columns) * steps // columns
    )
    cells ^= rng.random(cells.shape) < rng.uniform(2, 2 + cells.size / 50) / cells.size
    return _extreme(cells)


def rasch(rng: Rng, rows: int, columns: int) -> Cells:
    """The log-odds are a row's effect plus a column's, and both range widely."""
    effects = (rng.normal(0, rng.uniform(1, 5), size) for size in (rows, columns))
    return _from_log_odds(rng, np.add.outer(*effects) + rng.normal(0, 2))


def heavy_tails(rng: Rng, rows: int, columns: int) -> Cells:
    odds = np.outer(*(rng.pareto(rng.uniform(0.6, 1.6), size) + 1 for size in (rows, columns)))
    return _from_log_odds(rng, np.log(odds / np.median(odds) * rng.uniform(0.005, 0.1)))


def blocks(rng: Rng, rows: int, columns: int) -> Cells:
    """Down the diagonal, each with a fill of its own."""
    count = int(rng.integers(2, min(rows // 2, 8) + 1))
    fill = rng.uniform(0.05, 1, count)[np.arange(rows) * count // rows, None]
    return _modules(rows, columns, count) & (rng.random((rows, columns)) < fill)


def nearly_full_lines(rng: Rng, rows: int, columns: int) -> Cells:
    """A few rows and columns of a sparse table lack only a few 1s."""
    cells = rng.random((rows, columns)) < rng.uniform(0.01, 0.2)
    for lines in (cells, cells.T):
        full = rng.integers(1 + min(len(lines) // 2, 5))
        lines[:full] = rng.random((full, lines.shape[1])) > rng.uniform(1, 6) / lines.shape[1]
    return _extreme(cells)


def bands(rng: Rng, rows: int, columns: int) -> Cells:
    distance = np.subtract.outer(np.arange(rows) / rows, np.arange(columns) / columns)
    cells: Cells = abs(distance) < rng.uniform(1 / rows, 0.5)
    return cells


def _joined(rng: Rng, light: Cells, heavy_rows: int, own_columns: int) -> Cells:
    """Heavy rows hold all of the light rows' columns and half of their own, but for a few swaps."""
    shared, own = light.shape[1], _modules(heavy_rows, own_columns)
    cells = np.zeros((heavy_rows + len(light), shared + own_columns), bool)
    cells[:heavy_rows, :shared], cells[:heavy_rows, shared:] = True, own
    cells[heavy_rows:, :shared] = light
    for swap in range(rng.integers(1, min(heavy_rows, len(light), 3) + 1)):
        cells[swap, 0], cells[heavy_rows + swap, shared] = False, True
    return cells


def _divide(rng: Rng, rows: int, columns: int) -> tuple[int, int]:
    """The heavy rows, and the columns that they share with the light ones."""
    return max(round(rows * rng.uniform(0.1, 0.5)), 2), max(
        round(columns * rng.uniform(0.01, 0.2)), 2
    )


def necks(rng: Rng, rows: int, columns: int) -> Cells:
    """Two classes of equal sums, joined by a thin neck. The light rows start in two modules."""
    heavy, shared = _divide(rng, rows, columns)
    return _joined(rng, _modules(rows - heavy, shared), heavy, columns - shared)


def uneven_necks(rng: Rng, rows: int, columns: int) -> Cells:
    """The light rows' sums all differ a little, so that neighbours by sum are of other classes."""
    heavy, shared = _divide(rng, rows, columns)
    light = _modules(rows - heavy, shared)
    kept = np.linspace(1, rng.uniform(0.3, 0.9), len(light))[:, None]
    return _joined(rng, light & (rng.random(light.shape) < kept), heavy, columns - shared)


def sparse_necks(rng: Rng, rows: int, columns: int) -> Cells:
    """Each light row has one or two 1s, in the order of the rows."""
    heavy, shared = _divide(rng, rows, columns)
    light = np.zeros((rows - heavy, shared), bool)
    first = np.arange(len(light)) * shared // len(light)
    light[np.arange(len(light)), [first, (first + rng.integers(2)) % shared]] = True
    return _joined(rng, light, heavy, columns - shared)


def chains_of_necks(rng: Rng, rows: int, columns: int) -> Cells:
    """Nested tiers of two modules each, with one swap between each tier and the next."""
    count = int(rng.integers(2, min(rows // 2, columns // 2, 6) + 1))
    heights, widths = (
        2 + rng.multinomial(size - 2 * count, rng.dirichlet(np.ones(count)))
        for size in (rows, columns)
    )
    tier_of_row, tier_of_column = np.arange(count).repeat(heights), np.arange(count).repeat(widths)
    cells: Cells = np.greater.outer(tier_of_row, tier_of_column)
    tops, lefts = heights.cumsum() - heights, widths.cumsum() - widths
    for tier, (top, left) in enumerate(zip(tops, lefts, strict=True)):
        own = np.ix_(tier_of_row == tier, tier_of_column == tier)
        cells[own] = _modules(int(heights[tier]), int(widths[tier]))
        if tier:
            cells[top, lefts[tier - 1]], cells[tops[tier - 1], left] = False, True
    return cells


def hubs(rng: Rng, rows: int, columns: int) -> Cells:
    """A few rows share out all the columns, and the others have a 1 or two."""
    count = int(rng.integers(2, min(rows - 1, 5)))
    cells = rng.random((rows, columns)) < rng.uniform(1, 2) / columns
    cells[:count] = _modules(count, columns, count)
    return cells


def smooth_triangles(rng: Rng, rows: int, columns: int) -> Cells:
    """Nested but for a blurred edge, so that nearly all the sums differ."""
    depth = np.subtract.outer(np.arange(rows) / rows, np.arange(columns) / columns)
    return _from_log_odds(rng, depth * rng.uniform(5, 2 * rows + 5))


FAMILIES: dict[str, Callable[[Rng, int, int], Cells]] = {
    "nearly nested": nearly_nested,
    "wide Rasch odds": rasch,
    "heavy tails": heavy_tails,
    "blocks": blocks,
    "nearly full lines": nearly_full_lines,
    "bands": bands,
    "necks": necks,
    "necks of uneven rows": uneven_necks,
    "necks of sparse rows": sparse_necks,
    "chains of necks": chains_of_necks,
    "hubs": hubs,
    "smooth triangles": smooth_triangles,
}


def drawn(family: str) -> Iterator[Cells]:
    """Without end, from 5 x 6 to 200 x 2,000. One in four has its 0s and 1s exchanged."""
    rng = np.random.default_rng(list(FAMILIES).index(family))
    while True:
        size = rng.random() ** 0.7  # More of the larger tables, where a slow part can hide.
        rows = round(5 * 40 ** np.clip(size + rng.normal(0, 0.2), 0, 1))
        columns = round(6 * (2000 / 6) ** np.clip(size + rng.normal(0, 0.2), 0, 1))
        cells = FAMILIES[family](rng, rows, columns) ^ (rng.random() < 0.25)
        yield cells[np.argsort(-cells.sum(axis=1), kind="stable")]
