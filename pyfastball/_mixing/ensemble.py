"""Independent chains from the observed matrix, measured together at checkpoints."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._array_types import Floats, Integers
from .._run.cost import packed_bytes
from .._streams import Key
from .chain import MarkovChain

#: Bytes for the matrices of one ensemble, so that a search with several fits a laptop's memory.
_MEMORY = 2**28


class Detail(IntEnum):
    """How much is measured at a checkpoint. Each takes in those before it, and costs more."""

    WHOLE = 0
    LINES = 1
    BANDS_AND_NESTEDNESS = 2


#: The modelled nanoseconds to measure one chain: for each of its 1s, and besides.
_COST_OF_MEASURING = {Detail.LINES: (2, 2000), Detail.BANDS_AND_NESTEDNESS: (8, 10_000)}


class Seeds(NamedTuple):
    """The random streams of an ensemble. Each chain takes a fresh one after every checkpoint.

    They are numbered under ``key`` from ``first``. A checkpoint uses up ``stride`` numbers, or if
    that is None, one for each chain.
    """

    key: Key
    first: int = 0
    stride: int | None = None


class Checkpoint(NamedTuple):
    """What the chains show after so many trades. What was not measured is empty."""

    trades: int
    #: By chain: its overlap with the start.
    overlaps: Integers
    #: By line, the user's rows first: its overlap, summed over the chains.
    line_overlaps: Integers = np.zeros(0, np.int64)
    #: By chain and band. A *band* is the rows, or the columns, whose sums have as many binary
    #: digits. A small bias in each of many like lines shows only in their total.
    band_overlaps: Integers = np.zeros((0, 0), np.int64)
    #: By chain: the nestedness of its rows and of its columns, as the sums that make NODF.
    nestedness: Floats = np.zeros((0, 2))

    @property
    def chains(self) -> int:
        return len(self.overlaps)


class ChainEnsemble:
    """Independent runs of one Markov chain, which all start from the observed matrix."""

    def __init__(self, chain: MarkovChain, seeds: Seeds, detail: Detail, threads: int) -> None:
        self.chain, self.checkpoints = chain, list[Checkpoint]()
        self._seeds, self._detail, self._threads = seeds, detail, threads
        axes = (1, 0) if chain.transposed else (0, 1)
        self._gauge = _core.OverlapGauge(chain.start, *map(chain.space.line_groups, axes))
        self._states = [chain.start]

    def start_from(self, matrix: _core.Matrix) -> None:
        """Another start. Overlaps are still with the observed matrix."""
        self._states = [matrix]

    @property
    def trades(self) -> int:
        """That each chain has made."""
        return self.checkpoints[-1].trades if self.checkpoints else 0

    def affordable_chains(self, nanoseconds: float, trades: int, checkpoints: int) -> int:
        """How many could make those trades and be measured so often, in that time and in memory."""
        start, (a_one, besides) = self.chain.start, _COST_OF_MEASURING[self._detail]
        each = trades * self.chain.trade_nanoseconds + checkpoints * (a_one * start.ones + besides)
        return min(int(nanoseconds / each), _MEMORY // packed_bytes(start))

    def run_to(self, trades: int, chains: int) -> Checkpoint:
        """Go on to so many trades in all, with no more chains than before, and measure them."""
        key, first, stride = self._seeds
        self._seeds = Seeds(key, first + (stride or chains), stride)
        spec = self.chain.spec(key, range(first, first + chains), trades - self.trades)
        self._states = _core.sample(self._states, spec, self._threads)
        self.checkpoints.append(self._measure(trades))
        return self.checkpoints[-1]

    def _measure(self, trades: int) -> Checkpoint:
        gauge, states, threads = self._gauge, self._states, self._threads
        overlaps = np.array(gauge.overlaps(states))
        if self._detail == Detail.WHOLE:
            return Checkpoint(trades, overlaps)
        lines = self._users_rows_first(gauge.line_overlaps(states, threads))
        if self._detail == Detail.LINES:
            return Checkpoint(trades, overlaps, lines)
        bands = gauge.band_overlaps(states, *self._bands, threads).reshape(len(states), -1)
        sides = (self.chain.transposed, not self.chain.transposed)
        nestedness = [_core.nested_shares(states, of_columns, threads) for of_columns in sides]
        return Checkpoint(trades, overlaps, lines, bands, np.column_stack(nestedness))

    def permuted_overlap(self) -> float:
        """The chains' mean overlap, over all permutations of interchangeable lines."""
        return math.fsum(map(self._gauge.permuted_overlap, self._states)) / len(self._states)

    def permuted_line_overlaps(self) -> tuple[Floats, Floats]:
        """By line: the same mean, and the variance in one chain."""
        means, variances = self._gauge.permuted_lines(self._states, self._threads)
        return self._users_rows_first(means), self._users_rows_first(variances)

    @cached_property
    def _bands(self) -> tuple[Integers, int]:
        """Each line's band, in the core's order; and the number of bands."""
        matrix = self.chain.space.matrix
        digits = np.frexp(line_sums(matrix))[1]
        digits[matrix.shape[0] :] += digits.max() + 1
        names, bands = np.unique(digits, return_inverse=True)
        return np.roll(bands, -matrix.shape[0] * self.chain.transposed), len(names)

    def _users_rows_first(self, by_line: NDArray[Any]) -> NDArray[Any]:
        return np.roll(by_line, -self.chain.start.shape[0] * self.chain.transposed)


def line_sums(matrix: _core.Matrix) -> Integers:
    return np.concatenate([matrix.row_sums(), matrix.column_sums()])


def geometric_schedule(first: int, last: int, growth: float) -> Iterator[int]:
    """Trades at which to put checkpoints, each ``growth`` times as far as the one before."""
    yield (trades := first)
    while trades < last:
        yield (trades := min(math.ceil(trades * growth), last))
