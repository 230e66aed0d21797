"""The search's last test: does a second start lead to the same place?

A line that changes very seldom differs little between short chains and long ones, though neither
has mixed. So chains are also run from a matrix in which the doubtful lines differ, as Gelman and
Rubin (1992) run them from dispersed starts. Lines that then end elsewhere have not mixed.
"""

import numpy as np

from .. import _core
from .._array_types import Integers, Mask
from .ensemble import Ensemble, Role
from .reference import LENIENT, Reference

#: Lines in doubt that are changed, those that moved least first. Each costs a search of its block,
#: and usually changes many others with it.
_MOST_DISPLACED = 64


def find_stuck_lines(
    judged: Ensemble, reference: Reference, once_biased: Mask, threads: int
) -> Integers:
    """The rows and columns that have not moved in as many trades as ``judged`` has made. The rows
    are numbered first.

    A line is in doubt if it was biased at an earlier checkpoint. With fixed cells a line may have
    no other like it to be compared with, so it is also in doubt if it has hardly moved.
    """
    chain, moved, in_doubt = judged.chain, reference.ones_moved, once_biased
    matrix, blocks = chain.space.matrix, chain.space.blocks
    if blocks is not None:
        masked = np.tile(blocks.fixed_cells > 0, 2).repeat(np.concatenate(blocks.line_counts))
        in_doubt = once_biased | (masked & (moved < 1))
    lines = np.flatnonzero(in_doubt)
    if not len(lines):
        return lines
    lines = lines[np.lexsort((moved[lines], ~once_biased[lines]))[:_MOST_DISPLACED]]
    height, width = matrix.shape
    one_stratum = np.zeros(height, np.int64), np.zeros(width, np.int64)
    core = _core.Blocks(matrix, *one_stratum, None) if blocks is None else blocks.core
    start = core.displaced(lines[lines < height], lines[lines >= height] - height)
    ensemble = Ensemble(chain, Role.SECOND_START, threads, chain.oriented(start))
    ensemble.run_to(judged.trades)
    return reference.find_biased_lines(ensemble, LENIENT, in_doubt)
