"""Is ``trades="auto"`` enough, and not wasteful? Measured apart from the search that chose it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import pyfastball as pf
from pyfastball._containers import unpack
from pyfastball._mixing import plan_trades

from . import matrices


class Outcome(NamedTuple):
    """Biases are of the mean overlap, in standard deviations of one mixed sample."""

    side: str
    trades: int
    bias: float
    bias_at_a_quarter: float
    bias_at_r_default: float

    @property
    def on_target(self) -> bool:
        """Within a quarter of an sd, which a quarter of the trades would not achieve."""
        return abs(self.bias) <= 0.25 < self.bias_at_a_quarter


def cases() -> dict[str, Any]:
    found: dict[str, Any] = {
        **matrices.real_matrices(),
        "heavy-tailed": matrices.heavy_tailed(300, 600, 3000),
        "blocks": matrices.blocks(4, 15, 60),
        "two huge rows": matrices.two_huge_rows(),
    }
    return {
        name + suffix: table
        for name, matrix in found.items()
        for suffix, table in (("", matrix), (", transposed", matrix.T))
    }


def study(table: Any, count: int = 400) -> Outcome:
    table = sparse.csr_array(table)
    plan = plan_trades(unpack(table)[0], "auto", either_side=True)
    traded = sparse.csr_array(table.T) if plan.flipped else table

    def overlaps(start: Any, trades: Any, seed: int) -> Any:
        samples = pf.sample(start, count, trades=trades, rng=seed)
        return np.array([start.multiply(sample).nnz for sample in samples])

    mixed = overlaps(traded, 5 * plan.trades, 0)
    tried = (table, "auto"), (traded, plan.trades // 4), (table, None)
    biases = (
        float((overlaps(start, trades, seed).mean() - mixed.mean()) / mixed.std(ddof=1))
        for seed, (start, trades) in enumerate(tried, 1)
    )
    return Outcome("columns" if plan.flipped else "rows", plan.trades, *biases)
