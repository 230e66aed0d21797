"""What trials say about the tested pairs, however they were counted.

Pairs that must have the same p-value ask one *question*. Every array here has an entry for each.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._advice import Advice
from .._array_types import Floats, Integers, Mask
from .._warnings import TrialsWarning, warn
from .criterion import Criterion
from .significance import adjusted

#: Standard errors to each end of a confidence interval, which then misses once in 10,000 times.
SURE = 3.89


class Pairs(NamedTuple):
    """Rows i < j in rising order, and the question that each pair asks."""

    first: NDArray[Any]
    second: NDArray[Any]
    questions: NDArray[Any]


def poisson_limit(count: Floats, errors: float) -> Floats:
    """A confidence limit for a count's mean, so many standard errors up or down.

    It is Byar's approximation, whose arithmetic rounds alike on every machine. An upper limit
    takes the count plus one.
    """
    root = 1 - 1 / (9 * count) + errors / (3 * np.sqrt(count))
    limit: Floats = (count * root * root * root).clip(0)
    return limit


class Evidence(ABC):
    shape: tuple[int, int]
    row_sums: Integers
    #: The rows whose pairs are tested, if not all.
    among: Mask | None
    #: The observed weights.
    weights: NDArray[Any]
    trials: int
    #: How many chains gave the trials, if some gave several.
    chains: int | None
    #: Whether to correct for multiple tests by R's rule.
    like_r: bool

    @property
    @abstractmethod
    def times(self) -> Integers:
        """How many pairs ask each question."""

    @property
    @abstractmethod
    def stops_early(self) -> bool:
        """Whether each question had only the trials that it needed."""

    @abstractmethod
    def pairs(self, questions: NDArray[np.intp]) -> Pairs:
        """Those that ask these questions, which are given in rising order."""

    @abstractmethod
    def half_projection(self) -> sparse.csr_array:
        """The observed weights above the diagonal."""

    @abstractmethod
    def pvalues(self, lower: bool, questions: Any) -> Floats:
        """In one tail."""

    @abstractmethod
    def tested(self, criterion: Criterion) -> Floats:
        """The p-values that are to be adjusted."""

    @abstractmethod
    def interval(self, signed: bool) -> tuple[Floats, Floats]:
        """The least and the most that another seed might give for those."""

    @abstractmethod
    def errors(self, signed: bool) -> tuple[Integers, Floats, Mask]:
        """Their trials, their standard errors, and whether they are bounds."""

    @abstractmethod
    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the weight under the null model."""

    @abstractmethod
    def by_chance(self, criterion: Criterion) -> float | None:
        """The mean number of ties on null data, if it is known."""

    @abstractmethod
    def has_enough(self, criterion: Criterion) -> Mask:
        """The questions that ``trials="auto"`` leaves, settled or not."""

    @abstractmethod
    def harm_of_few_trials(self, criterion: Criterion) -> str | None:
        """What may befall a tie when the trials are fewer than one over the level."""

    @property
    def tests(self) -> int:
        return int(self.times.sum())

    def family(self, criterion: Criterion) -> int:
        """The number of tests that are corrected for."""
        if criterion.corrected and self.like_r:
            return max(self.tests, 1)
        return criterion.family(self.row_sums if self.among is None else self.row_sums[self.among])

    def p_adjusted(self, criterion: Criterion) -> Floats:
        return self._adjusted(self.tested(criterion), criterion)

    def _adjusted(self, pvalues: Floats, criterion: Criterion) -> Floats:
        """Pairs of the family that were not tested count with p = 1."""
        if not criterion.corrected:
            return pvalues
        below = pvalues < 1
        levels, places = np.unique(pvalues[below], return_inverse=True)
        times = np.bincount(places, self.times[below]).astype(np.int64)
        if (ones := self.family(criterion) - int(times.sum())) > 0:
            levels, times = np.append(levels, 1.0), np.append(times, ones)
        result = np.ones(len(pvalues))
        result[below] = adjusted(levels, times, criterion.mtc, like_r=self.like_r)[places]
        return result

    def unsettled(self, criterion: Criterion) -> Mask:
        """The questions whose verdict differs between the two ends of all the intervals.

        Every correction is monotone, so no p-values inside the intervals could change the others
        (adapted from Gandy and Hahn 2014).
        """
        level = criterion.level
        at_best, at_worst = (
            self._adjusted(np.where(end < level, end, 1), criterion) < level
            for end in self.interval(criterion.signed)
        )
        return at_best & ~at_worst

    def still_open(self, criterion: Criterion) -> Mask:
        """The questions to which ``trials="auto"`` would give more trials."""
        return self.unsettled(criterion) & ~self.has_enough(criterion)

    def warn_if_unresolved(self, criterion: Criterion) -> None:
        """For a fixed number of trials."""
        level = criterion.level / self.family(criterion)
        if self.tests and level * self.trials <= 1 and (harm := self.harm_of_few_trials(criterion)):
            fault = f"{self.trials:,} trials cannot resolve a level of {level:.3g} for each test,"
            advice = Advice(
                f"{fault} so a tie may {harm}.", "Run more, or pass {trials}.", trials="auto"
            )
            warn(advice, TrialsWarning)
