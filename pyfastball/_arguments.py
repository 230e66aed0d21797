"""Checks of the arguments that several functions share."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
import pandas as pd

Trades = int | float | Literal["auto"] | None

MAX_COUNT = 2**63 - 1


def is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole_number(value: Any, name: str, *, least: int = 0, most: int = MAX_COUNT) -> int:
    """``value`` as an int. A float such as 1e4 will do."""
    if not is_real(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not least <= value <= most or value != int(value):
        limits = f"of at least {least:,}" if value < least else f"from {least:,} to {most:,}"
        raise ValueError(f"{name} must be a whole number {limits}, not {value}")
    return int(value)


def checked_trades(trades: Any) -> int | Literal["auto"] | None:
    """A count, truncated as in R; ``"auto"``; or None for R's default."""
    if trades is None:
        return None
    if isinstance(trades, str) and trades == "auto":
        return "auto"
    if is_real(trades) and (isinstance(trades, Integral) or math.isfinite(trades)):
        if trades >= 0 and int(trades) <= MAX_COUNT:
            return int(trades)
    elif not (is_real(trades) or isinstance(trades, str) or trades is pd.NA):
        raise TypeError(f"trades must be a number, 'auto' or None, not {trades!r}")
    raise ValueError(
        f"trades must be a number from 0 to 2**63 - 1, 'auto', or None for R's default, "
        f"not {trades!r}"
    )


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(value: Any, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value
