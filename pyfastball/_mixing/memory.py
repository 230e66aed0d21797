"""Remembers recent searches, which depend on the matrix alone and are called for in loops."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from .. import _core

Found = TypeVar("Found")

_MOST = 16
_recent: dict[Hashable, Any] = {}


def remembered(matrix: _core.Matrix, question: Hashable, search: Callable[[], Found]) -> Found:
    key = matrix.shape, matrix.ones, matrix.digest(), question
    found: Found | None = _recent.pop(key, None)
    _recent[key] = found = search() if found is None else found
    for old in list(_recent)[:-_MOST]:
        _recent.pop(old, None)
    return found


def forget() -> None:
    _recent.clear()
