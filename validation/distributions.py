"""Does a sampler draw from the right distribution? Each family returns named p-values."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import pyfastball as pf

from .exact_law import Space
from .matrices import Cells, real_matrices

#: Takes a matrix, trades, a count and a seed; gives samples along the first axis.
Sampler = Callable[[Cells, int, int, int], Cells]
#: The same without the trades, for one that should have mixed.
MixedSampler = Callable[[Cells, int, int], Cells]
Pvalues = dict[str, float]

FAMILY_ALPHA = 0.01


def corrected(pvalues: Pvalues) -> float:
    """The smallest p-value after Bonferroni's correction."""
    return float(np.minimum(1, np.min(list(pvalues.values())) * len(pvalues)))


def native(matrix: Cells, trades: int, count: int, seed: int) -> Cells:
    return np.array(list(pf.sample(matrix, count, trades=trades, rng=seed)))


def tilted(matrix: Cells, trades: int, count: int, seed: int, tilt: float = 0.08) -> Cells:
    """Deliberately biased: the upper row of a pair is slightly likelier to win early columns."""
    rng = np.random.default_rng(seed)
    samples = np.repeat(matrix[None], count, axis=0)
    for _ in range(trades):
        i, j = np.sort(rng.random((count, len(matrix))).argsort()[:, :2]).T
        draws = rng.random((count, matrix.shape[1])) + np.linspace(0, tilt, matrix.shape[1])
        _trade(samples, i, j, draws)
    return samples


def lazy(matrix: Cells, trades: int, count: int, seed: int) -> Cells:
    """Deliberately biased: right in the long run, but one trade in ten is left out."""
    rng = np.random.default_rng(seed)
    made = rng.binomial(trades, 0.9, count).tolist()
    return np.array([pf.fastball(matrix, t, rng=rng) for t in made])


def planned(matrix: Cells, count: int, seed: int) -> Cells:
    return np.array(list(pf.sample(matrix, count, rng=seed)))


def in_groups(matrix: Cells, count: int, seed: int) -> Cells:
    """Sweeps, as for a large matrix. The last is cut short."""
    plan = pf.Plan(60 * len(matrix) + 1, weighted=True, groups=2)
    return np.array(list(pf.sample(matrix, count, trades=plan, rng=seed)))


def by_numpy(matrix: Cells, count: int, seed: int, peek: bool = False) -> Cells:
    """Weighted pairs. With ``peek``, deliberately biased: by the columns that a pair contests."""
    rng = np.random.default_rng(seed)
    samples = np.repeat(matrix[None], count, axis=0)
    for i in list(range(len(matrix))) * 60:
        weights = (samples ^ samples[:, [i]] if peek else samples).sum(axis=2) + 0.01
        weights[:, i] = 0
        j = (weights / rng.exponential(size=weights.shape)).argmax(axis=1)
        _trade(samples, np.full(count, i), j, rng.random((count, matrix.shape[1])))
    return samples


def _trade(samples: Cells, i: NDArray[Any], j: NDArray[Any], draws: NDArray[Any]) -> None:
    """In each sample, row i wins the contested columns with the lowest draws."""
    each = np.arange(len(samples))
    a, b = samples[each, i], samples[each, j]
    rank = np.where(a ^ b, draws, np.inf).argsort().argsort()
    won = rank < (a & ~b).sum(axis=1, keepdims=True)
    samples[each, i], samples[each, j] = (a & b) | won, (a | b) & ~won


@cache
def space(*rows: str) -> Space:
    return Space(np.array([[cell == "1" for cell in row] for row in rows]))


FIVE = ("010", "101", "010")  # Both margins are (1, 2, 1).
LARGER = [
    ("1100", "0110", "0011", "1001"),
    ("11100", "10010", "01001", "10000"),
    ("111000", "000111"),
]


SKEWED = [
    ("111110", "100001", "010000", "001000"),
    ("11110", "11101", "10000", "01000", "00001"),
    ("111100", "111010", "111001", "100000", "010000"),  # Two blocks of rows that never meet.
    ("11110", "11011", "01111", "11000"),  # More 1s than 0s.
]


def skewed_spaces(sampler: MixedSampler, count: int) -> Pvalues:
    """Against the uniform law."""
    return {
        "/".join(rows): float(
            stats.chisquare(
                space(*rows).counts(sampler(space(*rows).states[0], count, seed))
            ).pvalue
        )
        for seed, rows in enumerate(SKEWED)
    }


def five_matrices(sampler: Sampler, count: int = 10_000) -> Pvalues:
    five = space(*FIVE)
    return {
        f"start {start}, {trades} trades": five.pvalue(
            sampler(matrix, trades, count, 100 * start + trades), start, trades
        )
        for start, matrix in enumerate(five.states)
        for trades in (1, 2, 15)
    }


def larger_spaces(sampler: Sampler, count: int = 20_000) -> Pvalues:
    return {
        f"{'/'.join(rows)}, {trades} trades": space(*rows).pvalue(
            sampler(space(*rows).states[0], trades, count, trades), 0, trades
        )
        for rows in LARGER
        for trades in (1, 2, 5, 40)
    }


def five_matrices_against(sampler: Sampler, peer: Sampler, count: int = 3000) -> Pvalues:
    five, pvalues = space(*FIVE), {}
    for start, matrix in enumerate(five.states):
        for trades in (1, 2, 15):
            seed = 100 * start + trades
            table = np.array([five.counts(s(matrix, trades, count, seed)) for s in (sampler, peer)])
            test = stats.chi2_contingency(table[:, table.any(axis=0)])
            pvalues[f"start {start}, {trades} trades"] = float(test.pvalue)
    return pvalues


def _same_frequencies(ours: NDArray[Any], theirs: NDArray[Any]) -> float:
    """Fisher's exact test for each of many events, corrected over them."""
    count, a, b = len(ours), ours.sum(axis=0).ravel(), theirs.sum(axis=0).ravel()
    total, fewer = np.unique([a + b, np.minimum(a, b)], axis=1)
    tails = stats.hypergeom.cdf(fewer, 2 * count, total, count)
    return min(1.0, 2 * float(tails.min()) * max(1, int(((a + b) % (2 * count) != 0).sum())))


def _projections(samples: Cells) -> NDArray[Any]:
    upper = np.triu_indices(samples.shape[1], 1)
    return np.array([(m @ m.T)[upper] for m in (s.astype(np.float32) for s in samples)], np.int64)


def real_matrices_against(sampler: Sampler, peer: Sampler) -> Pvalues:
    pvalues = {}
    for name, matrix in real_matrices().items():
        count = min(2000, 3 * 10**7 // matrix.size)
        for trades in (len(matrix) // 2, 5 * len(matrix)):
            both = [s(matrix, trades, count, trades) for s in (sampler, peer)]
            shared = list(map(_projections, both))
            observed = _projections(matrix[None])
            overlaps = [(samples & matrix).sum(axis=(1, 2)) for samples in both]
            for test, pvalue in {
                "cell frequencies": _same_frequencies(*both),
                "overlap": stats.mannwhitneyu(*overlaps).pvalue,
                "co-occurrence by pair": _same_frequencies(*(p >= observed for p in shared)),
                "co-occurrence in all": stats.mannwhitneyu(*((p**2).sum(1) for p in shared)).pvalue,
            }.items():
                pvalues[f"{name}, {trades} trades, {test}"] = float(pvalue)
    return pvalues
