"""Judges chains row by row and column by column, as well as overall.

A line is a row or a column, and the rows come first. docs/null-models.md describes the method.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._run.cost import packed_bytes
from .plans import Plan, chains_of, step_nanoseconds

# A bias below this many standard deviations of one sample does not count: overall, and in a line.
_CLOSE, _CLOSE_LINE = 0.25, 0.15

_SURE_ERRORS, _SURE_RISK = 3.5, 1e-3  # A bias beyond reasonable doubt: overall, and in a line.

#: The least fall, in the chains' sds, that counts. Those that have barely moved are level too.
LEFT_THE_START = 0.7

_CHAINS_FOR_A_SPREAD = 8  # That of fewer is too rough to use.

_KEY = (0x6C696E6573, 1, 2, 3)
_NANOSECONDS_A_ONE, _NANOSECONDS_A_READING = 2, 2000  # To read one chain.
MEMORY = 2**28  # In bytes, for one set of chains.


def line_sums(matrix: _core.Matrix) -> NDArray[np.int64]:
    return np.concatenate([matrix.row_sums(), matrix.column_sums()])


def line_variances(means: NDArray[np.float64], sums: NDArray[np.int64]) -> NDArray[np.float64]:
    """Of overlaps with those means, if the cells were alike and independent."""
    variances: NDArray[np.float64] = means * (1 - means / np.maximum(sums, 1))
    return variances


class Level(NamedTuple):
    """The overlap of mixed matrices with the start, as found from ``chains`` of them."""

    lines: NDArray[np.float64]
    line_variances: NDArray[np.float64]
    rows: int
    sd: float
    chains: int

    @property
    def total(self) -> float:
        return float(self.lines.sum()) / 2

    def turned(self) -> "Level":
        """For the transpose."""
        lines, variances = (np.roll(by_line, -self.rows) for by_line in self[:2])
        return Level(lines, variances, len(lines) - self.rows, self.sd, self.chains)


class Reading(NamedTuple):
    """The overlaps with the start after ``trades``: each chain's, and each line's over them all."""

    trades: int
    totals: NDArray[Any]
    lines: NDArray[Any]

    def gap(self, level: Level) -> float:
        """The bias of the whole overlap, in standard deviations of one sample."""
        return (float(self.totals.mean()) - level.total) / level.sd if level.sd else 0.0

    def allowance(self, level: Level, errors: float) -> float:
        """The largest gap that is small, or within so many standard errors of none."""
        return max(_CLOSE, errors * math.sqrt(1 / len(self.totals) + 1 / level.chains))

    def slow_lines(self, level: Level, risk: float) -> NDArray[np.intp]:
        """The lines that are biased. Mixed chains have any with a chance of about ``risk``."""
        count = len(self.totals)
        excess = abs(self.lines - count * level.lines)
        # The level has its own error, and half a count stands for the variance of a fixed line.
        variance = count * level.line_variances * max(2, 1 + count / level.chains) + 0.5
        # Bennett's inequality holds for rare events too, as a normal approximation would not.
        surprise = (variance + excess) * np.log1p(excess / variance) - excess
        large = excess > _CLOSE_LINE * count * np.sqrt(level.line_variances)
        return np.flatnonzero(large & (surprise > math.log(len(excess) / risk)))

    def is_biased(self, level: Level) -> bool:
        whole = self.gap(level) > self.allowance(level, _SURE_ERRORS)
        return whole or len(self.slow_lines(level, _SURE_RISK)) > 0


class Watch:
    """Independent chains that trade rows from one start, in a plan's way, and their readings."""

    def __init__(self, start: _core.Matrix, way: Plan, threads: int) -> None:
        self.start, self.readings = start, list[Reading]()
        self.trade_nanoseconds = step_nanoseconds(start, way)
        self._way, self._threads = way, threads
        self._gauge = _core.OverlapGauge(start)
        self._chains = [start]

    @property
    def trades(self) -> int:
        return self.readings[-1].trades if self.readings else 0

    def affordable(self, nanoseconds: float, trades: int, readings: int) -> int:
        """How many chains fit in that time, and in memory."""
        reading = _NANOSECONDS_A_ONE * self.start.ones + _NANOSECONDS_A_READING
        each = trades * self.trade_nanoseconds + readings * reading
        return min(int(nanoseconds / each), MEMORY // packed_bytes(self.start))

    def run_to(self, trades: int, count: int) -> Reading:
        """Go on with ``count`` chains, which must be no more than before."""
        first = len(self.readings) << 32
        chains = chains_of(self._way, _KEY, range(first, first + count), trades - self.trades)
        self._chains = _core.sample(self._chains, chains, self._threads)
        lines = self._gauge.line_overlaps(self._chains, self._threads)
        self.readings.append(Reading(trades, np.array(self._gauge.overlaps(self._chains)), lines))
        return self.readings[-1]

    def level(self) -> Level:
        """That of the chains as they stand, with lines of equal sums reordered.

        Under constraints such lines need not be alike, and the chains are taken as they are.
        """
        rows, (_, totals, overlaps) = self.start.shape[0], self.readings[-1]
        if self._way._constraints is not None:
            lines = overlaps / len(totals)
            spread = line_variances(lines, line_sums(self.start))
            few = len(totals) < _CHAINS_FOR_A_SPREAD
            sd = math.sqrt(spread.sum() / 2 if few else totals.var(ddof=1))
            return Level(lines, spread, rows, sd, len(totals))
        lines, variances = self._gauge.reordered_lines(self._chains, self._threads)
        sd = math.sqrt(max(variances.sum() / 2, totals.var(ddof=1)))
        return Level(lines, variances, rows, sd, len(totals))
