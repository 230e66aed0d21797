"""The null law of each class, as far as the draws have shown it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._array_types import Floats, Integers, Mask

# A mark with few hits says little of how its draws are correlated. So its class's correlation is
# added to its own, with the weight of this many hits.
_BORROWED_HITS = 10


@dataclass(frozen=True)
class Marks:
    """For each class, the rising weights at which its draws are counted.

    Class c has ``weights[starts[c]:starts[c + 1]]``. Every draw reaches the first, and none the
    last.
    """

    starts: Integers
    weights: Integers

    @cached_property
    def owners(self) -> Integers:
        """Each mark's class."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def only(self, classes: Mask) -> Marks:
        starts = np.append(0, np.diff(self.starts)[classes].cumsum())
        return Marks(starts, self.weights[classes[self.owners]])

    def last(self, holds: Mask) -> Integers:
        """For each class, the last mark that holds. Those that do must come first."""
        count: Integers = np.add.reduceat(holds, self.starts[:-1], dtype=np.int64)
        return self.starts[:-1] + count - 1


@dataclass
class Laws:
    """Sums over stages of chains. Two *variances* are those of a sum of draws: as the spread
    between the chains shows it, and as it would be if all the draws were independent."""

    marks: Marks
    #: By mark: the draws that reach it, and their variances.
    hits: Integers
    hit_variances: Floats
    #: By class: a usual weight; and the sums of the draws less that, and of their squares.
    centres: Integers
    sums: Floats
    squares: Floats
    sum_variances: Floats
    draws: Integers
    #: By class: the most that its draws can be worth, from how often its rows were renewed.
    renewals: Integers

    @classmethod
    def blank(cls, marks: Marks, centres: Integers) -> Laws:
        size, classes = len(marks.weights), len(centres)
        by_mark = np.zeros(size, np.int64), np.zeros((2, size))
        sums = np.zeros(classes), np.zeros(classes), np.zeros((2, classes))
        counts = np.zeros(classes, np.int64), np.zeros(classes, np.int64)
        return cls(marks, *by_mark, centres, *sums, *counts)

    def only(self, classes: Mask) -> Laws:
        at = classes[self.marks.owners]
        by_class = (each[..., classes] for each in (self.centres, *self._by_class))
        return Laws(self.marks.only(classes), self.hits[at], self.hit_variances[:, at], *by_class)

    @property
    def _by_class(self) -> tuple[NDArray[Any], ...]:
        return self.sums, self.squares, self.sum_variances, self.draws, self.renewals

    def forget(self, classes: Mask) -> None:
        at = classes[self.marks.owners]
        self.hits[at], self.hit_variances[:, at] = 0, 0
        for each in self._by_class:
            each[..., classes] = 0

    def add(self, classes: Mask, counts: Integers, chains: int, length: int) -> None:
        """Take in the core's counts for some classes, from chains of one length."""
        at, draws = np.flatnonzero(classes[self.marks.owners]), chains * length
        hits, hit_squares = counts[: 2 * len(at)].reshape(2, -1)
        sums, squares, sum_squares, moves = counts[2 * len(at) :].reshape(4, -1)

        def variances(total: Floats, of_chains: Integers, of_draws: Integers) -> Floats:
            between = (of_chains - total * total / chains) * (chains / max(chains - 1, 1))
            return np.stack([between, of_draws - total * total / draws])

        self.hits[at] += hits
        self.hit_variances[:, at] += variances(hits.astype(float), hit_squares, hits)
        self.sums[classes] += sums
        self.squares[classes] += squares
        self.sum_variances[:, classes] += variances(sums.astype(float), sum_squares, squares)
        self.draws[classes] += draws
        # A row that changes at each trial with a small chance c keeps its state for 1 / c of them.
        # Whether it has a rare state is then known as from c / 2 draws a trial.
        self.renewals[classes] += np.minimum(chains + 2 * moves, draws)

    @property
    def means(self) -> Floats:
        means: Floats = self.centres + self.sums / self.draws
        return means

    @property
    def variances(self) -> Floats:
        about_mean = (self.squares - self.sums * self.sums / self.draws).clip(0)
        variances: Floats = about_mean / np.maximum(self.draws - 1, 1)
        return variances

    @property
    def inflation(self) -> Floats:
        """By class: how many of its draws are worth an independent one."""
        between, independent = self.sum_variances
        found = between / np.maximum(independent, 1)
        inflation: Floats = np.maximum(found, self.draws / self.renewals)
        return inflation

    @property
    def mark_inflation(self) -> Floats:
        between, independent = self.hit_variances
        borrowed = _BORROWED_HITS * self.inflation[self.marks.owners]
        inflation: Floats = np.maximum((between + borrowed) / (independent + _BORROWED_HITS), 1)
        return inflation
