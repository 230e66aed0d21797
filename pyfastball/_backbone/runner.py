"""Runs independent Markov chains on the native stream, on threads or on an executor."""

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
#: ``counter(counts, key, chain_numbers, threads)`` runs those chains and adds to ``counts``.
Counter = Callable[[Counts, Key, range, int], None]

# These only divide the chains into batches, so none of them can change a result.

#: Seconds for a batch in this process: short enough that the progress bar keeps moving.
BATCH_SECONDS = 0.25
# The fewest trials for each thread in such a batch, so that they outweigh setting it up.
_FEWEST_LOCAL_TRIALS = 16
# Seconds for a batch on an executor. It is longer, because each batch is sent the matrix and sends
# back its counts.
_EXECUTOR_BATCH_SECONDS = 1
# The trials that a batch on an executor aims to have at least, to outweigh that traffic.
_FEWEST_EXECUTOR_TRIALS = 1000
# The batches that each worker gets if the trials allow, so that a slow worker delays little.
_BATCHES_PER_WORKER = 4
# A stage of fewer trials than this, such as a pilot, does not repay a round trip to an executor.
_FEWEST_TRIALS_TO_SEND = 100


class Stage(Protocol):
    """All that a worker needs to run some chains that differ only in their random numbers."""

    @property
    def chain_length(self) -> int:
        """The trials in each chain."""

    @property
    def chain_seconds(self) -> float:
        """The predicted time for one chain on one thread."""

    def make_zero_counts(self) -> Counts: ...

    def make_counter(self) -> Counter: ...


class ProcessLocal:
    """Holds one of the core's samplers, which cannot be pickled.

    It arrives empty in another process, which builds its own.
    """

    sampler: Any = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return ProcessLocal, ()


class ChainRunner:
    """Numbers the chains consecutively across stages, and runs them.

    A chain's random numbers come from the key and its own number. So the counts do not depend on
    the threads, the executor or the batches.
    """

    def __init__(
        self, key: Key, workers: int | None, executor: Executor | None, bar: Progress
    ) -> None:
        self._key, self._executor, self.bar = key, executor, bar
        self._capacity = executors.Capacity(executor, workers)
        self._next_number = 0
        #: For other work in this process. With an executor, `workers` does not count its threads.
        self.local_threads = self._capacity.now if executor is None else 1

    def expect(self, trials: int, seconds: float, cure: str) -> None:
        """Announces a stage that should take one core so long. ``cure`` says how to be quicker."""
        self.bar.expect(trials, seconds / self._capacity.now, cure)

    def run(self, stage: Stage, chains: int, shown: bool = True) -> Counts:
        """The counts summed over chains with fresh numbers. ``shown`` counts them as progress."""
        numbers = range(self._next_number, self._next_number + chains)
        self._next_number += chains
        trials = chains * stage.chain_length
        if self._executor is None or trials < _FEWEST_TRIALS_TO_SEND:
            return self._run_locally(stage, numbers, shown)
        return self._run_on_executor(stage, numbers, self._executor)

    def _run_locally(self, stage: Stage, numbers: range, shown: bool) -> Counts:
        counts, counter = stage.make_zero_counts(), stage.make_counter()
        chains_per_thread = max(
            int(BATCH_SECONDS / stage.chain_seconds), _FEWEST_LOCAL_TRIALS // stage.chain_length, 1
        )
        threads = self._capacity.now
        for batch in executors.batches(numbers, chains_per_thread * threads):
            counter(counts, self._key, batch, threads)
            self.bar.advance(len(batch) * stage.chain_length * shown)
        return counts

    def _run_on_executor(self, stage: Stage, numbers: range, executor: Executor) -> Counts:
        counts, chains, workers = stage.make_zero_counts(), len(numbers), self._capacity.now

        def collect(batch: range, more: Counts) -> None:
            np.add(counts, more.astype(counts.dtype), out=counts)
            self.bar.advance(len(batch) * stage.chain_length)

        ideal_size = min(
            _EXECUTOR_BATCH_SECONDS / stage.chain_seconds, chains / (_BATCHES_PER_WORKER * workers)
        )
        ideal_size = max(_FEWEST_EXECUTOR_TRIALS / stage.chain_length, ideal_size)
        # Every worker gets the same number of equal batches, so that none is idle at the end.
        batches_each = math.ceil(chains / (ideal_size * workers))
        batches = executors.batches(numbers, math.ceil(chains / (batches_each * workers)))
        jobs = ((batch, stage, self._key) for batch in batches)
        executors.run_all(executor, self._capacity, _count_batch, jobs, collect)
        return counts


def _count_batch(numbers: range, stage: Stage, key: Key) -> Counts:
    """An executor's job. The counts go back in the narrowest type that holds them."""
    counts = stage.make_zero_counts()
    stage.make_counter()(counts, key, numbers, 1)
    return counts.astype(np.min_scalar_type(-1 - int(abs(counts).max(initial=0))))
