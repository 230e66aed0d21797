"""Warnings that a backbone may lack ties, or have false ones."""

import math
from dataclasses import replace

import numpy as np

from .._advice import Advice
from .._display import counted
from .._warnings import (
    ApproximationWarning,
    CorrectionWarning,
    PyfastballWarning,
    TrialsWarning,
    warn,
)
from .criterion import Criterion
from .stopping import FEWEST_EXCEEDANCES
from .table import Table

# With fewer effective exceedances than this, the lower confidence limit of a p-value is 0.
_FEWEST_EXCEEDANCES_ABOVE_ZERO = 2
# An approximation misleads if it alone makes more than this share of the ties,
_MOST_TIES_FROM_APPROXIMATION = 0.25
# and at least this many. A few can always lie between two approximations.
_FEWEST_TIES_FROM_APPROXIMATION = 3


def warn_of_doubts(table: Table, criterion: Criterion) -> None:
    """Gives the warnings that a new result, or a `retest` of one, calls for."""
    _warn_of_few_trials(table, criterion)
    _warn_of_skipped_ties(table, criterion)
    _warn_of_approximation(table, criterion)
    warn_if_r_keeps_more(table, criterion)


def count_beyond_trials(table: Table, criterion: Criterion) -> int:
    """The pairs with no tie, curve or formula, whose p-value the trials cannot tell from 0."""
    if table.floors is None:
        return 0
    pvalues, counts = (table.get_tested(c, criterion) for c in ("pvalues", "effective_exceedances"))
    beyond = (table.floors > 0) & (counts < _FEWEST_EXCEEDANCES_ABOVE_ZERO)
    beyond &= ~table.get_tested("approximate", criterion)
    if not table.method.stops_early:
        # A few trials leave many pairs in doubt. These could be no tie with any outcome.
        pvalues = np.where(beyond, table.floors, pvalues)
    return table.count_pairs(beyond & (table.adjust(pvalues, criterion) >= criterion.level))


def _warn_of_few_trials(table: Table, criterion: Criterion) -> None:
    method, level = table.method, criterion.level / table.count_family(criterion)
    if undecided := count_beyond_trials(table, criterion):
        fault = (
            f"the trials cannot decide {counted(undecided, 'pair')}, which may be strong ties. The "
            "formula for small p-values is not trusted here, and the two rows have their fixed "
            "cells in different columns. So no p-value can be shown to be below what the trials "
            f"can count, and a lone tie needs {level:.2g}."
        )
        cure = "Test fewer rows with {among}, or pass {trials}."
        trials = max(math.ceil(FEWEST_EXCEEDANCES / level), 4 * method.trials)
        warn(Advice(fault, cure, trials=trials), TrialsWarning)
    elif method.pooled and not method.stops_early:
        never_exceeded = table.get_tested("effective_exceedances", criterion) == 0
        never_exceeded &= ~table.get_tested("approximate", criterion)
        if (never_exceeded & ~table.find_ties(criterion)).any():
            _warn_if_unresolved(method.trials, level, "be missed although no trial matched it")
    elif method.trials and table.pair_count and not method.stops_early:
        warn_of_few_pairwise_trials(method.trials, level, criterion.corrected and not method.like_r)


def warn_of_few_pairwise_trials(trials: int, level: float, counts_observed: bool) -> None:
    """This needs no counts, so it can be said before the trials are run."""
    harm = "be kept only because no trial happened to match it"
    _warn_if_unresolved(
        trials, level, "be missed however strong it is" if counts_observed else harm
    )


def _warn_if_unresolved(trials: int, level: float, harm: str) -> None:
    if level * trials <= 1:
        fault = f"{trials:,} trials cannot resolve a level of {level:.3g} for each test,"
        cure = "Run more, or pass {trials}."
        warn(Advice(f"{fault} so a tie may {harm}.", cure, trials="auto"), TrialsWarning)


def _warn_of_skipped_ties(table: Table, criterion: Criterion) -> None:
    if table.skipped is None or not criterion.seeks_negative_ties:
        return
    counts, highs = table.skipped
    pvalues = np.append(highs, table.get_tested("pvalues", criterion))
    adjusted = table.adjust(pvalues, criterion, np.append(counts, table.multiplicity))
    if ties := int(counts[adjusted[: len(counts)] < criterion.level].sum()):
        fault = (
            f"pairs of rows that share no column were not tested, and {ties:,} of them would be "
            f"{'a negative tie' if ties == 1 else 'negative ties'}."
        )
        cure = "To test them, pass {missing_as_zero}."
        warn(Advice(fault, cure, missing_as_zero=True), PyfastballWarning)


def _warn_of_approximation(table: Table, criterion: Criterion) -> None:
    if table.safer_upper is None:
        return
    safer = replace(table, upper=table.upper._replace(pvalues=table.safer_upper))
    ties, safe = (table.count_pairs(each.find_ties(criterion)) for each in (table, safer))
    false = ties - safe
    if false >= _FEWEST_TIES_FROM_APPROXIMATION and false > _MOST_TIES_FROM_APPROXIMATION * ties:
        warn(
            "R's normal approximation gives p-values that are far too small on sparse data, and "
            f"about {false:,} of these {ties:,} ties are kept only for that reason. Unless you are "
            "reproducing a result from R, use pyfastball.fdsm.",
            ApproximationWarning,
        )


def warn_if_r_keeps_more(table: Table, criterion: Criterion) -> None:
    if not (table.method.like_r and criterion.corrected):
        return
    sound = replace(table, method=table.method._replace(like_r=False))
    by_r, kept = (table.count_pairs(each.find_ties(criterion)) for each in (table, sound))
    if kept < by_r:
        fault = (
            f"R's correction keeps {counted(by_r, 'tie')}, but a sound one would keep {kept:,}. R "
            "corrects only for the pairs that it tests, and lets a p-value be 0."
        )
        cure = "Unless you are reproducing a result from R, run fdsm with an int as {rng}."
        warn(Advice(fault, cure), CorrectionWarning)
