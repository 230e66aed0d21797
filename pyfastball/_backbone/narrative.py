"""A `Backbone` in words: its few lines on screen, and a paragraph for a methods section."""

from dataclasses import dataclass

from .._display import counted
from .._mixing.plans import Plan, described, in_prose
from .._references import with_references
from .criterion import Criterion
from .evidence import Evidence
from .significance import CORRECTIONS

# From this many ties expected by chance, the number is shown whole, since it has two figures.
_WHOLE_TIES_FROM = 10

_REFINED_NORMAL = "the refined normal approximation to the Poisson binomial distribution"
#: By R's name: the model's name in full, what it keeps, and where its p-values come from.
_LOOSER_MODELS = {
    "sdsm": (
        "stochastic degree sequence model",
        "the row and column sums on average, with each cell's chance from the bipartite "
        "configuration model (Saracco et al. 2015)",
        _REFINED_NORMAL,
    ),
    "fixedrow": ("fixed row model", "the row sums", "the hypergeometric distribution"),
    "fixedcol": ("fixed column model", "the column sums", _REFINED_NORMAL),
    "fixedfill": ("fixed fill model", "the number of 1s", "its exact distribution"),
}


@dataclass(frozen=True)
class Report:
    """What the texts are made from. The four numbers count pairs of rows."""

    evidence: Evidence
    plan: Plan
    criterion: Criterion
    positive: int
    negative: int
    unsettled: int
    by_chance: float | None

    def write_summary(self) -> str:
        evidence, criterion = self.evidence, self.criterion
        chance = "" if self.by_chance is None else f"; {self._chance} expected by chance"
        family = f" over {counted(evidence.count_family(criterion), 'pair')}" * criterion.corrected
        return (
            f"Backbone: {self._outcome} among {counted(self.evidence.node_count, 'node')}{chance}\n"
            f"  {counted(evidence.pair_count, 'pair')} tested at alpha={criterion.alpha:g}, "
            f"mtc={criterion.mtc!r}{family}; {self._left_open}\n  {self._method}"
        )

    def write_paragraph(self, version: str) -> str:
        rows, columns = self.evidence.shape
        pairs = self.evidence.pair_count
        chance = ""
        if self.by_chance is not None:
            chance = f", where the model itself would give {self._chance} on average"
        text = (
            f"We projected a binary matrix of {rows:,} rows and {columns:,} columns onto its rows, "
            "and compared the number of columns that two rows share with "
            f"{self._describe_model(version)} {self._testing} Of {counted(pairs, 'pair')} tested, "
            f"this kept {self._outcome}{chance}.{self._doubts}"
        )
        return with_references(text)

    @property
    def _method(self) -> str:
        if not self.evidence.chains:
            return f"{self._trials} trials, each of {described(self.plan)}"
        return (
            f"{self._trials} trials from {counted(self.evidence.chains, 'chain')}, "
            f"{self._use_of_trials}\n  each chain burnt in by {described(self.plan)}"
        )

    def _describe_model(self, version: str) -> str:
        return (
            "the fixed degree sequence model (Neal, Domagalski and Sagan 2021). "
            f"{self._describe_sampling(version)}{self._pooling}{self._bounds}{self._stopping}"
        )

    @property
    def _skipped(self) -> int:
        """Only a signed test can lose a tie by skipping a pair."""
        return self.evidence.skipped_pair_count * self.criterion.signed

    @property
    def _left_open(self) -> str:
        # A stored count is only of the verdicts that another seed might change.
        if self.evidence.legacy:
            return f"{self.unsettled:,} too close to call"
        skipped = f"; {self._skipped:,} skipped for sharing nothing" * (self._skipped > 0)
        return f"{self.unsettled:,} unsettled{skipped}"

    @property
    def _settling(self) -> str:
        pairs = f"{self.unsettled:,} of the pairs"
        if self.evidence.legacy:
            return f" Monte Carlo error left the verdict on {pairs} too close to call."
        if not self.unsettled:
            return " Every verdict is settled."
        return f" The verdict on {pairs} is not settled: more random matrices might change it."

    @property
    def _doubts(self) -> str:
        text = self._settling
        if beyond := self.evidence.count_beyond_trials(self.criterion):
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
        if self.criterion.signed:
            return f"{self.positive:,} positive and {counted(self.negative, 'negative tie')}"
        return counted(self.positive, "tie")

    @property
    def _chance(self) -> str:
        ties = self.by_chance or 0
        return f"{ties:,.0f}" if ties >= _WHOLE_TIES_FROM else f"{ties:.1f}"

    @property
    def _trials(self) -> str:
        return f"{'up to ' * self.evidence.stops_early}{self.evidence.trials:,}"

    @property
    def _use_of_trials(self) -> str:
        """How a chain's trials were used."""
        if not self.evidence.pooled:
            return f"one every {self.evidence.thinning:,} trades"
        return "shared by " + (
            "interchangeable pairs" if self.plan._constraints else "pairs with equal sums"
        )

    def _describe_sampling(self, version: str) -> str:
        plan, chains = self.plan, self.evidence.chains
        trades, more = in_prose(plan)
        made = f", each made by {trades} in pyfastball {version}."
        if chains:
            gap = "repeatedly, with further trades between the samples"
            if not self.evidence.pooled:
                gap = f"every {self.evidence.thinning:,} trades"
            made = (
                f". They came from {chains:,} independent chains in pyfastball {version}, each "
                f"burnt in by {trades} and then sampled {gap}."
            )
        return (
            f"The model was approximated by {self._trials} random matrices with the observed "
            f"row and column sums{made}{more}"
        )

    @property
    def _pooling(self) -> str:
        if not self.evidence.pooled:
            return ""
        alike = (
            "that the constraints leave interchangeable"
            if self.plan._constraints
            else "with the same two sums"
        )
        if self.evidence.convolved:
            return (
                " The strata of columns are independent, so each pair's null distribution was the "
                "convolution of those sampled in each stratum for rows with its sums there."
            )
        return f" Pairs of rows {alike} have one null distribution, and shared it."

    @property
    def _bounds(self) -> str:
        evidence, signed, text = self.evidence, self.criterion.signed, ""
        from_curve, (_, _, bounded) = (
            evidence.find_curve_bounds(signed),
            evidence.get_errors(signed),
        )
        if pairs := int(evidence.multiplicity[from_curve].sum()):
            text += (
                f" For {counted(pairs, 'pair')} the p-value was too small to count, and we used "
                "an upper confidence bound that extends the sampled tail by its log-concavity (an "
                "unpublished argument, given in pyfastball's manual)."
            )
        if pairs := int(evidence.multiplicity[bounded & ~from_curve].sum()):
            text += (
                f" For {counted(pairs, 'pair')} no random matrix reached the observed weight, and "
                "the p-value is the least that the trials can count."
            )
        return text

    @property
    def _stopping(self) -> str:
        if not self.evidence.stops_early:
            return ""
        return (
            " Sampling stopped for a pair once its verdict was clear, by a rule adapted from Gandy "
            "and Hahn 2014 with a risk of 0.0001 for each p-value at each look; once its p-value "
            "was precise (Besag and Clifford 1991); or at a limit on the trials."
        )

    @property
    def _testing(self) -> str:
        evidence, (alpha, signed, mtc) = self.evidence, self.criterion
        family = " over the pairs tested" * self.criterion.corrected
        if family and not evidence.like_r:
            family = (
                f" over all {evidence.count_family(self.criterion):,} pairs of non-empty rows, "
                "from p-values that count the observed matrix"
            )
        among = f"Only the pairs among {self.evidence.node_count:,} chosen rows were tested. "
        return (
            f"{among * (evidence.among is not None)}Two rows were tied if they shared "
            f"significantly {'more or fewer' if signed else 'more'} columns than at random, in a "
            f"{'two' if signed else 'one'}-tailed test at alpha = {alpha:g} with "
            f"{CORRECTIONS[mtc]} correction for multiple tests{family}."
        )


class LooserModelReport(Report):
    """For p-values that were computed, and so have no trials and no Monte Carlo error."""

    @property
    def _method(self) -> str:
        name, _, source = _LOOSER_MODELS[self.evidence.model]
        return f"the {name}, by {source}"

    def _describe_model(self, version: str) -> str:
        name, keeps, source = _LOOSER_MODELS[self.evidence.model]
        return (
            f"the {name} (Neal, Domagalski and Sagan 2021), which keeps {keeps}. The p-values were "
            f"computed from {source}, in pyfastball {version}."
        )

    @property
    def _settling(self) -> str:
        return ""
