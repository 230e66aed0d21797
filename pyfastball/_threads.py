"""Settings of the whole process, changed in a way that is safe among threads."""

import gc
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Shared:
    def __init__(self) -> None:
        self.pausing, self.filtering = threading.Lock(), threading.RLock()
        #: The threads within `no_collection`, and whether the collector was on before the first.
        self.pauses, self.was_collecting = 0, False

    def reset(self) -> None:
        """In a forked child, which has none of the threads that were within a block."""
        if self.pauses and self.was_collecting:
            gc.enable()
        self.__init__()  # type: ignore[misc]


_shared = _Shared()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared.reset)


@contextmanager
def no_collection() -> Iterator[None]:
    """Round the making of very many objects, which it would take longer to search for cycles."""
    with _shared.pausing:
        if not _shared.pauses:
            _shared.was_collecting = gc.isenabled()
            gc.disable()
        _shared.pauses += 1
    try:
        yield
    finally:
        with _shared.pausing:
            _shared.pauses -= 1
            if not _shared.pauses and _shared.was_collecting:
                gc.enable()


@contextmanager
def private_filters() -> Iterator[None]:
    """Changes to the filters of warnings end with the block. Threads take turns, since otherwise
    one would put back filters that another had changed."""
    with _shared.filtering, warnings.catch_warnings():
        yield


@contextmanager
def ignoring_warnings(**which: Any) -> Iterator[None]:
    with private_filters():
        warnings.filterwarnings("ignore", **which)
        yield
