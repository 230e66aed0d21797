"""The words for each way of getting p-values. A result keeps those that it was made with."""

from typing import NamedTuple

from .._display import counted
from .._mixing.plans import Plan, described, in_prose
from .._version import __version__
from .table import Method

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


class Chains(NamedTuple):
    """Chains that each gave many trials."""

    number: int
    #: How their trials were used, in a few words; how they were sampled; and any further sentence.
    use: str
    sampling: str
    more: str = ""


def describe_pooled_chains(plan: Plan, number: int) -> Chains:
    use, alike = "pairs with equal sums", "with the same two sums"
    if plan._constraints:
        use, alike = "interchangeable pairs", "that the constraints leave interchangeable"
    more = f" Pairs of rows {alike} have one null distribution, and shared it."
    return Chains(
        number, f"shared by {use}", "repeatedly, with further trades between the samples", more
    )


def describe_sampling(
    plan: Plan, trials: int, stops_early: bool, chains: Chains | None, version: str = __version__
) -> Method:
    """Records how the trials were made. Without ``chains``, each was a chain of its own."""
    count, (trades, more) = f"{'up to ' * stops_early}{trials:,}", in_prose(plan)
    brief = f"{count} trials, each of {described(plan)}"
    made = f", each made by {trades} in pyfastball {version}.{more}"
    if chains is not None:
        brief = (
            f"{count} trials from {counted(chains.number, 'chain')}, {chains.use}\n"
            f"  each chain burnt in by {described(plan)}"
        )
        made = (
            f". They came from {chains.number:,} independent chains in pyfastball {version}, each "
            f"burnt in by {trades} and then sampled {chains.sampling}.{more}{chains.more}"
        )
    prose = (
        "the fixed degree sequence model (Neal, Domagalski and Sagan 2021). The model was "
        f"approximated by {count} random matrices with the observed row and column sums{made}"
    )
    return Method("fdsm", trials, brief, prose, stops_early=stops_early)


def describe_looser_model(model: str, version: str = __version__) -> Method:
    name, keeps, source = _LOOSER_MODELS[model]
    prose = (
        f"the {name} (Neal, Domagalski and Sagan 2021), which keeps {keeps}. The p-values were "
        f"computed from {source}, in pyfastball {version}."
    )
    return Method(model, 0, f"the {name}, by {source}", prose, like_r=True)
