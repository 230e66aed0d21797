"""What makes a tie significant."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._arguments import flag, one_of
from .significance import CORRECTIONS, Correction, checked_alpha, strictest_level


class Criterion(NamedTuple):
    alpha: float
    signed: bool
    mtc: Correction

    @classmethod
    def checked(cls, alpha: Any, signed: Any, mtc: Any) -> Criterion:
        return cls(checked_alpha(alpha), flag(signed, "signed"), one_of(mtc, "mtc", [*CORRECTIONS]))

    @property
    def corrected(self) -> bool:
        return self.mtc != "none"

    @property
    def level(self) -> float:
        """What an adjusted p-value must be below."""
        return strictest_level(self.alpha, self.signed, 1)
