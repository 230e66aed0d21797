"""`plan`, and the plan that ``trades=`` stands for."""

import math
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal, TypeAlias

import pandas as pd

from .. import _core
from .._advice import Advice
from .._arguments import MAX_COUNT, is_real
from .._constraints import Constraints, Fixed, Groups, constrained
from .._run.machine import thread_count
from .._run.progress import checked_progress
from .._streams import RStream, Stream, native
from .._warnings import MixingWarning, PyfastballWarning, warn
from .check import is_enough
from .guess import is_stuck
from .memory import remembered
from .plans import R_TRADES_PER_ROW, Plan, described, margins, oriented
from .search import search
from .uniform import walked

Asked: TypeAlias = int | Literal["auto"] | Plan | None


def plan(
    M: Any,
    *,
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Plan:
    """Find how to make well-mixed samples of ``M`` quickly: the search behind native ``"auto"``.

    The plan has weighted pairs, on whichever side is cheaper. It depends on the matrix alone, and
    no random stream of yours is used.

    Parameters
    ----------
    M
        Any 0/1 matrix that `fastball` takes.
    strata, column_strata, fixed
        As in `fastball`. The plan is then refused without them.
    workers, progress
        As in `sample`.

    Examples
    --------
    >>> found = plan([[1, 1, 0, 0], [0, 0, 1, 1]])
    >>> found.trades, (3 * found).trades
    (96, 288)
    """
    matrix, _, constraints = constrained(M, strata, column_strata, fixed)
    _warn_if_stuck(matrix, constraints)
    return _weighted(matrix, constraints, thread_count(workers), checked_progress(progress))


def checked_trades(trades: Any) -> Asked:
    """A count, truncated as in R; ``"auto"``; a plan; or None for the default."""
    if trades is None or isinstance(trades, Plan):
        return trades
    if isinstance(trades, str) and trades == "auto":
        return "auto"
    if is_real(trades) and (isinstance(trades, Integral) or math.isfinite(trades)):
        if trades >= 0 and int(trades) <= MAX_COUNT:
            return int(trades)
    elif not (is_real(trades) or isinstance(trades, str) or trades is pd.NA):
        raise TypeError(f"trades must be a number, 'auto', a Plan or None, not {trades!r}")
    raise ValueError(
        f"trades must be a number from 0 to 2**63 - 1, 'auto', a Plan, or None for the default, "
        f"not {trades!r}"
    )


def chosen(
    matrix: _core.Matrix,
    trades: Asked,
    stream: Stream,
    constraints: Constraints | None,
    *,
    side: Literal["rows", "columns"] = "rows",
    workers: int | None = None,
    progress: bool | None = None,
) -> tuple[Plan, Stream]:
    """The plan, and the stream that carries it out. ``side`` is where R would trade."""
    if constraints is not None:  # R has none, and so no default.
        trades, stream = "auto" if trades is None else trades, native(stream)
        _warn_if_stuck(matrix, constraints)
    if isinstance(trades, Plan):
        return _adopted(trades, matrix, constraints), native(stream) if trades.weighted else stream
    if trades is None:
        return Plan(R_TRADES_PER_ROW * matrix.shape[side == "columns"], side), stream
    if trades != "auto":
        return Plan(trades, side, _constraints=constraints), stream
    threads = thread_count(workers)
    if not isinstance(stream, RStream):
        return _weighted(matrix, constraints, threads, progress), stream

    def advice() -> tuple[Plan, bool]:
        walk = walked(oriented(matrix, side), None, threads, progress)
        return Plan(walk.advice, side), walk.needed is not None

    found, converged = remembered(matrix, side, advice)
    if not converged:
        warn_no_plateau(
            found, "Pass {trades} a larger number, or {rng} an int to leave R's stream."
        )
    return found, stream


def _adopted(plan: Plan, matrix: _core.Matrix, constraints: Constraints | None) -> Plan:
    """One that was made for no particular matrix serves for any."""
    if plan._margins not in (None, margins(matrix)):
        raise ValueError(
            "this plan was made for a matrix with other row and column sums, or for the "
            'transpose. Pass trades="auto", or plan(M) for this matrix.'
        )
    if plan._margins is not None and plan._constraints != constraints:
        raise ValueError(
            f"this plan was made for other constraints ({plan._constraints or 'none'}). Pass the "
            'strata=, column_strata= and fixed= that it was made with, or trades="auto".'
        )
    return plan if constraints is None else replace(plan, _constraints=constraints)


def _warn_if_stuck(matrix: _core.Matrix, constraints: Constraints | None) -> None:
    if is_stuck(matrix, constraints):
        warn(
            f"with {constraints}, no other matrix has these sums. Every sample is then the matrix "
            "itself, and every p-value is 1. Use fewer strata or fixed cells.",
            PyfastballWarning,
        )


def vetted(matrix: _core.Matrix, used: Plan, asked: Asked, threads: int) -> Plan:
    """The plan for a result to carry. If the user chose too few trades, say so."""
    vouched = asked == "auto" or (used._enough is not None and used.trades >= used._enough)
    if not vouched and not is_enough(matrix, used, threads):
        whose = "R's default of " if asked is None else ""
        unless = ", unless you are reproducing a result from R" * (
            not used.weighted and used._constraints is None
        )
        fault = f"{whose}{described(used)}, is too few for this matrix: the random matrices still"
        cure = f"Pass {{trades}}{unless}."
        warn(
            Advice(f"{fault} resemble it, which biases the p-values.", cure, trades="auto"),
            MixingWarning,
        )
    return used if used._margins else replace(used, _margins=margins(matrix))


def warn_no_plateau(tried: Plan, cure: str) -> None:
    fault = f"the overlap with the start had no plateau within {described(tried)}, so such samples"
    warn(
        Advice(f"{fault} may still resemble the matrix.", cure),
        MixingWarning,
    )


def _weighted(
    matrix: _core.Matrix, constraints: Constraints | None, threads: int, progress: bool | None
) -> Plan:
    found = search(matrix, constraints, threads, progress)
    if not found.converged:
        warn_no_plateau(found.plan, "See whether ten times as many trades change your result.")
    return found.plan
