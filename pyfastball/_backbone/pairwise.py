"""Counts independent trials pair by pair: on R's stream, or after a number of trades.

Such samples need not be mixed, so rows with equal sums need not be alike in them. It also serves
when constraints leave too many classes to pool.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._advice import Advice
from .._array_types import Mask
from .._mixing.plans import Plan, chains_of, oriented, step_nanoseconds
from .._run import executors
from .._run.progress import Progress
from .._streams import Key, RStream
from .._warnings import TrialsWarning, warn
from .chains import Chains, Counter, Counts
from .criterion import Criterion
from .projection import each_pair
from .tally import ENOUGH_HITS, Tally, enough_trials

_FIRST_STAGE, _LEAST_STAGE = 1024, 32  # In trials. The first settles most pairs.
_R_IS_SLOWER = 5  # About so many times, than the native stream.
_OUT_OF_REACH = 86_400  # In seconds on one core.


@dataclass(frozen=True)
class Trials:
    """A stage of chains that give one trial each."""

    matrix: _core.Matrix
    plan: Plan
    among: Mask | None
    include_zero: bool
    #: How many pairs are counted, and a bit for each tested pair if that is not all of them.
    pairs: int = 0
    chosen: NDArray[np.uint8] | None = None
    length: int = 1

    @property
    def seconds(self) -> float:
        trade = step_nanoseconds(oriented(self.matrix, self.plan.side), self.plan)
        weighing = self.pairs * (1 + min(self.matrix.shape[1] / 400, 20))
        return (trade * self.plan.trades + weighing + self.matrix.ones + 1000) / 1e9

    def advice(self, fault: str, lead: str) -> Advice:
        """With the way to count fewer pairs."""
        if self.plan.weighted:
            return Advice(fault, lead + " test fewer rows with {among}.")
        cure = lead + " pool the pairs with {trades} and {trials}."
        return Advice(fault, cure, trades="auto", trials="auto")

    def core(self) -> _core.Pairwise:
        cure = self.advice("", "Check that the nodes are the rows, or")
        flipped = self.plan.side == "columns"
        core = each_pair(self.matrix, self.among, flipped, self.include_zero, cure)
        return core if self.chosen is None else core.only(self.chosen)

    def zeros(self) -> Counts:
        """For the hits in each tail."""
        return np.zeros((2, self.pairs), np.uint64)

    def counter(self) -> Counter:
        core = self.core()

        def count(hits: Counts, key: Key, chains: range, threads: int) -> None:
            core.count_native(hits, chains_of(self.plan, key, chains), threads)

        return count

    def blank_tally(self, like_r: bool) -> Tally:
        none, matrix = np.zeros(0, np.uint64), self.matrix
        tally = Tally(*self.core().pairs(), none, none, matrix.row_sums(), matrix.shape, 0, like_r)
        return tally if self.among is None else replace(tally, among=self.among, matrix=matrix)


def count_on_r(stage: Trials, tally: Tally, stream: RStream, bar: Progress) -> Tally:
    stage = replace(stage, pairs=tally.tests)
    hits, core, each = stage.zeros(), stage.core(), _R_IS_SLOWER * stage.seconds
    cure = Advice(
        "R's stream uses one core.", "To be quicker, pass {rng} an int, or lower {trials}."
    )
    bar.expect(tally.trials, each * tally.trials, cure)
    with stream._drawing() as state:
        for batch in executors.batches(range(tally.trials), max(int(0.25 / each), 4)):
            core.count_r(hits, state, len(batch), stage.plan.trades)
            bar.advance(len(batch))
    return replace(tally, upper=hits[0], lower=hits[1])


def count(stage: Trials, tally: Tally, criterion: Criterion, chains: Chains) -> Tally:
    """On the native stream: the tally's trials, or if it names none, as many as are needed."""
    if not tally.trials:
        return _count_until_clear(stage, tally, criterion, chains)
    cure = stage.advice("", "To be quicker, pass fewer trials, or")
    hits = chains.run(replace(stage, pairs=tally.tests), tally.trials, cure)
    return replace(tally, upper=hits[0], lower=hits[1])


def _count_until_clear(stage: Trials, tally: Tally, criterion: Criterion, chains: Chains) -> Tally:
    """Stages of trials, each for the pairs that those before it left open."""
    enough, most = enough_trials(criterion), tally.most_trials(criterion)
    cure = stage.advice(f"More may follow, to {most:,} in all.", "To be quicker,")
    needed = math.ceil(tally.family(criterion) / criterion.level)
    if criterion.corrected and needed * stage.seconds > _OUT_OF_REACH:
        fault = f"this correction may be out of reach: a lone tie needs {needed:,} trials or more,"
        warn(stage.advice(f"{fault} which would take days.", "Drop it, or"), TrialsWarning)
    hits, stopped_at = np.zeros((2, tally.tests), np.uint64), np.zeros(tally.tests, np.int64)
    tally = replace(tally, upper=hits[0], lower=hits[1], stopped_at=stopped_at)
    still, done, more = np.ones(tally.tests, bool), 0, _FIRST_STAGE
    while True:
        stage = replace(stage, pairs=int(still.sum()), chosen=np.packbits(still, bitorder="little"))
        hits[:, still] += chains.run(stage, more, cure)
        stopped_at[still] = done = done + more
        still &= tally.still_open(criterion)
        if not still.any():
            return replace(tally, trials=done)
        more = max(done // 2, _FIRST_STAGE)
        if tally.hits(criterion.signed)[still].min() >= ENOUGH_HITS:  # Then do not overshoot.
            more = min(more, max(enough - done, done // 20, _FIRST_STAGE))
        more = max(min(more, most - done), _LEAST_STAGE)
