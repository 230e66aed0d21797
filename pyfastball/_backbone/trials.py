"""Runs trials: here or on an executor, a fixed number or until the verdicts are clear."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._mixing.plans import Plan, oriented
from .._run import executors
from .._run.cost import trade_nanoseconds
from .._run.progress import Progress
from .._streams import Key, RStream
from .criterion import ENOUGH_HITS, Criterion, Mask
from .tally import Floats, Tally

Counts = NDArray[np.uint64]

_FEWEST_CHAINS = 32  # Their spread gives the errors, so more trials first lengthen them.
_FIRST_STAGE = 1024


class Stage(NamedTuple):
    """Chains of one length, for the pairs whose bit is set in ``chosen``, or for all."""

    numbers: range
    length: int
    chosen: NDArray[np.uint8] | None

    def zeros(self, pairs: int) -> Counts:
        """For the hits in each tail, and for the sum of each chain's hits squared."""
        return np.zeros((4 if self.length > 1 else 2, pairs), np.uint64)


@dataclass(frozen=True)
class Model:
    """All that a worker needs to know."""

    matrix: _core.Matrix
    plan: Plan
    include_zero: bool

    def build(self) -> _core.Fdsm:
        return _core.Fdsm(self.matrix, self.plan.side == "columns", self.include_zero)

    def count(
        self, core: _core.Fdsm, counts: Counts, key: Key, stage: Stage, chains: range, threads: int
    ) -> None:
        asked = key, chains.start, len(chains), self.plan.trades, self.plan.weighted
        core.count_native(counts, asked, stage.length, self.plan.spacing, threads)

    def seconds(self, pairs: int, length: int) -> float:
        """Roughly, for one chain on one thread."""
        plan, matrix = self.plan, self.matrix
        trade = trade_nanoseconds(oriented(matrix, plan.side), plan.weighted)
        projection = 1000 + pairs * (1 + min(matrix.shape[1] / 400, 20)) + matrix.ones
        return (trade * (plan.trades + (length - 1) * plan.spacing) + length * projection) / 1e9


def count_on_r(
    model: Model, core: _core.Fdsm, tally: Tally, stream: RStream, bar: Progress
) -> Tally:
    counts, each = np.zeros((2, core.tests), np.uint64), 5 * model.seconds(core.tests, 1)
    cure = "R's stream uses one core. To be quicker, pass an int as rng=, or fewer trials."
    bar.expect(tally.trials, each * tally.trials, cure)
    with stream._drawing() as state:
        for batch in executors.batches(range(tally.trials), max(int(0.25 / each), 4)):
            core.count_r(counts, state, len(batch), model.plan.trades)
            bar.advance(len(batch))
    return replace(tally, upper=counts[0], lower=counts[1])


