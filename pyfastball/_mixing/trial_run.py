"""Tries a length of chain against far longer ones, to see whether going on changes anything.

It assumes nothing about which rows are alike. docs/null-models.md describes the method.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._array_types import Floats
from .._run.cost import packed_bytes
from .plans import Plan, chains_of, oriented, step_nanoseconds
from .watch import MEMORY, Level, Reading, line_sums, line_variances

_KEY = (0x747269616C, 1, 2, 3)
_NANOSECONDS_A_ONE, _NANOSECONDS_A_LOOK = 8, 10_000  # To look at one chain.

# Chains are as many as the time asked for allows. Fewer than 128 see little, so that many may take
# longer. A matrix that is too large even for that has two, and its sum over many lines is sharp.
_MOST_CHAINS, _WANTED_CHAINS, _FEWEST_CHAINS = 512, 128, 2
_NANOSECONDS_FOR_WANTED = 1.5e9

_MORE_FOR_BANDS = 0.5  # Standard errors, since there are about twenty bands to raise an alarm.
_RARE_EVENTS = 2  # A band that seldom changes may do so this often by chance.
_ROUNDING = 1e-12  # Of a sum of fractions.


class Doubt(NamedTuple):
    """How large a difference must be to count: in standard errors, and in standard deviations of
    one sample. ``risk`` is the chance that some line differs by as much in mixed chains."""

    errors: float
    size: float
    risk: float


#: For accepting a plan, where a false alarm only costs time; and for faulting the user's trades.
ANY_SIGN, BEYOND_DOUBT = Doubt(2.5, 0.1, 0.02), Doubt(4.0, 0.25, 0.001)


class Look(NamedTuple):
    """At chains after some trades, whichever side made them.

    ``wholes`` has a row for each chain: its overlap with the start, and the nestedness of its rows
    and of its columns. ``bands`` has one too, with the overlap of each band. ``lines`` has each
    row's overlap and then each column's, summed over the chains.
    """

    wholes: Floats
    bands: NDArray[np.int64]
    lines: NDArray[np.int64]


class Run:
    """Independent chains from one matrix, which trade as a plan does."""

    def __init__(self, matrix: _core.Matrix, plan: Plan, threads: int, number: int = 0) -> None:
        """Runs with different numbers are independent."""
        self._plan, self._threads, self._start = plan, threads, oriented(matrix, plan.side)
        self._gauge, self._chains = _core.OverlapGauge(self._start), [self._start]
        self._trades, self._first = 0, number << 48
        # A small bias in each of many like lines shows only in their sum. So the lines of one side
        # whose sums have as many binary digits make a *band*.
        digits = np.frexp(line_sums(matrix))[1]
        digits[matrix.shape[0] :] += digits.max() + 1
        names, bands = np.unique(digits, return_inverse=True)
        self._bands = np.roll(bands, -matrix.shape[0] * (plan.side == "columns")), len(names)

    def affordable(self, nanoseconds: float, trades: int, looks: int) -> int:
        trade = step_nanoseconds(self._start, self._plan)
        each = trades * trade + looks * (
            _NANOSECONDS_A_ONE * self._start.ones + _NANOSECONDS_A_LOOK
        )
        wanted = min(_NANOSECONDS_FOR_WANTED / each, _WANTED_CHAINS)
        fit = min(max(nanoseconds / each, wanted), MEMORY / packed_bytes(self._start), _MOST_CHAINS)
        return max(int(fit), _FEWEST_CHAINS)

    def look_at(self, trades: int, count: int) -> Look:
        """Go on to so many trades, with no more chains than before."""
        numbers, self._first = range(self._first, self._first + count), self._first + count
        asked = chains_of(self._plan, _KEY, numbers, trades - self._trades)
        self._chains, self._trades = _core.sample(self._chains, asked, self._threads), trades
        turned = self._plan.side == "columns"
        nested = (_core.nested_shares(self._chains, of != turned, self._threads) for of in (0, 1))
        lines = self._gauge.line_overlaps(self._chains, self._threads)
        bands = self._gauge.band_overlaps(self._chains, *self._bands, self._threads)
        bands = bands.reshape(count, -1)
        wholes = np.column_stack([bands.sum(axis=1) // 2, *nested])
        return Look(wholes, bands, np.roll(lines, -self._start.shape[0] * turned))


class Mixed:
    """What chains show when they have run far past the length that is in question."""

    def __init__(self, matrix: _core.Matrix, looks: list[Look]) -> None:
        self._wholes = np.concatenate([look.wholes for look in looks])
        self._bands = np.concatenate([look.bands for look in looks])
        self._lines = np.sum([look.lines for look in looks], axis=0)
        self._sums, self._rows = line_sums(matrix), matrix.shape[0]

    def differs(self, look: Look, doubt: Doubt) -> bool:
        # A line's variance is judged from both sets of chains,
        # since either alone may have missed a rare overlap.
        count = len(self._wholes)
        both = (self._lines + look.lines) / (count + len(look.wholes))
        level = Level(self._lines / count, line_variances(both, self._sums), self._rows, 0.0, count)
        lines = Reading(0, look.wholes[:, 0], look.lines).slow_lines(level, doubt.risk)
        rounding, rare = _ROUNDING * self._wholes.mean(axis=0), _RARE_EVENTS / len(look.bands)
        return (
            len(lines) > 0
            or _apart(look.wholes, self._wholes, doubt.errors, doubt.size, rounding)
            or _apart(look.bands, self._bands, doubt.errors + _MORE_FOR_BANDS, doubt.size, rare)
        )


def _apart(
    found: NDArray[Any], mixed: NDArray[Any], errors: float, size: float, slack: Any
) -> bool:
    """Whether any column's means differ, in the spread of the mixed chains."""
    errors *= 1 + errors**2 / (2 * (len(mixed) - 1))  # From few it is rough, as in Student's t.
    allowed = max(errors * math.sqrt(1 / len(found) + 1 / len(mixed)), size)
    gaps = abs(found.mean(axis=0) - mixed.mean(axis=0))
    return bool((gaps > allowed * mixed.std(axis=0, ddof=1) + slack).any())
