"""One of vegan's null models: a table, a method, and where its chain stands."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._arguments import is_real, whole_number
from ..._containers import Adapter
from ..._display import counted
from ..._null_test.narrative import OtherNull
from ..._null_test.scoring import as_presences
from ..._run.cost import packed_bytes
from ..._run.machine import check_memory
from ..._run.progress import Progress
from ..._storage import Stored
from ..._streams import RStream
from ._counts import CountsAdapter, unpack_dense_counts
from ._methods import METHODS, Method, Table, find_method
from ._mixing import count_checkerboards, count_subtables, warn_if_misleading
from ._presence import unpack_counts

#: Roughly, the least time for a step of a chain. It serves only to announce a long burn-in.
_SECONDS_FOR_A_STEP = 2e-8
_CURE = "To be quicker, draw fewer tables, or lower burnin or thin."


class Schedule(NamedTuple):
    """How many tables one call draws, and the steps before the first and before each."""

    tables: int
    burnin: int
    thin: int
    #: Whether the model remembers where its chain ends, as it does without a burn-in.
    goes_on: bool

    @classmethod
    def of(cls, tables: int, burnin: float, thin: float) -> "Schedule":
        """Checks a call's steps. As in R a fraction is cut off, but 0.5 is still a burn-in."""

        def truncate(value: Any, name: str) -> int:
            whole = int(value) if is_real(value) and 0 <= value < math.inf else value
            return whole_number(whole, name)

        return cls(tables, truncate(burnin, "burnin"), truncate(thin, "thin"), burnin == 0)


class NullModel(Stored):
    """A table and a way to randomize it. It comes from `nullmodel`.

    Attributes
    ----------
    method
        vegan's name for the way.

    See Also
    --------
    nullmodel : Makes one.
    simulate : Draws from it.

    References
    ----------
    Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and San-Miguel-Ayanz, J. (2014). A fast and
    unbiased procedure to randomize ecological binary matrices with fixed row and column totals.
    Nature Communications 5, 4114.

    Examples
    --------
    >>> from pyfastball.compat import vegan
    >>> vegan.nullmodel([[1, 0], [0, 1]], "curveball")
    NullModel: curveball, 2 x 2, with the same row and column sums
    """

    method: str
    _observed: Table
    _adapter: Adapter | CountsAdapter
    #: Whether counts were read as presences.
    _had_counts: bool
    #: Where a chain stands, and the steps that took it there.
    _state: _core.Matrix
    _trades: int

    def __init__(self, table: Any, method: str) -> None:
        self.method, self._had_counts, found = method, False, find_method(method)
        if found.has_counts:
            self._observed, self._adapter = unpack_dense_counts(table, method)
        else:
            self._observed, adapter, self._had_counts = unpack_counts(table)
            self._adapter = adapter if found.keeps_both_sums else adapter.for_any_sums()
        self._state, self._trades = as_presences(self._observed), 0

    def __repr__(self) -> str:
        rows, columns = self._observed.shape
        return f"NullModel: {self.method}, {rows:,} x {columns:,}, with {self._method.keeps}"

    @property
    def _method(self) -> Method:
        return METHODS[self.method]

    def _rebuild(self, table: Any) -> Any:
        return self._adapter.rebuild(table)

    def _count_bytes(self, rebuilt: bool) -> int:
        """The size of one table, as it is drawn or as the user gets it."""
        if not isinstance(self._observed, _core.Matrix) or not isinstance(self._adapter, Adapter):
            return 8 * math.prod(self._observed.shape)
        return self._adapter.bytes_for(self._observed) if rebuilt else packed_bytes(self._observed)

    def _scale_schedule(self, tables: int, burnin: float, thin: float) -> Schedule:
        """The schedule of ``oecosimu``, which counts tswap's steps in expected flips."""
        schedule = Schedule.of(tables, burnin, thin)
        if self.method != "tswap":
            return schedule
        self._check_table(needs_a_checkerboard=True)
        matrix = as_presences(self._observed)
        scale = count_subtables(matrix) / count_checkerboards(matrix)
        return Schedule.of(tables, round(burnin * scale), round(thin * scale))

    def _check_table(self, needs_a_checkerboard: bool) -> None:
        rows, columns = self._observed.shape
        if self._method.needs_two_rows_and_columns and min(rows, columns) < 2:
            raise ValueError(
                f"{self.method} needs at least two rows and two columns, and the table is "
                f"{rows:,} x {columns:,}. No other table has its sums."
            )
        if needs_a_checkerboard and not count_checkerboards(self._state):
            other = "r2dtable" if self._method.has_counts else "r1"
            raise ValueError(
                f"{self.method} needs a table that has a checkerboard of filled and empty cells, "
                f'and this has none. Choose a looser method, such as "{other}".'
            )

    def _check(self, schedule: Schedule) -> None:
        """Refuses what cannot be drawn, and warns of what would mislead."""
        method, observed = self._method, self._observed
        self._check_table(method.needs_a_checkerboard)
        if method.needs_thinning and not schedule.thin:
            raise ValueError(f"{self.method} would never end with thin below 1. Pass thin=1.")
        if method.is_dense:  # The core holds each cell, and a logarithm for each individual.
            total = observed.ones if isinstance(observed, _core.Matrix) else int(np.sum(observed))
            size, cure = 4 * math.prod(observed.shape) + 8 * total, "Use pyfastball.sample."
            check_memory(size, f"{self.method}'s table of counts", cure)
        if method.step:
            tables, burnin, thin, goes_on = schedule
            before, continued = self._trades + burnin, self._trades > 0 and goes_on
            warn_if_misleading(as_presences(observed), self.method, tables, before, thin, continued)

    def _draw(
        self, stream: RStream, schedule: Schedule, take: Callable[[Table], Any], bar: Progress
    ) -> None:
        """Gives ``take`` each table. If this fails, neither the stream nor the chain has moved."""
        method, start = self._method, self._observed
        tables, burnin, thin, goes_on = schedule
        with stream._picking() as picker:
            if method.step:
                steps = burnin + tables * thin
                bar.foretell(counted(steps, method.step), steps * _SECONDS_FOR_A_STEP, _CURE)
                start = as_presences(next(method.draw(self._state, picker, 1, burnin)))
            table, drawn = start, method.draw(start, picker, tables, thin)
            bar.expect(tables, 0, _CURE)
            for table in drawn:
                take(table)
                bar.advance(1)
            if method.step and goes_on:
                self._state, self._trades = as_presences(table), self._trades + tables * thin

    def _describe(self, schedule: Schedule) -> OtherNull:
        method, brief = self._method, f"vegan's {self.method}"
        how = f"They were drawn as by the method {self.method} of vegan (Oksanen et al. 2022)"
        source = f" ({method.source})" * bool(method.source)
        if method.step:
            before = counted(self._trades + schedule.burnin, method.step)
            brief += f", with a burn-in of {before} and thin={schedule.thin}"
            how += (
                f", as one chain{source} with a burn-in of {before} and "
                f"{counted(schedule.thin, f'more {method.step}')} before each matrix,"
            )
        elif source:
            how += f", each independently of the others{source},"
        return OtherNull(brief, method.keeps, how)
