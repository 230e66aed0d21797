"""From counts of trials to a backbone: the result of `fdsm`."""

from __future__ import annotations

import typing
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._advice import Advice
from .._arguments import flag, is_real
from .._array_types import Mask
from .._containers import Adapter
from .._display import as_html, counted
from .._mixing.plans import Plan
from .._storage import stored_as
from .._version import __version__
from .._warnings import CorrectionWarning, TrialsWarning, warn
from .criterion import Criterion, Sign
from .doubts import warn_of_doubts
from .evidence import Evidence
from .graphs import GraphParts, as_igraph, as_networkx, build_graph_parts
from .narrative import LooserModelReport, Report
from .pictures.scene import Scene
from .significance import Correction
from .stopping import find_unfinished, find_unsettled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import TypeVar

    # The types of the square tables. The defaults let `Backbone` stand alone in an annotation.
    Square = TypeVar("Square", default=Any)
    Pvalues = TypeVar("Pvalues", default=Any)
else:
    Square, Pvalues = typing.TypeVar("Square"), typing.TypeVar("Pvalues")


#: The most rows for a dense square table of p-values, which then takes 7.2 GB.
MAX_SQUARE_SIDE = 30_000
# The most ties that a notebook's display lists. Listing more would hold it up for seconds.
_MOST_TIES_SHOWN = 10**6


