"""From counts of trials to a backbone: the result of `fdsm`."""

from __future__ import annotations

import typing
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._arguments import flag
from .._containers import Kind
from .._display import as_html
from .._mixing.plans import Plan, described
from .._version import __version__
from .._warnings import CorrectionWarning, TrialsWarning, warn
from . import layout, marks, narrative, plot
from .criterion import Criterion, Mask
from .significance import Correction
from .tally import Floats, Tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import TypeVar

    # The types of the square tables. The defaults let `Backbone` stand alone in an annotation.
    Square = TypeVar("Square", default=Any)
    Pvalues = TypeVar("Pvalues", default=Any)
else:
    Square, Pvalues = typing.TypeVar("Square"), typing.TypeVar("Pvalues")

MAX_SQUARE_SIDE = 30_000


class Backbone(Generic[Square, Pvalues]):
    """The result of `fdsm`.

    Attributes
    ----------
    alpha, signed, mtc
        As given to `fdsm`.
    trials
        The number of random matrices. With ``trials="auto"``, most pairs needed fewer.
    plan
        How they were made. Pass it as ``trades=`` to repeat the result.
    trades
        ``plan.trades``.
    tests
        The number of pairs tested.
    """

    def __init__(self, kind: Kind, tally: Tally, plan: Plan, criterion: Criterion) -> None:
        self._kind, self._tally, self.plan, self._version = kind, tally, plan, __version__
        self.alpha, self.signed, self.mtc = criterion
        self.trials, self.trades, self.tests = tally.trials, plan.trades, tally.tests
        self._kept = np.flatnonzero(criterion.p_adjusted(tally) < criterion.level)
        if tally.like_r and self.mtc != "none":
            self._compare_with_sound_correction()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "plan" not in state:  # From release 0.1.0.
            trades, flipped = vars(self).pop("_plan")
            self.plan, self._version = Plan(trades, "columns" if flipped else "rows"), "0.1.0"

    @property
    def _criterion(self) -> Criterion:
        return Criterion(self.alpha, self.signed, self.mtc)

    def _compare_with_sound_correction(self) -> None:
        sound = self._criterion.p_adjusted(replace(self._tally, like_r=False))
        if (kept := int((sound < self._criterion.level).sum())) < len(self._kept):
            warn(
                f"R's correction keeps {len(self._kept):,} ties, but a sound one would keep "
                f"{kept:,}. R corrects only for the pairs that it tests, and lets a p-value be 0. "
                "Unless you are reproducing a result from R, run fdsm with an int as rng=.",
                CorrectionWarning,
            )

    @cached_property
    def _unsettled(self) -> Mask:
        return self._criterion.unsettled(self._tally)

    @property
    def unsettled(self) -> int:
        """How many pairs are too close to call, so that another seed might change the verdict."""
        return int(self._unsettled.sum())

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
    def backbone(self) -> Square:
        """Rows against rows, in the input's kind: 1 for a tie, -1 for a negative tie, else 0."""
        return cast(Square, self._kind.square(self._ties(), "sign"))

    @cached_property
    def projection(self) -> Square:
        """Rows against rows, in the input's kind: the number of columns that they share."""
        return cast(Square, self._kind.square(self._weights(), "weight"))

    @cached_property
    def upper(self) -> Pvalues:
        """The share of trials in which a pair shared at least as many columns; NaN if untested."""
        return cast(Pvalues, self._pvalues(self._tally.upper))

    @cached_property
    def lower(self) -> Pvalues:
        """The share of trials in which a pair shared at most as many columns; NaN if untested."""
        return cast(Pvalues, self._pvalues(self._tally.lower))

    def _pvalues(self, counts: NDArray[np.uint64]) -> Any:
        rows, labels = self._tally.shape[0], self._kind.rows
        if rows > MAX_SQUARE_SIDE:
            raise ValueError(
                f"a dense table of {rows:,} rows squared is past the limit of {MAX_SQUARE_SIDE:,}. "
                "Use edges(all_pairs=True)."
            )
        square = np.full((rows, rows), np.nan)
        i, j = self._tally.ends(np.arange(self.tests))
        square[i, j] = square[j, i] = self._tally.share(counts, slice(None))
        return square if labels is None else pd.DataFrame(square, labels, labels, copy=False)

    def _labels(self) -> pd.Index:
        return pd.RangeIndex(self._tally.shape[0]) if self._kind.rows is None else self._kind.rows

    def edges(self, *, all_pairs: bool = False, errors: bool = False) -> pd.DataFrame:
        """The kept ties, one to a row; with ``all_pairs``, every tested pair.

        The columns are ``source``, ``target``, ``weight``, ``p_upper``, ``p_lower``,
        ``p_adjusted`` and ``sign``, which is 0 for a pair that is not kept. A pair is kept if
        ``p_adjusted`` is below alpha, or below alpha / 2 in a signed test.

        ``errors`` adds each pair's ``trials``; ``p_error``, the Monte Carlo standard error of the
        p-value that was tested, before adjustment; and whether its verdict is ``settled``.
        """
        pairs, signs = self._kept, self._signs
        if flag(all_pairs, "all_pairs"):
            pairs, signs = np.arange(self.tests), np.zeros(self.tests, np.int64)
            signs[self._kept] = self._signs
        tally, labels = self._tally, self._labels().to_flat_index()
        source, target = tally.ends(pairs)
        edges = pd.DataFrame(
            {
                "source": labels.take(source),
                "target": labels.take(target),
                "weight": tally.weights[pairs].astype(np.int64),
                "p_upper": tally.share(tally.upper, pairs),
                "p_lower": tally.share(tally.lower, pairs),
                "p_adjusted": self._criterion.p_adjusted(tally)[pairs],
                "sign": signs.copy(),
            },
            copy=False,
        )
        if flag(errors, "errors"):
            edges["trials"] = np.full(len(pairs), tally.trials_of(pairs), np.int64)
            edges["p_error"], edges["settled"] = self._errors()[pairs], ~self._unsettled[pairs]
        return edges

    def _errors(self) -> Floats:
        hits, inflation = self._tally.tail(self.signed)
        trials = self._tally.trials_of(slice(None))
        share = (hits + 1.0) / (trials + 2)  # So that a pair with no hits has an error too.
        errors: Floats = np.sqrt(inflation * share * (1 - share) / trials)
        return errors

    def retest(
        self,
        alpha: float | None = None,
        *,
        signed: bool | None = None,
        mtc: Correction | None = None,
    ) -> Backbone[Square, Pvalues]:
        """The backbone under another level, tail or correction, from the same trials."""
        criterion = Criterion.checked(
            self.alpha if alpha is None else alpha,
            self.signed if signed is None else signed,
            self.mtc if mtc is None else mtc,
        )
        if self._tally.stopped_at is None:
            criterion.warn_if_unresolved(self._tally)
        elif criterion != self._criterion and (short := criterion.still_open(self._tally).sum()):
            warn(
                f"{short:,} pairs stopped too early to answer this question, so their verdicts "
                "are unsettled. Run fdsm again with these arguments.",
                TrialsWarning,
            )
        again: Backbone[Square, Pvalues] = Backbone(self._kind, self._tally, self.plan, criterion)
        again._version = self._version
        return again

    def summary(self) -> pd.DataFrame:
        """One line with the counts and the settings, so that several results can be stacked."""
        positive = int((self._signs > 0).sum())
        facts = {
            "nodes": self._tally.shape[0],
            "tests": self.tests,
            "positive": positive,
            "negative": len(self._kept) - positive,
            "unsettled": self.unsettled,
            **self._criterion._asdict(),
            "trials": self.trials,
            "trades": self.trades,
            "side": self.plan.side,
        }
        return pd.DataFrame([facts])

    def positions(self, *, raw: bool = False) -> pd.DataFrame:
        """The ``x`` and ``y`` at which `plot` draws each row, for ``pos=`` or for other tools."""
        xy = layout.positions(self._weights() if raw else self._ties())
        return pd.DataFrame(xy, self._labels(), ["x", "y"])

    def plot(
        self,
        groups: Any = None,
        *,
        ax: Axes | None = None,
        colors: Any = None,
        raw: bool = False,
        pos: Any = None,
        labels: Any = None,
        isolates: bool = True,
    ) -> Axes:
        """Draw the network, laid out by its positive ties. They are grey, and negative ones orange.

        Parameters
        ----------
        groups
            Colours the nodes: a mapping or Series by row label, a sequence in row order, or the
            name of a node attribute if the matrix was a graph.
        colors
            A mapping of group to colour, or a list in the groups' order of first appearance.
        raw
            Draw the whole weighted projection instead, for comparison.
        pos
            Where the nodes go: as from `positions`, a mapping by row label, or an array.
        labels
            Whether to label the nodes; or the rows to label, or a mapping of row to text. None
            labels up to 40 nodes.
        isolates
            Whether to draw the nodes that have no tie.
        """
        ties, rows = self._weights() if raw else self._ties(), self._labels()
        half = sparse.triu(ties, 1, "coo")
        tied = np.isin(np.arange(len(rows)), [half.row[half.data != 0], half.col[half.data != 0]])
        drawn = tied | flag(isolates, "isolates")
        grouped, texts = self._grouped(groups, colors), marks.texts(labels, rows, int(drawn.sum()))
        xy = layout.positions(ties) if pos is None else marks.placed(pos, rows)
        return plot.network(ties, xy, drawn, grouped, texts, raw, ax)

    def plot_matrix(
        self,
        groups: Any = None,
        *,
        ax: Axes | None = None,
        colors: Any = None,
        raw: bool = False,
        labels: Any = None,
    ) -> Axes:
        """Draw the ties as a matrix, ordered so that blocks show. The arguments are `plot`'s."""
        ties, rows = self._weights() if raw else self._ties(), self._labels()
        texts = marks.texts(labels, rows, len(rows))
        return plot.matrix(ties, self._grouped(groups, colors), texts, raw, ax)

    def _grouped(self, groups: Any, colors: Any) -> list[marks.Group]:
        groups = self._kind.row_attribute(groups) if isinstance(groups, str) else groups
        return marks.grouped(groups, colors, self._labels())

    def _outcome(self) -> str:
        positive = int((self._signs > 0).sum())
        if self.signed:
            return f"{positive:,} positive and {len(self._kept) - positive:,} negative ties"
        return f"{positive:,} ties"

    @property
    def narrative(self) -> str:
        """A paragraph for a methods section, with its references."""
        return narrative.paragraph(
            self._tally, self.plan, self._criterion, self._version, self._outcome(), self.unsettled
        )

    def _repr_html_(self) -> str:
        return as_html(repr(self), self.edges())

    def __repr__(self) -> str:
        tally, family = self._tally, self._criterion.family(self._tally)
        corrected = f" over {family:,} pairs" if self.mtc != "none" else ""
        trials = f"{'' if tally.stopped_at is None else 'up to '}{self.trials:,} trials"
        made = f"{trials}, each of {described(self.plan)}"
        if tally.chains:
            made = (
                f"{trials} from {tally.chains:,} chains, one every {tally.spacing:,} trades\n"
                f"  each chain burnt in by {described(self.plan)}"
            )
        return (
            f"Backbone: {self._outcome()} among {tally.shape[0]:,} nodes\n"
            f"  {self.tests:,} pairs tested at alpha={self.alpha:g}, mtc={self.mtc!r}{corrected}; "
            f"{self.unsettled:,} too close to call\n  {made}"
        )
