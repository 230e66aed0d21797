"""Pickles, which hold a record and open under any version of NumPy and pandas."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._storage import FORMAT, without_cached
from . import backbones, results, tables
from .fields import Record, check_format
from .upgrades import restore_fourth_format

#: By the name of each public class: how its record is made, and how it is made from its record.
RECORDS: dict[str, tuple[Callable[[Any], Record], Callable[[Record], Any]]] = {
    "Backbone": (backbones.record_backbone, backbones.restore_backbone),
    "CrossCheck": (results.record_cross_check, results.restore_cross_check),
    "Difference": (results.record_difference, results.restore_difference),
    "EdgeList": (tables.record_edge_list, tables.restore_edge_list),
    "Mixing": (results.record_mixing, results.restore_mixing),
    "NullModel": (results.record_null_model, results.restore_null_model),
    "NullTest": (results.record_null_test, results.restore_null_test),
    "Plan": (results.record_plan, results.restore_plan),
    "RStream": (results.record_stream, results.restore_stream),
}


def make_pickled_record(value: Any) -> Record:
    """The record for a pickle, which also has a user's subclass and any attributes they added."""
    ours = find_our_class(type(value))
    held = without_cached(ours, getattr(value, "__dict__", {}))
    return {
        "type": ours.__name__,
        "fields": _make_portable(RECORDS[ours.__name__][0](value)),
        "subclass": None if type(value) is ours else type(value),
        "added": {name: each for name, each in held.items() if name not in _list_attributes(ours)},
    }


def restore(version: int, record: Record) -> Any:
    check_format(version)
    if version < FORMAT:
        return restore_fourth_format(record)
    made, subclass = RECORDS[record["type"]][1](record["fields"]), record["subclass"]
    if isinstance(made, tuple):
        return made if subclass is None else subclass(*made)
    if subclass is not None:
        object.__setattr__(made, "__class__", subclass)
    vars(made).update(record["added"])
    return made


def find_our_class(cls: type) -> type:
    return next(each for each in cls.__mro__ if each.__module__.startswith("pyfastball."))


@cache
def _list_attributes(cls: type) -> frozenset[str]:
    """A stored class annotates every attribute that it sets."""
    return frozenset(name for each in cls.__mro__ for name in inspect.get_annotations(each))


class _PortableArray:
    """NumPy 2 pickles an array through a private module, which NumPy 1.24 lacks."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array = array

    def __reduce__(self) -> tuple[Any, ...]:
        array = self._array
        return np.ndarray, (array.shape, array.dtype.str, bytearray(array.tobytes()))


def _make_portable(value: Any) -> Any:
    kind = type(value)
    if kind is dict:
        return {key: _make_portable(each) for key, each in value.items()}
    if kind is list or kind is tuple:
        return kind(map(_make_portable, value))
    if kind is np.ndarray and value.dtype.kind in "biufcmM":
        return _PortableArray(value)
    return value.item() if isinstance(value, np.generic) and value.dtype.kind in "biufU" else value
