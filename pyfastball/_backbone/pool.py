"""Evidence that was pooled: each class's draws answer all of its questions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._array_types import Floats, Integers, Mask
from .criterion import Criterion
from .evidence import Evidence, Pairs
from .laws import Marks
from .projection import half_projection
from .questions import Questions
from .tails import Estimates

#: ``trials="auto"`` gives an open class the first of these numbers of draws, and the second
#: if they are cheap. The bound on the tail reaches what more would.
FULL_DRAWS, MOST_DRAWS = 2**18, 2**20

# The hits at which a p-value is precise enough. R's default trials give 4,000 at the level, or an
# error of 1.6%. A correction's level is far lower, and is known to 5%.
_ENOUGH_HITS, _ENOUGH_HITS_CORRECTED = 4000, 400
_HITS_AT_THE_LEVEL = 5  # With fewer, the draws do not show which weights are significant.


@dataclass(frozen=True)
class Pool(Evidence):
    questions: Questions
    shape: tuple[int, int]
    row_sums: Integers
    among: Mask | None
    weights: Integers
    #: By question.
    upper: Estimates
    lower: Estimates
    #: By mark: the draws that reach it.
    marks: Marks
    hits: Integers
    #: By class.
    draws: Integers
    inflation: Floats
    means: Floats
    variances: Floats
    #: The number that was asked for, or the most that a class had.
    trials: int
    chains: int
    auto: bool
    #: Whether the far tail can be bounded.
    bounds: bool
    like_r: bool = False

    @property
    def times(self) -> Integers:
        return self.questions.times

    @property
    def stops_early(self) -> bool:
        return self.auto

    def pairs(self, questions: NDArray[np.intp]) -> Pairs:
        return self.questions.pairs(questions)

    def half_projection(self) -> sparse.csr_array:
        return half_projection(self.questions.matrix)

    def pvalues(self, lower: bool, questions: Any) -> Floats:
        pvalues: Floats = (self.lower if lower else self.upper).pvalues[questions]
        return pvalues

    def tail(self, signed: bool) -> Estimates:
        """For each question, the one that is tested."""
        lower = signed & (self.lower.pvalues < self.upper.pvalues)
        return Estimates._make(
            np.where(lower, *each) for each in zip(self.lower, self.upper, strict=True)
        )

    def tested(self, criterion: Criterion) -> Floats:
        return self.tail(criterion.signed).pvalues

    def interval(self, signed: bool) -> tuple[Floats, Floats]:
        tail = self.tail(signed)
        return tail.lows, tail.highs

    def errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        tail = self.tail(signed)
        return self.draws[self.questions.of_class], tail.errors, tail.bounded

    def moments(self) -> tuple[Floats, Floats]:
        classes = self.questions.of_class
        return self.means[classes], np.sqrt(self.variances[classes])

    def shortfall(self, criterion: Criterion) -> Floats:
        """How many times its draws each question needs, to be precise enough."""
        enough = _ENOUGH_HITS_CORRECTED if criterion.corrected else _ENOUGH_HITS
        return enough / np.maximum(self.tail(criterion.signed).hits, 1)

    def has_enough(self, criterion: Criterion) -> Mask:
        spent: Mask = self.draws[self.questions.of_class] >= (
            FULL_DRAWS if self.bounds else MOST_DRAWS
        )
        return spent | (self.shortfall(criterion) <= 1)

    def harm_of_few_trials(self, criterion: Criterion) -> str | None:
        unmatched = self.tail(criterion.signed).hits == 0
        missed = unmatched & (self.p_adjusted(criterion) >= criterion.level)
        return "be missed although no trial matched it" if missed.any() else None

    def by_chance(self, criterion: Criterion) -> float | None:
        """Adds up, over the classes, the chance of each weight that would make a tie."""
        level, signed = criterion.level, criterion.signed
        if criterion.corrected or not self.questions.complete:
            return None
        if (level * self.draws < _HITS_AT_THE_LEVEL * self.inflation).any():
            return None
        # A *cell* is the weights from one mark up to the next.
        cells = np.flatnonzero(np.diff(self.marks.owners) == 0)
        classes, weights = self.marks.owners[cells], self.marks.weights
        draws, one = self.draws[classes], self.inflation[classes]
        reach, exceed = self.hits[cells], self.hits[cells + 1]

        def is_tie(at_least: Integers, at_most: Integers) -> Mask:
            hits = np.minimum(at_least, at_most) if signed else at_least
            ties: Mask = (hits + one) / (draws + one) < level
            return ties

        ties = is_tie(reach, draws - exceed)
        wide = (weights[cells + 1] - weights[cells] > 1) & (reach > exceed)
        if (wide & ~ties & is_tie(exceed, draws - reach)).any():
            return None  # The level falls somewhere inside a cell.
        ties &= (weights[cells] > 0) | self.questions.include_zero
        return math.fsum((self.questions.sizes[classes] * ((reach - exceed) / draws))[ties])
