"""Under strata of columns, are convolved p-values, their errors and their bounds right?

Each column holds two rows, so each stratum's laws can be counted exactly. The truth for a pair is
their convolution.
"""

import warnings
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import pyfastball as pf

from . import exact, pages

ROWS, STRATA, WIDTH = 130, 6, 150
GROUPS = np.arange(STRATA * WIDTH) // WIDTH
#: The columns that each planted pair shares in each stratum: spread over them, or all in one.
PLANTED = [(1, 1, 1, 0, 0, 0), (1, 1, 1, 1, 1, 0), (2, 2, 2, 2, 2, 2), (4, 0, 0, 0, 0, 0)]
PLANTED += [(0, 7, 0, 0, 0, 0), (0, 0, 3, 1, 1, 0), (0, 0, 0, 3, 0, 0), (2, 0, 0, 0, 2, 0)]


def planted(seed: int) -> NDArray[np.int64]:
    rng, blocks = np.random.default_rng(seed), []
    for shared in np.transpose(PLANTED):
        block = np.zeros((ROWS, WIDTH), np.int64)
        pairs = [(2 * at, 2 * at + 1) for at, times in enumerate(shared) for _ in range(times)]
        for at, column in enumerate(block.T):
            column[list(pairs[at]) if at < len(pairs) else rng.choice(ROWS, 2, replace=False)] = 1
        blocks.append(block)
    return np.hstack(blocks)


def true_laws(table: NDArray[np.int64], pairs: pd.DataFrame) -> pd.DataFrame:
    blocks = np.hsplit(table, STRATA)
    sums = [block.sum(axis=1) for block in blocks]

    @cache
    def law(stratum: int, a: int, b: int) -> NDArray[Any]:
        i, j = np.flatnonzero(sums[stratum] == a)[0], np.flatnonzero(sums[stratum] == b)[-1]
        counts = exact.overlap_counts(blocks[stratum], int(i), int(j))
        return np.array([count / sum(counts) for count in counts])

    rows = []
    for i, j, weight in pairs[["source", "target", "weight"]].to_numpy():
        parts = (law(s, *sorted((sums[s][i], sums[s][j]))) for s in range(STRATA))
        whole = reduce(np.convolve, parts)
        rows.append((whole[weight:].sum(), whole @ np.arange(len(whole))))
    return pd.DataFrame(rows, pairs.index, ["p", "mean"])


class Outcome(NamedTuple):
    #: The root mean square of p's miss, in its own ``p_error``, where it is not bounded.
    errors: float
    #: Each bound over the true p-value.
    bounds: NDArray[np.float64]
    #: The root mean square of the miss of ``expected``, in standard deviations of the weight.
    expected: float
    settled: int
    wrong: int

    @property
    def on_target(self) -> bool:
        bounds_hold = len(self.bounds) > 0 and bool(self.bounds.min() >= 1)
        return 0.6 < self.errors < 1.3 and bounds_hold and self.expected < 0.03 and not self.wrong


def study(seeds: int, trials: int | None) -> Outcome:
    table, runs = planted(0), []
    for seed in range(seeds):
        result = pf.fdsm(table, mtc="bonferroni", column_strata=GROUPS, trials=trials, rng=seed)
        assert "convolution" in result.narrative
        runs.append(result.edges(all_pairs=True, errors=True, effects=True))
    truth = true_laws(table, runs[0])
    found = pd.concat([run.join(truth) for run in runs])
    counted, bounded = found[~found["bounded"]], found[found["bounded"]]
    is_tie = found["p"] * ROWS * (ROWS - 1) / 2 < 0.05
    return Outcome(
        float(np.sqrt((((counted["p_upper"] - counted["p"]) / counted["p_error"]) ** 2).mean())),
        (bounded["p_upper"] / bounded["p"]).to_numpy(),
        float(np.sqrt((((found["expected"] - found["mean"]) / found["sd"]) ** 2).mean())),
        int(found["settled"].sum()),
        int((found["settled"] & (is_tie != (found["sign"] != 0))).sum()),
    )


def table(seeds: int = 20) -> pages.Study:
    rows, held = [], True
    for trials in (2000, 50_000, None):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pf.TrialsWarning)
            found = study(seeds, trials)
        held &= found.on_target
        spread = ", ".join(f"{each:.3g}" for each in np.percentile(found.bounds, [0, 50, 100]))
        figures = f"{found.errors:.2f}", f"{len(found.bounds):,}", spread
        rows.append(
            (f"{trials:,}" if trials else "auto", *figures, f"{found.wrong} of {found.settled:,}")
        )
    header = ["trials", "miss over `p_error`", "bounds", "over the truth: least, median, most"]
    return [*header, "settled wrongly"], rows, held
