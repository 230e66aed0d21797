"""Warnings that a backbone may lack ties, or have false ones."""

import math

from .._advice import Advice
from .._display import counted
from .._warnings import ApproximationWarning, PyfastballWarning, TrialsWarning, warn
from .criterion import Criterion
from .evidence import Evidence
from .stopping import PAIRWISE_EXCEEDANCES

# An approximation misleads if it alone makes more than this share of the ties,
_MOST_TIES_FROM_APPROXIMATION = 0.25
# and at least this many. A few can always lie between two approximations.
_FEWEST_TIES_FROM_APPROXIMATION = 3


def warn_of_doubts(evidence: Evidence, criterion: Criterion) -> None:
    """For a new result, and for each `retest` of it."""
    _warn_of_few_trials(evidence, criterion)
    _warn_of_skipped_ties(evidence, criterion)
    _warn_of_approximation(evidence, criterion)


def _warn_of_few_trials(evidence: Evidence, criterion: Criterion) -> None:
    if undecided := evidence.count_beyond_trials(criterion):
        level = criterion.level / evidence.count_family(criterion)
        fault = (
            f"the trials cannot decide {counted(undecided, 'pair')}, which may be strong ties. The "
            "two rows have their fixed cells in different columns, so no p-value can be shown to "
            f"be below what the trials can count, and a lone tie needs {level:.2g}."
        )
        cure = "Test fewer rows with {among}, or pass {trials}."
        trials = max(math.ceil(PAIRWISE_EXCEEDANCES / level), 4 * evidence.trials)
        warn(Advice(fault, cure, trials=trials), TrialsWarning)
    elif not evidence.stops_early:
        evidence.warn_if_unresolved(criterion)


def _warn_of_skipped_ties(evidence: Evidence, criterion: Criterion) -> None:
    if criterion.signed and (skipped := evidence.count_skipped_ties(criterion)):
        fault = (
            f"pairs of rows that share no column were not tested, and {skipped:,} of them would be "
            f"{'a negative tie' if skipped == 1 else 'negative ties'}."
        )
        warn(
            Advice(fault, "To test them, pass {missing_as_zero}.", missing_as_zero=True),
            PyfastballWarning,
        )


def _warn_of_approximation(evidence: Evidence, criterion: Criterion) -> None:
    if (safer := evidence.drop_approximation()) is None:
        return
    ties = evidence.count_ties(criterion)
    false = ties - safer.count_ties(criterion)
    if false >= _FEWEST_TIES_FROM_APPROXIMATION and false > _MOST_TIES_FROM_APPROXIMATION * ties:
        warn(
            "R's normal approximation gives p-values that are far too small on sparse data, and "
            f"about {false:,} of these {ties:,} ties are kept only for that reason. Unless you are "
            "reproducing a result from R, use pyfastball.fdsm.",
            ApproximationWarning,
        )
