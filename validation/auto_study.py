"""Are the trades that `mixing` advises for R enough? Measured apart from its own search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, stats

import pyfastball as pf

from . import matrices


class Bias(NamedTuple):
    """Against samples five times as long as the plan.

    ``whole`` is the bias of the overlap with the start, in standard deviations of one mixed sample.
    ``lines`` counts the rows and columns whose own overlap differs, at 1% after correction.
    The study has dozens of such counts, so a verdict rests on ``beyond_doubt``, those at 0.01%.
    """

    whole: float
    lines: int
    beyond_doubt: int

    @property
    def small(self) -> bool:
        return abs(self.whole) <= 0.25 and self.beyond_doubt == 0


class Outcome(NamedTuple):
    uniform_trades: int
    uniform: Bias
    an_eighth: Bias
    r_default: Bias

    @property
    def on_target(self) -> bool:
        return self.uniform.small and not self.an_eighth.small


def cases(quick: bool = False) -> dict[str, Any]:
    found: dict[str, Any] = {
        **matrices.real_matrices(),
        "heavy-tailed": matrices.heavy_tailed(300, 600, 3000),
        "blocks": matrices.blocks(4, 15, 60),
        "nearly full rows": matrices.nearly_full_rows(),
        "slow block": matrices.slow_block(),
        "co-authors": matrices.coauthors(),
    }
    both = {
        name + suffix: table
        for name, matrix in found.items()
        for suffix, table in (("", matrix), (", transposed", matrix.T))
    }
    if not quick:
        both |= {"Pareto": matrices.pareto(), "two huge columns": matrices.two_huge_rows().T}
    return both


def line_overlaps(table: Any, trades: Any, count: int, seed: int) -> NDArray[Any]:
    """For each sample, each row's overlap with the start and then each column's."""
    start = sparse.csr_array(table)
    common = (start.multiply(s) for s in pf.sample(start, count, trades=trades, rng=seed))
    return np.array([np.r_[both.sum(axis=1), both.sum(axis=0)] for both in common], float)


def bias(found: NDArray[Any], mixed: NDArray[Any]) -> Bias:
    totals = mixed.sum(axis=1)
    whole = (found.sum(axis=1).mean() - totals.mean()) / totals.std(ddof=1)
    error = np.sqrt(np.concatenate([found, mixed]).var(axis=0) * (1 / len(found) + 1 / len(mixed)))
    gaps = abs(found.mean(axis=0) - mixed.mean(axis=0))
    limits = (stats.norm.isf(level / 2 / len(gaps)) * error for level in (0.01, 0.0001))
    return Bias(float(whole), *(int((gaps > limit).sum()) for limit in limits))


def study(table: Any, count: int = 400) -> Outcome:
    plan, uniform = pf.plan(table), pf.mixing(table).trades
    mixed = line_overlaps(table, 5 * plan, count, 0)
    lengths = enumerate([uniform, uniform // 8, 5 * table.shape[0]], 1)
    found = (bias(line_overlaps(table, trades, count, seed), mixed) for seed, trades in lengths)
    return Outcome(uniform, *found)
