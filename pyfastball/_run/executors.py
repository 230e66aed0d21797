"""Splits numbered work into batches, and spreads them over an executor."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from .machine import thread_count


def batches(total: int, size: int) -> Iterator[range]:
    return (range(first, min(first + size, total)) for first in range(0, total, size))


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )


def window(executor: Executor, workers: int | None) -> int:
    """How many batches to keep in flight: two for each that the executor can run at once."""
    if workers is None:
        workers = getattr(executor, "_max_workers", None)  # The standard pools.
    if workers is None and hasattr(executor, "_client"):  # Dask.
        workers = sum(executor._client.nthreads().values()) or None
    return 2 * thread_count(workers)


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
        for future in wait(pending, 0.25, FIRST_COMPLETED).done:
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
