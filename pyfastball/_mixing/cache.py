"""Remembers recent searches, so that a loop, or many threads at once, make each only once."""

import os
import threading
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

Answer = TypeVar("Answer")

#: Answers that are kept. A matrix has up to ten, so a loop over a few computes each once.
_SIZE = 32


class _Entry:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.answer: Any = None


@lru_cache(_SIZE)
def _find_entry(key: Hashable) -> _Entry:
    return _Entry()


_lock = threading.Lock()


def cached(key: Hashable, compute: Callable[[], Answer]) -> Answer:
    """`lru_cache` alone would let each waiting thread make the same search.

    If one thread's ``compute`` fails or is interrupted, the next that waited runs its own.
    """
    with _lock:
        entry = _find_entry(key)
    with entry.lock:
        if entry.answer is None:
            entry.answer = compute()
        answer: Answer = entry.answer
        return answer


def clear_cache() -> None:
    """A forked child starts afresh, since it has none of the threads that held the locks."""
    global _lock
    _lock = threading.Lock()
    _find_entry.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=clear_cache)
