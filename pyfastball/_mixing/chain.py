"""The Markov chain that a plan defines on a state space."""

from __future__ import annotations

from functools import cached_property

from .. import _core
from .._run import cost
from .._streams import Key
from .plans import Plan
from .space import StateSpace


class MarkovChain:
    """The core trades rows, so a plan for columns runs on the transpose."""

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self.space, self.plan = space, plan
        self.transposed = plan.side == "columns"
        #: The observed matrix, with the side that trades as its rows.
        self.start = self.oriented(space.matrix)

    def oriented(self, matrix: _core.Matrix) -> _core.Matrix:
        """Turn a matrix from the user's orientation to that of `start`, or back."""
        return matrix.transposed() if self.transposed else matrix

    def spec(self, key: Key, numbers: range, trades: int | None = None) -> _core.ChainSpec:
        """For the core: a run of so many trades, by default the plan's, for each of ``numbers``.

        The key and its number are all that seed a run.
        """
        plan, constraints = self.plan, self.space.constraints
        return _core.ChainSpec(
            key=key,
            first=numbers.start,
            count=len(numbers),
            trades=plan.trades if trades is None else trades,
            weighted=plan.weighted,
            groups=plan.groups,
            constraints=None if constraints is None else constraints.for_core(plan.side),
        )

    @cached_property
    def trade_nanoseconds(self) -> float:
        """The modelled cost of one trade."""
        plain = cost.trade_nanoseconds(self.start, self.plan.weighted)
        if self.space.constraints is None:
            return plain
        _, strata, fixed = self.space.constraints.for_core(self.plan.side)
        return plain + cost.constraint_nanoseconds(
            self.start, bool(strata.any()), fixed is not None
        )
