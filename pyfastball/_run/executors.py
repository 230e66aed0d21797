"""Splits numbered work into batches, and spreads them over an executor."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import suppress
from typing import Any

from .machine import thread_count

#: The batches submitted at once for each worker: one to run, and one ready to follow it.
_SUBMITTED_PER_WORKER = 2
#: To count a cluster's workers is a round trip, which this keeps to a small share of the time.
_SECONDS_BETWEEN_COUNTS = 0.5


def batches(numbers: range, size: int) -> Iterator[range]:
    return (range(first, min(first + size, numbers.stop)) for first in numbers[::size])


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )


class Capacity:
    """How many batches can run at once: ``workers``, or else as many as the executor has.

    A cluster may grow during a call, so it is asked again from time to time.
    """

    def __init__(self, executor: Executor | None, workers: int | None) -> None:
        self._executor, self._workers = executor, workers
        self._counted_at, self._count = -math.inf, 0

    @property
    def now(self) -> int:
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            self._counted_at, self._count = time.monotonic(), self._ask()
        return self._count

    def _ask(self) -> int:
        executor: Any = self._executor
        workers = self._workers
        if workers is None:
            workers = getattr(executor, "_max_workers", None)  # The standard pools.
        if workers is None:
            with suppress(AttributeError):  # Dask's, as long as it keeps its client there.
                workers = sum(executor._client.nthreads().values()) or None
        return thread_count(workers)


def run_all(
    executor: Executor,
    capacity: Capacity,
    function: Callable[..., Any],
    jobs: Iterable[tuple[Any, ...]],
    collect: Callable[[range, Any], object],
) -> None:
    """Call ``collect(batch, function(batch, ...))`` for each job ``(batch, ...)``, in any order."""
    pending: dict[Future[Any], range] = {}

    def collect_some() -> None:
        # Where a bare wait cannot be interrupted, the time limit lets Ctrl-C through.
        done = wait(pending, 0.25, FIRST_COMPLETED).done
        # The wait never hears of work that a closing pool has dropped.
        if any(future.cancelled() for future in pending):
            raise CancelledError(
                "the executor cancelled work that was waiting, perhaps because it was shut down. "
                "Keep it open until the call returns."
            )
        for future in done:
            collect(pending.pop(future), future.result())

    try:
        for job in jobs:
            pending[executor.submit(function, *job)] = job[0]
            while len(pending) >= _SUBMITTED_PER_WORKER * capacity.now:
                collect_some()
        while pending:
            collect_some()
    finally:
        for future in pending:
            future.cancel()
