"""What the fields of a file mean."""

import datetime
import math
import re
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Cell(IntEnum):
    ZERO, ONE, COUNT, BLANK, NEGATIVE, TEXT = range(6)


_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {
    **dict.fromkeys(["false", "f", "no"], 0.0),
    **dict.fromkeys(["true", "t", "yes"], 1.0),
    **dict.fromkeys(["", "na", "nan", "n/a", "#n/a", "<na>", "null"], math.nan),
}


def number(text: str) -> float:
    """NaN for a blank, and infinity for text."""
    text = text.strip()
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _WORDS.get(text.lower(), math.inf)


@lru_cache(maxsize=2**14)
def meaning(text: str) -> Cell:
    value = number(text)
    if not math.isfinite(value):
        return Cell.BLANK if math.isnan(value) else Cell.TEXT
    return Cell.NEGATIVE if value < 0 else Cell(int(value) if value in (0, 1) else Cell.COUNT)


def numbers(values: NDArray[Any]) -> NDArray[Any]:
    """`number` for every cell of an array."""
    if values.dtype.kind in "biuf":
        return values
    try:
        codes, distinct = pd.factorize(values.ravel())  # A missing value has the code -1.
    except TypeError:  # Lists and the like.
        codes, distinct = pd.factorize(np.frompyfunc(as_text, 1, 1)(values).ravel())
    known = np.array([*(number(as_text(value)) for value in distinct), math.nan])
    found: NDArray[Any] = known[codes].reshape(values.shape)
    return found


def as_text(value: Any) -> str:
    """A typed cell or label as a text file would hold it."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float) and (math.isnan(value) or value.is_integer()):
        return "" if math.isnan(value) else str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
