"""The exact distribution after any number of trades, on spaces small enough to list."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .matrices import Cells


def _deals(matrix: Cells) -> Iterator[tuple[Cells, float]]:
    """Every outcome of one trade, with its probability."""
    pairs = list(itertools.combinations(range(len(matrix)), 2))
    for i, j in pairs:
        contested = np.flatnonzero(matrix[i] ^ matrix[j])
        hands = list(itertools.combinations(contested, int(matrix[i, contested].sum())))
        for hand in hands:
            after = matrix.copy()
            after[i, contested] = np.isin(contested, hand)
            after[j, contested] = ~after[i, contested]
            yield after, 1 / len(pairs) / len(hands)


class Space:
    """All matrices with the margins of one, and the chance that a trade takes each to each."""

    def __init__(self, matrix: Cells) -> None:
        self.states = [matrix]
        self._number = {matrix.tobytes(): 0}
        steps = []
        for number, state in enumerate(self.states):  # The list grows as it is read.
            for after, chance in _deals(state):
                if self._number.setdefault(after.tobytes(), len(self.states)) == len(self.states):
                    self.states.append(after)
                steps.append((number, self._number[after.tobytes()], chance))
        self.transition = np.zeros((len(self.states),) * 2)
        for before, then, chance in steps:
            self.transition[before, then] += chance

    def law(self, trades: int, start: int = 0) -> NDArray[np.float64]:
        """The chance of each state after ``trades`` from ``start``."""
        chances: NDArray[np.float64] = np.linalg.matrix_power(self.transition, trades)[start]
        return chances

    def counts(self, samples: Cells) -> NDArray[np.intp]:
        numbers = [self._number[sample.tobytes()] for sample in samples]
        return np.bincount(numbers, minlength=len(self.states))

    def pvalue(self, samples: Cells, start: int, trades: int) -> float:
        """A chi-squared test of the samples against the law after ``trades`` from ``start``."""
        expected = len(samples) * self.law(trades, start)
        observed = self.counts(samples)
        if observed[expected == 0].any():
            return 0.0
        # Rare states are pooled, with the next rarest if that is needed to expect five.
        order = np.argsort(expected, kind="stable")
        pool = max(int((expected < 5).sum()), int(np.searchsorted(expected[order].cumsum(), 5)) + 1)
        cuts = [0, *range(pool, len(order))]
        pooled = (np.add.reduceat(values[order], cuts) for values in (observed, expected))
        return float(stats.chisquare(*pooled).pvalue)
