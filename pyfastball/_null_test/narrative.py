"""A `NullTest` as a paragraph for a methods section."""

import pandas as pd

from .._mixing.plans import Plan, in_prose
from .._references import with_references

_BUILT_IN = {
    "checkerboards": "the number of checkerboard units (Stone and Roberts 1990)",
    "c_score": "the C-score (Stone and Roberts 1990)",
    "nodf": "the nestedness, NODF (Almeida-Neto et al. 2008),",
    "nodf_rows": "the nestedness of the rows, NODF (Almeida-Neto et al. 2008),",
    "nodf_columns": "the nestedness of the columns, NODF (Almeida-Neto et al. 2008),",
}
_TAILS = {
    "greater": "one-tailed, for values at least as large",
    "less": "one-tailed, for values at least as small",
    "two-sided": "two-tailed, as twice the smaller one-tailed value",
}


def in_words(name: str, built_in: bool) -> str:
    """A function of the user's may have the name of one of ours, and is not credited as that."""
    if built_in:
        return _BUILT_IN[name]
    return "a statistic" if name == "statistic" else f"the statistic {name}"


def paragraph(
    summary: pd.DataFrame,
    statistic: str,
    samples: int,
    alternative: str,
    plan: Plan | None,
    shape: tuple[int, int] | None,
    version: str,
) -> str:
    size = "" if shape is None else f" of {shape[0]:,} rows and {shape[1]:,} columns"
    trades, more = in_prose(plan) if plan else ("fastball trades (Godard and Neal 2022)", "")
    return with_references(
        f"We compared {statistic} of a binary matrix{size} with its value in {samples:,} random "
        f"{'matrix' if samples == 1 else 'matrices'} with the same row and column sums. Each was "
        f"made from the observed matrix by {trades} in {f'pyfastball {version}'.strip()}.{more} "
        f"The p-value is {_TAILS[alternative]}, and counts the observed matrix among the random "
        f"ones (Phipson and Smyth 2010). {_outcome(summary)}"
    )


def _outcome(summary: pd.DataFrame) -> str:
    if len(summary) != 1:
        return (
            f"Each of its {len(summary):,} elements was tested alone, with no correction for "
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
