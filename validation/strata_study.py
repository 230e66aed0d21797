"""Under strata of columns, are the p-values right, whether counted or approximated?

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
    #: The root mean square of p's miss, in its own ``p_error``, where it is counted.
    errors: float
    #: Each approximate p-value over the true one, and each bound.
    approximations: NDArray[np.float64]
    bounds: NDArray[np.float64]
    #: The root mean square of the miss of ``expected``, in standard deviations of the weight.
    expected: float
    settled: int
    wrong: int

    @property
    def on_target(self) -> bool:
        near = len(self.approximations) > 0 and abs(np.log(self.approximations)).max() < np.log(1.5)
        far_tail_holds = bool(near and (self.bounds >= 1).all())
        counts_hold = 0.6 < self.errors < 1.3 and self.expected < 0.03
        return far_tail_holds and counts_hold and not self.wrong


def study(seeds: int, trials: int | None) -> Outcome:
    table, runs = planted(0), []
    for seed in range(seeds):
        result = pf.fdsm(table, mtc="bonferroni", column_strata=GROUPS, trials=trials, rng=seed)
        runs.append(result.edges(all_pairs=True, errors=True, effects=True))
    truth = true_laws(table, runs[0])
    found = pd.concat([run.join(truth) for run in runs])
    counted, ratios = (
        found[~found["bounded"] & ~found["approximate"]],
        found["p_upper"] / found["p"],
    )
    is_tie = found["p"] * ROWS * (ROWS - 1) / 2 < 0.05
    return Outcome(
        float(np.sqrt((((counted["p_upper"] - counted["p"]) / counted["p_error"]) ** 2).mean())),
        ratios[found["approximate"]].to_numpy(),
        ratios[found["bounded"]].to_numpy(),
        float(np.sqrt((((found["expected"] - found["mean"]) / found["sd"]) ** 2).mean())),
        int(found["settled"].sum()),
        int((found["settled"] & (is_tie != (found["sign"] != 0))).sum()),
    )


def table(seeds: int = 10) -> pages.Study:
    rows, held = [], True
    for trials in (4096, 50_000, None):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pf.TrialsWarning)
            found = study(seeds, trials)
        held &= found.on_target
        ratios = found.approximations
        spread = ", ".join(f"{each:.2f}" for each in np.percentile(ratios, [0, 50, 100]))
        figures = f"{found.errors:.2f}", f"{len(ratios):,}", spread
        rows.append(
            (f"{trials:,}" if trials else "auto", *figures, f"{found.wrong} of {found.settled:,}")
        )
    header = ["trials", "miss over `p_error`", "approximate", "over the truth: least, median, most"]
    return [*header, "settled wrongly"], rows, held
