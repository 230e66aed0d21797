"""Independent chains from one start, which are run and measured together."""

from __future__ import annotations

from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._array_types import Floats, Integers
from .._run.cost import packed_bytes
from .chain import MarkovChain

#: Chains. With so many, a bias of an eighth of an sd is two standard errors.
_MOST_CHAINS = 512
#: Nanoseconds for all that an ensemble does, which a user hardly notices.
_BUDGET = 1.5e8
#: Chains. Fewer see only a gross bias, so these may overrun that budget...
_WANTED_CHAINS = 128
#: ...up to these nanoseconds. In a larger matrix the totals over many lines are sharp anyway.
_BUDGET_FOR_WANTED_CHAINS = 1.5e9
#: Chains: the fewest that give a usable standard deviation.
_FEWEST_CHAINS = 4
#: Bytes for an ensemble's matrices, so that a search fits in a laptop's memory.
_MEMORY = 2**27
#: Nanoseconds to measure one chain in detail, for each of its 1s.
_MEASURING = 10


class Role(IntEnum):
    """What an ensemble is for. Each role has its own random streams, so roles are independent."""

    JUDGED, REFERENCE, SECOND_START = range(3)


class Ensemble:
    """The longer its chains run, the fewer of them it keeps."""

    def __init__(
        self, chain: MarkovChain, role: Role, threads: int, start: _core.Matrix | None = None
    ) -> None:
        """Even from another ``start``, overlaps are with the observed matrix."""
        self.chain, self._role, self._threads = chain, role, threads
        self.trades, self.chains = 0, _MOST_CHAINS
        self._states = [chain.start if start is None else start]

    @cached_property
    def _gauge(self) -> _core.OverlapGauge:
        axes = (1, 0) if self.chain.transposed else (0, 1)
        return _core.OverlapGauge(self.chain.start, *map(self.chain.space.line_groups, axes))

    def run_to(self, trades: int) -> None:
        """Go on to so many trades in all."""
        start = self.chain.start
        each = trades * self.chain.trade_nanoseconds + _MEASURING * start.ones
        affordable = max(_BUDGET / each, min(_BUDGET_FOR_WANTED_CHAINS / each, _WANTED_CHAINS))
        fit = _MEMORY / packed_bytes(start)
        self.chains = max(int(min(self.chains, affordable, fit)), _FEWEST_CHAINS)
        key = (0x736561726368, int(self._role), self.trades, 0)  # Any would do that no other has.
        spec = self.chain.spec(key, range(self.chains), trades - self.trades)
        self._states, self.trades = _core.sample(self._states, spec, self._threads), trades
        #: By chain.
        self.overlaps: Integers = np.array(self._gauge.overlaps(self._states))

    def sum_line_overlaps(self) -> Integers:
        """The overlap of each of the user's rows, and then of each column, summed over the
        chains."""
        return self._users_rows_first(self._gauge.line_overlaps(self._states, self._threads))

    def permute_line_overlaps(self) -> tuple[Floats, Floats]:
        """The mean and variance of each row's and column's overlap, over all permutations of those
        that are interchangeable."""
        means, variances = self._gauge.permuted_lines(self._states, self._threads)
        return self._users_rows_first(means), self._users_rows_first(variances)

    def measure_bands(self, band_of_line: Integers) -> Integers:
        """The overlap of each band of rows or columns, in each chain."""
        bands = np.roll(band_of_line, self._rows_before_the_users())
        found = self._gauge.band_overlaps(self._states, bands, int(bands.max()) + 1, self._threads)
        return found.reshape(self.chains, -1)

    def measure_nestedness(self) -> Floats:
        """Each chain's nestedness of the user's rows and of the columns, as the sums that make
        NODF."""
        sides = self.chain.transposed, not self.chain.transposed
        return np.column_stack([_core.nested_shares(self._states, s, self._threads) for s in sides])

    def _rows_before_the_users(self) -> int:
        """How many of the core's rows and columns come before the user's rows."""
        return self.chain.start.shape[0] * self.chain.transposed

    def _users_rows_first(self, by_line: NDArray[Any]) -> NDArray[Any]:
        return np.roll(by_line, -self._rows_before_the_users())
