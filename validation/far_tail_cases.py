"""Pairs of rows whose true null distribution is known far into both tails.

No truth comes from the formula. Small tables are counted exactly, and the rest are sampled by
`umbrella`, from a start that pyfastball has shuffled.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

import pyfastball as pf

from . import exact, hard_families, matrices, umbrella
from .matrices import Cells

Pair = tuple[int, int]
Rng = np.random.Generator


class Case(NamedTuple):
    table: Any
    #: The constraints, by their names in `fdsm`.
    options: dict[str, Any]
    laws: dict[Pair, umbrella.Law]


def _from_counts(counts: Any) -> umbrella.Law:
    """Two equal batches, which have no error."""
    return umbrella.Law(np.tile([each / sum(counts) for each in counts], (2, 1)))


def _choose_pairs(table: Any, rng: Rng, number: int) -> list[Pair]:
    """Each has a row chosen uniformly and one chosen by its sum, or two chosen by their sums."""
    sums = np.asarray(table.sum(axis=1), float)
    by_sum, pairs = sums / sums.sum(), set[Pair]()
    for turn in range(10 * number):
        i = rng.choice(np.flatnonzero(sums)) if turn % 3 == 2 else rng.choice(len(sums), p=by_sum)
        j = rng.choice(len(sums), p=by_sum)
        if i != j and len(pairs) < number:
            pairs.add((int(min(i, j)), int(max(i, j))))
    return sorted(pairs)


def sampled(table: Any, rng: Rng, pairs: int = 2, trades: int = 200_000, **options: Any) -> Case:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)  # Some have only one matrix.
        start = pf.fastball(table, "auto", rng=0, **options)
    start = start.astype(bool).toarray() if sparse.issparse(start) else start
    laws = {
        pair: umbrella.sample_law(start, pair, trades, number, **options)
        for number, pair in enumerate(_choose_pairs(table, rng, pairs))
    }
    return Case(table, options, laws)


def read_real(name: str) -> tuple[Any, dict[str, Any]] | None:
    """The table and its constraints, if it is at hand."""
    options: dict[str, Any] = {}
    table = matrices.votes() if name == "senate109" else matrices.real(name.split(" by ")[0])
    if table is None:
        return None
    if name == "senate109":
        table, options = table.fillna(0), {"fixed": table.isna().to_numpy()}
    if name == "senate108 by party":
        options = {"strata": matrices.described("senate108_senators")["party"].to_numpy(str)}
    if name == "pancancer by type":
        options = {"column_strata": matrices.described("pancancer_tumours")["type"].to_numpy(str)}
    return table if sparse.issparse(table) else table.to_numpy(bool), options


def _real(name: str, pairs: int, trades: int) -> Iterator[Case]:
    if (found := read_real(name)) is not None:
        yield sampled(found[0], np.random.default_rng(0), pairs, trades, **found[1])


#: By name: the pairs, and the trades for each. The rows of a sparse table seldom meet.
_LARGE_REAL = {
    "senate108": (6, 200_000),
    "senate108 by party": (4, 200_000),
    "senate109": (6, 400_000),
    "trade_rca": (12, 400_000),
    "condmat": (6, 4_000_000),
    "otu_soilrep": (12, 2_000_000),
    "pancancer": (6, 2_000_000),
    "pancancer by type": (3, 1_000_000),
}
_SMALL_REAL = "southern_women", "memmott1999", "kato1990"

REAL: dict[str, Callable[[], Iterator[Case]]] = {
    name: partial(_real, name, *effort) for name, effort in _LARGE_REAL.items()
}


def _small_real() -> Iterator[Case]:
    for name in _SMALL_REAL:
        yield from _real(name, 12, 400_000)


def _hard() -> Iterator[Case]:
    """The families of the burn-in study in turn, without the tables that are slowest to sample."""
    rng = np.random.default_rng(0)
    for tables in zip(*map(hard_families.drawn, hard_families.FAMILIES), strict=True):
        yield from (sampled(each, rng) for each in tables if each.size <= 30_000 and each.any())


def _odds(rng: Rng, rows: int, columns: int) -> Cells:
    effects = (rng.normal(0, rng.uniform(0.2, 1.5), size) for size in (rows, columns))
    cells: Cells = rng.random((rows, columns)) < expit(np.add.outer(*effects) + rng.normal(-0.5, 1))
    return cells


def _counted() -> Iterator[Case]:
    """Four to seven rows. Two in three of those with under six have scattered fixed cells."""
    rng = np.random.default_rng(1)
    for number in count():
        rows = int(rng.integers(4, 8))
        table = _odds(rng, rows, {4: 36, 5: 22, 6: 20, 7: 16}[rows])
        fixed = rng.random(table.shape) < (0, 0.1, 0.3)[number % 3] * (rows < 6)
        counts = (
            exact.constrained_counts(table, 0, 1, fixed)
            if fixed.any()
            else exact.overlap_counts(table.astype(int), 0, 1)
        )
        yield Case(table, {"fixed": fixed}, {(0, 1): _from_counts(counts)})


def _few_rows() -> Iterator[Case]:
    """Six to twelve rows. Two tables in three have scattered fixed cells."""
    rng = np.random.default_rng(5)
    for number in count():
        table = _odds(rng, int(rng.integers(6, 13)), int(rng.integers(20, 70)))
        fixed = rng.random(table.shape) < (0, 0.1, 0.3)[number % 3]
        yield sampled(table, rng, 1, 100_000, fixed=fixed)


def hub(sums: Pair, column_sums: list[int]) -> Case:
    """Two rows with these sums, among rows of one 1.

    The other rows can be dealt in a multinomial number of ways, which gives the exact law.
    """
    (a, b), ways = sums, np.zeros((sums[0] + 1, sums[1] + 1, min(sums) + 1))
    ways[0, 0, 0] = 1
    for size in column_sums:
        more = ways.copy()
        more[1:] += size * ways[:-1]
        more[:, 1:] += size * ways[:, :-1]
        more[1:, 1:, 1:] += size * (size - 1) * ways[:-1, :-1, :-1]
        ways = more / more.max()
    held = np.zeros((2, len(column_sums)), bool)
    held[0, :a] = held[1, -b:] = True
    others = np.eye(len(column_sums), dtype=bool).repeat(column_sums - held.sum(axis=0), axis=0)
    return Case(np.vstack([held, others]), {}, {(0, 1): _from_counts(ways[a, b])})


def _hubs() -> Iterator[Case]:
    """Up to three huge columns, some of two or three 1s, and many of one."""
    rng = np.random.default_rng(2)
    yield hub((4, 4), [300] + [2] * 5 + [1] * 300)
    while True:
        huge = rng.integers(10, 400, rng.integers(1, 4)).tolist()
        small = rng.integers(2, 4, rng.integers(3, 60)).tolist()
        a, b = rng.integers(2, 13, 2).tolist()
        yield hub((a, b), huge + small + [1] * int(rng.integers(30, 400)))


def _sparse_hubs() -> Iterator[Case]:
    """Sparse, with a few columns that many rows hold, and a few long rows."""
    rng = np.random.default_rng(3)
    while True:
        rows, columns = rng.integers(30, 300, 2)
        cells = rng.random((rows, columns)) < rng.uniform(1, 4) / columns
        for column in cells.T[: rng.integers(1, 4)]:
            column |= rng.random(rows) < rng.uniform(0.2, 0.95)
        for row in cells[: rng.integers(0, 5)]:
            row |= rng.random(columns) < rng.uniform(0.03, 0.5)
        yield sampled(cells, rng)


def _mask(rng: Rng, kind: int, rows: int, columns: int) -> NDArray[np.bool_]:
    offsets = np.subtract.outer(np.arange(rows) / rows, np.arange(columns) / columns)
    masks = (
        abs(offsets) < 0.5 / columns,
        abs(offsets) > rng.uniform(0.15, 0.5),
        offsets > 0,
        rng.random((rows, columns)) < rng.uniform(0.02, 0.5),
    )
    return np.asarray(masks[kind])


def _masked() -> Iterator[Case]:
    """A diagonal, a band, a triangle and scattered cells in turn: fixed 0s, then 0s and 1s."""
    rng = np.random.default_rng(4)
    for number in count():
        table = _odds(rng, int(rng.integers(10, 80)), int(rng.integers(30, 200)))
        fixed = _mask(rng, number % 4, *table.shape)
        yield sampled(table if number // 4 % 2 else table & ~fixed, rng, fixed=fixed)


def _stratified(widths: range) -> Iterator[Case]:
    """In strata of columns. Every other table has strata of rows too, and every third a mask."""
    rng = np.random.default_rng(widths.start)
    for number in count():
        rows, width = int(rng.integers(10, 60)), int(rng.choice(widths))
        strata = max(int(rng.integers(40, 200)) // width, 1)
        table = np.hstack([_odds(rng, rows, width) for _ in range(strata)])
        options: dict[str, Any] = {"column_strata": np.arange(strata).repeat(width)}
        if number % 2:
            options["strata"] = rng.integers(rng.integers(2, 4), size=rows)
        if number % 3 == 2:
            options["fixed"] = rng.random(table.shape) < 0.05
        yield sampled(table, rng, **options)


#: Each kind of table, and how many of them the whole study takes.
OTHERS: dict[str, tuple[Callable[[], Iterator[Case]], int]] = {
    "small real matrices": (_small_real, 3),
    "4 to 7 rows, counted exactly": (_counted, 200),
    "6 to 12 rows": (_few_rows, 150),
    "the burn-in study's hard families": (_hard, 150),
    "hub columns, counted exactly": (_hubs, 200),
    "sparse, with hub rows and columns": (_sparse_hubs, 30),
    "fixed 0s and 1s": (_masked, 32),
    "strata of 20 to 100 columns": (partial(_stratified, range(20, 101)), 24),
    "strata of 2 to 8 columns": (partial(_stratified, range(2, 9)), 18),
}


def others(name: str, share: float = 1) -> list[Case]:
    """The first of that kind, up to a share of those in the whole study."""
    make, number = OTHERS[name]
    return list(islice(make(), max(round(share * number), 1)))
