"""The bases of the classes that can be stored. The formats themselves are in `_stored`.

Every pickle names `restore` in this module, so those two names must stay.
"""

import os
from functools import cached_property
from importlib import import_module
from typing import Any

FORMAT = 5


def _get_formats() -> Any:
    """The package `_stored`. It imports every class that it stores, so it is imported late."""
    return import_module("pyfastball._stored")


class Stored:
    """Pickles as a format number and a record of plain values."""

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (FORMAT, _get_formats().make_pickled_record(self))

    def __copy__(self) -> Any:
        """Without this, a shallow copy would take every part to pieces."""
        made = object.__new__(type(self))
        vars(made).update(without_cached(type(self), vars(self)))
        return made


class Saved(Stored):
    """Can also be written to a file that is safe to open."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a zip file that `load` reads. Its CSV of the ties, or of the null, opens in R.

        Labels must be text, numbers, dates or tuples of them, and a node's attributes must be
        what JSON can hold. Otherwise nothing is written.
        """
        _get_formats().save(self, path)


def restore(version: int, record: dict[str, Any]) -> Any:
    """The object that was stored."""
    return _get_formats().restore(version, record)


def without_cached(cls: type, attributes: dict[str, Any]) -> dict[str, Any]:
    """The attributes that are not computed again from the others."""
    return {
        name: value
        for name, value in attributes.items()
        if not isinstance(getattr(cls, name, None), cached_property)
    }
