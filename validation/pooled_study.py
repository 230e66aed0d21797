"""Are pooled p-values, their errors, the effect sizes and the settled verdicts right?"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import pyfastball as pf

from . import exact, matrices, pages

ALPHA = 0.1  # Signed, so that each tail is tested at 0.05.
LEAST_SD = 0.05  # A weight that varies less does so too seldom for its sd to be known.


class Accuracy(NamedTuple):
    """``errors`` is the root mean square of p's miss in its own ``p_error``, and should be 1.

    ``expected`` and ``sd`` are the worst bias over the pairs, in standard deviations of the weight.
    """

    errors: float
    expected: float
    sd: float
    settled: int
    wrong: int

    def on_target(self, most_bias: float = 0.03) -> bool:
        biased = max(self.expected, self.sd) > most_bias
        return 0.6 < self.errors < 1.3 and not biased and self.wrong <= self.settled / 5000


def small_cases() -> dict[str, Any]:
    """Small enough to count exactly."""
    nearly_full = matrices.uniform(8, 14, 0.15)
    nearly_full[:2], nearly_full[:2, 0] = True, False
    slow = np.zeros((8, 13), bool)
    slow[4:, 4:] = matrices.uniform(4, 9, 0.3)
    slow[:4, 4:] = slow[:2, :2] = slow[2:4, 2:4] = True
    return {
        "half full, 7 x 12": matrices.uniform(7, 12, 0.5),
        "nearly full rows, 8 x 14": nearly_full,
        "slow block, 8 x 13": slow,
        "tiers, 9 x 9": matrices.tiers(3, 3, 3),
    }


def large_cases() -> dict[str, Any]:
    return {
        "nearly full rows, 60 x 600": matrices.nearly_full_rows(),
        "slow block, 64 x 312": matrices.slow_block(),
        "tiers, 96 x 96": matrices.tiers(),
    }


def _edges(table: Any, seed: int, **options: Any) -> pd.DataFrame:
    result = pf.fdsm(table, ALPHA, signed=True, missing_as_zero=True, rng=seed, **options)
    return result.edges(all_pairs=True, errors=True, effects=True)


def independent_laws(table: Any, count: int) -> pd.DataFrame:
    """What `exact.pair_laws` gives, from samples twice as long as the plan.

    A pair's law is the mean over all the pairs with its two sums, and NumPy computes them.
    """
    cells = np.asarray(table, np.float32)
    i, j = np.triu_indices(len(cells), 1)
    sums = np.sort(cells.sum(axis=1)[np.stack([i, j])], axis=0)
    classes, width = np.unique(sums, axis=1, return_inverse=True)[1].ravel(), cells.shape[1] + 1
    counts = np.zeros((classes.max() + 1) * width)
    for each in pf.sample(cells, count, trades=2 * pf.plan(cells), rng=0, progress=False):
        np.add.at(counts, classes * width + (each @ each.T)[i, j].astype(int), 1)
    return exact.described(counts.reshape(-1, width)[classes], (cells @ cells.T)[i, j].astype(int))


def accuracy(table: Any, truth: pd.DataFrame, seeds: int, **options: Any) -> Accuracy:
    runs = [_edges(table, seed, **options) for seed in range(seeds)]
    upper, lower, error, expected, sd, sign, settled = (
        np.array([run[name] for run in runs])
        for name in ("p_upper", "p_lower", "p_error", "expected", "sd", "sign", "settled")
    )
    true_p = np.minimum(truth["p_upper"], truth["p_lower"]).to_numpy()
    found = np.where(truth["p_upper"] <= truth["p_lower"], upper, lower)
    counted, varies = (true_p > 0.005) & (true_p < 0.95), (truth["sd"] > LEAST_SD).to_numpy()
    errors = np.sqrt(np.mean(((found - true_p) / error)[:, counted] ** 2))
    mean_bias, sd_bias = (
        float((abs(ours.mean(axis=0) - truth[name]) / truth["sd"])[varies].max())
        for ours, name in ((expected, "expected"), (sd, "sd"))
    )
    wrong = settled & ((sign != 0) != (true_p < ALPHA / 2))
    return Accuracy(float(errors), mean_bias, sd_bias, int(settled.sum()), int(wrong.sum()))


def table(seeds: int = 50) -> pages.Study:
    """The header, the rows, and whether all were on target."""
    cases = [(name, each, exact.pair_laws(each)) for name, each in small_cases().items()]
    cases += [(name, each, independent_laws(each, 100_000)) for name, each in large_cases().items()]
    rows, held = [], True
    for name, cells, truth in cases:
        found = accuracy(cells, truth, seeds)
        # A truth from samples has its own error, of a few percent in the sd of a rare event.
        held &= found.on_target(0.1) if name in large_cases() else found.on_target()
        figures = f"{found.errors:.2f}", f"{found.expected:.3f}", f"{found.sd:.3f}"
        rows.append((name, *figures, f"{found.wrong:,} of {found.settled:,}"))
    header = ["matrix", "miss over `p_error`", "bias of `expected`", "of `sd`", "settled wrongly"]
    return header, rows, held


def against_pairwise(table: Any, **options: Any) -> tuple[int, int]:
    """The pairs that both ways of counting settle, bounded ones aside, and how many differ."""
    tall = table.shape[0] > table.shape[1]
    trades = pf.mixing(table.T if tall else table).trades
    pooled, pairwise = (
        pf.fdsm(table, trials="auto", trades=each, rng=1, progress=False, **options).edges(
            all_pairs=True, errors=True
        )
        for each in ("auto", trades)
    )
    both = pooled["settled"] & pairwise["settled"] & ~pooled["bounded"]
    return int(both.sum()), int((pooled["sign"] != pairwise["sign"])[both].sum())


def pairwise_table() -> pages.Study:
    rows, held = [], True
    for name, signed in (("senate108", True), ("trade_rca", False)):
        for mtc in ("none", "BH") if (cells := matrices.real(name)) is not None else ():
            settled, differ = against_pairwise(cells, signed=signed, mtc=mtc)
            held &= differ <= settled / 5000
            rows.append((name + ", signed" * signed, mtc, f"{settled:,}", f"{differ:,}"))
    return ["matrix", "correction", "settled both ways", "that differ"], rows, held
