"""What makes a tie significant, and how sure the trials have made us of it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import flag, one_of
from .._warnings import TrialsWarning, warn
from .significance import (
    CORRECTIONS,
    Correction,
    adjusted,
    checked_alpha,
    strictest_level,
    trials_needed,
)
from .tally import Floats, Tally

Mask = NDArray[np.bool_]

#: A pair is resolved once it has this many hits (Besag and Clifford 1991), and enough trials.
ENOUGH_HITS = 20
_Z = 3.89  # Leaves 5e-5 in each tail of a pair's confidence interval.
_EVERY = slice(None)


class Criterion(NamedTuple):
    alpha: float
    signed: bool
    mtc: Correction

    @classmethod
    def checked(cls, alpha: Any, signed: Any, mtc: Any) -> Criterion:
        return cls(checked_alpha(alpha), flag(signed, "signed"), one_of(mtc, "mtc", [*CORRECTIONS]))

    @property
    def level(self) -> float:
        """What an adjusted p-value must be below."""
        return strictest_level(self.alpha, self.signed, 1)

    def family(self, tally: Tally) -> int:
        """The number of tests that are corrected for."""
        if self.mtc == "none":
            return 1
        return max(
            tally.tests if tally.like_r else math.comb(np.count_nonzero(tally.row_sums), 2), 1
        )

    def p_adjusted(self, tally: Tally) -> Floats:
        hits = tally.tail(self.signed)[0]
        if self.mtc == "none" or tally.like_r:
            return self._adjusted(tally.share(hits, _EVERY), tally)
        return self._adjusted((hits + 1.0) / (tally.trials_of(_EVERY) + 1), tally)

    def _adjusted(self, pvalues: Floats, tally: Tally) -> Floats:
        """Pairs of the family that were not tested count with p = 1."""
        if self.mtc == "none":
            return pvalues
        below = pvalues < 1
        levels, places, times = np.unique(pvalues[below], return_inverse=True, return_counts=True)
        if (ones := self.family(tally) - int(below.sum())) > 0:
            levels, times = np.append(levels, 1.0), np.append(times, ones)
        result = np.ones(len(pvalues))
        result[below] = adjusted(levels, times, self.mtc)[places]
        return result

    def unsettled(self, tally: Tally) -> Mask:
        """The pairs whose verdict differs between the two ends of all the confidence intervals.

        Every correction is monotone, so the rest have the verdict that endless trials would give
        (Gandy and Hahn 2014). The intervals are Byar's approximation to the exact ones.
        """
        hits, inflation = tally.tail(self.signed)
        hits, trials = hits / inflation, tally.trials_of(_EVERY) / inflation

        def kept(count: Floats, z: float) -> Mask:
            limit = count * (1 - 1 / (9 * count) + z / (3 * np.sqrt(count))) ** 3 / trials
            limit = np.where(limit < self.level, limit.clip(0), 1)
            return self._adjusted(limit, tally) < self.level

        return kept(np.maximum(hits, 0.1), -_Z) & ~kept(hits + 1, _Z)

    def still_open(self, tally: Tally) -> Mask:
        """The pairs to which ``trials="auto"`` would give more trials."""
        hits, inflation = tally.tail(self.signed)
        trials = tally.trials_of(_EVERY)
        resolved = (hits >= ENOUGH_HITS) & (trials >= self.enough_trials() * inflation)
        still: Mask = self.unsettled(tally) & ~resolved & (trials < self.most_trials(tally))
        return still

    def enough_trials(self) -> int:
        """As independent trials: R's default, or under a correction its default at 0.05."""
        alpha = min(self.alpha, 0.25) if self.mtc == "none" else 0.05
        return trials_needed(alpha, signed=self.signed)

    def most_trials(self, tally: Tally) -> int:
        return max(
            4 * self.enough_trials(), math.ceil(ENOUGH_HITS * self.family(tally) / self.level)
        )

    def warn_if_unresolved(self, tally: Tally) -> None:
        """For a fixed number of trials."""
        level = self.level / self.family(tally)
        if tally.tests == 0 or level * tally.trials > 1:
            return
        harm = "be kept only because no trial happened to match it"
        if self.mtc != "none" and not tally.like_r:
            harm = "be missed however strong it is"
        warn(
            f"{tally.trials:,} trials cannot resolve a level of {level:.3g} for each test, so a "
            f'tie may {harm}. Run more trials, or pass trials="auto".',
            TrialsWarning,
        )
