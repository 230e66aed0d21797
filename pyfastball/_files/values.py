"""What a single field of a file means."""

import datetime
import math
import re
from typing import Any

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_WORDS = {
    **dict.fromkeys(["false", "f", "no"], 0.0),
    **dict.fromkeys(["true", "t", "yes"], 1.0),
    **dict.fromkeys(["", "na", "nan", "n/a", "#n/a", "<na>", "null"], math.nan),
}


class Quoted(str):
    """A field that the file has put in quotation marks."""


def number(field: Any) -> float:
    """The field's value as a cell. It is NaN for a blank, and infinity for a word."""
    if isinstance(field, int | float):
        return field if field > -math.inf else abs(field)
    text = as_text(field).strip()
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    return _WORDS.get(text.lower(), math.inf)


def is_word(field: str) -> bool:
    return math.isinf(number(field))


def as_code(field: Any) -> float | str:
    """What ``present=`` compares: a number's value, or else the text."""
    text = as_text(field).strip()
    return number(text) if _NUMBER.fullmatch(text) or text.lower() in ("true", "false") else text


def is_formula(field: Any) -> bool:
    return isinstance(field, str) and field.startswith("=") and len(field) > 1


def as_text(field: Any) -> str:
    """A field of any type, spelled as a label."""
    if isinstance(field, str):
        return field
    if isinstance(field, float) and field.is_integer():
        return str(int(field))
    if isinstance(field, datetime.datetime):
        return str(field).removesuffix(" 00:00:00")
    return str(field)


def shape_of(label: str) -> str:
    """How a label is built, such as "Aa a9" for "Rosa sp12"."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "9", label)))
