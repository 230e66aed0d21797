"""Checks of the arguments that several functions share."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

Choice = TypeVar("Choice", bound=str)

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


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(value: Any, name: str, choices: Sequence[Choice]) -> Choice:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return cast(Choice, value)
