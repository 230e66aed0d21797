"""Finds how many uniform trades a matrix needs, by watching its whole overlap fall.

docs/null-models.md describes the method. "auto" on R's stream rests on these numbers and on the
native stream, so a change to either must leave `mixing(M).trades` as it is.
"""

import math
from collections.abc import Callable

from .. import _core
from .._run.cost import packed_bytes, trade_nanoseconds
from .plans import Plan, chains_of
from .watch import LEFT_THE_START

_KEY = (0x6D6978696E67, 1, 2, 3)
_MOST_CHAINS, _FEWEST_CHAINS = 512, 16
_MEMORY = 2**29
_GROWTH = 1.2  # From one checkpoint to the next.
_HOLD = 3  # The plateau must last until this many times the trades that reached it.
_MARGIN = 2  # The advice is this many times the trades that reached it.
_CAP_A_ROW, _CAP_NANOSECONDS = 200, 1.5e9  # It gives up when one chain has spent both.
_ONES_MEASURED = 2**24  # In all the chains, at a checkpoint.
# A fall of over so many sds is easy to see, so it may be watched with few chains sooner: when they
# have taken the first of these times, and not the second.
_LONG_FALL, _NANOSECONDS_IF_LONG, _NANOSECONDS = 10, 3e8, 4e9
_CLOSE, _ERRORS = 0.25, 2  # The plateau is reached within so many sds, or standard errors.


class Walk:
    """Independent chains of row trades from one start, measured at ever wider checkpoints."""

    def __init__(self, start: _core.Matrix, cap: int | None = None) -> None:
        self.start = start
        self._cost = trade_nanoseconds(start)
        self.cap = (
            max(_CAP_A_ROW * start.shape[0], int(_CAP_NANOSECONDS / self._cost))
            if cap is None
            else cap
        )
        self.trades, self.means, self.variances = [0], [float(start.ones)], [0.0]
        #: The trades that reached the plateau, once it is found, and the plateau itself.
        self.needed = None if start.movable_rows() else 0
        self.long_run = float(start.ones)
        self._gauge = _core.OverlapGauge(start)
        self._chains = [start]
        # Measuring a chain costs by its 1s, and keeping it by its bytes.
        affordable = min(_MEMORY // packed_bytes(start), _ONES_MEASURED // (start.ones + 1))
        self._count = min(_MOST_CHAINS, max(affordable, _FEWEST_CHAINS))

    @property
    def finished(self) -> bool:
        return self.needed is not None or self.trades[-1] >= self.cap

    @property
    def advice(self) -> int:
        return self.trades[-1] if self.needed is None else _MARGIN * self.needed

    def _next_checkpoint(self) -> int:
        wider = max(math.ceil(self.trades[-1] * _GROWTH), self.start.shape[0] // 4, 1)
        return min(wider, self.cap)

    def step(self, threads: int, advance: Callable[[int], object]) -> None:
        checkpoint = self._next_checkpoint()
        trades = checkpoint - self.trades[-1]
        long_fall = self.means[0] - self.means[-1] > _LONG_FALL * math.sqrt(self.variances[-1])
        affordable = int(
            (_NANOSECONDS_IF_LONG if long_fall else _NANOSECONDS) / (checkpoint * self._cost)
        )
        self._count = min(self._count, max(affordable, _FEWEST_CHAINS))
        first = len(self.trades) * _MOST_CHAINS
        chains = chains_of(Plan(trades), _KEY, range(first, first + self._count))
        self._chains = _core.sample(self._chains, chains, threads)
        self.record(checkpoint, self._gauge.overlaps(self._chains))
        self._look_for_plateau()
        advance(trades)

    def record(self, trades: int, overlaps: list[int]) -> None:
        total, squares, n = sum(overlaps), sum(x * x for x in overlaps), len(overlaps)
        self.trades.append(trades)
        self.means.append(total / n)
        self.variances.append((n * squares - total * total) / (n * (n - 1)))

    def record_if_later(
        self, trades: int, overlaps: list[int], advance: Callable[[int], object]
    ) -> None:
        if trades > self.trades[-1]:
            advance(trades - self.trades[-1])
            self.record(trades, overlaps)

    def _look_for_plateau(self) -> None:
        late = [at for at, trades in enumerate(self.trades) if 2 * trades >= self.trades[-1]]
        sd = math.sqrt(math.fsum(self.variances[at] for at in late) / len(late))
        self.long_run = math.fsum(self.means[at] for at in late) / len(late)
        if (
            sd == 0
            or self.means[0] - self.long_run < LEFT_THE_START * sd
            or self._reached(sd) is None
        ):
            return
        # A slow part of the matrix can look level, but not with like rows and columns reordered.
        self.long_run = math.fsum(map(self._gauge.reordered_overlap, self._chains)) / self._count
        self.needed = self._reached(sd)

    def _reached(self, sd: float) -> int | None:
        """The first checkpoint that is close to the long-run overlap, if that was long ago."""
        close = self.long_run + sd * max(_CLOSE, _ERRORS / math.sqrt(self._count))
        for trades, mean in zip(self.trades[1:], self.means[1:], strict=True):
            if mean <= close and _HOLD * trades <= self.trades[-1]:
                return trades
        return None
