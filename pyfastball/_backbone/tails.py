"""P-values from a class's draws: counted where there are hits, and bounded beyond them.

docs/backbone-method.md describes the bound, and proves it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _core
from .._array_types import Floats, Integers, Mask
from .._containers.cells import keyed
from .evidence import SURE, poisson_limit
from .laws import Laws, Marks

#: A question with fewer hits than this is known to worse than a quarter, and may be bounded.
FEW_HITS = 20
# The far anchor is the last weight with this many hits. More would lengthen the extrapolation, and
# fewer would widen the limits. In a short run it has at most this share of the draws.
_ANCHOR_HITS, _ANCHOR_SHARE = 100, 1 / 8
_NEAR_OVER_FAR = 10  # The near anchor has so many times the hits of the far one.
_ANCHOR_ERRORS = 3.09  # Each of the bound's two limits fails once in 1,000 times.


class Curves(NamedTuple):
    """What fixes the shape of each class's curve: its two sums, and the non-empty columns.

    The columns are 0 for the curve that holds under strata, and None where no curve is proved.
    """

    sums: Integers
    columns: int | None


class Estimates(NamedTuple):
    """By question, in one tail. ``hits`` are what they would be among independent draws."""

    pvalues: Floats
    lows: Floats
    highs: Floats
    errors: Floats
    hits: Floats
    bounded: Mask

    @classmethod
    def blank(cls, size: int) -> Estimates:
        pvalues, lows, highs, errors, hits = np.zeros((5, size))
        return cls(pvalues, lows, highs, errors, hits, np.zeros(size, bool))


@dataclass(frozen=True)
class Tail:
    """The draws that reach each mark. A lower tail is the upper tail of the weight's negative."""

    lower: bool
    marks: Marks
    hits: Integers
    mark_inflation: Floats
    draws: Integers
    inflation: Floats

    @classmethod
    def upper(cls, laws: Laws) -> Tail:
        return cls(False, laws.marks, laws.hits, laws.mark_inflation, laws.draws, laws.inflation)

    def mirrored(self) -> Tail:
        """The draws that miss a mark m are those whose negative reaches 1 - m."""
        starts, owners = self.marks.starts, self.marks.owners
        back = starts[owners] + starts[owners + 1] - 1 - np.arange(len(owners))
        marks = Marks(starts, 1 - self.marks.weights[back])
        hits = self.draws[owners] - self.hits[back]
        return Tail(True, marks, hits, self.mark_inflation[back], self.draws, self.inflation)

    def estimates(
        self, classes: Integers, weights: Integers, curves: Curves, most_draws: int | None
    ) -> Estimates:
        """For sorted questions. ``most_draws`` is how far another seed's run might go."""
        at = self._marks_of(classes, -weights if self.lower else weights)
        draws, one = self.draws[classes], self.inflation[classes]
        inflation = self.mark_inflation[at]
        hits, worth = self.hits[at] / inflation, draws / inflation

        # The observed matrix counts as one independent draw, so a count's p-value has a floor.
        counted, floor = (self.hits[at] + one) / (draws + one), one / (draws + one)
        share = (self.hits[at] + one) / (draws + 2 * one)
        low = poisson_limit(np.maximum(hits, 0.1), -SURE) / worth  # Any count this small gives 0.
        high = poisson_limit(hits + 1, SURE) / worth

        bound_low, bound, bound_high = self._bounds(classes, at, hits < FEW_HITS, curves)
        bounded = bound < floor
        pvalues = np.where(bounded, bound, counted)
        further = 1 if most_draws is None else np.maximum(most_draws / draws, 1)
        lows = np.maximum(low, np.minimum(bound_low, floor) / further)
        highs = np.where(bound_high < floor, bound_high, high)
        # The high end is about four errors up, and a bound's errors multiply.
        bound_error = bound * (np.sqrt(np.sqrt(bound_high / bound)) - 1)
        errors = np.where(bounded, bound_error, np.sqrt(share * (1 - share) / worth))
        ends = np.minimum(lows, pvalues), np.maximum(highs, pvalues)
        return Estimates(pvalues, *ends, errors, hits, bounded)

    def _marks_of(self, classes: Integers, weights: Integers) -> Integers:
        keys = keyed(self.marks.owners, self.marks.weights)
        return np.searchsorted(keys, keyed(classes, weights))

    def _anchors(self) -> tuple[Integers, Integers]:
        """Each class's near and far mark."""
        owners = self.marks.owners
        wanted = np.minimum(_ANCHOR_HITS * self.inflation, _ANCHOR_SHARE * self.draws)
        far = self.marks.last(self.hits >= wanted[owners])
        far += 2 * self.hits[far] > self.draws  # Where most pairs share nothing, it is at 1.
        wanted = np.minimum(_NEAR_OVER_FAR * self.hits[far], self.draws)
        return np.minimum(self.marks.last(self.hits >= wanted[owners]), far - 1), far

    def _bounds(self, classes: Integers, at: Integers, wanted: Mask, curves: Curves) -> Floats:
        """The bound at each mark, between its own low and high ends. It is 1 where none holds."""
        bounds = np.ones((3, len(at)))
        if curves.columns is None:
            return bounds
        near, far = self._anchors()
        beyond = np.flatnonzero(wanted & (at > far[classes]))
        used, of = np.unique(classes[beyond], return_inverse=True)
        near, far, weights = near[used], far[used], self.marks.weights
        table = np.column_stack([curves.sums[used], weights[near], weights[far]])
        inflation = self.mark_inflation[far]

        for row, shift in zip(bounds, (-SURE, 0, SURE), strict=True):
            hits = inflation * poisson_limit(self.hits[far] / inflation + 1, _ANCHOR_ERRORS + shift)
            share = hits / self.hits[near]
            rest = _core.tail_shares(
                table, share, curves.columns, self.lower, of, weights[at[beyond]]
            )
            row[beyond] = np.where(share[of] < 1, (hits / self.draws[used])[of] * rest, 1)
        return bounds
