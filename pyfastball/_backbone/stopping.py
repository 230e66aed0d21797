"""When ``trials="auto"`` stops.

Sampling runs in stages, each of independent Markov chains. After every stage, a test is finished if
one of three things holds:

1. It is **settled**: its verdict is the same at both ends of the p-values' 99.99% confidence
   intervals. See `find_unsettled`. This is adapted from Gandy and Hahn (2014), but that risk is for
   each p-value at each stage, and not overall.
2. Its p-value is **precise**: it rests on enough exceedances (Besag and Clifford 1991).
3. It has reached the **limit** on trials.

The next stage samples for the unfinished tests alone. For pooled sampling, rule 1 asks here only
what another seed might report within the limit. So it leaves a test whose bound is too large to
make a tie, although its true p-value may be small enough: such a test is finished, but not settled.
A pair class whose weight hardly ever varies goes on a little longer, to estimate its mean and
standard deviation.

When all are finished, pooled sampling goes on if the whole call has so far been quick:

4. within about a second, until the p-value of each tie is known to 6%;
5. within about ten, for each test that is neither settled nor precise, if that is long enough to
   take them all well past the limit.

`pooled.run` runs stages until `find_need` asks for no draws, and `pairwise` until `find_unfinished`
has struck off every pair. They choose only how large each stage is.

The clock is never read. Every time below is a prediction for one core, which the cost model in
`pooled.stages` makes from the margins. So a seed gives one result on any machine.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arguments import MAX_COUNT
from .._array_types import Floats, Integers, Mask
from .corrections import trials_needed
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .table import Table


def find_unfinished(table: Table, criterion: Criterion) -> Mask:
    """The tests that are neither settled, nor precise, nor at the limit.

    For pooled trials this serves only `retest`'s warning, for which the usual limit is enough.
    """
    if table.method.pooled:
        precise = _measure_shortfall(table, criterion) <= 1
        has_curve = np.True_ if table.floors is None else table.floors == 0
        at_limit = table.trials >= _choose_draw_limits(has_curve, cheap=False)
    else:
        precise = table.trials >= count_default_trials(criterion)
        precise &= table.get_tested("effective_exceedances", criterion) >= PAIRWISE_EXCEEDANCES
        at_limit = table.trials >= choose_trial_limit(table.count_family(criterion), criterion)
    unfinished: Mask = find_unsettled(table, criterion, reportable=True) & ~(precise | at_limit)
    return unfinished


def find_unsettled(table: Table, criterion: Criterion, reportable: bool = False) -> Mask:
    """The tests whose verdict Monte Carlo error could still change.

    They are significant if every p-value is at the low end of its confidence interval, and not if
    every p-value is at the high end. All the corrections are monotone, so no p-values inside the
    intervals could change the verdict of any other test.

    With ``reportable``, a low end is the least that another seed might report.
    """
    level = criterion.level

    def find_significant(column: str) -> Mask:
        # No correction lowers a p-value, so those at or above the level may as well be 1.
        ends = table.get_tested(column, criterion).astype(float, copy=False)
        return table.adjust(np.where(ends < level, ends, 1), criterion) < level

    return find_significant("reportable_lows" if reportable else "lows") & ~find_significant(
        "highs"
    )


# Pooled sampling. A pair class gets one *draw* of its weight from each trial.

# Effective exceedances that make a p-value precise. R's default trials give about this many at a
# p-value of 0.05, which is a relative standard error of 1.6%.
_PRECISE_EXCEEDANCES = 4000
# The same under a correction. Its level is far lower and each exceedance costs far more draws, so
# a relative standard error of 5% is accepted.
_PRECISE_EXCEEDANCES_CORRECTED = 400

# The usual limit on a pair class's draws. P-values too small for these to count are left to the
# bound on the tail.
_USUAL_DRAW_LIMIT = 2**18
#: The limit on a pair class's draws if they are cheap, or if its tail has no curve. Four times the
#: usual limit halves the standard errors.
HIGHEST_DRAW_LIMIT = 2**20
# Draws are cheap if all the pair classes that need more could have `HIGHEST_DRAW_LIMIT` in this
# many seconds. It was tuned to lie between two cases: the Senate under Holm's correction, which is
# below it and gains some forty ties from the extra draws, and condmat under BH, which is above it.
_CHEAP_SECONDS = 26.5
# Aim for this multiple of the draws that seem to be needed. It usually saves one more stage.
_SAFETY_FACTOR = 1.05

# The sum of squared deviations that a pair class needs for its mean and standard deviation. If its
# weight is nearly always 0, that is about this many draws of 1, and gives the mean to 10%.
_SQUARED_DEVIATIONS_FOR_MOMENTS = 100
# The seconds that may be spent on that. They are few, because the moments decide no verdict.
_SECONDS_FOR_MOMENTS = 4.0
# A stage for the moments alone must multiply a pair class's draws by this. Short of about a
# doubling, the gain in precision does not repay the burn-in.
_LEAST_GROWTH_FOR_MOMENTS = 1.9


# Rule 4. A tie's p-value is sharp if its standard error is under this share of it, so that its
# first figure is right and its second about right,
_SHARP_RELATIVE_ERROR = 0.06
# or under this, since few would report more than "p < 0.0001".
_SHARP_ERROR = 1e-5
# The seconds for the whole call within which that is sought: a wait that is hardly noticed.
_SECONDS_FOR_SHARP_TIES = 1.0
# Rule 5. The same for a verdict, which is worth a wait that is noticed.
_SECONDS_FOR_VERDICTS = 10.0
# The draws that those seconds must buy for every undecided pair class. A large table can have
# hundreds of them under a correction. It would take several times as long, and gain hardly a tie.
_LEAST_DRAWS_FOR_VERDICTS = 2 * HIGHEST_DRAW_LIMIT
# Under either rule, a pair class goes on only if the time allows its draws to grow by this share.
# Less would narrow its interval by under a tenth.
_LEAST_GROWTH = 0.25

#: The draws that some pair classes could all have in so many seconds.
CountAffordable = Callable[[Mask, float], int]


class PairClasses(NamedTuple):
    """A pooled run as it stands. The arrays are by pair class."""

    tests: DistinctTests
    draws: Integers
    variances: Floats
    has_curve: Mask
    #: Whether it can be given more draws.
    can_grow: Mask


class Need(NamedTuple):
    #: By pair class, the further draws that it may need. It is finished if that is 0.
    further_draws: Integers
    #: The most draws for the next stage.
    largest_stage: int
    undecided_pairs: int


def find_need(
    table: Table,
    classes: PairClasses,
    criterion: Criterion,
    affordable: CountAffordable,
    seconds_so_far: float,
) -> Need:
    """The whole stopping rule of pooled sampling."""
    shortfall = _measure_shortfall(table, criterion)
    undecided = find_unsettled(table, criterion, reportable=True)
    further = _count_draws_to_finish(classes, shortfall * undecided, affordable)
    if further.any():
        largest = HIGHEST_DRAW_LIMIT - int(classes.draws[further > 0].max())
        return Need(further, largest, table.count_pairs(undecided & (shortfall > 1)))

    undecided = find_unsettled(table, criterion)

    def spend_up_to(seconds: float, wanted: Integers) -> Need:
        largest = affordable(wanted > 0, seconds - seconds_so_far)
        worthwhile = classes.can_grow & (largest >= _LEAST_GROWTH * classes.draws)
        return Need(wanted * worthwhile, largest, table.count_pairs(undecided & (shortfall > 1)))

    if seconds_so_far < _SECONDS_FOR_SHARP_TIES:  # Rule 4.
        wanted = _count_draws_for_growth(classes, _measure_roughness_of_ties(table, criterion))
        if (need := spend_up_to(_SECONDS_FOR_SHARP_TIES, wanted)).further_draws.any():
            return need
    if seconds_so_far < _SECONDS_FOR_VERDICTS:  # Rule 5.
        wanted = _count_draws_for_growth(classes, shortfall * undecided)
        if affordable(wanted > 0, _SECONDS_FOR_VERDICTS) >= _LEAST_DRAWS_FOR_VERDICTS:
            return spend_up_to(_SECONDS_FOR_VERDICTS, wanted)
    return Need(np.zeros_like(further), 0, 0)


def _count_draws_to_finish(
    classes: PairClasses, shortfall: Floats, affordable: CountAffordable
) -> Integers:
    """By pair class, the further draws for rules 1 to 3. A settled test has no shortfall."""
    tests, draws, variances, has_curve, can_grow = classes
    for_verdicts = _count_draws_for_growth(classes, shortfall)
    cheap = affordable(for_verdicts > 0, _CHEAP_SECONDS) >= HIGHEST_DRAW_LIMIT
    for_verdicts = np.minimum(for_verdicts, _choose_draw_limits(has_curve, cheap) - draws)

    # The addition for the moments. It does not chase weights whose chance is below 1 / rows^2,
    # which are expected in fewer than one pair of the whole matrix.
    seldom_varies = variances * draws < _SQUARED_DEVIATIONS_FOR_MOMENTS
    seldom_varies &= can_grow & np.less(*tests.find_weight_limits())
    goal = min(
        affordable(seldom_varies, _SECONDS_FOR_MOMENTS),
        _SQUARED_DEVIATIONS_FOR_MOMENTS * tests.matrix.shape[0] ** 2,
        HIGHEST_DRAW_LIMIT,
    )
    worthwhile = seldom_varies & (_LEAST_GROWTH_FOR_MOMENTS * draws <= goal)
    further: Integers = np.maximum(for_verdicts, (goal - draws) * worthwhile).clip(0)
    return further * can_grow


def _count_draws_for_growth(classes: PairClasses, growth: Floats) -> Integers:
    """By pair class, the further draws if each test needs so many times what it has had."""
    wanting, most = np.flatnonzero(growth > 1), np.zeros(len(classes.draws))
    np.maximum.at(most, classes.tests.pair_class_of_test[wanting], growth[wanting])
    further: Floats = np.ceil(_SAFETY_FACTOR * most * classes.draws) - classes.draws
    return further.clip(0, MAX_COUNT // 2).astype(np.int64)


def _measure_shortfall(table: Table, criterion: Criterion) -> Floats:
    """By test, the factor by which its draws must grow for its p-value to be precise."""
    needed = _PRECISE_EXCEEDANCES_CORRECTED if criterion.corrected else _PRECISE_EXCEEDANCES
    shortfall: Floats = needed / np.maximum(table.get_tested("effective_exceedances", criterion), 1)
    return shortfall


def _measure_roughness_of_ties(table: Table, criterion: Criterion) -> Floats:
    """By test, the same for a tie's p-value to be sharp. It is 0 for the others."""
    pvalues, errors = (table.get_tested(name, criterion) for name in ("pvalues", "errors"))
    ratio = errors / np.maximum(_SHARP_RELATIVE_ERROR * pvalues, _SHARP_ERROR)
    roughness: Floats = np.where(table.find_ties(criterion), ratio * ratio, 0)
    return roughness


