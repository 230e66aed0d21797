"""What one stage of pooled chains draws, and what that costs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._array_types import Floats, Integers, Mask
from .._mixing.plans import Plan, chains_of, oriented, step_nanoseconds
from .._streams import Key
from .chains import Counter, Counts
from .laws import Laws, Marks
from .questions import Questions

# Between draws, each seat takes this share of the turns in the plan's spacing, and at least this
# many. A draw is then worth about half of an independent one, which reaches a given
# precision soonest.
_SHARE_OF_SPACING, _FEWEST_ROUNDS = 0.25, 0.6
# Where draws turn out to be worth more than this, the trades are halved, down to a quarter.
_WASTEFUL_WORTH, _SLOWEST_PACE = 2 / 3, 0.25


@dataclass(frozen=True)
class Survey:
    """A stage of chains. Each is burnt in by the plan, and then draws ``length`` times for each
    class, from a few rows that stand for their kinds and trade between the draws."""

    matrix: _core.Matrix
    plan: Plan
    kinds: Integers
    turns: Integers
    classes: Integers
    marks: Marks
    centres: Integers
    trades: int
    #: Rough times: to start and to end a chain, and for a trial.
    chain_seconds: float
    trial_seconds: float
    length: int = 1

    @property
    def seconds(self) -> float:
        return self.chain_seconds + self.length * self.trial_seconds

    def zeros(self) -> Counts:
        return np.zeros(2 * len(self.marks.weights) + 4 * len(self.classes), np.int64)

    def counter(self) -> Counter:
        kept = None if self.plan._constraints is None else self.plan._constraints.for_core()
        core = _core.Pooled(self.matrix, kept, self.plan.side == "columns")
        marks = self.marks.starts, self.marks.weights, self.centres
        survey = _core.Survey(
            self.kinds, self.turns, self.classes, *marks, self.length, self.trades
        )

        def count(counts: Counts, key: Key, chains: range, threads: int) -> None:
            core.count(counts, survey, chains_of(self.plan, key, chains), threads)

        return count


class Surveyor:
    """Makes surveys of some of the classes, from the margins alone."""

    def __init__(self, questions: Questions, plan: Plan) -> None:
        self._questions, self._plan, matrix = questions, plan, questions.matrix
        traded = oriented(matrix, plan.side)
        self._burn_in = plan.trades * step_nanoseconds(traded, plan) + 4 * matrix.ones + 2000
        rounds = plan.spacing / max(traded.movable_rows(), 1)
        self._rounds = max(_SHARE_OF_SPACING * rounds, _FEWEST_ROUNDS)
        self._pace = 1.0

        # A trade renews no more of a row than its partner holds, so a long row has more turns.
        self._sums, rows = questions.sums_of_kinds, matrix.row_sums()
        self._partner = max(int((rows * rows).sum()), 1) / max(matrix.ones, 1)
        rarer = np.minimum(self._sums, np.count_nonzero(matrix.column_sums()) - self._sums)
        self._turns = np.maximum(np.rint(rarer / self._partner), 1).astype(np.int64)

    def adapt(self, inflation: Floats) -> None:
        """To what the draws of the open classes have been worth."""
        if np.median(inflation) * _WASTEFUL_WORTH < 1:
            self._pace = max(self._pace / 2, _SLOWEST_PACE)

    def survey(self, laws: Laws, chosen: Mask) -> Survey:
        matrix, classes = self._questions.matrix, self._questions.classes[chosen]
        marks = laws.marks.only(chosen)
        seats = np.append(np.unique(classes), classes[classes[:, 0] == classes[:, 1], 0])
        turns, words = self._turns[seats], matrix.shape[1] // 64 + 1
        trades = math.ceil(self._pace * self._rounds * int(turns.sum()))
        # In nanoseconds, on bits or on lists, whichever is quicker.
        entries = int((turns * self._sums[seats]).sum()) / max(int(turns.sum()), 1) + self._partner
        weighing = int((10 + np.minimum(words // 3, 3 * self._sums[classes[:, 0]])).sum())
        kept, trade = self._plan._constraints, 60 + min(4 * words, 10 * entries)
        if kept is not None:
            trade += 100 * (kept.fixed is not None) + 60 * int(kept.columns.max(initial=0))
        trial = trades * trade + weighing + 20 * len(seats) + 50
        seconds = (self._burn_in + 2 * len(marks.weights)) / 1e9, trial / 1e9
        drawn = self._questions.kinds, self._turns, classes, marks, laws.centres[chosen]
        return Survey(matrix, self._plan, *drawn, trades, *seconds)
