"""Is the claim behind the tail bound true, and do the bounds lie above the truth?"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb, factorial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import pyfastball as pf
from pyfastball._backbone.pooled import formula

from . import exact, hard_cases, matrices, pages
from .matrices import Cells

#: Takes the two sums, the least weight and a weight.
Curve = Callable[[int, int, int, int], Fraction]

#: The sums of the rows that are compared with a long run. More would take too long.
COMPARED = {"senate108": range(150, 210), "trade_rca": range(16, 30), "condmat": range(4, 16)}

#: Whether the rows have strata, and whether the columns do.
STRATA = {
    "no strata": (False, False),
    "strata of rows": (True, False),
    "strata of columns": (False, True),
    "strata of both": (True, True),
}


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
    return _log_concave([counts[k] / curve(a, b, least, k) for k in range(least, len(counts))])


def _log_concave(ratios: Sequence[Fraction | int]) -> bool:
    support = np.flatnonzero([bool(ratio) for ratio in ratios])
    triples = zip(ratios, ratios[1:], ratios[2:], strict=False)
    return bool((np.diff(support) == 1).all()) and all(y * y >= x * z for x, y, z in triples)


def claim(count: int) -> tuple[int, int, int]:
    """The laws, and how many break the claim and the curve that is too steep."""
    laws = list(exact_laws(count))
    wrong, steep = (sum(not holds(curve, *law) for law in laws) for curve in (claimed, too_steep))
    return len(laws), wrong, steep


def masked_laws(count: int, strata: str = "no strata", alike: bool = True) -> Iterator[list[int]]:
    """So many laws of rows 0 and 1, in random matrices with random fixed cells of either value.

    The two rows' fixed cells are in the same columns if ``alike``, and otherwise are not. Each law
    spans three weights or more, since a shorter one fits any curve.
    """
    rng, (by_row, by_column) = np.random.default_rng(0), STRATA[strata]
    while count:
        shape = rng.integers(3, 6) + by_row, rng.integers(4, 13)
        table = rng.random(shape) < rng.uniform(0.25, 0.6)
        fixed = rng.random(shape) < rng.uniform(0.05, 0.4)
        if rng.random() < 0.5:
            # Two or three free cells in a column make long loops, and so the oddest laws.
            ranks = rng.random(shape).argsort(axis=0)
            fixed = ranks >= 2 + (rng.random(shape[1]) < 0.3)
            table = np.where(fixed, rng.random(shape) < 0.7, ranks > 0)
        if alike:
            fixed[1] = fixed[0]
        if not fixed.any() or alike != (fixed[0] == fixed[1]).all():
            continue
        rows = rng.integers(2, size=shape[0]) if by_row else None
        columns = rng.integers(2, size=shape[1]) if by_column else None
        counts = exact.constrained_counts(table, 0, 1, fixed, rows, columns)
        if np.ptp(np.flatnonzero([bool(each) for each in counts])) >= 2:
            count -= 1
            yield counts


def holds_with_fixed_cells(counts: list[int], power: int = 1) -> bool:
    """As `holds`, for the curve 1 / k! to this power. Small tables break a power of 3."""
    return _log_concave([each * factorial(k) ** power for k, each in enumerate(counts)])


def masked_claim(found: Iterable[list[int]]) -> tuple[int, int, int]:
    """The laws, and how many break the curve 1 / k! and its cube, which is too steep."""
    laws = list(found)
    wrong, steep = (sum(not holds_with_fixed_cells(law, n) for law in laws) for n in (1, 3))
    return len(laws), wrong, steep


def laws_around_a_gap(count: int) -> Iterator[list[int]]:
    """The law of `gap_in_the_law`, and then those of that table with random lines added.

    Pairs with unlike fixed cells very seldom break the curve in a table that is wholly random.
    """
    rng, (core, held) = np.random.default_rng(0), hard_cases.gap_in_the_law()
    for number in range(count):
        shape = (rng.integers(4, 7), rng.integers(5, 9)) if number else core.shape
        table, fixed = rng.random((2, *shape)) < 0.5
        table[:4, :4], fixed[:4, :4] = core, held
        yield exact.constrained_counts(table, 0, 1, fixed)


def planted(rows: int, columns: int, seed: int, noise: float = 0.1) -> NDArray[np.int64]:
    """Two camps of rows, so that both tails are far out."""
    rng = np.random.default_rng(seed)
    camps = np.arange(rows)[:, None] % 2 == np.arange(columns) % 2
    return np.asarray(rng.random(camps.shape) < np.where(camps, 1 - noise, noise), np.int64)


def planted_with_gaps(rows: int, columns: int, seed: int) -> tuple[NDArray[np.int64], Cells]:
    """Two camps and their fixed cells, which are in the same columns in all rows but the last.

    An odd seed leaves fixed cells in the last row alone.
    """
    rng, fixed = np.random.default_rng([seed, 1]), np.zeros((rows, columns), bool)
    chosen = rng.permutation(columns)
    fixed[:-1, chosen[: columns // 10]] = seed % 2 == 0
    fixed[-1, chosen[columns // 20 : columns // 5]] = True
    return planted(rows, columns, seed, noise=0.02), fixed


def from_curve(result: pf.Backbone) -> NDArray[np.bool_]:
    """Which rows of ``edges(all_pairs=True)`` have a bound from the curve.

    ``bounded`` does not say, since it also marks the p-values that no trial reached.
    """
    by_test = result._table.get_tested("from_curve", result._criterion)
    return np.asarray(by_test[result._list_pairs(None).test_indices], np.bool_)


def _bounds(table: Any, trials: int, seed: int, **options: Any) -> pd.DataFrame:
    """With no trust in the formula, which would otherwise replace most of the bounds."""
    with mock.patch.object(formula, "_MOST_MISFIT", 0):
        result = pf.fdsm(table, signed=True, trials=trials, rng=seed, **options)
    edges = result.edges(all_pairs=True, errors=True)
    return edges.assign(p=edges[["p_upper", "p_lower"]].min(axis=1), curve=from_curve(result))


def over_exact(
    table: NDArray[np.int64], trials: int, seeds: int, fixed: Cells | None = None
) -> NDArray[np.float64]:
    """Each bound from the curve over the exact p-value."""
    laws = exact.pair_laws(table) if fixed is None else exact.masked_pair_laws(table, fixed)
    truth = laws[["p_upper", "p_lower"]].min(axis=1)
    runs = (_bounds(table, trials, seed, fixed=fixed) for seed in range(seeds))
    return np.concatenate([(run["p"] / truth)[run["curve"]] for run in runs])


def curves_by_mask(table: NDArray[np.int64], fixed: Cells, trials: int) -> tuple[int, int]:
    """The bounds from the curve among pairs with fixed cells in the same columns, and the rest."""
    edges = _bounds(table, trials, 0, fixed=fixed)
    alike = (fixed[edges["source"]] == fixed[edges["target"]]).all(axis=1)
    return int(edges["curve"][alike].sum()), int(edges["curve"][~alike].sum())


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
    return np.concatenate([(run["p"] / long["p"])[run["curve"] & known] for run in runs])


def table() -> pages.Study:
    """The header, the rows, and whether bounds fell below the truth as seldom as they should."""
    found: dict[tuple[str, str, int], NDArray[np.float64] | None] = {}
    for trials in (1000, 100_000):
        for shape in ((4, 40), (6, 22)):
            ratios = [over_exact(planted(*shape, seed), trials, 25) for seed in range(6)]
            found[f"two camps, {shape[0]} x {shape[1]}", "exact", trials] = np.concatenate(ratios)
        for shape in ((4, 30), (4, 40)):
            masked = (planted_with_gaps(*shape, seed) for seed in range(6))
            ratios = [over_exact(cells, trials, 25, fixed) for cells, fixed in masked]
            name = f"two camps with fixed cells, {shape[0]} x {shape[1]}"
            found[name, "exact", trials] = np.concatenate(ratios)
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
    # The study must not pass for want of bounds.
    held = all(ratio is None or len(ratio) for key, ratio in found.items() if key[2] == 1000)
    lines = []
    for (name, truth, trials), ratio in found.items():
        if ratio is not None and len(ratio):
            held &= bool((ratio < 1).mean() < 0.01)
            spread = ", ".join(f"{each:.3g}" for each in np.percentile(ratio, [0, 50, 100]))
            below = f"{(ratio < 1).mean():.2%}"
            lines.append((name, truth, f"{trials:,}", f"{len(ratio):,}", below, spread))
    return header, lines, held
