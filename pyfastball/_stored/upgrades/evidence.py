"""The three kinds of evidence that a backbone held up to format 4, each of which gives a table.

A class attribute is the value for a result that was stored before that attribute was added.
``legacy`` marks those of formats 1 to 3.
"""

import math
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..._backbone import methods
from ..._backbone.distinct_tests import DistinctTests
from ..._backbone.pair_counts import PairList, estimate
from ..._backbone.pooled import tabulate
from ..._backbone.pooled.histograms import Moments
from ..._backbone.table import Estimates, Table, ZeroPairs
from ..._mixing.plans import Plan

_CONVOLVED = (
    " The strata of columns are independent, so each pair's null distribution was the convolution "
    "of those sampled in each stratum for rows with its sums there."
)


class PairCounts(SimpleNamespace):
    like_r, legacy, thinning = True, False, 0
    chains: Any = None
    autocorrelation_time: Any = None
    stopped_at: Any = None
    among: Any = None
    matrix: Any = None

    def tabulate(self, plan: Plan, version: str) -> Table:
        chains, stops_early = None, self.stopped_at is not None
        if self.chains:  # Release 0.2.0 took several trials from each.
            every = f"every {self.thinning:,} trades"
            chains = methods.Chains(self.chains, f"one {every}", every)
        method = methods.describe_sampling(plan, self.trials, stops_early, chains, version)
        method = method._replace(like_r=self.like_r)
        rows = self.shape, self.row_sums, self.among
        zero_pairs = _name_zero_pairs(0 in self.weights)
        pairs = PairList(*rows, self.starts, self.partners, self.weights, self.matrix, zero_pairs)
        counts = np.array([self.upper, self.lower])
        trials = self.stopped_at if stops_early else np.full(len(pairs), self.trials)
        if self.autocorrelation_time is None:
            table = pairs.tabulate(counts, trials, method)
        else:  # It is by pair, so no two can share a line.
            upper, lower = (
                estimate(tail, trials, stops_early, time)
                for tail, time in zip(counts, self.autocorrelation_time, strict=True)
            )
            index, ones = pairs.index(np.arange(len(pairs), dtype=np.int32)), np.ones_like(trials)
            table = Table(index, self.weights, ones, upper, lower, trials, method, zero_pairs)
        if self.legacy:
            table.upper.bounded[:] = table.lower.bounded[:] = False
        return table


class PooledCounts(SimpleNamespace):
    like_r = legacy = convolved = False
    chance_of_sharing_nothing: Any = None

    def tabulate(self, plan: Plan, version: str) -> Table:
        tests = _upgrade_tests(self.distinct_tests)
        moments = Moments(self.draws, self.autocorrelation_time, self.means, self.variances)
        chains = methods.describe_pooled_chains(plan, self.chains)
        if self.convolved:
            chains = chains._replace(more=_CONVOLVED)
        method = methods.describe_sampling(plan, self.trials, self.auto, chains, version)
        upper, lower = _upgrade_estimates(self.upper), _upgrade_estimates(self.lower)
        (means, sds), counts = tabulate.find_effects(tests, moments), None
        if tests.complete and self.exceedances is not None:
            counts = tabulate.keep_histograms(tests, moments, self.bin_edges, self.exceedances)
        if self.legacy:  # They gave these however rough they were.
            at = tests.pair_class_of_test
            means, sds = self.means[at], np.sqrt(self.variances)[at]
            counts = counts and counts._replace(most_relative_error=math.inf)
        return replace(
            tabulate.tabulate(tests, (upper, lower), moments, method._replace(pooled=True)),
            means=means,
            sds=sds,
            floors=tabulate.find_floors(tests, moments, self.has_curve),
            skipped=tabulate.find_skipped(tests, self.chance_of_sharing_nothing),
            null_counts=counts,
        )


class ComputedPvalues(SimpleNamespace):
    def tabulate(self, plan: Plan, version: str) -> Table:
        return _upgrade_tests(self.distinct_tests).tabulate_computed(
            (self.upper, self.lower),
            methods.describe_looser_model(self.model, version),
            means=self.means,
            sds=self.sds,
            safer_upper=self.safer_upper,
            constant_pairs=self.constant_pair_count,
        )


def _name_zero_pairs(tested: bool) -> ZeroPairs:
    """Names the rule for pairs that share nothing. Formats 1 to 4 followed R's on both streams."""
    return "tested" if tested else "skipped as in R"


def _upgrade_estimates(old: Any) -> Estimates:
    columns = vars(old) | {"approximate": np.zeros_like(old.bounded)}
    return Estimates(*(columns[name] for name in Estimates._fields))


def _upgrade_tests(old: Any) -> DistinctTests:
    by_class = old.degree_class_of_row, old.pair_classes, old.pair_class_sizes
    by_test = old.pair_class_of_test, old.weights, old.multiplicity
    zero_pairs = _name_zero_pairs(old.include_zero)
    return DistinctTests(old.matrix, old.among, zero_pairs, *by_class, *by_test, old.complete)
