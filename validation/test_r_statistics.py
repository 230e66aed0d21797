"""Corrections, trial counts and null tests against R's and vegan's."""

import numpy as np
import pytest

import pyfastball as pf
from pyfastball._backbone.corrections import CORRECTIONS, p_adjust
from pyfastball.r._session import call

from .matrices import real_matrices

pytestmark = pytest.mark.tier("live R")


@pytest.mark.parametrize("method", CORRECTIONS)
def test_corrections_equal_p_adjust_to_the_last_bit(method):
    rng, landed_on_alpha = np.random.default_rng(0), 0
    for case in range(400):
        trials, n = rng.choice([20, 100, 1000, 164710]), rng.choice([1, 2, 3, 5, 10, 50, 400])
        counts = np.round(rng.random(n) ** rng.choice([1, 3, 10]) * trials)
        if case % 4 == 0:  # Evenly spaced p-values tie in every step-wise method.
            counts = np.minimum(np.arange(1, n + 1) * rng.integers(1, 4), trials)
        levels, which, times = np.unique(counts / trials, return_inverse=True, return_counts=True)
        theirs = call("function(p, method) p.adjust(p, method)", counts / trials, method)
        assert np.array_equal(p_adjust(levels, times, method)[which], theirs)
        landed_on_alpha += np.isclose(theirs[:, None], [0.05, 0.1, 0.15, 0.25, 0.5]).any()
    assert landed_on_alpha or method == "BY"


@pytest.mark.parametrize("alpha", [0.001, 0.01, 0.05, 0.1, 0.25, 0.4])
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("tests", [1, 7, 139, 4950])
def test_trials_needed_is_power_prop_test(alpha, signed, tests):
    theirs = call(
        """function(alpha, a) ceiling(power.prop.test(p1 = a * (1 - alpha), p2 = a,
             sig.level = alpha, power = 1 - alpha, alternative = "one.sided")$n / 2)""",
        alpha,
        alpha / (1 + signed) / tests,
    )
    # Exact up to 10^13 trials. Past that, the last bit of the normal quantile shows.
    ours = pf.trials_needed(alpha, signed=signed, tests=tests)
    assert ours == pytest.approx(theirs[0], rel=1e-13, abs=0)


@pytest.mark.parametrize("real", [False, pytest.param(True, marks=pytest.mark.study)])
def test_statistics_equal_vegans(real):
    rng = np.random.default_rng(0)
    tables = [rng.random(rng.integers(2, 30, 2)) < rng.random() ** 2 for _ in range(150)]
    for table in real_matrices().values() if real else filter(np.any, tables):
        checker, by_columns, nested = call(
            """function(M) {
              found <- vegan::nestedchecker(M)
              list(found$statistic, found$C.score, vegan::nestednodf(M)$statistic)
            }""",
            table,
        )
        assert pf.statistics.checkerboards(table) == checker[0]
        assert pf.statistics.c_score(table.T) == pytest.approx(by_columns[0], rel=1e-12)
        ours = [pf.statistics.nodf(table, side=side) for side in ("columns", "rows", "both")]
        assert ours == pytest.approx(nested.tolist(), rel=1e-12)


def test_null_test_agrees_with_oecosimu_on_sipoo():
    sipoo, observed, null, z, pvalue = call(
        """function() {
          data(sipoo, package = "vegan", envir = environment())
          set.seed(1)
          found <- vegan::oecosimu(sipoo, vegan::nestedchecker, "curveball", nsimul = 3999,
                                   burnin = 2000, thin = 500, alternative = "greater")$oecosimu
          list(as.matrix(sipoo), found$statistic, as.vector(found$simulated), found$z, found$pval)
        }"""
    )
    ours = pf.null_test(np.array(sipoo), "checkerboards", 3999, alternative="greater", rng=1)
    assert ours.statistic == observed[0]
    assert ours.null_distribution.mean() == pytest.approx(null.mean(), abs=0.1 * null.std())
    assert ours.null_distribution.std() == pytest.approx(null.std(), rel=0.07)
    assert ours.ses == pytest.approx(z[0], abs=0.1)
    assert ours.pvalue == pytest.approx(pvalue[0], abs=0.035)
