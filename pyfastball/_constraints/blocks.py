"""The independent blocks into which constraints cut a matrix.

A *block* is some rows and columns whose free cells change independently of all the others: where a
stratum of rows meets one of columns, or a part of that which the sums and the fixed cells cut off.
Cells that can never change are in none. The core finds the blocks, and samples each as a matrix of
its own. Here an *axis* is 0 for rows and 1 for columns.
"""

from __future__ import annotations

import numpy as np

from .. import _core
from .._array_types import Floats, Integers, Mask
from .._run import cost
from .constraints import Constraints

#: Binary digits of a block's 1s that one size class spans. The blocks of a class get the same
#: rounds. None is under 1/64 of the largest there, and there are only three or four classes.
_DIGITS_IN_A_SIZE_CLASS = 6


class Blocks:
    """Arrays are by block, or by the lines of each block end to end. Pairs of them are by axis."""

    def __init__(self, core: _core.Blocks, lines: tuple[Integers, ...]) -> None:
        self.core = core
        #: By line of a block: that line of the user's matrix, and its free 1s in the block.
        self.lines, self.line_sums = lines, (core.line_sums(0), core.line_sums(1))
        #: By block: how many lines it has; and the trades in which each has its turn.
        self.line_counts = core.line_counts(0), core.line_counts(1)
        self.rounds = core.rounds(0), core.rounds(1)
        self.fixed_cells = core.fixed_cells()
        self.ones: Integers = self.total(self.line_sums[0], 0)

    @classmethod
    def split(cls, matrix: _core.Matrix, constraints: Constraints) -> Blocks:
        core = _core.Blocks(matrix, constraints.rows, constraints.columns, constraints.fixed)
        return cls(core, (core.lines(0), core.lines(1)))

    def __len__(self) -> int:
        return len(self.ones)

    def first_lines(self, axis: int) -> Integers:
        """Where each block begins, in an array that has a value for each row and column."""
        firsts: Integers = self.line_counts[axis].cumsum() - self.line_counts[axis]
        return firsts

    def total(self, by_line: Integers, axis: int) -> Integers:
        totals: Integers = np.add.reduceat(by_line, self.first_lines(axis))
        return totals

    def size_classes(self) -> Integers:
        """Each block's class of size, numbered without gaps from 0 for the largest blocks."""
        digits = np.frexp(self.ones.max(initial=0) // self.ones)[1] - 1
        return np.unique(digits // _DIGITS_IN_A_SIZE_CLASS, return_inverse=True)[1]

    def diagonal(self, chosen: Mask) -> Blocks:
        """A matrix that has only the chosen blocks, down its diagonal."""
        lines = (self.lines[axis][chosen.repeat(self.line_counts[axis])] for axis in (0, 1))
        return Blocks(self.core.diagonal(np.flatnonzero(chosen)), tuple(lines))

    def partner_sums(self, axis: int) -> Floats:
        """The mean sum of a partner that is drawn in proportion to its sum."""
        means: Floats = self.total(self.line_sums[axis] ** 2, axis) / self.ones
        return means

    def loop_nanoseconds(self, axis: int, of_thinning: bool = False) -> Integers:
        """The modelled cost of the loops in a round."""
        return cost.LOOP_NANOSECONDS * self.core.loops(axis, of_thinning) * self.line_counts[axis]

    def trade_nanoseconds(self, axis: int, weighted: bool) -> Floats:
        """The modelled cost of one trade on that axis, with all that goes with it."""

        def one_trade(side: int) -> Floats:
            width, length = self.line_counts[1 - side], self.ones / self.line_counts[side]
            partner = self.partner_sums(side) if weighted else None
            plain: Floats = cost.model_trade(width, length, partner)
            return plain

        def masked_round(side: int) -> Floats:
            turns = self.rounds[side] + self.core.narrow_turns(side)
            nanoseconds: Floats = cost.MASKED_IS_SLOWER * turns * one_trade(side)
            return nanoseconds

        loops = self.loop_nanoseconds(axis)
        on_both_sides = (masked_round(0) + masked_round(1) + loops) / self.rounds[axis]
        return np.where(self.fixed_cells > 0, on_both_sides, one_trade(axis))
