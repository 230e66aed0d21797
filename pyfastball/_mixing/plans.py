"""`Plan`: how a random matrix is made."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Literal, TypeAlias

from .. import _core
from .._arguments import MAX_COUNT, is_real
from .._constraints import ConstraintsSummary
from .._display import as_html, counted
from .._storage import Stored

Side: TypeAlias = Literal["rows", "columns"]

#: The default of R's ``fastball``.
R_TRADES_PER_ROW = 5


@dataclass(frozen=True, repr=False)
class Plan(Stored):
    """How a random matrix is made. It comes from `plan`, or from a result's ``.plan``.

    Any ``trades=`` takes one, for a matrix with the margins and constraints that it was made for.
    ``3 * plan`` is three times as long.

    Attributes
    ----------
    trades
        The trades that make one sample. With weighted pairs, strata share them.
    side
        ``"rows"`` or ``"columns"``: what trades. With fixed cells both do, by turns, and this is
        the side whose trades are counted.
    weighted
        Whether partners are drawn in proportion to their sums. If not, pairs are uniform as in R.
    spacing
        With weighted pairs, the trades after which two rows have all but forgotten what they
        shared. It sets how much `fdsm` trades between its trials.
    groups
        For a large matrix, the random groups in which its rows trade, so that one sample can use
        many threads.

    See Also
    --------
    plan : Finds one.

    References
    ----------
    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    >>> import pyfastball as pf
    >>> pf.plan([[1, 1, 0, 0], [0, 0, 1, 1]])
    Plan: 144 trades between rows, in weighted pairs
    """

    trades: int
    side: Side = "rows"
    weighted: bool = False
    spacing: int = 0
    #: The fingerprint of the sums that it was made for. None serves for any matrix.
    _margins: str | None = None
    groups: int = 1
    _constraints: ConstraintsSummary | None = None
    #: The trades that are known to be enough, if any are.
    _enough: int | None = field(default=None, compare=False)
    #: Under constraints, the share of the trades that each size class of blocks gets. If it is
    #: empty, all the blocks get the same number of rounds.
    _shares: tuple[float, ...] = ()
    #: Whether it was made for an earlier release's moves, and must be found afresh.
    _stale: bool = False

    def __post_init__(self) -> None:
        if self.side not in ("rows", "columns"):
            raise self._refusal("side", "'rows' or 'columns'")
        if self.weighted not in (True, False):
            raise self._refusal("weighted", "True or False")
        if not (_is_number(self.spacing) and 0 <= self.spacing < math.inf):
            raise self._refusal("spacing", "a number of at least 0")
        for name, least, most in (("trades", 0, MAX_COUNT), ("groups", 1, _core.MAX_SIDE)):
            value = getattr(self, name)
            if not (_is_number(value) and least <= value <= most and value % 1 == 0):
                raise self._refusal(name, f"a whole number from {least} to {most:,}")
            if type(value) is not int:
                object.__setattr__(self, name, int(value))

    def _refusal(self, name: str, allowed: str) -> ValueError:
        return ValueError(
            f"this is no plan: {name} must be {allowed}, not {getattr(self, name)!r}. Take a plan "
            "from plan(M), or from a result's .plan."
        )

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


def _is_number(value: object) -> bool:
    return type(value) is int or isinstance(value, Real)  # The first test is by far the quicker.


Trades: TypeAlias = int | float | Literal["auto"] | Plan | None


def described(plan: Plan) -> str:
    pairs = "weighted" if plan.weighted else "uniform"
    groups = f" within {plan.groups:,} random groups" * (plan.groups > 1)
    kept = f", with {plan._constraints}" * (plan._constraints is not None)
    return f"{counted(plan.trades, 'trade')} between {plan.side}, in {pairs} pairs{groups}{kept}"


def in_prose(plan: Plan) -> tuple[str, str]:
    """A phrase for the trades in a methods section, and any sentences that must follow it."""
    more = f" The {plan.side} took turns to trade, with partners weighted by their sums."
    kept = "" if plan._constraints is None else f" {plan._constraints.sentence}"
    trades = f"{counted(plan.trades, 'fastball trade')} between {plan.side} (Godard and Neal 2022)"
    return trades, more * plan.weighted + kept
