"""Pooled sampling: fills each pair class's histogram, in stages of fresh Markov chains.

A short pilot places the bin edges. The first stage then draws every pair class, and each later one
draws those that `stopping` says need more. This module chooses how many draws a stage has, and how
they are divided among chains.

All seconds here are predictions for one core, from the cost model in `stages`. Only counts and
those predictions decide anything, by arithmetic that rounds alike on every machine.
"""

import math
from dataclasses import replace

import numpy as np

from .._advice import Advice
from .._array_types import Integers, Mask
from .._mixing.chain import MarkovChain
from .._warnings import TrialsWarning, warn
from .binning import make_histograms, make_pilot_histograms
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .histograms import BinEdges, NullHistograms
from .pooled_counts import PooledCounts
from .runner import ChainRunner
from .stages import StagePlanner, StageSpec
from .stopping import HIGHEST_DRAW_LIMIT, count_further_draws
from .tails import CurveParameters, Estimates, Tail

# The pilot need only find each histogram's rough mean and spread, so it is small.
_PILOT_CHAINS = 4  # Few, since each costs a burn-in.
_PILOT_CHAIN_LENGTH = 16  # In trials. With 64 draws in all, the grid's margin absorbs the error.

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

# The fewest chains in a stage. The spread between them estimates the autocorrelation time, and 32
# give it to about 25%.
_FEWEST_CHAINS = 32
# The most chains in a stage. They give it to about 9%, and more would mostly add burn-in.
_MOST_CHAINS = 256
# Between those, a chain's trials take this multiple of the time for its burn-in. Many chains are
# safer than few, and at this ratio their burn-in is only a fifth of the work.
_TRIALS_OVER_BURN_IN = 4
# The most trials in a chain, which keeps the square of a chain's sum within 64 bits.
_LONGEST_CHAIN = 2**15

# A pair class is *slow-mixing* if a whole chain has an effective sample size below this. All the
# chains might then agree by chance, so its draws are discarded and made again from short chains.
_LEAST_EFFECTIVE_SIZE_OF_CHAIN = 4
# Its autocorrelation time must also be above this many draws. Among many ordinary pair classes,
# some estimates come near this by chance.
_SLOW_AUTOCORRELATION_TIME = 60
# A slow-mixing pair class gets at least this many chains in a stage, since its effective sample
# size is little more than their number,
_FEWEST_SHORT_CHAINS = 128
# and as many more as can be burnt in within this many seconds, which bounds the added wait.
_SHORT_CHAINS_SECONDS = 3.0
# Draws are discarded only if that multiplies the chains by this, enough to halve the errors.
_LEAST_GAIN_IN_CHAINS = 4

# For a warning before any sampling: a typical autocorrelation time, in draws.
_TYPICAL_AUTOCORRELATION_TIME = 3
# The warning advises enough trials for this many exceedances at the level: an error of 22%.
_ADVISED_EXCEEDANCES = 20


