"""The Markov chain that a plan defines on a state space."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._array_types import Floats, Integers
from .._run import cost
from .._streams import Key
from .plans import Plan
from .space import StateSpace

#: Trades. A round is never shorter, since a tiny matrix's trades often change nothing. The core
#: gives a block the same.
_SHORTEST_ROUND = 12
#: Rounds: the least that the formula gives, and so the least under fixed cells too.
SHORTEST_BURN_IN = 12


class Part(NamedTuple):
    """What a chain does in one of its space's independent parts."""

    #: The trades in a round, and their modelled cost.
    round: int
    nanoseconds: float
    has_fixed_cells: bool


class MarkovChain:
    """The core trades rows, so a plan for columns runs on the transpose.

    Under constraints the core turns each block by itself, and gives it its share of the trades.
    """

    def __init__(self, space: StateSpace, plan: Plan) -> None:
        self.space, self.plan, self.axis = space, plan, int(plan.side == "columns")
        self.transposed = self.axis == 1 and space.constraints is None and space.blocks is None
        if not self.transposed:
            self.start = space.matrix

    @cached_property
    def start(self) -> _core.Matrix:
        """The observed matrix, as the core takes it and gives it back."""
        return self.oriented(self.space.matrix)

    def oriented(self, matrix: _core.Matrix) -> _core.Matrix:
        """Turn a matrix from the user's orientation to that of `start`, or back."""
        return matrix.transposed() if self.transposed else matrix

    def spec(self, key: Key, numbers: range, trades: int | None = None) -> _core.ChainSpec:
        """Describes to the core a run for each of ``numbers``. By default it has the plan's trades.

        The key and its number are all that seed a run.
        """
        plan, blocks = self.plan, self.space.blocks
        return _core.ChainSpec(
            key=key,
            first=numbers.start,
            count=len(numbers),
            trades=plan.trades if trades is None else trades,
            weighted=plan.weighted,
            groups=plan.groups,
            blocks=None if blocks is None else blocks.core,
            shares=self.shares,
            by_columns=self.axis == 1,
        )

    @cached_property
    def shares(self) -> Floats:
        """The trades that each block gets for each trade of the plan."""
        blocks, constraints, axis = self.space.blocks, self.space.constraints, self.axis
        if blocks is None:
            return np.zeros(0)
        if not self.plan.weighted and constraints is not None:
            # Each stratum of the other axis gets them all, and shares them by its blocks' lines.
            strata = (constraints.rows, constraints.columns)[1 - axis]
            stratum = strata[blocks.lines[1 - axis][blocks.first_lines(1 - axis)]]
            return _normalise(blocks.line_counts[axis], stratum)
        if not self.plan._shares:
            return _normalise(blocks.rounds[axis], np.zeros(len(blocks), np.int64))
        classes = blocks.size_classes()
        of_class: Floats = np.take(self.plan._shares, classes)
        return of_class * _normalise(blocks.rounds[axis], classes)

    def on_parts(self) -> list[MarkovChain]:
        """What the chain does on each of its space's `parts`."""
        if (blocks := self.space.blocks) is None:
            return [self]
        classes, chains = blocks.size_classes(), []
        for size_class, part in enumerate(self.space.parts):
            chains.append(MarkovChain(part, replace(self.plan, _shares=())))
            chains[-1].shares = self.shares[classes == size_class]
        return chains

    @cached_property
    def round(self) -> int:
        """The trades in which each line that can move has one turn."""
        if (blocks := self.space.blocks) is None:
            return max(self.space.count_movable(self.axis), _SHORTEST_ROUND)
        return int(blocks.rounds[self.axis].sum())

    @cached_property
    def trade_nanoseconds(self) -> float:
        """The modelled cost of one of the plan's trades."""
        if (blocks := self.space.blocks) is None:
            return cost.trade_nanoseconds(self.space.sums, self.axis, self.plan.weighted)
        return math.fsum(self.shares * blocks.trade_nanoseconds(self.axis, self.plan.weighted))

    def describe_parts(self) -> list[Part]:
        """Describes each of the space's `parts`, in their order."""
        if (blocks := self.space.blocks) is None:
            return [Part(self.round, self.round * self.trade_nanoseconds, False)]
        rounds, classes = blocks.rounds[self.axis], blocks.size_classes()
        nanoseconds = rounds * blocks.trade_nanoseconds(self.axis, self.plan.weighted)
        totals = (np.bincount(classes, each) for each in (rounds, nanoseconds, blocks.fixed_cells))
        return [Part(int(r), float(ns), bool(fixed)) for r, ns, fixed in zip(*totals, strict=True)]

    def longest_sweep(self) -> tuple[int, float]:
        """The most rows that could trade in groups, and the nanoseconds for their round."""
        if (blocks := self.space.blocks) is None:
            return self.round, self.round * self.trade_nanoseconds
        rows = blocks.rounds[self.axis] * (blocks.fixed_cells == 0)
        nanoseconds = rows * blocks.trade_nanoseconds(self.axis, True)
        return (int(rows[nanoseconds.argmax()]), float(nanoseconds.max())) if len(rows) else (0, 0)


def _normalise(sizes: Integers, groups: Integers) -> Floats:
    """Each size, as a share of its group's total."""
    shares: Floats = sizes / np.bincount(groups, sizes)[groups]
    return shares
