"""`Plan`: how a random matrix is made."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._arguments import MAX_COUNT, is_real
from .._constraints import Constraints
from .._display import as_html, counted
from .._run.cost import constraint_nanoseconds, trade_nanoseconds
from .._streams import Key

R_TRADES_PER_ROW = 5


@dataclass(frozen=True, repr=False)
class Plan:
    """How a random matrix is made. It comes from `plan`, or from a result's ``.plan``.

    Any ``trades=`` takes one, for a matrix with the margins and constraints that it was made for.
    ``3 * plan`` is three times as long.

    Attributes
    ----------
    trades
        The trades that make one sample.
    side
        ``"rows"`` or ``"columns"``: what trades.
    weighted
        Whether partners are drawn in proportion to their sums. If not, pairs are uniform as in R.
    spacing
        With weighted pairs, the trades after which two rows have all but forgotten what they
        shared. It sets how much `fdsm` trades between its trials.
    groups
        For a large matrix, the random groups in which its rows trade, so that one sample can use
        many threads.
    """

    trades: int
    side: Literal["rows", "columns"] = "rows"
    weighted: bool = False
    spacing: int = 0
    _margins: str | None = None
    groups: int = 1
    _constraints: Constraints | None = None
    #: The trades that the search found to be enough, if it has said.
    _enough: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if (
            self.side not in ("rows", "columns")
            or not min(self.trades, self.spacing, self.groups - 1) >= 0
        ):
            raise ValueError("this is no plan. Take one from plan(M), or from a result's .plan.")

    def __mul__(self, factor: float) -> Plan:
        if not is_real(factor):
            return NotImplemented
        if not (factor > 0 and factor * max(self.trades, 1) <= MAX_COUNT):
            raise ValueError(f"a plan's factor must be a positive number, such as 3, not {factor}")
        trades, spacing = (math.ceil(factor * count) for count in (self.trades, self.spacing))
        return replace(self, trades=trades, spacing=spacing)

    __rmul__ = __mul__

    def _repr_html_(self) -> str:
        return as_html(repr(self))

    def __repr__(self) -> str:
        return f"Plan: {described(self)}"


class StoredPlan(NamedTuple):
    """A plan as results from release 0.1.0 hold it."""

    trades: int
    flipped: bool = False


Trades: TypeAlias = int | float | Literal["auto"] | Plan | None


def described(plan: Plan) -> str:
    pairs = "weighted" if plan.weighted else "uniform"
    groups = f" within {plan.groups:,} random groups" * (plan.groups > 1)
    kept = f", with {plan._constraints}" * (plan._constraints is not None)
    return f"{counted(plan.trades, 'trade')} between {plan.side}, in {pairs} pairs{groups}{kept}"


def in_prose(plan: Plan) -> tuple[str, str]:
    """For a methods section: a phrase for the trades, and any sentences that must follow it."""
    more = f" The {plan.side} took turns to trade, with partners weighted by their sums."
    kept = "" if plan._constraints is None else f" {plan._constraints.sentence}"
    trades = f"{counted(plan.trades, 'fastball trade')} between {plan.side} (Godard and Neal 2022)"
    return trades, more * plan.weighted + kept


def chains_of(plan: Plan, key: Key, numbers: range, trades: int | None = None) -> _core.Chains:
    """Numbered chains that trade as the plan does, as the core takes them."""
    trades = plan.trades if trades is None else trades
    kept = None if plan._constraints is None else plan._constraints.for_core(plan.side)
    return key, numbers.start, len(numbers), trades, plan.weighted, plan.groups, kept


def step_nanoseconds(start: _core.Matrix, plan: Plan) -> float:
    """A rough cost of one of the plan's trades. ``start`` has the traded side as its rows."""
    if plan._constraints is None:
        return trade_nanoseconds(start, plan.weighted)
    _, strata, fixed = plan._constraints.for_core(plan.side)
    return trade_nanoseconds(start, plan.weighted) + constraint_nanoseconds(
        start, bool(strata.any()), fixed is not None
    )


def oriented(matrix: _core.Matrix, side: str) -> _core.Matrix:
    """Turn a matrix so that ``side`` is its rows, or turn it back."""
    return matrix.transposed() if side == "columns" else matrix


def margins(matrix: _core.Matrix) -> str:
    """A fingerprint of the sums, in whatever order."""
    sums = [np.array(matrix.shape), np.sort(matrix.row_sums()), np.sort(matrix.column_sums())]
    return hashlib.sha256(np.concatenate(sums).astype("<i4").tobytes()).hexdigest()[:16]