@stored_as("Backbone")
class Backbone(Generic[Square, Pvalues]):
    """The result of `fdsm`.

    Attributes
    ----------
    alpha, signed, mtc
        As given to `fdsm`. `retest` gives the backbone under other values.
    trials
        The random matrices that a pair was compared with. With ``trials="auto"``, most had fewer.
    plan
        How they were made. Pass it as ``trades=`` to repeat the result.
    trades
        ``plan.trades``.
    tests
        The number of pairs tested.

    See Also
    --------
    fdsm : Makes one.

    References
    ----------
    Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed degree
    sequence model for extracting the backbone of bipartite projections. Scientific Reports 11,
    23929.

    Examples
    --------
    One set of trials serves for a stricter test too.

    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> result = pf.fdsm(camps, trials=20_000, rng=1)
    >>> result.edges()[["source", "target", "weight"]].head(2)
       source  target  weight
    0       0       1       8
    1       0       2       8
    >>> len(result.retest(mtc="holm").edges())
    6
    """

    def __init__(
        self, adapter: Adapter, evidence: Evidence, plan: Plan, criterion: Criterion
    ) -> None:
        # This is all the state. Whatever else is held is a cached property, derived from it.
        self._adapter = adapter
        self._evidence = evidence
        self.plan = plan
        self._criterion = criterion
        self._version = __version__
        if evidence.like_r and criterion.corrected:
            self._warn_if_r_keeps_more(evidence.drop_r_rule())

    @property
    def alpha(self) -> float:
        return self._criterion.alpha

    @property
    def signed(self) -> bool:
        return self._criterion.signed

    @property
    def mtc(self) -> Correction:
        return self._criterion.mtc

    @property
    def model(self) -> str:
        """``"fdsm"``, or the looser model that `compat.backbone.backbone_from_projection` used.

        Those models draw nothing, so their ``trials`` and ``trades`` are 0.
        """
        return self._evidence.model

    @cached_property
    def trials(self) -> int:
        return self._evidence.trials

    @cached_property
    def trades(self) -> int:
        return self.plan.trades

    @cached_property
    def tests(self) -> int:
        return self._evidence.pair_count

    @cached_property
    def _kept(self) -> NDArray[np.intp]:
        """The indices of the distinct tests whose pairs are tied."""
        criterion = self._criterion
        return np.flatnonzero(self._evidence.adjust_tested_pvalues(criterion) < criterion.level)

    def _warn_if_r_keeps_more(self, sound: Evidence) -> None:
        kept, by_r = (each.count_ties(self._criterion) for each in (sound, self._evidence))
        if kept < by_r:
            warn(
                Advice(
                    f"R's correction keeps {counted(by_r, 'tie')}, but a sound one "
                    f"would keep {kept:,}. R corrects only for the pairs that it tests, and lets a "
                    "p-value be 0.",
                    "Unless you are reproducing a result from R, run fdsm with an int as {rng}.",
                ),
                CorrectionWarning,
            )

    @cached_property
    def _unsettled(self) -> Mask:
        return find_unsettled(self._evidence, self._criterion)

    @property
    def unsettled(self) -> int:
        """How many pairs have a verdict that another seed, or more trials, might change."""
        return int(self._evidence.multiplicity[self._unsettled].sum())

    @cached_property
    def by_chance(self) -> float | None:
        """The mean number of ties that this test keeps in random matrices with the same sums.

        It is None under a correction, and when the trials do not show it: on R's stream, with a
        number of trades, or with too few to estimate it.
        """
        return self._evidence.estimate_ties_by_chance(self._criterion)

    @cached_property
    def _signs(self) -> NDArray[np.int64]:
        """The sign of each distinct test in `_kept`."""
        upper, lower = (self._evidence.get_pvalues(tail, self._kept) for tail in (False, True))
        return np.where((upper < lower) | (not self.signed), 1, -1).astype(np.int64)

    def _get_signs(self, test_indices: NDArray[Any]) -> NDArray[np.int64]:
        """The signs of these distinct tests, with 0 for those that are not kept."""
        signs = np.zeros(len(self._evidence.weights), np.int8)
        signs[self._kept] = self._signs
        return np.asarray(signs[test_indices], np.int64)

    def _count_ties(self, sign: int) -> int:
        return int(self._evidence.multiplicity[self._kept[self._signs == sign]].sum())

    def _select_kept(self, sign: Sign) -> NDArray[Any]:
        if sign is None:
            return self._kept
        if not is_real(sign) or sign not in (1, -1):
            raise ValueError(f"sign must be 1, -1 or None for all ties, not {sign!r}")
        if sign == -1 and not self.signed:
            raise ValueError("negative ties were not tested. Run fdsm with signed=True.")
        return np.asarray(self._kept[self._signs == sign])

    def _build_ties(self, sign: Sign = None) -> sparse.csr_array:
        first, second, test_indices = self._evidence.list_pairs(self._select_kept(sign))
        shape = (self._evidence.shape[0],) * 2
        half = sparse.csr_array((self._get_signs(test_indices), (first, second)), shape=shape)
        return half + half.T

    def _build_weights(self) -> sparse.csr_array:
        half, sums = (
            self._evidence.project_upper_triangle(),
            self._evidence.row_sums.astype(np.int32),
        )
        diagonal = sparse.dia_array(([sums], [0]), shape=half.shape)
        return (half + diagonal + half.T).astype(np.int64, copy=False)

    @cached_property
    def backbone(self) -> Square:
        """Rows against rows, in the input's kind: 1 for a tie, -1 for a negative tie, else 0."""
        return cast(Square, self._adapter.square(self._build_ties(), "sign"))

    @cached_property
    def projection(self) -> Square:
        """Rows against rows, in the input's kind: the number of columns that they share."""
        return cast(Square, self._adapter.square(self._build_weights(), "weight"))

    @cached_property
    def upper(self) -> Pvalues:
        """The chance that a pair shares at least as many columns at random; NaN if untested."""
        return cast(Pvalues, self._build_pvalues(lower=False))

    @cached_property
    def lower(self) -> Pvalues:
        """The chance that a pair shares at most as many columns at random; NaN if untested."""
        return cast(Pvalues, self._build_pvalues(lower=True))

    def _build_pvalues(self, lower: bool) -> Any:
        rows, labels = self._evidence.shape[0], self._adapter.rows
        if rows > MAX_SQUARE_SIDE:
            raise ValueError(
                f"a dense table of {rows:,} rows squared is past the limit of {MAX_SQUARE_SIDE:,}. "
                "Use edges(all_pairs=True)."
            )
        i, j, test_indices = self._evidence.list_pairs(np.arange(len(self._evidence.weights)))
        square = np.full((rows, rows), np.nan)
        square[i, j] = square[j, i] = self._evidence.get_pvalues(lower, test_indices)
        return square if labels is None else pd.DataFrame(square, labels, labels, copy=False)

    def _get_labels(self) -> pd.Index:
        labels = self._adapter.rows
        return pd.RangeIndex(self._evidence.shape[0]) if labels is None else labels

    def edges(
        self, *, all_pairs: bool = False, errors: bool = False, effects: bool = False
    ) -> pd.DataFrame:
        """The kept ties, one to a row; with ``all_pairs``, every tested pair.

        The columns are ``source``, ``target``, ``weight``, ``p_upper``, ``p_lower``,
        ``p_adjusted`` and ``sign``, which is 0 for a pair that is not kept. ``p_adjusted`` is
        one-tailed: a pair is kept if it is below alpha, or below alpha / 2 in a signed test.

        ``effects`` adds the weight's mean and standard deviation in random matrices, ``expected``
        and ``sd``; ``z``, the standard deviations by which the observed weight differs; and
        ``pvalue``, which is ``p_adjusted`` doubled in a signed test, to compare with alpha. The
        first three are NaN if the trials are too few for them.

        ``errors`` adds each pair's ``trials``; ``p_error``, the Monte Carlo standard error of the
        p-value that was tested, before adjustment; whether its verdict is ``settled``; and whether
        that p-value is ``bounded``: no estimate, but an upper bound from the tail's curve, or the
        least that the trials can count.
        """
        every = flag(all_pairs, "all_pairs")
        test_indices = np.arange(len(self._evidence.weights)) if every else self._kept
        return self._build_edge_table(
            test_indices, self._get_labels().to_flat_index(), errors, effects
        )

    def _build_edge_table(
        self, test_indices: NDArray[Any], labels: pd.Index, errors: bool, effects: bool
    ) -> pd.DataFrame:
        evidence = self._evidence
        moments = evidence.get_moments() if flag(effects, "effects") else None
        first, second, at = evidence.list_pairs(test_indices)
        columns = {
            "source": labels.take(first),
            "target": labels.take(second),
            "weight": evidence.weights[at].astype(np.int64, copy=False),
            "p_upper": evidence.get_pvalues(False, at),
            "p_lower": evidence.get_pvalues(True, at),
            "p_adjusted": evidence.adjust_tested_pvalues(self._criterion)[at],
            "sign": self._get_signs(at),
        }
        if moments is not None:
            mean, sd = moments
            z = (evidence.weights - mean) / np.where(sd > 0, sd, np.nan)
            pvalue = np.minimum(columns["p_adjusted"] * (1 + self.signed), 1)
            columns |= {"expected": mean[at], "sd": sd[at], "z": z[at], "pvalue": pvalue}
        if flag(errors, "errors"):
            trials, error, bounded = evidence.get_errors(self.signed)
            columns |= {"trials": trials[at], "p_error": error[at]}
            columns |= {"settled": ~self._unsettled[at], "bounded": bounded[at]}
        return pd.DataFrame(columns, copy=False)

    def to_networkx(self, sign: Sign = None, *, isolates: bool = True) -> Any:
        """A NetworkX graph with a node for every row, tied or not, and any attributes that it had.

        Each node says whether it was ``tested``, which is False for the rows that ``among`` left
        out. ``isolates=False`` leaves out the nodes that have no tie in this graph.

        Each tie has its ``sign``, the number of columns that are ``shared``, whether it is
        ``settled`` and ``bounded``, and ``expected``, ``sd``, ``z`` and ``pvalue`` if `edges` can
        give effects; a NaN is left out. None has a ``weight``, which would pass a negative tie for
        a strong positive one. ``sign=1`` or ``-1`` keeps those ties alone.
        """
        return as_networkx(self._build_graph_parts(sign, isolates))

    def to_igraph(self, sign: Sign = None, *, isolates: bool = True) -> Any:
        """As `to_networkx`, for igraph. The rows' labels are the attribute ``name``.

        If there are none, ``isolates=False`` gives each node its position as the attribute ``row``.
        A NaN stays, as igraph's own mark of a missing number.
        """
        return as_igraph(self._build_graph_parts(sign, isolates))

    def _build_graph_parts(self, sign: Sign, isolates: bool) -> GraphParts:
        evidence = self._evidence
        positions = pd.RangeIndex(evidence.shape[0])
        edges = self._build_edge_table(
            self._select_kept(sign), positions, errors=True, effects=evidence.has_effects
        )
        return build_graph_parts(self._adapter, evidence, edges, flag(isolates, "isolates"))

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
        evidence = self._evidence
        warn_of_doubts(evidence, criterion)
        if (
            evidence.stops_early
            and criterion != self._criterion
            and (short := evidence.multiplicity[find_unfinished(evidence, criterion)].sum())
        ):
            warn(
                f"the trials of {counted(int(short), 'pair')} stopped too early to answer this "
                "question. Run fdsm again with these arguments.",
                TrialsWarning,
            )
        again: Backbone[Square, Pvalues] = Backbone(self._adapter, evidence, self.plan, criterion)
        again._version = self._version
        return again

    def summary(self) -> pd.DataFrame:
        """One line with the counts and the settings, so that several results can be stacked."""
        facts = {
            "nodes": self._evidence.node_count,
            "tests": self.tests,
            "positive": self._count_ties(1),
            "negative": self._count_ties(-1),
            "unsettled": self.unsettled,
            **self._criterion._asdict(),
            "trials": self.trials,
            "trades": self.trades,
            "side": self.plan.side,
        }
        return pd.DataFrame([facts])

    def positions(self, *, raw: bool = False) -> pd.DataFrame:
        """The ``x`` and ``y`` at which `plot` draws each row, for ``pos=`` or for other tools.

        The rows that ``among`` left out, which `plot` does not draw, stand round the outside.
        """
        return pd.DataFrame(self._build_scene(raw).place_all_rows(), self._get_labels(), ["x", "y"])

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
        sign: Sign = None,
        sizes: Any = None,
    ) -> Axes:
        """Draw the network. Positive ties are short and grey, and negative ones orange.

        After ``among``, only the tested rows are drawn. What is given for each row may then cover
        those rows, or all.

        Parameters
        ----------
        groups
            Colours the nodes: a mapping or Series by row label, a sequence in row order, or the
            name of a node attribute if the matrix was a graph. Fractions, or more than ten
            different numbers, get a colour scale; make them a Categorical if they name groups.
            That also orders the legend.
        colors
            A mapping of group to colour, or a list in the groups' order of first appearance. For a
            colour scale, its name in matplotlib. Without it, only the ten largest groups get one.
        raw
            Draw the whole weighted projection instead, for comparison.
        pos
            Where the nodes go: as from `positions`, a mapping by row label, or an array.
        labels
            Whether to label the nodes; or the rows to label, or a mapping of row to text. None
            labels up to 40 nodes.
        isolates
            Whether to draw the nodes that have no tie in the picture.
        sign
            1 or -1 draws those ties alone. The nodes stay where they were.
        sizes
            A number for each row, given as ``groups`` is, to which its node's area is in
            proportion. Or one number: every node's area, in square points.
        """
        scene = self._build_scene(raw)
        return scene.draw_network(groups, colors, labels, isolates, sign, sizes, pos, ax)

    def plot_matrix(
        self,
        groups: Any = None,
        *,
        ax: Axes | None = None,
        colors: Any = None,
        raw: bool = False,
        labels: Any = None,
        isolates: bool = True,
        sign: Sign = None,
    ) -> Axes:
        """Draw the ties as a matrix, ordered so that blocks show. The arguments are `plot`'s.

        Past 250 nodes a pixel holds several pairs, and its shade is the share that are tied, less
        the share that are tied negatively.
        """
        return self._build_scene(raw).draw_matrix(groups, colors, labels, isolates, sign, ax)

    def _build_scene(self, raw: bool) -> Scene:
        rows = self._get_labels().to_flat_index()
        return Scene(self._adapter, self._evidence, rows, self._build_ties, raw)

    def _build_report(self) -> Report:
        outcome = self._count_ties(1), self._count_ties(-1), self.unsettled, self.by_chance
        report = Report if self.model == "fdsm" else LooserModelReport
        return report(self._evidence, self.plan, self._criterion, *outcome)

    @property
    def narrative(self) -> str:
        """A paragraph for a methods section, with its references."""
        return self._build_report().write_paragraph(self._version)

    def _repr_html_(self) -> str:
        listed = self._count_ties(1) + self._count_ties(-1) <= _MOST_TIES_SHOWN
        return as_html(repr(self), self.edges() if listed else None)

    def __repr__(self) -> str:
        return self._build_report().write_summary()
