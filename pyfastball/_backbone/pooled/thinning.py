"""How much the representatives trade between trials, and what that costs."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._array_types import Floats, Integers
from ..._constraints import Blocks
from ..._mixing.chain import MarkovChain
from ..._run.cost import MASKED_IS_SLOWER

# A *turn* is a trade that a row starts. In a *round* of thinning, each representative has enough
# turns to replace its 1s. `plan.spacing` is the trades that all but decorrelate a pair's weight.
# If each row has n turns in those, the thinning is this share of n rounds. The autocorrelation time
# is then about 2, which reaches a given precision soonest.
_SHARE_OF_SPACING = 0.25
# The fewest rounds of thinning at the start, which serves the same aim where the spacing is short.
_FEWEST_ROUNDS = 0.6

# The cost of a trade, in rough nanoseconds on one core.
_TRADE_NS = 60  # For a trade, whatever the length of its rows.
_TRADE_NS_PER_WORD = 4  # More on bits, for each 64-bit word of a row.
_TRADE_NS_PER_ENTRY = 10  # More on lists, for each 1 in the two rows.
_GATHER_NS = 20  # Under constraints, to write a row's part in a block into the whole row.


class Thinning(NamedTuple):
    """The trades that the representatives make before each trial."""

    #: Without constraints, the trades.
    trades: int
    #: With them, the rounds in each block.
    rounds: Floats
    nanoseconds: float


class WholeThinner:
    """Plans the thinning for a matrix without constraints."""

    def __init__(self, chain: MarkovChain) -> None:
        matrix, self._sums = chain.space.matrix, chain.space.matrix.row_sums()
        self._rounds = _count_rounds(
            chain.plan.spacing / max(chain.space.count_movable(chain.axis), 1)
        )
        self._width = matrix.shape[1]
        # Partners are drawn in proportion to their sums, so this is a partner's mean sum.
        self._partner_sum = max(int((self._sums**2).sum()), 1) / max(matrix.ones, 1)
        #: By row, the trades that it starts in a round.
        self.turns = _count_turns(
            self._sums, np.count_nonzero(matrix.column_sums()), self._partner_sum
        )

    def plan(self, rows: Integers, scale: float) -> Thinning:
        """The thinning for these representatives, at ``scale`` times the usual amount."""
        turns = self.turns[rows]
        trades = math.ceil(scale * self._rounds * int(turns.sum()))
        own_sum = int((turns * self._sums[rows]).sum()) / max(int(turns.sum()), 1)
        each = _model_trade(self._width, own_sum + self._partner_sum)
        return Thinning(trades, np.zeros(0), float(trades * each))


class BlockThinner:
    """Plans the thinning under constraints, where each block is a matrix of its own."""

    def __init__(self, chain: MarkovChain, blocks: Blocks) -> None:
        self._rows, self._height = blocks.lines[0], chain.space.matrix.shape[0]
        self._rounds = _count_rounds(chain.plan.spacing * chain.shares / blocks.rounds[chain.axis])
        heights, sums = blocks.line_counts[0], blocks.line_sums[0]
        widths, partner_sums = (
            blocks.line_counts[1].repeat(heights),
            blocks.partner_sums(0).repeat(heights),
        )
        #: By row of each block, the trades that it starts in a round.
        self.turns = _count_turns(sums, widths, partner_sums)
        with_narrow = MASKED_IS_SLOWER * (1 + blocks.core.narrow_turns(0) / heights)
        trades = self._rounds * np.where(blocks.fixed_cells > 0, with_narrow, 1)
        loops = self._rounds * blocks.loop_nanoseconds(0, of_thinning=True) / blocks.rounds[0]
        self._nanoseconds = self.turns * (
            trades.repeat(heights) * _model_trade(widths, sums + partner_sums)
            + loops.repeat(heights)
        )

    def plan(self, rows: Integers, scale: float) -> Thinning:
        times = np.bincount(rows, minlength=self._height)[self._rows]
        costs = (times * (scale * self._nanoseconds + _GATHER_NS)).astype(np.int64)
        return Thinning(0, scale * self._rounds, float(costs.sum()))


def make_thinner(chain: MarkovChain) -> WholeThinner | BlockThinner:
    blocks = chain.space.blocks
    return WholeThinner(chain) if blocks is None else BlockThinner(chain, blocks)


def _count_rounds(turns_in_spacing: Any) -> Any:
    return np.maximum(_SHARE_OF_SPACING * turns_in_spacing, _FEWEST_ROUNDS)


def _count_turns(sums: Integers, widths: Any, partner_sums: Any) -> Integers:
    """A trade replaces no more of a row's 1s than its partner holds. So a row gets as many turns as
    it takes to replace all its 1s, or all its 0s if those are fewer."""
    turns: Floats = np.maximum(np.rint(np.minimum(sums, widths - sums) / partner_sums), 1)
    return turns.astype(np.int64)


def _model_trade(width: Any, entries: Any) -> Any:
    """The cost of a trade in the quicker layout. ``entries`` are the 1s in the two rows."""
    on_bits = _TRADE_NS_PER_WORD * (width // 64 + 1)
    return _TRADE_NS + np.minimum(on_bits, _TRADE_NS_PER_ENTRY * entries)
