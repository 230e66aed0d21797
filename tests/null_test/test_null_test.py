import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from validation.matrices import real, uniform

M = uniform(8, 20, 0.4).astype(int)


def shared(matrix):
    return matrix[0] @ matrix[1]


def test_it_follows_its_formulas():
    null = np.array([shared(sample) for sample in pf.sample(M, 199, rng=1)])
    greater, less = (1 + (null >= shared(M)).sum()) / 200, (1 + (null <= shared(M)).sum()) / 200
    expected = {"greater": greater, "less": less, "two-sided": min(1, 2 * min(greater, less))}
    for alternative, pvalue in expected.items():
        result = pf.null_test(M, shared, 199, alternative=alternative, rng=1)
        assert (result.statistic, result.pvalue) == (shared(M), pvalue)
        assert np.array_equal(result.null_distribution, null)
        assert result.ses == pytest.approx((shared(M) - null.mean()) / null.std(ddof=1))
    assert "199 random matrices, two-sided" in repr(result)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_ties_count_despite_rounding(dtype):
    weights = np.random.default_rng(0).random(20).astype(dtype)
    with pytest.warns(pf.PyfastballWarning, match="sums may fix it"):
        result = pf.null_test(M, lambda m: (m.astype(dtype) * weights).sum(), 99, rng=1)
    assert len(set(result.null_distribution)) > 1  # In exact arithmetic it is a constant.
    assert result.pvalue == 1 and np.isnan(result.ses)


def test_tiny_and_huge_statistics_are_not_all_ties():
    expected = pf.null_test(M, shared, 99, alternative="less", rng=1).pvalue
    for changed in (lambda m: shared(m) * 1e-30, lambda m: shared(m) + 1e9):
        assert pf.null_test(M, changed, 99, alternative="less", rng=1).pvalue == expected < 1


def test_a_statistic_that_spans_many_orders_is_not_swallowed():
    table = np.kron(np.eye(2, dtype=int), np.ones((2, 9), int))
    expected = pf.null_test(table, shared, 999, alternative="greater", rng=1).pvalue
    with pytest.warns(pf.PyfastballWarning, match="differ many times over.*logarithm"):
        found = pf.null_test(table, lambda m: 1e-8 ** shared(m), 999, alternative="less", rng=1)
    assert found.pvalue == expected < 0.01


def test_true_ties_at_zero_survive_cancellation():
    def centred(m):
        return (
            sum(0.1 for _ in range(shared(m)))
            + (m[2] @ np.linspace(0, 1, 20) + 0.3)
            - 0.3
            - m[2] @ np.linspace(0, 1, 20)
            - shared(M) / 10
        )

    found, expected = (pf.null_test(M, each, 299, rng=1) for each in (centred, shared))
    assert found.pvalue == expected.pvalue and len(set(found.null_distribution.round(9))) < len(
        set(found.null_distribution)
    )


def test_a_statistic_that_the_sums_fix_is_named():
    with pytest.warns(pf.PyfastballWarning, match="sums may fix it"):
        assert pf.null_test(M[:2], "c_score", rng=1).pvalue == 1
    assert "8 of its elements never varied" in repr(pf.null_test(M, lambda m: m @ m.T, 99, rng=1))


@pytest.mark.parametrize("in_observed", [False, True])
def test_one_nan_element_spoils_only_itself(in_observed):
    def statistic(m):
        return {"fine": shared(m), "odd": np.nan if np.array_equal(m, M) == in_observed else 1.5}

    with pytest.warns(pf.PyfastballWarning, match="at 'odd' is NaN"):
        result = pf.null_test(M, statistic, 49, rng=1)
    assert result.pvalue["fine"] == pf.null_test(M, shared, 49, rng=1).pvalue
    assert np.isnan([result.pvalue["odd"], result.ses["odd"]]).all() and "odd" in repr(result)


def test_a_masked_element_is_named_by_its_place():
    with pytest.warns(pf.PyfastballWarning, match=r"at \(0, 0\), \(1, 1\).* and 3 more is NaN"):
        result = pf.null_test(M, lambda m: np.ma.array(m @ m.T, mask=np.eye(8)), 49, rng=1)
    assert np.array_equal(np.isnan(result.pvalue), np.eye(8))


def test_arrays_keep_their_shape_and_labels():
    frame = pd.DataFrame(M, list("abcdefgh"))
    result = pf.null_test(frame, lambda df: df @ df.T, 49, rng=1)
    assert result.null_distribution.shape == (49, 8, 8)
    assert result.pvalue.loc["a", "b"] == pf.null_test(M, shared, 49, rng=1).pvalue


@pytest.mark.parametrize("make_rng", [int, pf.RStream])
@pytest.mark.parametrize(
    "make_executor",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
)
def test_an_executor_changes_no_result(make_rng, make_executor):
    with make_executor(2) as executor:
        spread = pf.null_test(M, shared, 99, rng=make_rng(1), executor=executor)
    here = pf.null_test(M, shared, 99, rng=make_rng(1))
    assert np.array_equal(spread.null_distribution, here.null_distribution)


def test_a_statistic_that_writes_does_not_change_the_input():
    table = M.copy()
    pf.null_test(table, lambda m: m.fill(0) or 1, 3, rng=1)
    assert np.array_equal(table, M)


@pytest.mark.parametrize(
    ("for_samples", "error", "message"),
    [
        (lambda: 1 // 0, ZeroDivisionError, "zero"),
        (lambda: np.nan, ValueError, "NaN for sample"),
        (lambda: [1, 2], ValueError, "shape"),
        (lambda: None, TypeError, "real numbers"),
    ],
)
def test_a_failing_statistic_is_reported(for_samples, error, message):
    def statistic(matrix):
        return 0 if np.array_equal(matrix, M) else for_samples()

    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            with pytest.raises(error, match=message):
                pf.null_test(M, statistic, 9, rng=1, executor=executor)


def test_stop_iteration_in_the_statistic_is_not_the_end_of_the_samples():
    values = iter(range(3))
    with pytest.raises(StopIteration):
        pf.null_test(M, lambda m: next(values), 9, rng=1)


@pytest.mark.parametrize(
    "given", [{"statistic": 1}, {"n": 0}, {"alternative": "two.sided"}, {"executor": 2}]
)
def test_bad_arguments(given):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(given))} must be"):
        pf.null_test(M, **{"statistic": shared, **given})


def test_the_narrative_has_the_method_and_the_outcome():
    women = real("southern_women")
    result = pf.null_test(women, "c_score", 99, alternative="greater", strata=[0, 1] * 9, rng=1)
    text, _, *references = result.narrative.splitlines()
    for fact in (
        "C-score (Stone and Roberts 1990) of a binary matrix of 18 rows and 14 columns",
        "99 random matrices",
        f"{result.plan.trades:,} fastball trades",
        f"pyfastball {pf.__version__}",
        "strata",
        "one-tailed",
        f"effect size {result.ses:.2f}, p = {result.pvalue:.3g}",
    ):
        assert fact in text
    assert [line.split(",")[0] for line in references] == ["Godard", "Phipson", "Stone"]
    several = pf.null_test(women, lambda m: m.iloc[1:4] @ m.iloc[0], 99, rng=1).narrative
    assert "3 values was tested alone, with no correction" in several


def test_the_narrative_does_not_credit_a_function_for_its_name():
    def nodf(matrix):
        return shared(matrix)

    text = pf.null_test(M, nodf, 19, rng=1).narrative
    assert "the statistic nodf of" in text and "Almeida" not in text
    assert "Almeida" in pf.null_test(M, pf.statistics.nodf, 19, rng=1).narrative
