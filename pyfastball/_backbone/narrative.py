"""A `Backbone` in words: its few lines on screen, and a paragraph for a methods section."""

from dataclasses import dataclass

from .._display import counted
from .._references import with_references
from .._streams import Seed
from .corrections import CORRECTIONS
from .criterion import Criterion
from .doubts import count_beyond_trials
from .table import Table

# From this many ties expected by chance, the number is shown whole, since it has two figures.
_WHOLE_TIES_FROM = 10
_DIRECTIONS = {"greater": "more", "less": "fewer", "two-sided": "more or fewer"}


@dataclass(frozen=True)
class Report:
    """What the texts are made from. The four numbers count pairs of rows."""

    table: Table
    criterion: Criterion
    seed: Seed | None
    positive: int
    negative: int
    unsettled: int
    by_chance: float | None

    def write_summary(self) -> str:
        table, criterion = self.table, self.criterion
        chance = "" if self.by_chance is None else f"; {self._chance} expected by chance"
        family = f" over {counted(table.count_family(criterion), 'pair')}" * criterion.corrected
        skipped = f"; {self._skipped:,} skipped for sharing nothing" * (self._skipped > 0)
        return (
            f"Backbone: {self._outcome} among {counted(table.pairs.node_count, 'node')}{chance}\n"
            f"  {counted(table.pair_count, 'pair')} tested at alpha={criterion.alpha:g}, "
            f"mtc={criterion.mtc!r}{family}; {self.unsettled:,} unsettled{skipped}\n"
            f"  {table.method.brief}"
        )

    def write_paragraph(self) -> str:
        (rows, columns), chance = self.table.pairs.shape, ""
        if self.by_chance is not None:
            chance = f", where the model itself would give {self._chance} on average"
        seed = "" if self.seed is None else f" {self.seed.sentence}"
        return with_references(
            f"We projected a binary matrix of {rows:,} rows and {columns:,} columns onto its rows, "
            f"and compared the number of columns that two rows share with {self.table.method.prose}"
            f"{self._far_tail}{self._stopping}{seed} {self._testing} Of "
            f"{counted(self.table.pair_count, 'pair')} tested, this kept {self._outcome}{chance}."
            f"{self._settling}{self._doubts}"
        )

    @property
    def _skipped(self) -> int:
        """The sentence on skipped pairs. Only a negative tie can be lost by skipping a pair."""
        return self.table.skipped_pair_count * self.criterion.seeks_negative_ties

    @property
    def _settling(self) -> str:
        if not self.table.method.trials:
            return ""
        if not self.unsettled:
            return " Every verdict is settled."
        return (
            f" The verdict on {self.unsettled:,} of the pairs is not settled, given the error of "
            "the p-values."
        )

    @property
    def _doubts(self) -> str:
        text = ""
        if beyond := count_beyond_trials(self.table, self.criterion):
            text += (
                f" The trials could not decide {counted(beyond, 'pair')} whose fixed cells are in "
                "different columns, and which may be strong ties, since their p-values have no "
                "bound below what the trials can count."
            )
        if self._skipped:
            text += (
                f" We skipped {counted(self._skipped, 'pair')} that shared no "
                "column, and that therefore could not be negative ties."
            )
        return text

    @property
    def _outcome(self) -> str:
        if not self.criterion.seeks_negative_ties:
            return counted(self.positive, "tie")
        positive = f"{self.positive:,} positive and " * self.criterion.signed
        return positive + counted(self.negative, "negative tie")

    @property
    def _chance(self) -> str:
        ties = self.by_chance or 0
        return f"{ties:,.0f}" if ties >= _WHOLE_TIES_FROM else f"{ties:.1f}"

    @property
    def _far_tail(self) -> str:
        """How the p-values that were too small to count were found."""
        table, text = self.table, ""
        approximate, from_curve, bounded = (
            table.get_tested(c, self.criterion) for c in ("approximate", "from_curve", "bounded")
        )
        if table.method.pooled and (pairs := table.count_pairs(approximate)):
            text += (
                f" For {counted(pairs, 'pair')} too few random matrices reached the observed "
                "weight to count a p-value. We approximated those p-values from the row and column "
                "sums, by a saddlepoint formula for the maximum-entropy model given the pair's two "
                "sums, where that formula agreed with the pair's own random matrices."
            )
        ties = table.find_ties(self.criterion)
        if pairs := table.count_pairs(from_curve & ties):
            text += (
                f" For {counted(pairs, 'tie')} the p-value was too small to count, and we used "
                "an upper confidence bound that extends the sampled tail by its log-concavity (an "
                "unpublished argument, given in pyfastball's manual)."
            )
        if pairs := table.count_pairs(bounded & ~from_curve):
            text += (
                f" For {counted(pairs, 'pair')} no random matrix reached the observed weight, and "
                "the p-value is the least that the trials can count."
            )
        return text

    @property
    def _stopping(self) -> str:
        if not self.table.method.stops_early:
            return ""
        return (
            " Sampling stopped for a pair once its verdict was clear, by a rule adapted from Gandy "
            "and Hahn 2014 with a risk of 0.0001 for each p-value at each look; once its p-value "
            "was precise (Besag and Clifford 1991); or at a limit on the trials."
        )

    @property
    def _testing(self) -> str:
        table, criterion = self.table, self.criterion
        family = " over the pairs tested" * criterion.corrected
        if family and not table.method.like_r:
            family = (
                f" over all {table.count_family(criterion):,} pairs of non-empty rows, "
                "from p-values that count the observed matrix"
            )
        among = f"Only the pairs among {table.pairs.node_count:,} chosen rows were tested. "
        return (
            f"{among * (table.pairs.among is not None)}Two rows were tied if they shared "
            f"significantly {_DIRECTIONS[criterion.alternative]} columns than at random, in a "
            f"{'two' if criterion.signed else 'one'}-tailed test at alpha = {criterion.alpha:g} "
            f"with {CORRECTIONS[criterion.mtc]} correction for multiple tests{family}."
        )