def _choose_draw_limits(has_curve: Mask | np.bool_, cheap: bool) -> Integers:
    return np.where(has_curve & (not cheap), _USUAL_DRAW_LIMIT, HIGHEST_DRAW_LIMIT)


# Pairwise sampling. A pair's p-value is precise once it has both enough exceedances and as many
# trials as R would run without a correction.

#: The exceedances that a pair needs, as in Besag and Clifford (1991). They give a relative
#: standard error of 22% to a p-value however small.
PAIRWISE_EXCEEDANCES = 20
# Under a correction, R's default trials are taken at this alpha, the customary one. At the
# corrected level they would run to hundreds of millions.
_ALPHA_FOR_CORRECTED_TRIALS = 0.05
# Without one, they are taken at no more than this alpha. R's formula falls to 0 trials at 0.5.
_HIGHEST_ALPHA_FOR_TRIALS = 0.25
# The limit is at least this multiple of R's default trials, which halves R's standard error.
_LIMIT_OVER_DEFAULT_TRIALS = 4


def choose_trial_limit(family: int, criterion: Criterion) -> int:
    """The most trials for any pair. They suffice to make precise a p-value at the strictest level
    that the correction can apply."""
    at_strictest_level = math.ceil(PAIRWISE_EXCEEDANCES * family / criterion.level)
    return max(_LIMIT_OVER_DEFAULT_TRIALS * count_default_trials(criterion), at_strictest_level)


def count_default_trials(criterion: Criterion) -> int:
    """R's default trials for a single test."""
    if criterion.corrected:
        return trials_needed(_ALPHA_FOR_CORRECTED_TRIALS, signed=criterion.signed)
    return trials_needed(min(criterion.alpha, _HIGHEST_ALPHA_FOR_TRIALS), signed=criterion.signed)
