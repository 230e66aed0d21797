"""A methods paragraph for a `Backbone`."""

from .._mixing.plans import Plan
from .criterion import Criterion
from .significance import CORRECTIONS
from .tally import Tally

#: As the text cites them, and in full.
_REFERENCES = {
    "Besag and Clifford 1991": "Besag, J. and Clifford, P. (1991). Sequential Monte Carlo "
    "p-values. Biometrika 78, 301-304. doi:10.1093/biomet/78.2.301",
    "Gandy and Hahn 2014": "Gandy, A. and Hahn, G. (2014). MMCTest: A safe algorithm for "
    "implementing multiple Monte Carlo tests. Scandinavian Journal of Statistics 41, 1083-1101. "
    "doi:10.1111/sjos.12085",
    "Godard and Neal 2022": "Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to "
    "sample bipartite graphs with fixed degree sequences. Journal of Complex Networks. "
    "doi:10.1093/comnet/cnac049",
    "Neal, Domagalski and Sagan 2021": "Neal, Z. P., Domagalski, R. and Sagan, B. (2021). "
    "Comparing alternatives to the fixed degree sequence model for extracting the backbone of "
    "bipartite projections. Scientific Reports 11, 23929. doi:10.1038/s41598-021-03238-3",
}


def paragraph(
    tally: Tally, plan: Plan, criterion: Criterion, version: str, outcome: str, unsettled: int
) -> str:
    rows, columns = tally.shape
    text = (
        f"We projected a binary matrix of {rows:,} rows and {columns:,} columns onto its rows, "
        "and compared the number of columns that two rows share with the fixed degree sequence "
        f"model (Neal, Domagalski and Sagan 2021). {_sampling(tally, plan, version)} "
        f"{_testing(tally, criterion)} Of {tally.tests:,} pairs tested, this kept {outcome}. "
        f"Monte Carlo error left the verdict on {unsettled:,} of the pairs too close to call."
    )
    return "\n".join([text, "", *(full for short, full in _REFERENCES.items() if short in text)])


def _sampling(tally: Tally, plan: Plan, version: str) -> str:
    trades = f"{plan.trades:,} fastball trades between {plan.side} (Godard and Neal 2022)"
    made = f", each made by {trades} in pyfastball {version}."
    if tally.chains:
        made = (
            f". They came from {tally.chains:,} independent chains in pyfastball {version}, each "
            f"burnt in by {trades} and then sampled every {tally.spacing:,} trades."
        )
    if plan.weighted:
        made += f" The {plan.side} took turns to trade, with partners weighted by their sums."
    if tally.stopped_at is not None:
        made += (
            " Sampling stopped for each pair once its verdict was clear (Gandy and Hahn 2014) or "
            "its p-value was resolved (Besag and Clifford 1991)."
        )
    bound = "" if tally.stopped_at is None else "up to "
    return (
        f"The model was approximated by {bound}{tally.trials:,} random matrices with the observed "
        f"row and column sums{made}"
    )


def _testing(tally: Tally, criterion: Criterion) -> str:
    family = ""
    if criterion.mtc != "none":
        family = " over the pairs tested"
        if not tally.like_r:
            family = (
                f" over all {criterion.family(tally):,} pairs of non-empty rows, from p-values "
                "that count the observed matrix"
            )
    return (
        f"Two rows were tied if they shared significantly "
        f"{'more or fewer' if criterion.signed else 'more'} columns than at random, in a "
        f"{'two' if criterion.signed else 'one'}-tailed test at alpha = {criterion.alpha:g} with "
        f"{CORRECTIONS[criterion.mtc]} correction for multiple tests{family}."
    )
