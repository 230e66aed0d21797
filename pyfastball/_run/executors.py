"""Splits numbered work into batches, and spreads them over an executor."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import suppress
from typing import Any

from .machine import thread_count


def batches(numbers: range, size: int) -> Iterator[range]:
    return (range(first, min(first + size, numbers.stop)) for first in numbers[::size])


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )


def capacity(executor: Executor | None, workers: int | None) -> int:
    """How many batches can run at once."""
    if workers is None:
        workers = getattr(executor, "_max_workers", None)  # The standard pools.
    if workers is None and executor is not None:
        with suppress(AttributeError):  # Dask's, as long as it keeps its client there.
            workers = sum(executor._client.nthreads().values()) or None  # type: ignore[attr-defined]
    return thread_count(workers)


def run_all(
    executor: Executor,
    in_flight: int,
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
            while len(pending) >= in_flight:
                collect_some()
        while pending:
            collect_some()
    finally:
        for future in pending:
            future.cancel()
