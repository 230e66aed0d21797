"""`Mixing`: how many of R's trades a matrix needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from .._display import as_html
from .._plotting.mixing_curve import mixing_curve
from .._storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Mixing(Stored):
    """How many uniform trades between rows a matrix needs. It is a diagnostic, not a proof.

    Attributes
    ----------
    trades
        The number to use: twice `needed`, or the cap if there was no plateau.
    needed
        The trades after which samples first looked mixed, in every row and column too, or None.
    default_trades
        R's default for this matrix.
    curve
        By ``trades``: the mean ``overlap``, the share of the starting 1s still in place, and its
        ``sd`` in one sample.
    long_run
        The overlap at the plateau.

    See Also
    --------
    mixing : Makes one.

    References
    ----------
    Carstens, C. J. (2015). Proof of uniform sampling of binary matrices with fixed row sums and
    column sums for the fast Curveball algorithm. Physical Review E 91, 042812.

    Examples
    --------
    A nested matrix is the only one with its sums, so it needs no trades.

    >>> import pyfastball as pf
    >>> found = pf.mixing([[1, 1, 0], [1, 0, 0]])
    >>> found.converged, found.trades
    (True, 0)
    """

    trades: int
    needed: int | None
    default_trades: int
    curve: pd.DataFrame
    long_run: float

    @property
    def converged(self) -> bool:
        """Whether a plateau was found."""
        return self.needed is not None

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the overlap against trades, with R's default marked."""
        return mixing_curve(self, ax)

    def _repr_html_(self) -> str:
        return as_html(repr(self))

    def __repr__(self) -> str:
        if self.needed is None:
            return f"Mixing: no plateau within {self.trades:,} row trades"
        if self.needed == 0:
            return "Mixing: no other matrix has these margins, so no trades are needed"
        verdict = "enough" if self.default_trades >= self.needed else "too few"
        return (
            f"Mixing: use {self.trades:,} row trades\n"
            f"  overlap with the start levels off at {self.long_run:.3f} after {self.needed:,}\n"
            f"  R's default of {self.default_trades:,} is {verdict} between rows\n"
            "  R's FDSM trades along the shorter side; for columns, see mixing of the transpose"
        )
