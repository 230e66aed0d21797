"""Gives each test its p-values, from its pair class's histogram, in the first way that serves.

1. With enough exceedances it is **counted**.
2. Otherwise it is **approximated** by the formula, if that is trusted.
3. Otherwise it is **bounded** by the curve, if that is proved for it and says more than the count.
4. Otherwise it is counted after all.
"""

import numpy as np

from ..._array_types import Floats, Integers, Mask
from ..._mixing.space import StateSpace
from ..distinct_tests import DistinctTests
from ..intervals import compute_interval
from ..stopping import FEWEST_EXCEEDANCES
from ..table import Estimates
from .formula import SMALLEST_PVALUE, Approximations, Formula
from .histograms import NullHistograms
from .tails import CurveParameters, Tail


class Estimator:
    """Turns histograms into p-values, for the tests of one call."""

    def __init__(self, tests: DistinctTests, space: StateSpace, threads: int) -> None:
        kept = space.constraints
        unconstrained = kept is None or not (kept.rows.any() or kept.columns.any() or kept.fixed)
        self._columns = tests.occupied_columns if unconstrained else 0
        self._tests, self._formula = tests, Formula(space, threads)
        #: By pair class, whether its tail has a bound: its fixed cells are in the same columns.
        self.has_curve: Mask = np.ones(len(tests.pair_classes), bool)
        if kept is not None:
            first, second = kept.number_fixed_patterns()[tests.example_rows][tests.pair_classes.T]
            self.has_curve = first == second

    def estimate(
        self,
        selected: Integers,
        histograms: NullHistograms,
        pair_class: Integers,
        weights: Integers,
    ) -> tuple[Estimates, Estimates]:
        """The upper and the lower tail at some weights, given the selected classes' histograms.

        ``pair_class`` gives each weight's, as a place in ``selected``.
        """
        ends = self._tests.pair_classes[selected]
        curves = CurveParameters(self._tests.degrees[ends], self._columns, self.has_curve[selected])
        upper_tail = Tail.make_upper(histograms)
        above_mean = weights > histograms.means[pair_class]
        found = []
        for tail, on_its_side in ((upper_tail, above_mean), (upper_tail.mirror(), ~above_mean)):
            counted, floors = _count(tail, pair_class, weights)
            rare = np.flatnonzero(counted.effective_exceedances < FEWEST_EXCEEDANCES)
            bounds = tail.compute_bounds(pair_class[rare], weights[rare], curves)
            _put_bounds(counted, rare, floors[rare], *bounds)
            found.append((counted, rare[on_its_side[rare]]))

        (upper, in_upper), (lower, in_lower) = found
        wanted = np.append(in_upper, in_lower)
        approximations = self._formula.approximate(
            self._tests.example_rows[ends], histograms, pair_class[wanted], weights[wanted]
        )
        for_upper, for_lower = np.hsplit(np.array(approximations), [len(in_upper)])
        _put_approximations(upper, in_upper, Approximations(*for_upper))
        _put_approximations(lower, in_lower, Approximations(*for_lower))
        return upper, lower


def _count(tail: Tail, pair_class: Integers, weights: Integers) -> tuple[Estimates, Floats]:
    """Each test's counted p-value, and the least p-value that its trials could count."""
    at = tail.find_edges(pair_class, weights)
    count, edge_time = tail.exceedances[at], tail.edge_autocorrelation_time[at]
    draws, time = tail.draws[pair_class], tail.autocorrelation_time[pair_class]
    effective_count, effective_size = count / edge_time, draws / edge_time

    # The observed matrix counts as one more independent draw, which is as good as `time` of these.
    pvalues, floors = (count + time) / (draws + time), time / (draws + time)
    lows, highs = compute_interval(effective_count, effective_size)
    share = (count + time) / (draws + 2 * time)  # Never 0 or 1, so the error is never 0.
    counted = Estimates(
        pvalues=pvalues,
        lows=np.minimum(lows, pvalues),
        highs=np.maximum(highs, pvalues),
        errors=np.sqrt(share * (1 - share) / effective_size),
        effective_exceedances=effective_count,
        approximate=np.zeros(len(at), bool),
        bounded=count == 0,
        from_curve=np.zeros(len(at), bool),
    )
    return counted, floors


def _put_bounds(
    estimates: Estimates, at: Integers, floors: Floats, bounds: Floats, highest: Floats
) -> None:
    """``highest`` is the most that another seed's bound might be."""
    used = bounds < floors
    at, floors, bounds, highest = at[used], floors[used], bounds[used], highest[used]
    estimates.pvalues[at] = bounds
    estimates.lows[at] = np.minimum(estimates.lows[at], bounds)
    estimates.highs[at] = np.where(highest < floors, highest, estimates.highs[at])
    # The highest is about four standard errors up, and a bound's errors multiply. So one standard
    # error is the fourth root of that ratio.
    estimates.errors[at] = bounds * (np.sqrt(np.sqrt(highest / bounds)) - 1)
    estimates.bounded[at] = estimates.from_curve[at] = True


def _put_approximations(estimates: Estimates, at: Integers, found: Approximations) -> None:
    """A bound that is below the formula stays, since it is proved."""
    cap = np.where(estimates.from_curve[at], estimates.pvalues[at], 1)
    used = (found.pvalues <= cap) | (found.pvalues < 2 * SMALLEST_PVALUE)
    at, (pvalues, factors, errors) = at[used], (each[used] for each in found)
    estimates.pvalues[at], estimates.errors[at] = pvalues, errors
    # The few exceedances, or the bound, may narrow the formula's own interval.
    estimates.lows[at] = estimates.lows[at].clip(pvalues / factors, pvalues)
    estimates.highs[at] = estimates.highs[at].clip(pvalues, pvalues * factors)
    estimates.approximate[at] = True
    estimates.bounded[at] = estimates.from_curve[at] = False
