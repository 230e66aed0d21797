"""The argument ``trades=``."""

import math
from numbers import Integral
from typing import Any, Literal, TypeAlias

import pandas as pd

from .._arguments import MAX_COUNT, is_real
from .._mixing.plans import Plan

AskedTrades: TypeAlias = int | Literal["auto"] | Plan | None


def checked_trades(trades: Any) -> AskedTrades:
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
