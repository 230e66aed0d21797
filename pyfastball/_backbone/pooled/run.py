"""Pooled sampling: estimates each pair class's null distribution, in stages.

The first stage draws for every pair class, and each later one for those that `stopping` says need
more. This module chooses how many draws a stage has, and keeps the estimates up to date.

All seconds here are predictions for one core, from the cost model in `stages`. Only counts and
those predictions decide anything, by arithmetic that rounds alike on every machine.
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
from ..stopping import HIGHEST_DRAW_LIMIT, Need, PairClasses, find_need
from ..table import Estimates, Table
from . import tabulate
from .convolution import ConvolvingEstimator, find_parts
from .counting import CountingEstimator, Estimator, Moments, find_curves
from .histograms import expand_ranges
from .sampling import split_into_batches

# The draws in the first stage. They balance settling most tests at once against spending draws on
# tests that were already clear.
_USUAL_FIRST_DRAWS = 4096
# It has fewer if there are so many pair classes that those would take more seconds than this,
_FIRST_STAGE_SECONDS = 4.0
# but never under this many. Fewer would leave intervals so wide that few tests are settled.
_FEWEST_FIRST_DRAWS = 1024
# It has more if its burn-in would take longer than its trials. This cap is an eighth of the usual
# limit on draws, so that clear tests still stop early.
_MOST_FIRST_DRAWS = 2**15

# A later stage doubles the draws. Where burn-in is costly, fewer and larger stages are quicker. So
# it may have up to this multiple of the draws so far,
_MOST_STAGE_OVER_DRAWS_SO_FAR = 3
# as long as its trials take no more than this multiple of the time for its burn-in.
_MOST_STAGE_OVER_BURN_IN = 4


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
        self._has_curve, auto = find_curves(tests, chain), trials is None
        parts = find_parts(tests, chain.space, criterion)
        self._estimator: Estimator = (
            CountingEstimator(tests, self._has_curve, chain, runner, auto)
            if parts is None
            else ConvolvingEstimator(parts, chain, runner, auto)
        )
        self._sampler, classes = self._estimator.sampler, len(tests.pair_classes)
        self._plan, self._convolved = chain.plan, parts is not None
        self._skipped = tests.count_skipped_pairs() > 0
        self._moments = Moments(np.zeros(classes, np.int64), *np.zeros((3, classes)))
        self._upper, self._lower = (Estimates.make_empty(len(tests.weights)) for _ in range(2))
        self._sharing_nothing = np.ones(classes) if self._skipped.any() else None

    def run(self) -> Table:
        every = np.arange(len(self._has_curve))
        if self._trials is not None:
            return self._complete(self._run_stage(every, self._trials))
        self._bar.begin_stage(1, int(self._tests.multiplicity.sum()))
        table = self._run_stage(every, self._size_first_stage(every))
        draws, can_grow = self._moments.draws, ~self._estimator.always_zero
        classes = PairClasses(
            self._tests, draws, self._moments.variances, self._has_curve, can_grow
        )
        for stage in count(2):
            need = find_need(
                table, classes, self._criterion, self._count_affordable_draws, self._sampler.seconds
            )
            if not len(unfinished := np.flatnonzero(need.further_draws)):
                break
            self._bar.begin_stage(stage, need.undecided_pairs)
            self._sampler.adapt_thinning(self._estimator.find_sampled(unfinished))
            before, slow_mixing = draws[unfinished], self._sampler.count_slow_mixing()
            table = self._run_stage(unfinished, self._size_next_stage(unfinished, need))
            # So no stage can repeat. For each of its pair classes, it adds draws towards a limit or
            # is the last, unless it discarded draws, which can happen only so often.
            if self._sampler.count_slow_mixing() == slow_mixing:
                can_grow[unfinished] = draws[unfinished] > before
        return self._complete(table)

    def _size_first_stage(self, every: Integers) -> int:
        sampled = self._estimator.find_sampled(every)
        affordable = self._sampler.count_affordable_draws(sampled, _FIRST_STAGE_SECONDS)
        draws = max(_FEWEST_FIRST_DRAWS, min(_USUAL_FIRST_DRAWS, affordable))
        break_even = self._sampler.count_break_even_draws(sampled, draws)
        return min(max(break_even, draws), _MOST_FIRST_DRAWS)

    def _size_next_stage(self, unfinished: Integers, need: Need) -> int:
        """One number of draws for all the unfinished pair classes, however many each needs."""
        so_far, sampled = (
            int(self._moments.draws[unfinished].max()),
            self._estimator.find_sampled(unfinished),
        )
        break_even = self._sampler.count_break_even_draws(sampled, so_far)
        enlarged = min(
            _MOST_STAGE_OVER_DRAWS_SO_FAR * so_far, _MOST_STAGE_OVER_BURN_IN * break_even
        )
        return min(
            max(so_far, break_even, enlarged), int(need.further_draws.max()), need.largest_stage
        )

    def _count_affordable_draws(self, selected: Mask, seconds: float) -> int:
        sampled = self._estimator.find_sampled(np.flatnonzero(selected))
        return self._sampler.count_affordable_draws(sampled, seconds)

    def _run_stage(self, selected: Integers, draws: int) -> Table:
        """Give the selected pair classes that many more draws, and return the table so far."""
        self._sampler.add_draws(self._estimator.find_sampled(selected), draws)
        for batch in split_into_batches(selected):
            self._update_estimates(batch)
        trials = self._trials or int(self._moments.draws.max(initial=0))
        chains = describe_pooled_chains(self._plan, self._sampler.chain_count, self._convolved)
        method = describe_sampling(self._plan, trials, self._trials is None, chains)
        tails = self._upper, self._lower
        return tabulate.tabulate(self._tests, tails, self._moments, method._replace(pooled=True))

    def _update_estimates(self, selected: Integers) -> None:
        """For their tests in both tails, and for a weight of 0 where such pairs are not tested."""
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
        draw_limit = HIGHEST_DRAW_LIMIT if self._trials is None else None
        moments, upper, lower = self._estimator.estimate(selected, pair_class, weights, draw_limit)

        for kept, new in zip(self._moments, moments, strict=True):
            kept[selected] = new
        for kept, new in zip((*self._upper, *self._lower), (*upper, *lower), strict=True):
            kept[affected] = new[: len(affected)]
        if self._sharing_nothing is not None:
            self._sharing_nothing[selected[skipped]] = lower.highs[len(affected) :]

    def _complete(self, table: Table) -> Table:
        """With all that only a finished run needs."""
        tests, moments, histograms = self._tests, self._moments, self._sampler.histograms
        null_counts = None
        if tests.complete and not self._convolved:
            by_edge = histograms.bin_edges, histograms.exceedances
            null_counts = tabulate.keep_histograms(tests, moments, *by_edge)
        del self._sampler.histograms, histograms  # The rest of them makes room for the new columns.
        means, sds = tabulate.find_effects(tests, moments)
        return replace(
            table,
            means=means,
            sds=sds,
            floors=tabulate.find_floors(tests, moments, self._has_curve),
            skipped=tabulate.find_skipped(tests, self._sharing_nothing),
            null_counts=null_counts,
        )
