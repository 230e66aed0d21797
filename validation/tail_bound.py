"""Is the claim behind the tail bound true, and do the bounds lie above the truth?"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from math import comb, factorial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import pyfastball as pf

from . import exact, matrices, pages

#: Takes the two sums, the least weight and a weight.
Curve = Callable[[int, int, int, int], Fraction]

#: The sums of the rows that are compared with a long run. More would take too long.
COMPARED = {"senate108": range(150, 210), "trade_rca": range(16, 30), "condmat": range(4, 16)}


def claimed(a: int, b: int, least: int, k: int) -> Fraction:
    return Fraction(comb(a + b - 2 * k, a - k), factorial(k - least) * factorial((a + b) // 2 - k))


def too_steep(a: int, b: int, least: int, k: int) -> Fraction:
    return claimed(a, b, least, k) / factorial(k - least)


def exact_laws(count: int) -> Iterator[tuple[int, int, int, list[int]]]:
    """From so many random matrices: two sums, the non-empty columns, and the counts by weight."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        shape = rng.integers(3, 8), rng.integers(4, 13)
        odds = np.outer(rng.lognormal(0, 1, shape[0]), rng.lognormal(0, 1, shape[1]))
        table = (rng.random(shape) < odds / (1 + odds)).astype(int)
        sums, columns = table.sum(axis=1).tolist(), int(table.any(axis=0).sum())
        classes = {(sums[i], sums[j]): (i, j) for i, j in combinations(np.argsort(sums), 2)}
        for (a, b), pair in classes.items():
            yield a, b, columns, exact.overlap_counts(table, *pair)


def holds(curve: Curve, a: int, b: int, columns: int, counts: list[int]) -> bool:
    """Whether the law over the curve is log-concave with no internal zeros, in exact arithmetic."""
    least = max(a + b - columns, 0)
    ratios = [counts[k] / curve(a, b, least, k) for k in range(least, len(counts))]
    support = np.flatnonzero([bool(ratio) for ratio in ratios])
    triples = zip(ratios, ratios[1:], ratios[2:], strict=False)
    return bool((np.diff(support) == 1).all()) and all(y * y >= x * z for x, y, z in triples)


def claim(count: int) -> tuple[int, int, int]:
    """The laws, and how many break the claim and the curve that is too steep."""
    laws = list(exact_laws(count))
    wrong, steep = (sum(not holds(curve, *law) for law in laws) for curve in (claimed, too_steep))
    return len(laws), wrong, steep


def planted(rows: int, columns: int, seed: int) -> NDArray[np.int64]:
    """Two camps of rows, so that both tails are far out."""
    rng = np.random.default_rng(seed)
    camps = np.arange(rows)[:, None] % 2 == np.arange(columns) % 2
    return np.asarray(rng.random(camps.shape) < np.where(camps, 0.9, 0.1), np.int64)


def _bounds(table: Any, trials: int, seed: int, **options: Any) -> pd.DataFrame:
    result = pf.fdsm(table, signed=True, missing_as_zero=True, trials=trials, rng=seed, **options)
    edges = result.edges(all_pairs=True, errors=True)
    return edges.assign(p=edges[["p_upper", "p_lower"]].min(axis=1))


def over_exact(table: NDArray[np.int64], trials: int, seeds: int) -> NDArray[np.float64]:
    """Each bound over the exact p-value."""
    truth = exact.pair_laws(table)[["p_upper", "p_lower"]].min(axis=1)
    runs = (_bounds(table, trials, seed) for seed in range(seeds))
    return np.concatenate([(run["p"] / truth)[run["bounded"]] for run in runs])


def over_long_run(name: str, trials: int, seeds: int) -> NDArray[np.float64] | None:
    """Each bound over the p-value that a run 400 times as long counts to within a quarter."""
    if (table := matrices.real(name)) is None:
        return None
    sums = np.asarray(table.sum(axis=1))
    among = np.isin(sums, COMPARED[name])
    among &= among.cumsum() <= 1500
    long = _bounds(table, 400 * trials, 0, among=among)
    known = ~long["bounded"] & (long["p_error"] < long["p"] / 4)
    runs = (_bounds(table, trials, seed, among=among) for seed in range(1, seeds + 1))
    return np.concatenate([(run["p"] / long["p"])[run["bounded"] & known] for run in runs])


def table() -> pages.Study:
    """The header, the rows, and whether bounds fell below the truth as seldom as they should."""
    found: dict[tuple[str, str, int], NDArray[np.float64] | None] = {}
    for trials in (1000, 100_000):
        for shape in ((4, 40), (6, 22)):
            ratios = [over_exact(planted(*shape, seed), trials, 25) for seed in range(6)]
            found[f"two camps, {shape[0]} x {shape[1]}", "exact", trials] = np.concatenate(ratios)
    for name in COMPARED:
        found[name, "4 million draws", 10_000] = over_long_run(name, 10_000, 10)
    header = [
        "matrix",
        "truth",
        "draws",
        "bounds",
        "below the truth",
        "over it: least, median, most",
    ]
    lines, held = [], True
    for (name, truth, trials), ratio in found.items():
        if ratio is not None and len(ratio):
            held &= bool((ratio < 1).mean() < 0.01)
            spread = ", ".join(f"{each:.3g}" for each in np.percentile(ratio, [0, 50, 100]))
            below = f"{(ratio < 1).mean():.2%}"
            lines.append((name, truth, f"{trials:,}", f"{len(ratio):,}", below, spread))
    return header, lines, held
