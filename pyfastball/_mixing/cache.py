"""Remembers recent searches, so that a loop, or many threads at once, make each only once."""

import os
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Answer = TypeVar("Answer")

#: Answers that are kept. A matrix has up to ten, so a loop over a few computes each once.
_SIZE = 32


class _Entry:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.answer: Any = None


_entries: dict[Hashable, _Entry] = {}
_lock = threading.Lock()


def cached(key: Hashable, compute: Callable[[], Answer]) -> Answer:
    """If one thread's ``compute`` fails or is interrupted, the next that waited runs its own."""
    with _lock:
        _entries[key] = entry = _entries.pop(key, None) or _Entry()
        for least_recent in list(_entries)[:-_SIZE]:
            del _entries[least_recent]
    with entry.lock:
        if entry.answer is None:
            entry.answer = compute()
        answer: Answer = entry.answer
        return answer


def clear_cache() -> None:
    with _lock:
        _entries.clear()


def _renew_locks() -> None:
    """In a forked child, which has none of the threads that held them."""
    global _lock
    _lock = threading.Lock()
    for entry in _entries.values():
        entry.lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
