"""The last step of the search, with fixed cells: does a second start lead to the same place?

A line that has hardly changed in any chain may be held by the sums, or the moves may be failing to
reach it. Without fixed cells the permuted reference tells which. With them a line may have no
other like it, so chains are also run from a matrix in which such lines differ, as Gelman and Rubin
(1992) run them from dispersed starts. Lines that then end elsewhere have not mixed.
"""

import numpy as np

from .._array_types import Integers
from .chain import MarkovChain
from .convergence import LENIENT, LongRun, count_chains, new_ensemble

#: Of a line's 1s: if the long run has moved fewer than this on average, the line is in doubt. One
#: that has moved more is changing at a rate that the test of convergence can see.
_FEW_MOVED = 0.25
#: Lines in doubt that are changed, those that moved least first. Each costs a search of its block,
#: and usually changes many others with it.
_MOST_DISPLACED = 64
#: Nanoseconds. A line that is stuck shows in a few chains.
_BUDGET = 1e8
#: The number of an ensemble that the search never reaches, so that this test is independent of it.
_FRESH_ENSEMBLE = 2000
#: The chains' length, in plans. The second start may be a very unlikely matrix, and slower to
#: leave than the first.
_LENGTH = 3


def find_stuck_lines(chain: MarkovChain, long_run: LongRun, threads: int) -> Integers:
    """For a chain on one of `StateSpace.parts`. The rows are numbered first."""
    blocks, rows = chain.space.blocks, chain.space.matrix.shape[0]
    if blocks is None:
        return np.zeros(0, np.int64)
    has_fixed_cells = np.tile(blocks.fixed_cells > 0, 2).repeat(np.concatenate(blocks.line_counts))
    moved = long_run.mean_ones_moved()
    in_doubt = np.flatnonzero(has_fixed_cells & (moved < _FEW_MOVED))
    if not len(in_doubt):
        return in_doubt
    lines = in_doubt[np.argsort(moved[in_doubt], kind="stable")[:_MOST_DISPLACED]]
    ensemble = new_ensemble(chain, threads, _FRESH_ENSEMBLE)
    ensemble.start_from(blocks.core.displaced(lines[lines < rows], lines[lines >= rows] - rows))
    trades = _LENGTH * chain.plan.trades
    checkpoint = ensemble.run_to(trades, count_chains(ensemble, _BUDGET, trades, 1))
    return long_run.biased_lines(checkpoint, LENIENT.line_risk)
