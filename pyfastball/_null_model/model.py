"""`NullModel`: the uniform distribution on the matrices that have a table's sums."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from .._advice import Advice
from .._constraints import Fixed, Groups, constrained
from .._containers import Adapter
from .._containers.frames import FrameAdapter
from .._mixing.burn_in import count_uniform_trades, find_burn_in, is_long_enough
from .._mixing.chain import MarkovChain
from .._mixing.plans import R_TRADES_PER_ROW, Plan, Side, described
from .._mixing.space import StateSpace
from .._run.machine import thread_count
from .._run.progress import checked_progress
from .._streams import RStream, Stream, native
from .._warnings import MixingWarning, PyfastballWarning, warn
from .sampler import Sampler
from .trades import AskedTrades
from .unmixed import unmixed_error

#: Sparse columns that pandas builds in about a second.
_MANY_SPARSE_COLUMNS = 100_000
#: To make and check a plan takes nearly as long as a small table's trades.
_uniform_plan = lru_cache(maxsize=16)(Plan)


class NullModel:
    """Holds the checked matrix, its constraints, and the adapter to the user's kind of table.

    ``workers`` and ``progress`` are the user's, for any search that has to be made.
    """

    def __init__(
        self, space: StateSpace, adapter: Adapter, workers: int | None, progress: bool | None
    ) -> None:
        self.space, self.adapter = space, adapter
        self.matrix, self.constraints = space.matrix, space.constraints
        self.progress = checked_progress(progress)
        # Counting the cores takes longer than a small sample does, so that waits until it must.
        self._workers = None if workers is None else thread_count(workers)
        self._summary = None if self.constraints is None else self.constraints.summary

    @classmethod
    def of(
        cls,
        table: Any,
        strata: Groups = None,
        column_strata: Groups = None,
        fixed: Fixed = None,
        workers: int | None = None,
        progress: bool | None = None,
    ) -> NullModel:
        matrix, adapter, constraints = constrained(table, strata, column_strata, fixed)
        model = cls(StateSpace(matrix, constraints), adapter, workers, progress)
        if constraints is not None and model.space.has_one_matrix():
            warn(
                f"with {model._summary}, no other matrix has these sums. Every sample is then the "
                "matrix itself, and every p-value is 1. Use fewer strata or fixed cells.",
                PyfastballWarning,
            )
        return model

    @property
    def threads(self) -> int:
        return self._workers or thread_count(None)

    def find_plan(self, samples: int = 1) -> Plan:
        """The plan with weighted pairs that "auto" means on the native stream."""
        found = find_burn_in(self.space, samples, self._workers, self.progress)
        plan = self._with_constraints(found.plan)
        if not found.mixed:
            raise unmixed_error(plan, found.unmixed_lines, self.adapter)
        return plan

    def sampler(
        self, trades: AskedTrades, stream: Stream, side: Side = "rows", samples: int = 1
    ) -> Sampler:
        """The sampler that ``trades=`` and ``rng=`` ask for. ``side`` is where R would trade.

        What R lacks takes a native key from R's stream: constraints, and weighted pairs. For very
        many ``samples``, "auto" may search for a shorter plan.
        """
        if self.constraints is not None:
            stream = native(stream)
        if isinstance(trades, Plan):
            plan = self._adopt(trades)
        elif isinstance(trades, int):
            plan = self._with_constraints(_uniform_plan(trades, side))
        elif not isinstance(stream, RStream):
            plan = self.find_plan(samples)
        elif trades == "auto":
            plan = self._plan_for_r(side)
        else:
            plan = _uniform_plan(R_TRADES_PER_ROW * self.matrix.shape[side == "columns"], side)
        return Sampler(MarkovChain(self.space, plan), native(stream) if plan.weighted else stream)

    def _plan_for_r(self, side: Side) -> Plan:
        chain = MarkovChain(self.space, Plan(0, side))
        found = self.space.cached(
            ("R's trades", side),
            lambda: count_uniform_trades(chain, None, self.threads, self.progress),
        )
        if not found.mixed:
            raise unmixed_error(Plan(found.burn_in, side), (), self.adapter)
        return Plan(found.burn_in, side)

    def _adopt(self, plan: Plan) -> Plan:
        """Checks a user's plan. A plan that was made for no particular matrix serves for any."""
        if plan._margins is not None and plan._margins != self.space.margins:
            raise ValueError(
                "this plan was made for a matrix with other row and column sums, or for the "
                'transpose. Pass trades="auto", or plan(M) for this matrix.'
            )
        if plan._margins is not None and plan._constraints != self._summary:
            raise ValueError(
                f"this plan was made for other constraints ({plan._constraints or 'none'}). Pass "
                'the strata=, column_strata= and fixed= that it was made with, or trades="auto".'
            )
        if plan._stale:  # It keeps any factor by which the user had lengthened it.
            return max(plan.trades / (plan._enough or max(plan.trades, 1)), 1) * self.find_plan()
        return self._with_constraints(plan)

    def _with_constraints(self, plan: Plan) -> Plan:
        return plan if self.constraints is None else replace(plan, _constraints=self._summary)

    def warn_if_untestable(self) -> None:
        """Warns if no other matrix has these sums. Under constraints `of` has warned already."""
        if self.constraints is None and self.space.has_one_matrix():
            warn(
                "no other matrix has these row and column sums, as when every cell is 1 or the "
                "rows are perfectly nested. Every random matrix is then the matrix itself, and "
                "every p-value is 1. Check that the cells were read as you meant.",
                PyfastballWarning,
            )

    def check_burn_in(self, chain: MarkovChain, asked: AskedTrades) -> Plan:
        """Warn if the user chose too few trades. Returns the plan for a result to carry."""
        plan = chain.plan
        chosen_by_us = asked == "auto" or plan.trades >= (plan._enough or math.inf)
        if not chosen_by_us and not is_long_enough(chain, self.threads):
            whose = "R's default of " if asked is None else ""
            r_has_it = not plan.weighted and self.constraints is None
            unless = ", unless you are reproducing a result from R" * r_has_it
            fault = (
                f"{whose}{described(plan)}, is too few for this matrix: the random matrices still "
                "resemble it, which biases the p-values."
            )
            warn(Advice(fault, f"Pass {{trades}}{unless}.", trades="auto"), MixingWarning)
        return plan if plan._margins else replace(plan, _margins=self.space.margins)

    def tables(self, sampler: Sampler, count: int) -> Iterator[Any]:
        """Gives so many samples, each of the user's kind of table."""
        for batch in sampler.draw_batches(range(count), self.threads):
            for end in batch:
                yield self.adapter.rebuild(sampler.chain.oriented(end))

    def warn_if_slow_to_rebuild(self, samples: int) -> None:
        columns = self.adapter.sparse_columns if isinstance(self.adapter, FrameAdapter) else 0
        if columns * (samples - 1) > _MANY_SPARSE_COLUMNS:
            warn(
                "pandas builds sparse columns one at a time, which takes far longer than sampling. "
                "Pass df.sparse.to_dense() if that fits in memory, or else df.sparse.to_coo() or "
                "an EdgeList.",
                PyfastballWarning,
            )
