"""What makes a tie significant."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._advice import Advice
from .._arguments import flag, one_of
from .corrections import CORRECTIONS, Correction, checked_alpha, strictest_level

#: The ties of one sign, or None for all.
Sign: TypeAlias = Literal[1, -1] | None
Alternative: TypeAlias = Literal["greater", "less", "two-sided"]
ALTERNATIVES: tuple[Alternative, ...] = "greater", "less", "two-sided"


class Criterion(NamedTuple):
    """`fdsm`'s significance level, the tails that it tests, and its correction."""

    alpha: float
    alternative: Alternative
    mtc: Correction

    @classmethod
    def checked(cls, alpha: Any, signed: Any, mtc: Any, alternative: Any = "greater") -> Criterion:
        tails = one_of(alternative, "alternative", ALTERNATIVES)
        if flag(signed, "signed"):
            if tails == "less":
                cure = "Pass {signed} for both tails, or {alternative} for the lower one alone."
                raise ValueError(Advice("a test cannot be both signed and one-tailed.", cure))
            tails = "two-sided"
        return cls(checked_alpha(alpha), tails, one_of(mtc, "mtc", [*CORRECTIONS]))

    @property
    def signed(self) -> bool:
        return self.alternative == "two-sided"

    @property
    def seeks_negative_ties(self) -> bool:
        return self.alternative != "greater"

    @property
    def corrected(self) -> bool:
        return self.mtc != "none"

    def count_family(self, row_sums: NDArray[np.int64], tested: int, like_r: bool) -> int:
        """The tests that the correction is made over: all pairs of non-empty rows.

        By R's rule they are only the pairs that were ``tested``.
        """
        if not self.corrected:
            return 1
        return max(tested if like_r else math.comb(np.count_nonzero(row_sums), 2), 1)

    @property
    def level(self) -> float:
        """What an adjusted one-tailed p-value must be below: alpha, or half of it if signed."""
        return strictest_level(self.alpha, self.signed, 1)
