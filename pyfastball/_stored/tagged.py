"""Records as JSON. A value that JSON lacks is an object with one key, a tag that starts with $."""

import datetime
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_DATES: dict[type, str] = {
    datetime.date: "$date",
    datetime.datetime: "$datetime",
    pd.Timestamp: "$timestamp",
    type(pd.NaT): "$timestamp",
}
_READERS: dict[str, Callable[[Any], Any]] = {
    "$tuple": tuple,
    "$pairs": dict,
    "$float": float,
    "$missing": lambda _: pd.NA,
    "$date": datetime.date.fromisoformat,
    "$datetime": datetime.datetime.fromisoformat,
    "$timestamp": pd.Timestamp,
    "$datetime64": np.datetime64,
}


def add_tags(value: Any, arrays: dict[str, NDArray[Any]], path: str) -> Any:
    """Arrays are moved to ``arrays``, under file names made from their ``path`` in the record."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufU":
        value = value.item()
    kind = type(value)
    if value is None or kind in (str, int, bool):
        return value
    if kind is float:
        return value if math.isfinite(value) else {"$float": repr(value)}
    if kind is list or isinstance(value, tuple):
        items = [add_tags(each, arrays, path) for each in value]
        return items if kind is list else {"$tuple": items}
    if kind is dict:
        if all(type(key) is str and not key.startswith("$") for key in value):
            return {key: add_tags(each, arrays, f"{path}.{key}") for key, each in value.items()}
        return {"$pairs": add_tags([list(pair) for pair in value.items()], arrays, path)}
    if kind is np.ndarray and not value.dtype.hasobject:
        arrays[name := f"arrays/{len(arrays)}{path}.npy"] = value
        return {"$array": name}
    if kind in _DATES:
        return {_DATES[kind]: value.isoformat()}
    if kind is np.datetime64:
        return {"$datetime64": str(value)}
    if value is pd.NA:
        return {"$missing": None}
    raise TypeError(
        f"a saved file cannot hold {value!r:.80}, of type {kind.__name__}. Labels must be text, "
        "numbers, dates or tuples of them. Convert the labels to text, or use pickle."
    )


def read_tag(found: dict[str, Any], read_array: Callable[[str], NDArray[Any]]) -> Any:
    """An ``object_hook`` for `json.loads`."""
    tag = next(iter(found), "")
    if not tag.startswith("$"):
        return found
    return (read_array if tag == "$array" else _READERS[tag])(found[tag])
