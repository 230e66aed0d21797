"""With fixed cells, the search's last test: does a second start lead to the same place?

A line that has hardly changed in any chain may be held by the sums, or the moves may be failing to
reach it. Without fixed cells the permuted reference tells which. With them a line may have no
other like it, so chains are also run from a matrix in which such lines differ, as Gelman and Rubin
(1992) run them from dispersed starts. Lines that then end elsewhere have not mixed.
"""

import numpy as np

from .._array_types import Integers
from .chain import MarkovChain
from .ensemble import Ensemble, Role
from .reference import LENIENT, Reference

#: Of a line's 1s: if the reference has moved fewer than this on average, the line is in doubt. One
#: that has moved more is changing at a rate that the other tests can see.
_FEW_MOVED = 0.25
#: Lines in doubt that are changed, those that moved least first. Each costs a search of its block,
#: and usually changes many others with it.
_MOST_DISPLACED = 64


def find_stuck_lines(
    chain: MarkovChain, reference: Reference, trades: int, threads: int
) -> Integers:
    """``trades`` are those of the reference. The rows are numbered first."""
    blocks, rows, moved = chain.space.blocks, chain.space.matrix.shape[0], reference.ones_moved
    if blocks is None:
        return np.zeros(0, np.int64)
    has_fixed_cells = np.tile(blocks.fixed_cells > 0, 2).repeat(np.concatenate(blocks.line_counts))
    in_doubt = np.flatnonzero(has_fixed_cells & (moved < _FEW_MOVED))
    if not len(in_doubt):
        return in_doubt
    lines = in_doubt[np.argsort(moved[in_doubt], kind="stable")[:_MOST_DISPLACED]]
    start = blocks.core.displaced(lines[lines < rows], lines[lines >= rows] - rows)
    ensemble = Ensemble(chain, Role.SECOND_START, threads, start)
    ensemble.run_to(trades)
    return reference.find_biased_lines(ensemble, LENIENT)