class NativeRun:
    """Numbered chains on the native stream. What they find depends on the key and counts alone."""

    def __init__(
        self,
        model: Model,
        core: _core.Fdsm,
        key: Key,
        workers: int,
        executor: Executor | None,
        bar: Progress,
    ) -> None:
        self._model, self._core, self._key = model, core, key
        self._workers, self._executor, self._bar = workers, executor, bar
        self._chains = 0
        self._hits = np.zeros((2, core.tests), np.uint64)
        # The variance of the hits as the chains' spread shows it, and for independent trials.
        self._variances = np.zeros((2, 2, core.tests if model.plan.weighted else 0), np.float32)

    def fixed(self, tally: Tally) -> Tally:
        cure = 'To be quicker, pass trials="auto" or fewer trials, or use more workers.'
        if not self._model.plan.weighted:
            cure = 'To be quicker, pass trades="auto", trials="auto" or fewer trials.'
        self._expect(tally.trials, cure, at_most=False)
        length = self._length(tally.trials)
        self._run(tally.trials // length, length, None)
        if tally.trials % length:
            self._run(1, tally.trials % length, None)
        return self._filled(tally, tally.trials)

    def until_clear(self, tally: Tally, criterion: Criterion) -> Tally:
        """Stages of trials, each for the pairs that those before it left open."""
        # With few pairs open a trial costs little but its trades, and the errors allow for the
        # correlation. So closer trials reach a given precision sooner.
        plan = self._model.plan
        spacing = min(math.ceil(max(plan.spacing / 2, plan.trades / 12)), plan.spacing)
        self._model = replace(self._model, plan=replace(plan, spacing=spacing))
        enough = criterion.enough_trials()
        most = criterion.most_trials(tally)
        cure = "It stops once every verdict is clear. To bound it, pass a number as trials=."
        self._expect(enough * 5 // 4 if criterion.mtc == "none" else most, cure, at_most=True)
        stopped_at, still = np.zeros(tally.tests, np.int64), np.ones(tally.tests, bool)
        done, more = 0, _FIRST_STAGE
        while True:
            length = self._length(more)
            chains = math.ceil(more / length)
            self._run(chains, length, None if still.all() else still)
            stopped_at[still] = done = done + chains * length
            tally = replace(self._filled(tally, done), stopped_at=stopped_at)
            still &= criterion.still_open(tally)
            if not still.any():
                return tally
            hits, inflation = tally.tail(criterion.signed)
            more = max(done // 2, _FIRST_STAGE)
            if hits[still].min() >= ENOUGH_HITS:  # Then the last stage need not overshoot.
                usual = float(np.median(np.broadcast_to(inflation, still.shape)[still]))
                more = min(more, max(math.ceil(enough * usual) - done, done // 20, _FIRST_STAGE))
            more = max(min(more, most - done), _FEWEST_CHAINS)

    def _length(self, trials: int) -> int:
        longest = _core.MAX_TRIALS_A_CHAIN if self._model.plan.weighted else 1
        return min(max(trials // _FEWEST_CHAINS, 1), longest)

    def _expect(self, trials: int, cure: str, at_most: bool) -> None:
        length = self._length(trials)
        seconds = self._model.seconds(self._core.tests, length) * trials / length / self._workers
        self._bar.expect(trials, seconds, cure, at_most=at_most)

    def _run(self, chains: int, length: int, still: Mask | None) -> None:
        chosen = None if still is None else np.packbits(still, bitorder="little")
        stage = Stage(range(self._chains, self._chains + chains), length, chosen)
        self._chains += chains
        counts = self._count(stage, self._core if chosen is None else self._core.only(chosen))
        pairs = slice(None) if still is None else np.flatnonzero(still)
        self._hits[:, pairs] += counts[:2]
        if length > 1 and chains > 1:
            for tail in range(2):
                hits = counts[tail].astype(float)
                spread = (counts[2 + tail] - hits**2 / chains) * (chains / (chains - 1))
                self._variances[0, tail, pairs] += spread
                self._variances[1, tail, pairs] += hits * (1 - hits / (chains * length))

    def _count(self, stage: Stage, core: _core.Fdsm) -> Counts:
        counts, numbers = stage.zeros(core.tests), stage.numbers
        a_second = 1 / self._model.seconds(core.tests, stage.length)
        if self._executor is None:
            each = max(int(a_second / 4), 16 // stage.length, 1)
            for batch in executors.batches(numbers, each * self._workers):
                self._model.count(core, counts, self._key, stage, batch, self._workers)
                self._bar.advance(len(batch) * stage.length)
            return counts

        def collect(batch: range, more: NDArray[Any]) -> None:
            np.add(counts, more, out=counts)
            self._bar.advance(len(batch) * stage.length)

        # A batch must outweigh building the model and sending its counts back. Whole waves of
        # equal batches leave no worker idle at the end.
        size = max(1000 / stage.length, min(a_second, len(numbers) / (4 * self._workers)))
        waves = math.ceil(len(numbers) / (size * self._workers))
        batches = executors.batches(numbers, math.ceil(len(numbers) / (waves * self._workers)))
        jobs = ((batch, self._model, self._key, stage) for batch in batches)
        executors.run_all(self._executor, 2 * self._workers, _count_batch, jobs, collect)
        return counts

    def _filled(self, tally: Tally, trials: int) -> Tally:
        tally = replace(tally, upper=self._hits[0], lower=self._hits[1], trials=trials)
        if self._chains == trials:
            return tally
        inflation = np.array(
            [_inflation(*self._variances[:, tail]) for tail in range(2)], np.float32
        )
        return replace(
            tally, chains=self._chains, spacing=self._model.plan.spacing, inflation=inflation
        )


def _inflation(found: NDArray[Any], independent: NDArray[Any]) -> Floats:
    """Their ratio. A pair with few hits says little of its own, and borrows from the others."""
    telling = independent > 10
    usual = np.mean(found[telling] / independent[telling], dtype=float) if telling.any() else 1
    ratio: Floats = np.maximum((found + np.float32(10 * usual)) / (independent + 10), 1)
    return ratio


def _count_batch(chains: range, model: Model, key: Key, stage: Stage) -> NDArray[Any]:
    core = model.build() if stage.chosen is None else model.build().only(stage.chosen)
    counts = stage.zeros(core.tests)
    model.count(core, counts, key, stage, chains, 1)
    return counts.astype(np.min_scalar_type(counts.max(initial=0)))
