"""From a table of tests to a backbone: the result of `fdsm`."""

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
from .._array_types import Floats, Mask
from .._containers.nodes import Nodes
from .._display import as_html, counted
from .._mixing.plans import Plan, described
from .._plotting.scene import Scene
from .._storage import Saved
from .._streams import Seed
from .._version import __version__
from .._warnings import TrialsWarning, warn
from .chance import estimate_ties
from .corrections import Correction
from .criterion import Alternative, Criterion, Sign
from .doubts import warn_of_doubts
from .graphs import GraphParts, as_igraph, as_networkx, build_graph_parts
from .narrative import Report
from .pairs import Pairs
from .stopping import find_unfinished, find_unsettled
from .table import Table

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

_NO_EFFECTS = Advice(
    "effect sizes come from trials pooled under a plan, and these are counted pair by pair.",
    "Run fdsm with {trades} and {trials}. Under constraints, also test fewer rows with {among}.",
    trades="auto",
    trials="auto",
)


class Backbone(Saved, Generic[Square, Pvalues]):
    """The result of `fdsm`.

    Attributes
    ----------
    alpha, signed, alternative, mtc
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

    # This is all the state. Whatever else is held is a cached property, derived from it.
    _nodes: Nodes
    _table: Table
    plan: Plan
    _criterion: Criterion
    _seed: Seed | None
    _version: str

    def __init__(
        self,
        nodes: Nodes,
        table: Table,
        plan: Plan,
        criterion: Criterion,
        seed: Seed | None,
        version: str = __version__,
    ) -> None:
        self._nodes, self._table, self.plan = nodes, table, plan
        self._criterion, self._seed, self._version = criterion, seed, version

    @property
    def alpha(self) -> float:
        return self._criterion.alpha

    @property
    def signed(self) -> bool:
        return self._criterion.signed

    @property
    def alternative(self) -> Alternative:
        return self._criterion.alternative

    @property
    def mtc(self) -> Correction:
        return self._criterion.mtc

    @property
    def model(self) -> str:
        """``"fdsm"``, or the looser model that `compat.backbone.backbone_from_projection` used.

        Those models draw nothing, so their ``trials`` and ``trades`` are 0.
        """
        return self._table.method.model

    @property
    def trials(self) -> int:
        return self._table.method.trials

    @property
    def trades(self) -> int:
        return self.plan.trades

    @property
    def tests(self) -> int:
        return self._table.pair_count

    @cached_property
    def _signs(self) -> NDArray[np.int8]:
        """The sign of each distinct test: 1 or -1 if its pairs are tied, and otherwise 0."""
        table, criterion = self._table, self._criterion
        positive: Any = not criterion.seeks_negative_ties
        if criterion.signed:
            positive = table.upper.pvalues < table.lower.pvalues
        return np.asarray(np.where(positive, np.int8(1), np.int8(-1)) * table.find_ties(criterion))

    @cached_property
    def _unsettled(self) -> Mask:
        return find_unsettled(self._table, self._criterion)

    @property
    def unsettled(self) -> int:
        """How many pairs have a verdict that the error of their p-values leaves in doubt."""
        return self._table.count_pairs(self._unsettled)

    @cached_property
    def by_chance(self) -> float | None:
        """The mean number of ties that this test keeps in random matrices with the same sums.

        It is None under a correction, and when the trials do not show it: on R's stream, with a
        number of trades, or with too few to estimate it.
        """
        counts, include_zero = self._table.null_counts, self._table.zero_pairs == "tested"
        return None if counts is None else estimate_ties(counts, self._criterion, include_zero)

    def _count_ties(self, sign: int) -> int:
        return self._table.count_pairs(self._signs == sign)

    def _select_kept(self, sign: Sign) -> Mask:
        if sign is None:
            return np.asarray(self._signs != 0)
        if not is_real(sign) or sign not in (1, -1):
            raise ValueError(f"sign must be 1, -1 or None for all ties, not {sign!r}")
        if self.alternative == ("less" if sign == 1 else "greater"):
            kind = "positive" if sign == 1 else "negative"
            raise ValueError(f"{kind} ties were not tested. Run fdsm with signed=True.")
        return np.asarray(self._signs == sign)

    def _list_pairs(self, tests: Mask | None) -> Pairs:
        """The pairs of rows that belong to some distinct tests, or to all of them."""
        table = self._table
        tests = np.ones(len(table.weights), bool) if tests is None else tests
        return table.pairs.list_pairs(
            np.flatnonzero(tests), table.weights, table.count_pairs(tests)
        )

    def _build_ties(self, sign: Sign = None) -> sparse.csr_array:
        first, second, at = self._list_pairs(self._select_kept(sign))
        shape = (self._nodes.count,) * 2
        half = sparse.csr_array((self._signs[at].astype(np.int64), (first, second)), shape=shape)
        return half + half.T

    def _build_weights(self) -> sparse.csr_array:
        pairs = self._table.pairs
        half = pairs.project_upper_triangle(self._table.weights)
        diagonal = sparse.dia_array(([pairs.row_sums.astype(np.int32)], [0]), shape=half.shape)
        return (half + diagonal + half.T).astype(np.int64, copy=False)

    @cached_property
    def backbone(self) -> Square:
        """Rows against rows, in the input's kind: 1 for a tie, -1 for a negative tie, else 0."""
        return cast(Square, self._nodes.square(self._build_ties(), "sign"))

    @cached_property
    def projection(self) -> Square:
        """Rows against rows, in the input's kind: the number of columns that they share."""
        return cast(Square, self._nodes.square(self._build_weights(), "weight"))

    @cached_property
    def upper(self) -> Pvalues:
        """The chance that a pair shares at least as many columns at random; NaN if untested."""
        return cast(Pvalues, self._build_pvalues(self._table.upper.pvalues))

    @cached_property
    def lower(self) -> Pvalues:
        """The chance that a pair shares at most as many columns at random; NaN if untested."""
        return cast(Pvalues, self._build_pvalues(self._table.lower.pvalues))

    def _build_pvalues(self, pvalues: Floats) -> Any:
        rows, labels = self._nodes.count, self._nodes.labels
        if rows > MAX_SQUARE_SIDE:
            raise ValueError(
                f"a dense table of {rows:,} rows squared is past the limit of {MAX_SQUARE_SIDE:,}. "
                "Use edges(all_pairs=True)."
            )
        i, j, test_indices = self._list_pairs(None)
        square = np.full((rows, rows), np.nan)
        square[i, j] = square[j, i] = pvalues[test_indices]
        return square if labels is None else pd.DataFrame(square, labels, labels, copy=False)

    def edges(
        self, *, all_pairs: bool = False, errors: bool = False, effects: bool = False
    ) -> pd.DataFrame:
        """The kept ties, one to a row; with ``all_pairs``, every tested pair.

        The columns are ``source``, ``target`` and ``weight``; the unadjusted ``p_upper`` and
        ``p_lower``; ``pvalue``, which is corrected, doubled in a signed test, and compared with
        alpha; and ``sign``, which is 0 for a pair that is not kept. Two flags follow. The p-value
        is ``approximate`` if it comes from a formula, as most do that are too small to count.
        It is ``bounded`` if it is only an upper bound, or the least that the trials can count.

        ``effects`` adds the weight's mean and standard deviation in random matrices, ``expected``
        and ``sd``; and ``z``, the standard deviations by which the observed weight differs. They
        are NaN if the trials are too few for them.

        ``errors`` adds each pair's ``trials``; ``p_error``, the standard error of the one-tailed
        p-value before any correction; and whether its verdict is ``settled``.
        """
        tests = None if flag(all_pairs, "all_pairs") else self._select_kept(None)
        return self._build_edge_table(
            tests, self._nodes.get_labels().to_flat_index(), errors, effects
        )

    def _build_edge_table(
        self, tests: Mask | None, labels: pd.Index, errors: bool, effects: bool
    ) -> pd.DataFrame:
        table, criterion = self._table, self._criterion
        if flag(effects, "effects") and table.means is None:
            raise ValueError(_NO_EFFECTS)
        first, second, at = self._list_pairs(tests)
        columns = {
            "source": labels.take(first),
            "target": labels.take(second),
            "weight": table.weights[at].astype(np.int64, copy=False),
            "p_upper": table.upper.pvalues[at],
            "p_lower": table.lower.pvalues[at],
            "pvalue": np.minimum(table.adjust_tested_pvalues(criterion) * (1 + self.signed), 1)[at],
            "sign": self._signs[at].astype(np.int64),
            "approximate": table.get_tested("approximate", criterion)[at],
            "bounded": table.get_tested("bounded", criterion)[at],
        }
        if effects and table.means is not None and table.sds is not None:
            z = (table.weights - table.means) / np.where(table.sds > 0, table.sds, np.nan)
            columns |= {"expected": table.means[at], "sd": table.sds[at], "z": z[at]}
        if flag(errors, "errors"):
            columns["trials"] = table.trials[at]
            columns["p_error"] = table.get_tested("errors", criterion)[at]
            columns["settled"] = ~self._unsettled[at]
        return pd.DataFrame(columns, copy=False)

    def to_networkx(self, sign: Sign = None, *, isolates: bool = True) -> Any:
        """A NetworkX graph with a node for every row, tied or not, and any attributes that it had.

        Each node says whether it was ``tested``, which is False for the rows that ``among`` left
        out. ``isolates=False`` leaves out the nodes that have no tie in this graph.

        Each tie has its ``sign``, the number of columns that are ``shared``, its ``pvalue``,
        whether it is ``settled``, ``approximate`` and ``bounded``, and ``expected``, ``sd`` and
        ``z`` if `edges` can give effects; a NaN is left out. None has a ``weight``, which would
        pass a negative tie for a strong positive one. ``sign=1`` or ``-1`` keeps those ties alone.

        The graph's own attributes are the settings, the version and any seed.
        """
        return as_networkx(self._build_graph_parts(sign, isolates))

    def to_igraph(self, sign: Sign = None, *, isolates: bool = True) -> Any:
        """The backbone as an igraph graph, like that of `to_networkx`. The rows' labels are the
        attribute ``name``.

        If there are none, ``isolates=False`` gives each node its position as the attribute ``row``.
        A NaN stays, as igraph's own mark of a missing number.
        """
        return as_igraph(self._build_graph_parts(sign, isolates))

    def _build_graph_parts(self, sign: Sign, isolates: bool) -> GraphParts:
        table, positions = self._table, pd.RangeIndex(self._nodes.count)
        edges = self._build_edge_table(
            self._select_kept(sign), positions, errors=True, effects=table.means is not None
        )
        isolates, settings = flag(isolates, "isolates"), self._list_settings()
        return build_graph_parts(self._nodes, table.pairs.among, edges, isolates, settings)

    def _list_settings(self) -> dict[str, Any]:
        """The settings as text and numbers, for a graph or a file."""
        settings = {"pyfastball": self._version, "model": self.model, **self._criterion._asdict()}
        settings["missing_as_zero"] = self._table.zero_pairs == "tested"
        if self.trials:
            settings |= {"trials": self.trials, "trades": described(self.plan)}
        return settings | ({} if self._seed is None else self._seed.settings)

    def retest(
        self,
        alpha: float | None = None,
        *,
        signed: bool | None = None,
        alternative: Alternative | None = None,
        mtc: Correction | None = None,
    ) -> Backbone[Square, Pvalues]:
        """The backbone under another level, tail or correction, from the same trials.

        It refuses to seek negative ties if the pairs that share nothing were not counted, unless
        `fdsm` was told to skip them or followed R's rule.
        """
        if alternative is None:
            alternative = (
                self.alternative if signed is None or not (signed or self.signed) else "greater"
            )
        criterion = Criterion.checked(
            self.alpha if alpha is None else alpha,
            False if signed is None else signed,
            self.mtc if mtc is None else mtc,
            alternative,
        )
        table = self._table
        _check_zero_pairs(table, criterion)
        warn_of_doubts(table, criterion)
        if (
            table.method.stops_early
            and criterion != self._criterion
            and (short := table.count_pairs(find_unfinished(table, criterion)))
        ):
            warn(
                f"the trials of {counted(short, 'pair')} stopped too early to answer this "
                "question. Run fdsm again with these arguments.",
                TrialsWarning,
            )
        return Backbone(self._nodes, table, self.plan, criterion, self._seed, self._version)

    def summary(self) -> pd.DataFrame:
        """One line with the counts and the settings, so that several results can be stacked."""
        facts = {
            "nodes": self._table.pairs.node_count,
            "tests": self.tests,
            "positive": self._count_ties(1),
            "negative": self._count_ties(-1),
            "unsettled": self.unsettled,
            "alpha": self.alpha,
            "signed": self.signed,
            "mtc": self.mtc,
            "trials": self.trials,
            "trades": self.trades,
            "side": self.plan.side,
            "alternative": self.alternative,
        }
        return pd.DataFrame([facts])

    def positions(self, *, raw: bool = False) -> pd.DataFrame:
        """The ``x`` and ``y`` at which `plot` draws each row, for ``pos=`` or for other tools.

        The rows that ``among`` left out, which `plot` does not draw, stand round the outside.
        """
        return pd.DataFrame(
            self._build_scene(raw).place_all_rows(), self._nodes.get_labels(), ["x", "y"]
        )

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
        rows, among = self._nodes.get_labels().to_flat_index(), self._table.pairs.among
        return Scene(self._nodes, among, rows, self._build_ties, self._project_tested_rows, raw)

    def _project_tested_rows(self) -> sparse.csr_array:
        """The weights off the diagonal, with none for a row that was not tested."""
        table = self._table
        if table.pairs.among is None:
            half = table.pairs.project_upper_triangle(table.weights)
        else:  # Every pair of these rows that shares a column was tested, so its weight is known.
            first, second, at = self._list_pairs(table.weights > 0)
            half = sparse.csr_array((table.weights[at], (first, second)), (self._nodes.count,) * 2)
        return (half + half.T).astype(np.int64, copy=False)

    def _build_report(self) -> Report:
        outcome = self._count_ties(1), self._count_ties(-1), self.unsettled, self.by_chance
        return Report(self._table, self._criterion, self._seed, *outcome)

    @property
    def narrative(self) -> str:
        """A paragraph for a methods section, with its references."""
        return self._build_report().write_paragraph()

    def _repr_html_(self) -> str:
        listed = self._count_ties(1) + self._count_ties(-1) <= _MOST_TIES_SHOWN
        return as_html(repr(self), self.edges() if listed else None)

    def __repr__(self) -> str:
        return self._build_report().write_summary()


def _check_zero_pairs(table: Table, criterion: Criterion) -> None:
    """R's rule is for a signed test. R has no test of the lower tail alone."""
    excused = table.zero_pairs == "skipped on request" or (
        table.zero_pairs == "skipped as in R" and criterion.signed
    )
    if criterion.seeks_negative_ties and table.skipped_pair_count and not excused:
        raise ValueError(
            f"{counted(table.skipped_pair_count, 'pair')} of rows that share no column were not "
            "counted, and such pairs are often the strongest negative ties. Run fdsm again with "
            "these arguments, or with missing_as_zero=True so that retest can test either tail."
        )
