"""The burn-in from the sums, and when a search replaces it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import linalg, stats

import pyfastball as pf
from pyfastball import _core
from pyfastball._cli import main
from pyfastball._mixing import burn_in
from pyfastball.compat import backbone
from validation import constrained, hard_cases, hard_families, matrices

WOMEN = matrices.real("southern_women")


def rounds(table):
    return _core.burn_in_rounds(table.sum(axis=1), table.sum(axis=0))


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.delattr(burn_in, "search")


def test_no_trades_means_the_plan_in_every_call(no_search, tmp_path):
    plan = pf.plan(WOMEN)
    expected = pf.fastball(WOMEN, plan, rng=1)
    assert next(pf.sample(WOMEN, 1, trades=None, rng=1)).equals(expected)
    assert pf.null_test(WOMEN, "nodf", 9, trades=None, rng=1).plan == plan
    path = matrices.ROOT / "examples" / "southern_women.csv"
    assert main(["shuffle", str(path), "--seed", "1", "-o", str(tmp_path / "made.csv")]) == 0
    assert np.array_equal(pf.read(tmp_path / "made.csv"), expected)


def test_on_rs_stream_no_trades_still_means_five_a_row():
    made = (pf.fastball(WOMEN, trades, rng=pf.RStream(1)) for trades in (None, 90))
    assert np.array_equal(*made)


def test_the_default_forgets_a_start_that_five_trades_a_row_do_not():
    table = matrices.two_huge_rows(300, 600)
    kept = {
        trades: np.mean([pf.fastball(table, trades, rng=seed)[0, :300].sum() for seed in range(50)])
        for trades in (None, 5 * len(table))
    }
    assert kept[None] == pytest.approx(150, abs=4)
    assert kept[5 * len(table)] > 200


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("family", hard_families.FAMILIES)
def test_the_plan_depends_on_the_sums_alone(family):
    table = next(hard_families.drawn(family))
    assert pf.plan(pf.fastball(table, 1000, rng=1)[::-1]) == pf.plan(table)


def test_the_formula_on_tables_whose_relaxation_is_known():
    assert rounds(np.tri(5, dtype=int)) == 0
    assert rounds(np.eye(50, dtype=int)) == 12
    assert rounds(matrices.uniform(1000, 1000, 0.3)) == math.ceil(4 + math.log(300_000))
    assert 150 < rounds(matrices.neck()) < 200


def test_a_neck_is_waited_for():
    halves = [each[50:125, :20].sum() for each in pf.sample(matrices.neck(), 300, rng=1)]
    assert abs(np.mean(halves) - 750) < 0.25 * np.std(halves)


def test_under_strata_each_size_of_block_has_its_own_rounds(no_search):
    slow, main_block = matrices.neck(6, 20, 8, 60), matrices.uniform(400, 400, 0.3)
    table = linalg.block_diag(slow, main_block)
    strata = {"strata": np.arange(426) < 26, "column_strata": np.arange(468) < 68}
    plan = pf.plan(table, **strata)
    blocks = (slow, main_block) if plan.side == "rows" else (slow.T, main_block.T)
    assert plan.trades == sum(rounds(block) * len(block) for block in blocks)


def test_only_a_test_of_many_samples_searches_and_sample_never_does():
    table = matrices.nearly_full_rows()
    plan = pf.plan(table)
    assert pf.null_test(table, "nodf", 9, rng=1).plan == plan
    assert pf.null_test(table, "nodf", 999, rng=1).plan.trades < plan.trades / 10
    assert np.array_equal(*(next(pf.sample(table, count, rng=1)) for count in (1, 10**9)))


def test_a_large_nested_table_that_is_beyond_the_formula_is_searched():
    table = np.tri(600, dtype=bool)
    table[-1, 0], table[0, -1] = False, True
    assert rounds(table) == math.inf
    assert 0 < pf.plan(table).trades < 1000 * 600


@given(arrays(bool, st.tuples(st.integers(0, 7), st.integers(0, 7)), fill=st.nothing()))
def test_the_fit_has_the_tables_sums(table):
    chances = backbone.bicm(table)
    for axis in (0, 1):
        assert chances.sum(axis) == pytest.approx(table.sum(axis), abs=1e-9)


@pytest.mark.parametrize("family", hard_families.FAMILIES)
def test_the_fit_converges_on_hard_tables(family):
    for _, table in zip(range(20), hard_families.drawn(family), strict=False):
        assert backbone.bicm(table).sum(axis=0) == pytest.approx(table.sum(axis=0), abs=1e-6)


@pytest.mark.parametrize("turned", [False, True])
def test_seasons_that_cross_new_year(turned):
    table, fixed, offsets = (each.T if turned else each for each in hard_cases.seasons())
    test = pf.null_test(table, lambda m: offsets[m].sum(), alternative="less", fixed=fixed, rng=1)
    assert test.pvalue == 0.001
    assert test.null_distribution.mean() == pytest.approx(-11, abs=4)
    assert test.null_distribution.std() == pytest.approx(28, abs=2)


def test_a_loop_in_a_nested_block_is_given_up_without_bias():
    table, fixed = np.tri(6, dtype=bool), np.eye(6, dtype=bool)[::-1]
    table[-1, 1], table[1, -1] = False, True
    case = constrained.Case(table, fixed=fixed)
    space = case.space()
    counts = constrained._counts(space, constrained.planned(case, 200 * len(space), 1))
    assert stats.chisquare(counts).pvalue > 0.001
