"""R's distributions. Each function checks its arguments and then moves ``words`` on as R would."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._arguments import MAX_COUNT, flag, is_real, whole_number
from .._array_types import Floats

Words = NDArray[np.uint32]


class Picker(NamedTuple):
    """The state for draws that R makes by ``sample``, and whether their kind is "Rounding"."""

    words: Words
    rounds: bool


def runif(words: Words, n: Any, low: Any, high: Any) -> Floats:
    count = _count(n)
    low, high = _recycled(low, "min", count), _recycled(high, "max", count)
    _refuse(high < low, "max must be at least min")
    return _shifted(low, high - low, count, lambda draws: _core.runif(words, draws))


def rnorm(words: Words, n: Any, mean: Any, sd: Any) -> Floats:
    count = _count(n)
    mean, sd = _recycled(mean, "mean", count), _recycled(sd, "sd", count)
    _refuse(sd < 0, "sd must not be negative")
    return _shifted(mean, sd, count, lambda draws: _core.rnorm(words, draws))


def rbinom(words: Words, n: Any, size: Any, prob: Any) -> NDArray[np.int64]:
    count = _count(n)
    size, prob = _recycled(size, "size", count), _recycled(prob, "prob", count)
    _refuse((size < 0) | (size != np.floor(size)), "size must be whole numbers of at least 0")
    _refuse((prob < 0) | (prob > 1), "prob must be from 0 to 1")
    if (size >= 2**31 - 1).any():
        raise ValueError(
            "rbinom cannot match R for a size of 2147483647 or more, where R changes its method. "
            "Draw those numbers in R."
        )
    return _core.rbinom(words, count, size, prob)


def sample(picker: Picker, x: Any, size: Any, replace: Any, prob: Any) -> Any:
    items, pool = _population(x)
    count = items if size is None else _truncated(size, "size")
    weights = None if prob is None else _numbers(prob, "prob")
    available = items if weights is None else int((weights > 0).sum())
    if weights is not None and (len(weights) != items or (weights < 0).any() or not available):
        raise ValueError(
            f"prob must be {items:,} weights, one for each item, none negative and not all 0"
        )
    if not flag(replace, "replace") and count > available:
        raise ValueError(
            f"cannot take {count:,} of {available:,} items. Lower size, or pass replace=True."
        )
    if count and not items:
        raise ValueError("x must have at least one item to take")
    picks = _core.pick(picker, items, count, replace, None if weights is None else weights.tolist())
    return picks + 1 if pool is None else pool.take(picks)


def _population(x: Any) -> tuple[int, Any]:
    """How many items there are, and those items unless they are the numbers from 1 up."""
    pool = x if isinstance(x, pd.Series | pd.Index | pd.Categorical) else np.asarray(x)
    if pool.ndim > 1 or (pool.ndim == 0 and not (is_real(pool.item()) or isinstance(x, str))):
        raise ValueError(f"x must be a number or one sequence, not {type(x).__name__}")
    if pool.dtype.kind == "U" and not isinstance(x, np.ndarray):  # NumPy makes text of a mixture.
        pool = np.array(x, object)
    # A factor or a date is not a number.
    numeric = pool.dtype.kind in "iufO" and not isinstance(pool.dtype, pd.CategoricalDtype)
    if pool.size == 1 and numeric and is_real(only := np.asarray(pool).item()) and only >= 1:
        return _truncated(only, "x", most=45 * 10**14), None
    return pool.size, pool if pool.ndim else pool.reshape(1)


def _count(n: Any) -> int:
    """The number of draws. As in R, a sequence of several numbers stands for its length."""
    if np.ndim(n) == 1:
        return len(n) if len(n) != 1 else _truncated(np.asarray(n)[0], "n")
    return _truncated(n, "n")


def _truncated(count: Any, name: str, most: int = MAX_COUNT) -> int:
    """A count without its fraction. As in R, 0.29 * 100 is 28."""
    return whole_number(
        math.floor(count) if is_real(count) and 0 < count < math.inf else count, name, most=most
    )


def _numbers(values: Any, name: str) -> Floats:
    """A matrix is read down its columns, as in R."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite numbers, not {values!r}")
    return array.astype(float).ravel("F")


def _recycled(values: Any, name: str, count: int) -> Floats:
    """A parameter as one number, or else recycled to ``count`` numbers."""
    array = _numbers(values, name)
    if count and not len(array):
        raise ValueError(f"{name} must have at least one number")
    return array if len(array) == 1 else np.resize(array, count)


def _refuse(wrong: NDArray[np.bool_], rule: str) -> None:
    if wrong.any():
        raise ValueError(f"{rule}; R would give NA for draw {wrong.argmax() + 1}")


def _shifted(origin: Floats, scale: Floats, count: int, draw: Any) -> Floats:
    """Shifts and scales some draws. Where the scale is 0, R draws nothing."""
    drawn, values = np.broadcast_to(scale != 0, count), np.zeros(count)
    values[drawn] = draw(np.count_nonzero(drawn))
    return origin + scale * values
