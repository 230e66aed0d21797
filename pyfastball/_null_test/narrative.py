"""A `NullTest` as a paragraph for a methods section."""

from itertools import groupby
from typing import NamedTuple

import pandas as pd

from .._mixing.plans import Plan, in_prose
from .._references import with_references
from .._streams import Seed

#: Each statistic's words, and its source.
_BUILT_IN = {
    "checkerboards": ("the number of checkerboard units", "Stone and Roberts 1990"),
    "c_score": ("the C-score", "Stone and Roberts 1990"),
    "c_score_columns": ("the C-score of the columns", "Stone and Roberts 1990"),
    "temperature": ("the nestedness temperature", "Rodríguez-Gironés and Santamaría 2006"),
    "nodf": ("the nestedness index NODF", "Almeida-Neto et al. 2008"),
    "nodf_rows": ("the NODF of the rows", "Almeida-Neto et al. 2008"),
    "nodf_columns": ("the NODF of the columns", "Almeida-Neto et al. 2008"),
}
_TAILS = {
    "greater": "one-tailed, for values at least as large",
    "less": "one-tailed, for values at least as small",
    "two-sided": "two-tailed, as twice the smaller one-tailed value",
}


class OtherNull(NamedTuple):
    """The words for samples that `compat` drew as vegan does, which no `Plan` describes."""

    #: For a printed result.
    brief: str
    #: What the random matrices have.
    kept: str
    #: A sentence on how they were made, but for its last words.
    how: str


def in_words(name: str, built_in: bool) -> str:
    """A function of the user's may have the name of one of ours, and is not credited as that."""
    names = name.split(", ")
    if built_in:
        phrases = []
        for source, group in groupby(names, lambda each: _BUILT_IN[each][1]):
            phrases += [_BUILT_IN[each][0] for each in group]
            phrases[-1] += f" ({source})"
        *others, last = phrases
        return f"{', '.join(others)} and {last}" if others else last
    if names[1:]:
        return f"{len(names)} statistics"
    return "a statistic" if name == "statistic" else f"the statistic {name}"


def paragraph(
    summary: pd.DataFrame,
    statistic: str,
    samples: int,
    alternative: str,
    plan: Plan | OtherNull | None,
    shape: tuple[int, int] | None,
    version: str,
    seed: Seed | None,
) -> str:
    size = "" if shape is None else f" of {shape[0]:,} rows and {shape[1]:,} columns"
    tails, more = _TAILS[alternative], ""
    if isinstance(plan, OtherNull):
        kept, how = plan.kept, plan.how
        tails = tails.replace("one-tailed value", "tail's count")
    else:
        trades, more = in_prose(plan) if plan else ("fastball trades (Godard and Neal 2022)", "")
        kept = "the same row and column sums"
        how = f"Each was made from the observed matrix by {trades}"
    more += "" if seed is None else f" {seed.sentence}"
    return with_references(
        f"We compared {statistic} of a {'matrix' if 'counts' in kept else 'binary matrix'}{size} "
        f"with {'its value' if len(summary) == 1 else 'the values'} in {samples:,} random "
        f"{'matrix' if samples == 1 else 'matrices'} with {kept}. {how} in "
        f"{f'pyfastball {version}'.strip()}.{more} The p-value is {tails}, and counts the observed "
        f"matrix among the random ones (Phipson and Smyth 2010). {_outcome(summary)}"
    )


def _outcome(summary: pd.DataFrame) -> str:
    if len(summary) != 1:
        return (
            f"Each of the {len(summary):,} values was tested alone, with no correction for "
            "multiple tests."
        )
    found = summary.iloc[0]
    if pd.isna(found["pvalue"]):
        return "The statistic was undefined for some matrix, so there is no p-value."
    effect = "" if pd.isna(found["ses"]) else f"standardized effect size {found['ses']:.2f}, "
    return (
        f"The observed value was {found['statistic']:,.6g}, against a mean of {found['mean']:,.6g} "
        f"at random ({effect}p = {found['pvalue']:.3g})."
    )
