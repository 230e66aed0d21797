"""When ``trials="auto"`` stops.

Sampling runs in stages, each of fresh Markov chains. After every stage, a test is finished if one
of three things holds:

1. It is **settled**: its verdict is the same at both ends of the p-values' 99.99% confidence
   intervals. See `find_unsettled`. This is adapted from Gandy and Hahn (2014), but that risk is for
   each p-value at each stage, and not overall.
2. Its p-value is **precise**: it rests on enough exceedances (Besag and Clifford 1991).
3. It has reached the **limit** on trials.

The next stage samples for the unfinished tests alone, and `fdsm` stops when there are none. Pooled
sampling has one addition: a pair class whose weight hardly ever varies goes on a little longer, to
estimate its mean and standard deviation.

`pooling` runs stages until `count_further_draws` is all 0, and `pairwise` until `find_unfinished`
has struck off every pair. They choose only how large each stage is.

The clock is never read. Every time below is a prediction for one core, which the cost model in
`stages` makes from the margins. So a seed gives one result on any machine.
"""

import math
from collections.abc import Callable

import numpy as np

from .._array_types import Floats, Integers, Mask
from .criterion import Criterion
from .evidence import Evidence
from .pair_counts import PairCounts
from .pooled_counts import PooledCounts
from .significance import trials_needed


def find_unfinished(evidence: Evidence, criterion: Criterion) -> Mask:
    """The tests that are neither settled, nor precise, nor at the limit.

    For pooled counts this serves only `retest`'s warning, for which the usual limit is enough.
    """
    if isinstance(evidence, PooledCounts):
        precise = _measure_shortfall(evidence, criterion) <= 1
        at_limit = evidence.draws_of_tests >= _choose_draw_limit(evidence, cheap=False)
    else:
        assert isinstance(evidence, PairCounts)
        precise = _find_precise_pairs(evidence, criterion)
        at_limit = evidence.trials_of_pairs >= choose_trial_limit(evidence, criterion)
    unfinished: Mask = find_unsettled(evidence, criterion) & ~(precise | at_limit)
    return unfinished


def find_unsettled(evidence: Evidence, criterion: Criterion) -> Mask:
    """The tests whose verdict Monte Carlo error could still change.

    They are significant if every p-value is at the low end of its confidence interval, and not if
    every p-value is at the high end. All the corrections are monotone, so no p-values inside the
    intervals could change the verdict of any other test.
    """
    level = criterion.level
    # No correction lowers a p-value, so those at or above the level may as well be 1.
    significant_at_best, significant_at_worst = (
        evidence.adjust(np.where(end < level, end, 1), criterion) < level
        for end in evidence.get_intervals(criterion.signed)
    )
    return significant_at_best & ~significant_at_worst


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
#: The limit on a pair class's draws if they are cheap, or if the tail has no bound. Four times the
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


def count_further_draws(
    counts: PooledCounts,
    criterion: Criterion,
    can_vary: Mask,
    count_affordable_draws: Callable[[Mask, float], int],
) -> Integers:
    """By pair class, the further draws that it may need. It is finished if that is 0.

    ``can_vary`` says which pair classes have more than one possible weight.
    ``count_affordable_draws`` gives the draws that some pair classes could all have in a number of
    seconds, up to `HIGHEST_DRAW_LIMIT`.
    """
    # Rules 1 and 2: a pair class needs enough draws to make all its unsettled tests precise.
    unsettled = find_unsettled(counts, criterion)
    shortfall = np.zeros(len(counts.draws))
    np.maximum.at(
        shortfall,
        counts.distinct_tests.pair_class_of_test[unsettled],
        _measure_shortfall(counts, criterion)[unsettled],
    )
    imprecise = shortfall > 1
    for_verdicts = np.ceil(_SAFETY_FACTOR * shortfall * counts.draws) * imprecise

    # Rule 3: it stops at the limit.
    cheap = count_affordable_draws(imprecise, _CHEAP_SECONDS) == HIGHEST_DRAW_LIMIT
    for_verdicts = np.minimum(for_verdicts, _choose_draw_limit(counts, cheap))

    # The addition for the moments. It does not chase weights whose chance is below 1 / rows^2,
    # which are expected in fewer than one pair of the whole matrix.
    seldom_varies = (counts.variances * counts.draws < _SQUARED_DEVIATIONS_FOR_MOMENTS) & can_vary
    budget = min(
        count_affordable_draws(seldom_varies, _SECONDS_FOR_MOMENTS),
        _SQUARED_DEVIATIONS_FOR_MOMENTS * counts.shape[0] ** 2,
    )
    for_moments = budget * (seldom_varies & (_LEAST_GROWTH_FOR_MOMENTS * counts.draws <= budget))

    goals = np.maximum(for_verdicts, for_moments).astype(np.int64)
    further: Integers = (goals - counts.draws).clip(0)
    return further


def _measure_shortfall(counts: PooledCounts, criterion: Criterion) -> Floats:
    """By test, the factor by which its draws must grow for its p-value to be precise."""
    needed = _PRECISE_EXCEEDANCES_CORRECTED if criterion.corrected else _PRECISE_EXCEEDANCES
    return needed / np.maximum(counts.select_tail(criterion.signed).effective_exceedances, 1)


def _choose_draw_limit(counts: PooledCounts, cheap: bool) -> int:
    return HIGHEST_DRAW_LIMIT if cheap or not counts.has_tail_bound else _USUAL_DRAW_LIMIT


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


def _find_precise_pairs(counts: PairCounts, criterion: Criterion) -> Mask:
    needed = count_default_trials(criterion) * counts.get_autocorrelation_time(criterion.signed)
    precise: Mask = (counts.trials_of_pairs >= needed) & (
        counts.get_exceedances(criterion.signed) >= PAIRWISE_EXCEEDANCES
    )
    return precise


def choose_trial_limit(counts: PairCounts, criterion: Criterion) -> int:
    """The most trials for any pair. They suffice to make precise a p-value at the strictest level
    that the correction can apply."""
    family = counts.count_family(criterion)
    at_strictest_level = math.ceil(PAIRWISE_EXCEEDANCES * family / criterion.level)
    return max(_LIMIT_OVER_DEFAULT_TRIALS * count_default_trials(criterion), at_strictest_level)


def count_default_trials(criterion: Criterion) -> int:
    """R's default trials for a single test."""
    if criterion.corrected:
        return trials_needed(_ALPHA_FOR_CORRECTED_TRIALS, signed=criterion.signed)
    return trials_needed(min(criterion.alpha, _HIGHEST_ALPHA_FOR_TRIALS), signed=criterion.signed)
