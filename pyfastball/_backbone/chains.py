"""Runs numbered chains of trials on the native stream, on threads or on an executor."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._run import executors
from .._run.progress import Progress
from .._streams import Key

Counts = NDArray[Any]
#: Adds to the counts those of some chains under a key, on so many threads.
Counter = Callable[[Counts, Key, range, int], None]

_BATCH_SECONDS = 0.25  # Short enough for a lively progress bar.
# The trials in a batch must outweigh setting it up: here, and on an executor, which is sent the
# matrix and sends back the counts.
_FEWEST_HERE, _FEWEST_AWAY = 16, 1000
_FEWEST_SENT = 100  # So few trials as a pilot's are not worth a round trip.


class Stage(Protocol):
    """All that a worker needs to know of some like chains."""

    @property
    def length(self) -> int:
        """The trials in a chain."""

    @property
    def seconds(self) -> float:
        """Roughly, for one chain on one thread."""

    def zeros(self) -> Counts: ...

    def counter(self) -> Counter: ...


class Chains:
    """What they count depends on the key and the stages alone."""

    def __init__(self, key: Key, workers: int, executor: Executor | None, bar: Progress) -> None:
        self._key, self._workers, self._executor, self._bar = key, workers, executor, bar
        self._used = 0

    def run(self, stage: Stage, count: int, cure: str) -> Counts:
        """The sums over so many fresh chains. ``cure`` goes with the notice if they take long."""
        numbers = range(self._used, self._used + count)
        self._used += count
        self._bar.expect(count * stage.length, count * stage.seconds / self._workers, cure)
        if self._executor is None or count * stage.length < _FEWEST_SENT:
            return self._here(stage, numbers)
        return self._away(stage, numbers, self._executor)

    def _here(self, stage: Stage, numbers: range) -> Counts:
        counts, counter = stage.zeros(), stage.counter()
        each = max(int(_BATCH_SECONDS / stage.seconds), _FEWEST_HERE // stage.length, 1)
        for batch in executors.batches(numbers, each * self._workers):
            counter(counts, self._key, batch, self._workers)
            self._bar.advance(len(batch) * stage.length)
        return counts

    def _away(self, stage: Stage, numbers: range, executor: Executor) -> Counts:
        counts = stage.zeros()

        def collect(batch: range, more: Counts) -> None:
            np.add(counts, more.astype(counts.dtype), out=counts)
            self._bar.advance(len(batch) * stage.length)

        # Whole waves of equal batches leave no worker idle at the end.
        a_wave = min(1 / stage.seconds, len(numbers) / (4 * self._workers))
        waves = math.ceil(len(numbers) / (max(_FEWEST_AWAY / stage.length, a_wave) * self._workers))
        batches = executors.batches(numbers, math.ceil(len(numbers) / (waves * self._workers)))
        jobs = ((batch, stage, self._key) for batch in batches)
        executors.run_all(executor, 2 * self._workers, _count_batch, jobs, collect)
        return counts


def _count_batch(chains: range, stage: Stage, key: Key) -> Counts:
    """In the narrowest type that holds them."""
    counts = stage.zeros()
    stage.counter()(counts, key, chains, 1)
    return counts.astype(np.min_scalar_type(-1 - int(abs(counts).max(initial=0))))
