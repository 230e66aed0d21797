"""Are pooled p-values, their errors, the effect sizes and the settled verdicts right?"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import pyfastball as pf
from pyfastball._null_model import NullModel

from . import exact, matrices, pages, tail_bound
from .matrices import Cells

ALPHA = 0.1  # Signed, so that each tail is tested at 0.05.
LEAST_SD = 0.05  # A weight that varies less does so too seldom for its sd to be known.
NEAR = 1.03  # A level this far above a p-value takes many stages to tell from it.
#: The small cases that are also run at such a level.
NEAR_CASES = "half full, 7 x 12", "slow block, 8 x 13", "scattered fixed cells, 6 x 12"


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


def small_masked_cases() -> dict[str, tuple[Cells, Cells]]:
    """Matrices and their fixed cells, small enough to count exactly."""
    scattered = np.random.default_rng(1).random((6, 12)) < 0.15
    # Rows 0 to 3 have their fixed cells in the same columns, so some pairs share their trials.
    camps, alike = tail_bound.planted(6, 10, 0).astype(bool), np.zeros((6, 10), bool)
    alike[:4, :2] = alike[4, 2:4] = True
    return {
        "scattered fixed cells, 6 x 12": (matrices.uniform(6, 12, 0.5), scattered),
        "fixed cells alike in four rows, 6 x 10": (camps, alike),
    }


def masked_island() -> tuple[Cells, Cells]:
    """A 40 x 158 matrix and its fixed cells, which are scattered but for an island.

    That is the last eight columns, which only four rows can hold.
    """
    cells, fixed = np.zeros((2, 40, 158), bool)
    cells[:, :-8] = matrices.uniform(40, 150, 0.15)
    fixed[:, :-8] = np.random.default_rng(1).random((40, 150)) < 0.05
    cells[:2, -8:-4] = cells[2:4, -4:] = fixed[4:, -8:] = True
    return cells, fixed


def _edges(table: Any, alpha: float, seed: int, **options: Any) -> pd.DataFrame:
    result = pf.fdsm(table, alpha, signed=True, missing_as_zero=True, rng=seed, **options)
    return result.edges(all_pairs=True, errors=True, effects=True)


def independent_laws(table: Any, count: int, fixed: Cells | None = None) -> pd.DataFrame:
    """What `exact.pair_laws` gives, from samples twice as long as the plan.

    A pair's law is the mean over all the pairs with its two sums, and NumPy computes them. With
    fixed cells each pair has only its own samples, so ``p_error`` gives the error of its p-value.
    """
    cells = np.asarray(table, np.float32)
    i, j = np.triu_indices(len(cells), 1)
    sums = np.sort(cells.sum(axis=1)[np.stack([i, j])], axis=0)
    pooled, width = np.unique(sums, axis=1, return_inverse=True)[1].ravel(), cells.shape[1] + 1
    classes = pooled if fixed is None else np.arange(len(i))
    # For so many samples the plan is searched for, if the formula's would be very long.
    trades = 2 * NullModel.of(cells, None, None, fixed, None, False).find_plan(count)
    counts = np.zeros((classes.max() + 1) * width)
    for each in pf.sample(cells, count, trades=trades, fixed=fixed, rng=0, progress=False):
        np.add.at(counts, classes * width + (each @ each.T)[i, j].astype(int), 1)
    laws = exact.described(counts.reshape(-1, width)[classes], (cells @ cells.T)[i, j].astype(int))
    p = _tested(laws)
    return laws if fixed is None else laws.assign(p_error=np.sqrt(p * abs(1 - p) / count))


def _tested(truth: pd.DataFrame) -> NDArray[np.float64]:
    return np.asarray(np.minimum(truth["p_upper"], truth["p_lower"]), np.float64)


def near_alpha(truth: pd.DataFrame) -> float:
    """An alpha whose level is just above the true p-value that is nearest to the usual level."""
    true_p = _tested(truth)
    return float(2 * NEAR * true_p[abs(np.log(true_p / (ALPHA / 2))).argmin()])


def accuracy(
    table: Any, truth: pd.DataFrame, seeds: int, alpha: float = ALPHA, **options: Any
) -> Accuracy:
    """If the truth has a ``p_error``, a miss is measured in both errors together.

    A verdict is then wrong only where the truth is four of its own errors from the level.
    """
    runs = [_edges(table, alpha, seed, **options) for seed in range(seeds)]
    upper, lower, error, expected, sd, sign, settled = (
        np.array([run[name] for run in runs])
        for name in ("p_upper", "p_lower", "p_error", "expected", "sd", "sign", "settled")
    )
    true_p, true_error = _tested(truth), np.asarray(truth.get("p_error", 0.0))
    found = np.where(truth["p_upper"] <= truth["p_lower"], upper, lower)
    counted = (true_p > 0.005) & (true_p < 0.95)
    misses = (found - true_p)[:, counted] / np.hypot(error, true_error)[:, counted]
    # Effects are NaN in a run where the weight seldom varied, so a mean of the rest would be high.
    compared = (truth["sd"] > LEAST_SD).to_numpy() & np.isfinite(expected + sd).all(axis=0)
    mean_bias, sd_bias = (
        float(max((abs(ours.mean(axis=0) - truth[name]) / truth["sd"])[compared], default=np.inf))
        for ours, name in ((expected, "expected"), (sd, "sd"))
    )
    judged = settled & (abs(true_p - alpha / 2) >= 4 * true_error)
    wrong = judged & ((sign != 0) != (true_p < alpha / 2))
    errors = float(np.sqrt(np.mean(misses**2)))
    return Accuracy(errors, mean_bias, sd_bias, int(judged.sum()), int(wrong.sum()))


def small_accuracy(name: str, seeds: int, near: bool = False) -> Accuracy:
    """For a small case, masked or not. With ``near``, at a level that takes many stages."""
    cells, fixed = small_masked_cases().get(name) or (small_cases()[name], None)
    truth = exact.pair_laws(cells) if fixed is None else exact.masked_pair_laws(cells, fixed)
    return accuracy(cells, truth, seeds, near_alpha(truth) if near else ALPHA, fixed=fixed)


def island_accuracy(samples: int, seeds: int) -> Accuracy:
    cells, fixed = masked_island()
    return accuracy(cells, independent_laws(cells, samples, fixed), seeds, fixed=fixed)


def table(seeds: int = 50) -> pages.Study:
    """The header, the rows, and whether all were on target."""
    small = {name: small_accuracy(name, seeds) for name in (*small_cases(), *small_masked_cases())}
    small |= {f"{name}, near level": small_accuracy(name, seeds, True) for name in NEAR_CASES}
    large = {
        name: accuracy(cells, independent_laws(cells, 100_000), seeds)
        for name, cells in large_cases().items()
    }
    large["scattered fixed cells and an island, 40 x 158"] = island_accuracy(100_000, seeds)
    rows, held = [], True
    for name, found in (small | large).items():
        # A truth from samples has its own error, of a few percent in the sd of a rare event.
        held &= found.on_target(0.1) if name in large else found.on_target()
        figures = f"{found.errors:.2f}", f"{found.expected:.3f}", f"{found.sd:.3f}"
        rows.append((name, *figures, f"{found.wrong:,} of {found.settled:,}"))
    header = ["matrix", "miss over `p_error`", "bias of `expected`", "of `sd`", "settled wrongly"]
    return header, rows, held


def against_pairwise(table: Any, **options: Any) -> tuple[int, int]:
    """The pairs that both ways of counting settle without the curve, and how many differ."""
    tall = table.shape[0] > table.shape[1]
    trades = pf.mixing(table.T if tall else table).trades
    results = [
        pf.fdsm(table, trials="auto", trades=each, rng=1, progress=False, **options)
        for each in ("auto", trades)
    ]
    pooled, pairwise = (result.edges(all_pairs=True, errors=True) for result in results)
    both = pooled["settled"] & pairwise["settled"] & ~tail_bound.from_curve(results[0])
    return int(both.sum()), int((pooled["sign"] != pairwise["sign"])[both].sum())


def pairwise_table() -> pages.Study:
    rows, held = [], True
    for name, signed in (("senate108", True), ("trade_rca", False)):
        for mtc in ("none", "BH") if (cells := matrices.real(name)) is not None else ():
            settled, differ = against_pairwise(cells, signed=signed, mtc=mtc)
            held &= differ <= settled / 5000
            rows.append((name + ", signed" * signed, mtc, f"{settled:,}", f"{differ:,}"))
    return ["matrix", "correction", "settled both ways", "that differ"], rows, held
