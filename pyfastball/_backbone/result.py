"""From counts of trials to a backbone: the result of `fdsm`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._arguments import flag, one_of
from .._containers import Kind
from .._mixing import Plan
from .._version import __version__
from .._warnings import TrialsWarning, warn
from . import plot
from .significance import CORRECTIONS, adjusted, checked_alpha, strictest_level, trials_needed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_SQUARE_SIDE = 30_000


class Criterion(NamedTuple):
    """What makes a tie significant."""

    alpha: float
    signed: bool
    mtc: str

    @classmethod
    def checked(cls, alpha: Any, signed: Any, mtc: Any) -> Criterion:
        return cls(checked_alpha(alpha), flag(signed, "signed"), one_of(mtc, "mtc", [*CORRECTIONS]))

    def corrected_for(self, tests: int) -> int:
        return 1 if self.mtc == "none" else max(tests, 1)

    def warn_if_unresolved(self, trials: int, tests: int) -> None:
        level = strictest_level(self.alpha, self.signed, self.corrected_for(tests))
        if tests == 0 or level * trials > 1:
            return
        cure = "Run more trials"
        if 1e-9 < self.alpha < 0.5:
            needed = trials_needed(self.alpha, signed=self.signed, tests=self.corrected_for(tests))
            cure += f"; the default is {needed:,}"
        warn(
            f"{trials:,} trials cannot resolve a level of {level:.3g} for each test, so a tie may "
            f"be kept only because no trial happened to match it. {cure}.",
            TrialsWarning,
        )


@dataclass(frozen=True)
class Tally:
    """The tested pairs i < j, row i's at ``starts[i]:starts[i + 1]``, and the trials' counts."""

    starts: NDArray[np.int64]
    partners: NDArray[np.int32]
    weights: NDArray[np.int32]
    upper: NDArray[np.uint64]
    lower: NDArray[np.uint64]
    row_sums: NDArray[np.int64]
    shape: tuple[int, int]
    trials: int

    def ends(self, pairs: NDArray[np.intp]) -> tuple[NDArray[Any], NDArray[Any]]:
        rows = np.searchsorted(self.starts, pairs, "right") - 1
        return rows.astype(np.int32), self.partners[pairs]


class Backbone:
    """The result of `fdsm`.

    Attributes
    ----------
    alpha, signed, mtc, trials
        As given to `fdsm`, with defaults filled in.
    trades
        The trades in each trial.
    tests
        The number of pairs tested.
    """

    def __init__(self, kind: Kind, tally: Tally, plan: Plan, criterion: Criterion) -> None:
        self._kind, self._tally, self._plan = kind, tally, plan
        self.alpha, self.signed, self.mtc = criterion
        self.trials, self.trades, self.tests = tally.trials, plan.trades, len(tally.partners)
        counts = self._tail_counts(slice(None))
        self._levels, times = np.unique(counts, return_counts=True)
        self._adjusted = adjusted(self._levels / self.trials, times, self.mtc)
        # Every correction keeps the order of the p-values.
        passing = self._levels[self._adjusted < strictest_level(self.alpha, self.signed, 1)]
        self._kept = np.flatnonzero(counts <= passing[-1]) if len(passing) else np.arange(0)

    def _tail_counts(self, pairs: Any) -> NDArray[np.uint64]:
        upper: NDArray[np.uint64] = self._tally.upper[pairs]
        return np.minimum(upper, self._tally.lower[pairs]) if self.signed else upper

    @cached_property
    def _signs(self) -> NDArray[np.int64]:
        """Of the kept pairs."""
        upper, lower = self._tally.upper[self._kept], self._tally.lower[self._kept]
        return np.where((upper < lower) | (not self.signed), 1, -1).astype(np.int64)

    def _symmetric(self, pairs: NDArray[np.intp], values: NDArray[Any]) -> sparse.csr_array:
        rows = self._tally.shape[0]
        half = sparse.csr_array((values, self._tally.ends(pairs)), shape=(rows, rows))
        return half + half.T

    def _ties(self) -> sparse.csr_array:
        return self._symmetric(self._kept, self._signs)

    def _weights(self) -> sparse.csr_array:
        tally, rows = self._tally, self._tally.shape[0]
        starts = tally.starts.astype(np.int32)
        half = sparse.csr_array((tally.weights, tally.partners, starts), shape=(rows, rows))
        diagonal = sparse.dia_array(([tally.row_sums.astype(np.int32)], [0]), shape=(rows, rows))
        return (half + diagonal + half.T).astype(np.int64, copy=False)

    @cached_property
    def backbone(self) -> Any:
        """Rows against rows, in the input's kind: 1 for a tie, -1 for a negative tie, else 0."""
        return self._kind.square(self._ties(), "sign")

    @cached_property
    def projection(self) -> Any:
        """Rows against rows, in the input's kind: the number of columns that they share."""
        return self._kind.square(self._weights(), "weight")

    @cached_property
    def upper(self) -> Any:
        """The share of trials in which a pair shared at least as many columns; NaN if untested."""
        return self._pvalues(self._tally.upper)

    @cached_property
    def lower(self) -> Any:
        """The share of trials in which a pair shared at most as many columns; NaN if untested."""
        return self._pvalues(self._tally.lower)

    def _pvalues(self, counts: NDArray[np.uint64]) -> Any:
        rows, labels = self._tally.shape[0], self._kind.rows
        if rows > MAX_SQUARE_SIDE:
            raise ValueError(
                f"a dense table of {rows:,} rows squared is past the limit of {MAX_SQUARE_SIDE:,}. "
                "Use edges(all_pairs=True)."
            )
        square = np.full((rows, rows), np.nan)
        i, j = self._tally.ends(np.arange(self.tests))
        square[i, j] = square[j, i] = counts / self.trials
        return square if labels is None else pd.DataFrame(square, labels, labels, copy=False)

    def _labels(self) -> pd.Index:
        return pd.RangeIndex(self._tally.shape[0]) if self._kind.rows is None else self._kind.rows

    def edges(self, *, all_pairs: bool = False) -> pd.DataFrame:
        """The kept ties, one to a row; with ``all_pairs``, every tested pair.

        The columns are ``source``, ``target``, ``weight``, ``p_upper``, ``p_lower``,
        ``p_adjusted`` and ``sign``, which is 0 for a pair that is not kept. A pair is kept if
        ``p_adjusted`` is below alpha, or below alpha / 2 in a signed test.
        """
        pairs, signs = self._kept, self._signs
        if flag(all_pairs, "all_pairs"):
            pairs, signs = np.arange(self.tests), np.zeros(self.tests, np.int64)
            signs[self._kept] = self._signs
        tally, labels = self._tally, self._labels().to_flat_index()
        source, target = tally.ends(pairs)
        return pd.DataFrame(
            {
                "source": labels.take(source),
                "target": labels.take(target),
                "weight": tally.weights[pairs].astype(np.int64),
                "p_upper": tally.upper[pairs] / self.trials,
                "p_lower": tally.lower[pairs] / self.trials,
                "p_adjusted": self._adjusted[self._levels.searchsorted(self._tail_counts(pairs))],
                "sign": signs.copy(),
            },
            copy=False,
        )

    def retest(
        self, alpha: float | None = None, *, signed: bool | None = None, mtc: str | None = None
    ) -> Backbone:
        """The backbone under another level, tail or correction, from the same trials."""
        criterion = Criterion.checked(
            self.alpha if alpha is None else alpha,
            self.signed if signed is None else signed,
            self.mtc if mtc is None else mtc,
        )
        criterion.warn_if_unresolved(self.trials, self.tests)
        return Backbone(self._kind, self._tally, self._plan, criterion)

    def plot(
        self, groups: Any = None, *, ax: Axes | None = None, colors: Any = None, raw: bool = False
    ) -> Axes:
        """Draw the network: positive ties in green, negative ones in orange.

        Parameters
        ----------
        groups
            Colours the nodes: a mapping or Series by row label, or a sequence in row order.
        colors
            A mapping of group to colour.
        raw
            Draw the whole weighted projection instead, for comparison.
        """
        ties = self._weights() if raw else self._ties()
        return plot.network(ties, self._labels(), groups, colors, raw, ax)

    def _outcome(self) -> str:
        positive = int((self._signs > 0).sum())
        if self.signed:
            return f"{positive:,} positive and {len(self._kept) - positive:,} negative ties"
        return f"{positive:,} ties"

    @property
    def narrative(self) -> str:
        """A paragraph for a methods section, with its references."""
        rows, columns = self._tally.shape
        side = "columns" if self._plan.flipped else "rows"
        tails = "more or fewer" if self.signed else "more"
        return (
            f"We projected a binary matrix of {rows:,} rows and {columns:,} columns onto its rows, "
            "and compared the number of columns that two rows share with the fixed degree sequence "
            "model (Neal, Domagalski and Sagan 2021). The model was approximated by "
            f"{self.trials:,} random matrices with the observed row and column sums, each made by "
            f"{self.trades:,} fastball trades between {side} (Godard and Neal 2022) in pyfastball "
            f"{__version__}. Two rows were tied if they shared significantly {tails} columns than "
            f"at random, in a {'two' if self.signed else 'one'}-tailed test at alpha = "
            f"{self.alpha:g} with {CORRECTIONS[self.mtc]} correction for multiple tests. Of "
            f"{self.tests:,} pairs tested, this kept {self._outcome()}.\n\n"
            "Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to sample bipartite "
            "graphs with fixed degree sequences. Journal of Complex Networks. "
            "doi:10.1093/comnet/cnac049\n"
            "Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed "
            "degree sequence model for extracting the backbone of bipartite projections. "
            "Scientific Reports 11, 23929. doi:10.1038/s41598-021-03238-3"
        )

    def __repr__(self) -> str:
        return (
            f"Backbone: {self._outcome()} among {self._tally.shape[0]:,} nodes\n"
            f"  {self.tests:,} pairs tested at alpha={self.alpha:g}, mtc={self.mtc!r}\n"
            f"  {self.trials:,} trials of {self.trades:,} trades"
        )
