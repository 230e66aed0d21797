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
    places, texts = factorize(values)
    found: NDArray[Any] = np.array([*map(number, texts), math.nan])[places]
    return found


def factorize(values: NDArray[Any]) -> tuple[NDArray[np.intp], list[str]]:
    """Each cell's place among the distinct ones, or -1 if it is missing; and those as text."""
    try:
        places, distinct = pd.factorize(values.ravel())
    except TypeError:  # Lists and the like.
        places, distinct = pd.factorize(np.frompyfunc(as_text, 1, 1)(values).ravel())
    return places.reshape(values.shape), [as_text(value).strip() for value in distinct.tolist()]


def as_code(text: str) -> float | str:
    """What ``present=`` compares: a number's value, or else the text. A parser may have turned TRUE
    into a bool, so those words count as numbers."""
    text = text.strip()
    return number(text) if _NUMBER.fullmatch(text) or text.lower() in ("true", "false") else text


def is_formula(text: str) -> bool:
    return text.startswith("=") and len(text) > 1


def as_text(value: Any) -> str:
    """A typed cell or label as a text file would hold it."""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float) and (math.isnan(value) or value.is_integer()):
        return "" if math.isnan(value) else str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
