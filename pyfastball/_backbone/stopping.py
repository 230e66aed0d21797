"""When ``trials="auto"`` stops.

Sampling runs in stages, each of independent Markov chains, and each for the unfinished tests alone.
A test is finished as soon as one of three things holds:

1. It is **settled**: its verdict is the same at both ends of the p-values' 99.99% confidence
   intervals. This is adapted from Gandy and Hahn (2014), but that risk is for each p-value at each
   stage, and not overall.
2. Its p-value is **precise**: it rests on enough exceedances (Besag and Clifford 1991). So is a
   p-value from the formula that the limit's trials could not count any better.
3. It has reached the **limit** on trials.

Everything is counted in trials, so a seed gives one result on any machine.
"""

import math
from typing import NamedTuple

import numpy as np

from .._array_types import Mask
from .corrections import trials_needed
from .criterion import Criterion
from .pairs import PairsByClass
from .table import Table

#: The effective exceedances from which a p-value is counted, as in Besag and Clifford (1991). They
#: give it a relative standard error of 22%.
FEWEST_EXCEEDANCES = 20
# On a table that is large enough to need p-values near the limit's reach, the formula is within 5
# to 10% of the truth. So a count beats it only from this many exceedances, whose error is 5%.
_EXCEEDANCES_TO_BEAT_FORMULA = 400


class Goal(NamedTuple):
    """A p-value is precise with so many effective exceedances, in at least so many trials."""

    exceedances: int
    trials: int
    limit: int


def find_unfinished(table: Table, criterion: Criterion) -> Mask:
    """The tests that are neither settled, nor precise, nor at the limit."""
    if isinstance(table.pairs, PairsByClass):
        goal = choose_pooled_goal(table.pairs, criterion)
    else:
        goal = choose_pairwise_goal(table.count_family(criterion), criterion)
    pvalues, exceedances, approximate = (
        table.get_tested(column, criterion)
        for column in ("pvalues", "effective_exceedances", "approximate")
    )
    precise = (exceedances >= goal.exceedances) & (table.trials >= goal.trials)
    precise |= approximate & (pvalues * goal.limit < _EXCEEDANCES_TO_BEAT_FORMULA)
    unfinished: Mask = find_unsettled(table, criterion) & ~precise & (table.trials < goal.limit)
    return unfinished


def find_unsettled(table: Table, criterion: Criterion) -> Mask:
    """The tests whose verdict the errors of the p-values could still change.

    They are significant if every p-value is at the low end of its confidence interval, and not if
    every p-value is at the high end. All the corrections are monotone, so no p-values inside the
    intervals could change the verdict of any other test.
    """
    level = criterion.level

    def find_significant(column: str) -> Mask:
        # No correction lowers a p-value, so those at or above the level may as well be 1.
        ends = table.get_tested(column, criterion).astype(float, copy=False)
        return table.adjust(np.where(ends < level, ends, 1), criterion) < level

    return find_significant("lows") & ~find_significant("highs")


# R's default trials give about this many exceedances at a p-value of 0.05, which is a relative
# standard error of 1.6%.
_PRECISE_EXCEEDANCES = 4000
# A correction's level is far lower, and each exceedance costs far more trials. So a relative
# standard error of 5% is accepted there.
_PRECISE_EXCEEDANCES_CORRECTED = 400
# The work for all of a pair class's trials, if every pair class needed as many. One unit of work
# takes some nanoseconds, so this is a wait of a few seconds at worst.
_MOST_WORK = 2**30
# The limit is never under these trials, which make a p-value of 0.05 precise even if they are
# correlated, nor over these, which can count one of 10^-5 to 10%.
_LOWEST_LIMIT, _HIGHEST_LIMIT = 2**18, 2**24


def choose_pooled_goal(pairs: PairsByClass, criterion: Criterion) -> Goal:
    exceedances = _PRECISE_EXCEEDANCES_CORRECTED if criterion.corrected else _PRECISE_EXCEEDANCES
    return Goal(exceedances, 0, max(count_affordable_trials(pairs), _LOWEST_LIMIT))


def count_affordable_trials(pairs: PairsByClass) -> int:
    """A power of two, which is larger for a table whose trials are less work.

    The *work* of a trial is a unit for each pair class that it draws, and one for each 1 in the
    rows that represent the degree classes.
    """
    sums = np.zeros(len(pairs.row_sums), np.int64)
    sums[pairs.degree_class_of_row] = pairs.row_sums
    work = len(pairs.pair_classes) + int(sums[np.unique(pairs.pair_classes)].sum())
    return min(max(_MOST_WORK >> work.bit_length(), 1), _HIGHEST_LIMIT)


# Under a correction, R's default trials are taken at this alpha, the customary one. At the
# corrected level they would run to hundreds of millions.
_ALPHA_FOR_CORRECTED_TRIALS = 0.05
# Without one, they are taken at no more than this alpha. R's formula falls to 0 trials at 0.5.
_HIGHEST_ALPHA_FOR_TRIALS = 0.25
# The limit is at least this multiple of R's default trials, which halves R's standard error.
_LIMIT_OVER_DEFAULT_TRIALS = 4


def choose_pairwise_goal(family: int, criterion: Criterion) -> Goal:
    """Pairwise trials are R's, and have no formula. So a precise pair has had R's default trials,
    and the limit must let the strictest level of the correction be counted."""
    alpha = min(criterion.alpha, _HIGHEST_ALPHA_FOR_TRIALS)
    as_in_r = trials_needed(
        _ALPHA_FOR_CORRECTED_TRIALS if criterion.corrected else alpha, signed=criterion.signed
    )
    at_strictest_level = math.ceil(FEWEST_EXCEEDANCES * family / criterion.level)
    limit = max(_LIMIT_OVER_DEFAULT_TRIALS * as_in_r, at_strictest_level)
    return Goal(FEWEST_EXCEEDANCES, as_in_r, limit)
