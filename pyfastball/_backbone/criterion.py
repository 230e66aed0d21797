"""What makes a tie significant."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arguments import flag, one_of
from .._storage import stored_as
from .significance import CORRECTIONS, Correction, checked_alpha, strictest_level

#: The ties of one sign, or None for all.
Sign: TypeAlias = Literal[1, -1] | None


@stored_as("criterion")
class Criterion(NamedTuple):
    """`fdsm`'s significance level, whether both tails are tested, and its correction."""

    alpha: float
    signed: bool
    mtc: Correction

    @classmethod
    def checked(cls, alpha: Any, signed: Any, mtc: Any) -> Criterion:
        return cls(checked_alpha(alpha), flag(signed, "signed"), one_of(mtc, "mtc", [*CORRECTIONS]))

    @property
    def corrected(self) -> bool:
        return self.mtc != "none"

    def count_family(self, row_sums: NDArray[np.int64]) -> int:
        """The number of tests that the correction is made over: all pairs of non-empty rows."""
        return max(math.comb(np.count_nonzero(row_sums), 2), 1) if self.corrected else 1

    @property
    def level(self) -> float:
        """What an adjusted one-tailed p-value must be below: alpha, or half of it if signed."""
        return strictest_level(self.alpha, self.signed, 1)
