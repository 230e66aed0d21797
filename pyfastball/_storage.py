"""Pickles a result as a format number and plain values, so that no private class is named.

A stored object is a *record*: a dict with its ``type``, its plain ``values``, and its ``parts``,
which are records too. The type is the name that its class was given by `stored_as`, and the values
and parts go by attribute. So a class may be renamed or moved freely. To rename an attribute, or to
change what it means, raise `FORMAT` and add a migration to `_old_formats`.

Every pickle names `restore` in this module, so those two names must stay.
"""

import copyreg
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from . import _core

FORMAT = 4

Class = TypeVar("Class", bound=type)
Record: TypeAlias = dict[str, Any]

_classes: dict[str, type] = {"matrix": _core.Matrix}
_names: dict[type, str] = {_core.Matrix: "matrix"}


def stored_as(name: str) -> Callable[[Class], Class]:
    """Makes a class pickle as a record of this type, which must never change.

    Its attributes are stored, but for cached properties. A class whose attributes are not plain
    gives others by ``_to_stored``, and takes them back by the class method ``_from_stored``.
    """

    def register(cls: Class) -> Class:
        _classes[name], _names[cls] = cls, name
        cls.__reduce__ = _reduce  # type: ignore[assignment, method-assign]
        cls.__copy__ = _copy  # type: ignore[attr-defined]
        return cls

    return register


def restore(version: int, record: Record) -> Any:
    """The object that was stored."""
    if version > FORMAT:
        raise ValueError(
            f"this result was stored in format {version} by a newer pyfastball, and this release "
            f"reads formats up to {FORMAT}. Upgrade pyfastball to open it."
        )
    cls = _classes.get(record["type"], record["type"])
    if "values" not in record:
        return cls
    parts = {name: restore(version, part) for name, part in record["parts"].items()}
    return _assemble(cls, record["values"] | parts)


def _reduce(self: Any) -> tuple[Any, ...]:
    return restore, (FORMAT, _record(self))


copyreg.pickle(_core.Matrix, _reduce)  # The core's own way aborts Python under protocols 0 and 1.


def _copy(self: Any) -> Any:
    """Without this, a shallow copy would take every part to pieces."""
    return _assemble(type(self), _attributes(self))


def _record(value: Any) -> Record:
    """Of an object, or of a class. A user's subclass has no name here, and stands for itself."""
    if isinstance(value, type):
        return {"type": _names[value]}
    values, parts = {}, {}
    for name, each in _attributes(value).items():
        if (each if isinstance(each, type) else type(each)) in _names:
            parts[name] = _record(each)
        else:
            values[name] = each
    return {"type": _names.get(type(value), type(value)), "values": values, "parts": parts}


def _attributes(value: Any) -> dict[str, Any]:
    if isinstance(value, _core.Matrix):
        starts, entries = value.to_lists()
        return {"columns": value.shape[1], "starts": starts, "entries": entries}
    if hasattr(value, "_to_stored"):
        return dict(value._to_stored())
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    return without_cached(type(value), vars(value))


def without_cached(cls: type, attributes: dict[str, Any]) -> dict[str, Any]:
    """Those that are not computed again from the others."""
    return {
        name: value
        for name, value in attributes.items()
        if not isinstance(getattr(cls, name, None), cached_property)
    }


def _assemble(cls: Any, attributes: dict[str, Any]) -> Any:
    if cls is _core.Matrix:
        return _core.from_lists(attributes["columns"], attributes["starts"], attributes["entries"])
    if hasattr(cls, "_from_stored"):
        return cls._from_stored(**attributes)
    if hasattr(cls, "_asdict"):
        return cls(**attributes)
    made = cls.__new__(cls)
    vars(made).update(attributes)
    return made
