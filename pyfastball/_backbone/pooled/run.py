"""Pooled sampling: estimates each pair class's null distribution, in stages.

The first stage draws for every pair class. Each later one draws for those that have an unfinished
test, as `stopping` decides, or whose mean is not yet known well enough.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from ..._array_types import Integers, Mask
from ..._mixing.chain import MarkovChain
from ..criterion import Criterion
from ..distinct_tests import DistinctTests
from ..methods import describe_pooled_chains, describe_sampling
from ..runner import ChainRunner
from ..stopping import count_affordable_trials, find_unfinished
from ..table import Estimates, Table
from . import tabulate
from .binning import make_histograms, make_pilot_histograms
from .histograms import Moments, expand_ranges
from .pvalues import Estimator
from .sampling import HistogramSampler

# The trials of the first stage. They settle most tests, and they are the fewest that check the
# formula: the mean's error then moves a p-value of 10^-12 by about 20%.
_USUAL_TRIALS = 2**12
# A small table starts with this share of its affordable trials, which takes about a tenth of a
# second, up to as many as give a p-value of 0.01 to 6%.
_SMALL_SHARE, _MOST_FIRST_TRIALS = 1 / 64, 2**16
# A very large one, for which the usual trials are over a quarter of those, starts with this many.
_FEWEST_FIRST_TRIALS = 2**10
# Those check the formula as well down to this p-value, which lies half as far out as 10^-12.
_FAR_PVALUE = 1e-4
# Pair classes that are estimated at once. Their working arrays then take about 20 MB.
_CLASSES_TO_ESTIMATE = 2**13

# The sum of squared deviations that a pair class needs for its mean and standard deviation. If its
# weight is nearly always 0, that is about this many draws of 1, and gives the mean to 10%.
_SQUARED_DEVIATIONS_FOR_MOMENTS = 100


class PooledRun:
    """One call's pooled sampling. ``trials`` is each pair class's draws, or None for auto."""

    def __init__(
        self,
        tests: DistinctTests,
        chain: MarkovChain,
        runner: ChainRunner,
        criterion: Criterion,
        trials: int | None,
    ) -> None:
        self._tests, self._bar, self._criterion, self._trials = tests, runner.bar, criterion, trials
        self._plan, self._affordable = chain.plan, count_affordable_trials(tests.index())
        self._estimator = Estimator(tests, chain.space, runner.local_threads)
        self._sampler = HistogramSampler(
            chain, tests.degree_class_of_row, tests.pair_classes, runner, trials is None
        )
        self._place_histograms()
        classes, self._skipped = len(tests.pair_classes), tests.count_skipped_pairs() > 0
        self._moments = Moments(np.zeros(classes, np.int64), *np.zeros((3, classes)))
        self._upper, self._lower = (Estimates.make_empty(len(tests.weights)) for _ in range(2))
        self._sharing_nothing = np.ones(classes) if self._skipped.any() else None

    def run(self) -> Table:
        every = np.arange(len(self._skipped))
        if self._trials is not None:
            return self._complete(self._run_stage(every, self._trials))
        self._bar.begin_stage(1, int(self._tests.multiplicity.sum()))
        table = self._run_stage(every, self._size_first_stage())
        for stage in count(2):
            unfinished, going_on = find_unfinished(table, self._criterion), self._find_rough_means()
            going_on[self._tests.pair_class_of_test[unfinished]] = True
            if not len(selected := np.flatnonzero(going_on)):
                break
            self._bar.begin_stage(stage, table.count_pairs(unfinished))
            self._sampler.adapt_thinning(selected)
            table = self._run_stage(selected, self._size_next_stage(selected))
        return self._complete(table)

    def _size_first_stage(self) -> int:
        if self._affordable < 4 * _USUAL_TRIALS:
            return _FEWEST_FIRST_TRIALS
        return min(max(int(_SMALL_SHARE * self._affordable), _USUAL_TRIALS), _MOST_FIRST_TRIALS)

    def _size_next_stage(self, selected: Integers) -> int:
        """Up to half of the trials so far. It is a power of two, so the stages end at the limit."""
        so_far = int(self._moments.draws[selected].max())
        return max(2 ** so_far.bit_length() // 4, _USUAL_TRIALS)

    def _place_histograms(self) -> None:
        """A grid of bin edges serves the formula's check, the curve, and the ties by chance."""
        tests = self._tests
        pilot = self._sampler.run_pilot(make_pilot_histograms(*tests.find_weight_limits()))
        means, variances = pilot.means, pilot.variances
        del pilot  # It is as large as the histograms that it places.
        with_grid = self._estimator.has_curve | tests.complete
        self._sampler.histograms = make_histograms(means, variances, tests, with_grid)

    def _find_rough_means(self) -> Mask:
        """The pair classes that need more trials for their mean, whatever their verdicts."""
        tests, draws, variances = self._tests, self._moments.draws, self._moments.variances
        # A weight whose chance is below 1 / rows^2 is expected in no pair, and is not chased.
        most = min(self._affordable, _SQUARED_DEVIATIONS_FOR_MOMENTS * tests.matrix.shape[0] ** 2)
        rough: Mask = (variances * draws < _SQUARED_DEVIATIONS_FOR_MOMENTS) & (draws < most)
        rough &= np.less(*tests.find_weight_limits())

        for tail in (self._upper, self._lower):
            far_out = tests.pair_class_of_test[tail.bounded | (tail.pvalues < _FAR_PVALUE)]
            rough[far_out] |= draws[far_out] < _USUAL_TRIALS
        return rough

    def _run_stage(self, selected: Integers, draws: int) -> Table:
        """Give the selected pair classes that many more draws, and return the table so far."""
        self._sampler.add_draws(selected, draws)
        for first in range(0, len(selected), _CLASSES_TO_ESTIMATE):
            self._update_estimates(selected[first : first + _CLASSES_TO_ESTIMATE])
        trials = self._trials or int(self._moments.draws.max(initial=0))
        chains = describe_pooled_chains(self._plan, self._sampler.chain_count)
        method = describe_sampling(self._plan, trials, self._trials is None, chains)
        tails = self._upper, self._lower
        return tabulate.tabulate(self._tests, tails, self._moments, method._replace(pooled=True))

    def _update_estimates(self, selected: Integers) -> None:
        """Estimates both tails again for the selected pair classes' tests, and for the pairs that
        are skipped because they share nothing."""
        tests = self._tests
        firsts, ends = (
            np.searchsorted(
                tests.pair_class_of_test, selected.astype(tests.pair_class_of_test.dtype), side
            )
            for side in ("left", "right")
        )
        affected, skipped = (
            expand_ranges(firsts, ends - firsts),
            np.flatnonzero(self._skipped[selected]),
        )
        pair_class = np.append(np.arange(len(selected)).repeat(ends - firsts), skipped)
        weights = np.append(tests.weights[affected], np.zeros_like(skipped))
        histograms = self._sampler.histograms.select(selected)
        upper, lower = self._estimator.estimate(selected, histograms, pair_class, weights)

        for kept, new in zip(self._moments, Moments.of(histograms), strict=True):
            kept[selected] = new
        for kept, new in zip((*self._upper, *self._lower), (*upper, *lower), strict=True):
            kept[affected] = new[: len(affected)]
        if self._sharing_nothing is not None:
            self._sharing_nothing[selected[skipped]] = lower.highs[len(affected) :]

    def _complete(self, table: Table) -> Table:
        """Adds to the table all that only a finished run needs."""
        tests, moments, histograms = self._tests, self._moments, self._sampler.histograms
        null_counts = None
        if tests.complete:
            by_edge = histograms.bin_edges, histograms.exceedances
            null_counts = tabulate.keep_histograms(tests, moments, *by_edge)
        del self._sampler.histograms, histograms  # The rest of them makes room for the new columns.
        means, sds = tabulate.find_effects(tests, moments)
        return replace(
            table,
            means=means,
            sds=sds,
            floors=tabulate.find_floors(tests, moments, self._estimator.has_curve),
            skipped=tabulate.find_skipped(tests, self._sharing_nothing),
            null_counts=null_counts,
        )