class PooledRun:
    """One call's pooled sampling. ``trials`` is each pair class's draws, or None for auto."""

    def __init__(
        self,
        distinct_tests: DistinctTests,
        chain: MarkovChain,
        runner: ChainRunner,
        trials: int | None,
    ) -> None:
        self._tests, self._runner, self._trials = distinct_tests, runner, trials
        self._planner, self._chain_count = StagePlanner(distinct_tests, chain), 0
        sums, kept = distinct_tests.degrees[distinct_tests.pair_classes], chain.space.constraints
        columns = int(np.count_nonzero(distinct_tests.matrix.column_sums()))
        # By pair class, the smallest and the largest weight that its two sums allow.
        self._least, self._most = np.maximum(sums.sum(axis=1) - columns, 0), sums[:, 0]
        self._has_tail_bound = kept is None or kept.fixed is None
        stratified = kept is not None and (kept.rows.any() or kept.columns.any())
        self._curves = CurveParameters(
            sums, (0 if stratified else columns) if self._has_tail_bound else None
        )
        self._every_class = np.ones(len(sums), bool)
        self._slow_mixing = ~self._every_class
        self._histograms = self._run_pilot()
        self._upper = Estimates.make_empty(len(distinct_tests.weights))
        self._lower = Estimates.make_empty(len(distinct_tests.weights))

    def run(self, criterion: Criterion) -> PooledCounts:
        warned = self._warn_if_out_of_reach(criterion)
        if self._trials is None:
            return self._run_until_finished(criterion)
        counts = self._run_stage(self._every_class, self._trials)
        if not warned:
            counts.warn_if_unresolved(criterion)
        return counts

    def _run_until_finished(self, criterion: Criterion) -> PooledCounts:
        can_vary = self._least < self._most
        counts = self._run_stage(self._every_class, self._size_first_stage())
        while True:
            further = count_further_draws(counts, criterion, can_vary, self._count_affordable_draws)
            unfinished = further > 0
            if not unfinished.any():
                return counts
            self._planner.adapt_thinning(counts.autocorrelation_time[unfinished])
            counts = self._run_stage(unfinished, self._size_next_stage(counts.draws, further))

    def _size_first_stage(self) -> int:
        affordable = self._count_affordable_draws(self._every_class, _FIRST_STAGE_SECONDS)
        draws = max(_FEWEST_FIRST_DRAWS, min(_USUAL_FIRST_DRAWS, affordable))
        return min(max(self._count_break_even_draws(self._every_class), draws), _MOST_FIRST_DRAWS)

    def _size_next_stage(self, draws: Integers, further: Integers) -> int:
        """One number of draws for all the unfinished pair classes, however many each needs."""
        unfinished = further > 0
        so_far, break_even = int(draws[unfinished].max()), self._count_break_even_draws(unfinished)
        enlarged = min(
            _MOST_STAGE_OVER_DRAWS_SO_FAR * so_far, _MOST_STAGE_OVER_BURN_IN * break_even
        )
        size = max(so_far, break_even, enlarged)
        return min(size, int(further.max()), HIGHEST_DRAW_LIMIT - so_far)

    def _count_break_even_draws(self, selected: Mask) -> int:
        """The draws that take as long as the burn-in of a stage with the fewest chains."""
        spec = self._planner.specify(self._histograms, selected)
        return int(_FEWEST_CHAINS * spec.overhead_seconds / spec.trial_seconds)

    def _count_affordable_draws(self, selected: Mask, seconds: float) -> int:
        """The draws that the selected pair classes could all have in that time, up to the limit."""
        draws = seconds / self._planner.specify(self._histograms, selected).trial_seconds
        return min(int(draws), HIGHEST_DRAW_LIMIT)

    def _run_pilot(self) -> NullHistograms:
        """Returns empty histograms whose edges the pilot placed. Its own draws are not used."""
        pilot = make_pilot_histograms(self._least, self._most)
        spec = self._planner.specify(pilot, self._every_class)
        draws = _PILOT_CHAINS * _PILOT_CHAIN_LENGTH
        self._run_chains(pilot, self._every_class, spec, draws, _PILOT_CHAINS)
        self._chain_count = 0
        return make_histograms(pilot, self._tests, self._least, self._most)

    def _run_stage(self, selected: Mask, draws: int) -> PooledCounts:
        """Give the selected pair classes that many more draws, and return all the evidence."""
        if (well_mixing := selected & ~self._slow_mixing).any():
            self._run_long_chains(well_mixing, draws)
        # This includes any that the long chains have just shown to be slow.
        if (slow_mixing := selected & self._slow_mixing).any():
            spec = self._planner.specify(self._histograms, slow_mixing)
            chains = _count_short_chains(spec, draws)
            self._run_chains(self._histograms, slow_mixing, spec, draws, chains)
        self._update_estimates(selected)
        return self._collect_evidence()

    def _run_long_chains(self, selected: Mask, draws: int) -> None:
        """Any pair class that proves to be slow-mixing is noted, and loses all its draws."""
        spec = self._planner.specify(self._histograms, selected)
        ideal_length = _TRIALS_OVER_BURN_IN * spec.overhead_seconds / spec.trial_seconds
        chains = min(max(math.ceil(draws / max(ideal_length, 1)), _FEWEST_CHAINS), _MOST_CHAINS)
        length = self._run_chains(self._histograms, selected, spec, draws, chains)
        if _count_short_chains(spec, draws) >= _LEAST_GAIN_IN_CHAINS * chains:
            threshold = max(length / _LEAST_EFFECTIVE_SIZE_OF_CHAIN, _SLOW_AUTOCORRELATION_TIME)
            slow_mixing = selected & (self._histograms.autocorrelation_time > threshold)
            self._histograms.discard(slow_mixing)
            self._slow_mixing |= slow_mixing

    def _run_chains(
        self, histograms: NullHistograms, selected: Mask, spec: StageSpec, draws: int, chains: int
    ) -> int:
        """Add at least ``draws`` draws, from about ``chains`` chains. Returns their length."""
        length = min(math.ceil(draws / chains), _LONGEST_CHAIN)
        chains = math.ceil(draws / length)
        cure = Advice("", "To be quicker, pass {trials}, or fewer trials.", trials="auto")
        if self._trials is None:
            more = f"More may follow, to about {HIGHEST_DRAW_LIMIT:,} in all."
            cure = Advice(more, "To bound it, pass {trials}.")
        totals = self._runner.run(replace(spec, chain_length=length), chains, cure)
        histograms.add(selected, totals, chains, length)
        self._chain_count += chains
        return length

    def _update_estimates(self, selected: Mask) -> None:
        """Estimate again, in both tails, the p-values of the selected pair classes' tests."""
        affected = selected[self._tests.pair_class_of_test]
        # The pair classes are numbered here among the selected ones alone.
        pair_class = (selected.cumsum() - 1)[self._tests.pair_class_of_test[affected]]
        weights = self._tests.weights[affected]
        curves = self._curves._replace(sums=self._curves.sums[selected])
        draw_limit = HIGHEST_DRAW_LIMIT if self._trials is None else None
        upper = Tail.make_upper(self._histograms.select(selected))
        for estimates, tail in ((self._upper, upper), (self._lower, upper.mirror())):
            updated = tail.estimate(pair_class, weights, curves, draw_limit)
            for old, new in zip(estimates, updated, strict=True):
                old[affected] = new

    def _collect_evidence(self) -> PooledCounts:
        tests, histograms = self._tests, self._histograms
        return PooledCounts(
            distinct_tests=tests,
            shape=tests.matrix.shape,
            row_sums=tests.matrix.row_sums(),
            among=tests.among,
            weights=tests.weights,
            upper=self._upper,
            lower=self._lower,
            # A new object, so that the result does not hold the old one's cached array.
            bin_edges=BinEdges(histograms.bin_edges.starts, histograms.bin_edges.weights),
            exceedances=histograms.exceedances,
            draws=histograms.draws,
            autocorrelation_time=histograms.autocorrelation_time,
            means=histograms.means,
            variances=histograms.variances,
            trials=self._trials or int(histograms.draws.max(initial=0)),
            chains=self._chain_count,
            auto=self._trials is None,
            has_tail_bound=self._has_tail_bound,
        )

    def _warn_if_out_of_reach(self, criterion: Criterion) -> bool:
        """With no bound on the tail, no p-value can be below 1 over the effective sample size.

        Warns if the strictest level is likely to be below that, and returns whether it did.
        """
        sums, among = self._tests.matrix.row_sums(), self._tests.among
        level = criterion.level / criterion.count_family(sums if among is None else sums[among])
        least = _TYPICAL_AUTOCORRELATION_TIME / (self._trials or HIGHEST_DRAW_LIMIT)
        out_of_reach = not self._has_tail_bound and level < least and len(self._tests.weights) > 0
        if out_of_reach:
            warn(
                Advice(
                    f"with fixed cells no p-value can be shown to be below about {least:.1g}, "
                    f"and a lone tie needs {level:.2g}, so strong ties may be missed.",
                    "Test fewer rows with {among}, or pass {trials}.",
                    trials=math.ceil(_ADVISED_EXCEEDANCES / level),
                ),
                TrialsWarning,
            )
        return out_of_reach


def _count_short_chains(spec: StageSpec, draws: int) -> int:
    """The chains among which a stage divides the draws of slow-mixing pair classes."""
    affordable = int(_SHORT_CHAINS_SECONDS / spec.overhead_seconds)
    return min(max(affordable, _FEWEST_SHORT_CHAINS), draws)
