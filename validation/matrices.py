"""Real and synthetic matrices."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

import pyfastball as pf

Cells = NDArray[np.bool_]

ROOT = Path(__file__).resolve().parent.parent
FIGURES = ROOT / "docs" / "figures"
REAL = ("senate108", "kato1990", "memmott1999")
LARGE = ("trade_rca", "condmat", "otu_soilrep", "pancancer")
NO_DATA = "PYFASTBALL_DATA does not name a folder with the real matrices"


def data_file(name: str) -> Path | None:
    """The real matrices come from other people's packages, so they are not shipped."""
    folder = os.environ.get("PYFASTBALL_DATA")
    paths = (Path(folder or ".") / f"{name}.{kind}" for kind in ("csv", "npz"))
    return next((path for path in paths if folder and path.exists()), None)


def real(name: str) -> Any:
    """A DataFrame, a sparse array if it is large, or None."""
    shipped = ROOT / "examples" / f"{name}.csv"
    if (path := shipped if shipped.exists() else data_file(name)) is None:
        return None
    if path.suffix == ".npz":
        return sparse.csr_array(sparse.load_npz(path), dtype=np.int32)
    return pf.read(path, counts_as_present=True)


def votes() -> Any:
    """The 109th Senate's, with NaN where one is missing; or None."""
    path = data_file("senate109")
    return None if path is None else pf.read(path, blank_as_missing=True)


def described(name: str) -> pd.DataFrame:
    """The table that describes a real matrix's rows or columns."""
    if (path := data_file(name)) is None:
        raise SystemExit(NO_DATA)
    return pd.read_csv(path)


def real_matrices() -> dict[str, Cells]:
    """Those that are at hand."""
    tables = {name: real(name) for name in ("southern_women", *REAL)}
    return {name: table.to_numpy(bool) for name, table in tables.items() if table is not None}


def uniform(rows: int, columns: int, fill: float) -> Cells:
    return np.random.default_rng(0).random((rows, columns)) < fill


def disjoint_halves(columns: int) -> Cells:
    return np.repeat(np.eye(2, dtype=bool), columns // 2, axis=1)


def nearly_full_rows() -> Cells:
    """Two rows lack only column 0, and uniform pairs seldom move that 0."""
    cells = uniform(60, 600, 0.01)
    cells[:2], cells[:2, 0] = True, False
    return cells


def slow_block() -> Cells:
    """Four long rows differ in 12 columns, which only they can exchange."""
    cells = np.zeros((64, 312), bool)
    cells[4:, 12:] = uniform(60, 300, 0.3)
    cells[:4, 12:] = cells[:2, :6] = cells[2:4, 6:12] = True
    return cells


def tiers(levels: int = 8, rows: int = 12, columns: int = 12, flipped: Any = ((-1, -1),)) -> Cells:
    """Nested but for a few cells."""
    cells = np.kron(np.tri(levels)[::-1], np.ones((rows, columns))).astype(bool)
    for cell in flipped:
        cells[cell] ^= True
    return cells


def light_rows(light: int = 100, heavy: int = 200, rare: int = 1000, seed: int = 0) -> Cells:
    """Rows of two 1s under heavy rows that fill those columns but for one cell."""
    pairs = np.kron(np.eye(light - 1), np.ones((1, 2)))[[0, *range(light - 1)]]
    others = np.random.default_rng(seed).random((heavy, rare)) < 0.4
    parts: Any = [[pairs, np.zeros((light, rare))], [np.ones((heavy, pairs.shape[1])), others]]
    cells: Cells = np.block(parts).astype(bool)
    cells[-1, pairs.shape[1] - 1] = False
    return cells


def neck(heavy: int = 50, light: int = 150, shared: int = 40, own: int = 2000) -> Cells:
    """Nested but for one swap, with its light rows in two modules. It needs about 150 rounds."""

    def halves(rows: int, columns: int) -> Cells:
        return np.equal.outer(np.arange(rows) * 2 // rows, np.arange(columns) * 2 // columns)

    cells = np.zeros((heavy + light, shared + own), bool)
    cells[:heavy, :shared], cells[:heavy, shared:] = True, halves(heavy, own)
    cells[heavy:, :shared] = halves(light, shared)
    cells[0, 0], cells[heavy, shared] = False, True
    return cells


def ring(size: int = 4) -> tuple[Cells, Cells]:
    """A matrix and its fixed cells. Two matrices fit, and no trade leads from one to the other."""
    cells = np.eye(size, dtype=bool)
    return cells, ~(cells | np.roll(cells, 1, axis=1))


def coauthors(seed: int = 0) -> Cells:
    """Authors by papers, at random, so that few pairs of authors ever meet."""
    rng, weights = np.random.default_rng(seed), np.arange(1.0, 401) ** -0.5
    cells = np.zeros((400, 150), bool)
    for paper in range(150):
        cells[rng.choice(400, 1 + rng.poisson(1.5), False, weights / weights.sum()), paper] = True
    found: Cells = cells[cells.any(axis=1)]
    return found


def pareto() -> Cells:
    """992 x 2,000 with 13,801 ones, and a few very long rows and columns."""
    rng = np.random.default_rng(1)
    odds = np.outer(rng.pareto(1.2, 1000) + 1, rng.pareto(1.2, 2000) + 1)
    odds *= 20_000 / odds.sum()
    cells = rng.random(odds.shape) < odds / (1 + odds)
    found: Cells = cells[cells.any(axis=1)]
    return found


def blocks(count: int, rows: int, columns: int) -> Cells:
    inside = np.kron(np.eye(count), np.ones((rows, columns)))
    cells: Cells = np.random.default_rng(0).random(inside.shape) < 0.01 + 0.7 * inside
    return cells


def two_huge_rows(short_rows: int = 3000, columns: int = 6000) -> Cells:
    cells = np.zeros((2 + short_rows, columns), bool)
    cells[:2] = disjoint_halves(columns)
    picks = np.random.default_rng(0).integers(columns, size=(3, short_rows))
    cells[np.arange(2, len(cells)), picks] = True
    return cells


def _sparse(rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int]) -> sparse.csr_array:
    ends = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(len(rows), bool), ends), shape=shape)


def short_rows(rows: int, columns: int, length: int) -> sparse.csr_array:
    """Every row has exactly ``length`` entries."""
    picks = np.random.default_rng(0).integers(columns - length + 1, size=(rows, length))
    entries = np.sort(picks, axis=1) + np.arange(length)
    return _sparse(np.repeat(np.arange(rows), length), entries.ravel(), (rows, columns))


def huge(side: int = 200_000) -> sparse.csr_array:
    """Heavy-tailed, with about ten 1s a row and the longest lines first."""
    rng, weights = np.random.default_rng(5), np.arange(1, side + 1) ** -0.8
    rows, columns = (rng.choice(side, 11 * side, p=weights / weights.sum()) for _ in range(2))
    return _sparse(rows, columns, (side, side))


def heavy_tailed(rows: int, columns: int, entries: int) -> sparse.csr_array:
    """The sums on both sides fall off as a power of their rank."""
    rng = np.random.default_rng(0)

    def ends(count: int) -> NDArray[Any]:
        weights = rng.permutation(np.arange(1, count + 1) ** -0.8)
        return rng.choice(count, entries, p=weights / weights.sum())

    return _sparse(ends(rows), ends(columns), (rows, columns))
