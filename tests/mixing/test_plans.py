"""Plans, long chains, and the checks on a number of trades."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import pyfastball as pf
from pyfastball import _core
from pyfastball._mixing.cache import clear_cache
from validation import matrices
from validation.exact_law import Space

WOMEN = matrices.real("southern_women")


def test_a_plan_is_a_value():
    plan = pf.plan(WOMEN)
    assert pickle.loads(pickle.dumps(plan)) == plan == 1 * plan != plan * 3
    assert ((3 * plan).trades, (3 * plan).spacing) == (3 * plan.trades, 3 * plan.spacing)
    assert repr(plan) == "Plan: 168 trades between columns, in weighted pairs"
    for factor in (0, -1, float("nan"), float("inf")):
        with pytest.raises(ValueError, match="positive number"):
            factor * plan


@pytest.mark.parametrize(
    "bad",
    [
        *({"trades": each} for each in (10.5, -1, "10", None, float("nan"), float("inf"), 2**70)),
        *({"groups": each} for each in (0, 1.5, 2**40)),
        *[{"side": "row"}, {"weighted": "yes"}, {"spacing": -1}, {"spacing": "1"}],
    ],
)
def test_a_plan_made_by_hand_is_checked(bad):
    with pytest.raises(ValueError, match=f"no plan: {next(iter(bad))} must be .* from plan"):
        pf.fastball(WOMEN, pf.Plan(**{"trades": 10} | bad))


@pytest.mark.parametrize("trades", [100.0, np.int32(100), np.float32(100)])
def test_a_plans_trades_may_be_any_whole_number(trades):
    assert pf.fastball(WOMEN, pf.Plan(trades), rng=1).equals(pf.fastball(WOMEN, 100, rng=1))


@pytest.mark.usefixtures("each_instruction_set", "each_layout")
def test_a_plan_depends_on_the_matrix_alone():
    plans = []
    for workers in (1, 3):
        clear_cache()
        plans.append(pf.plan(matrices.slow_block(), workers=workers))
        plans.append(pf.plan(WOMEN, fixed=np.eye(18, 14), workers=workers))
    assert [(plan.trades, plan.side) for plan in plans] == [(832, "rows"), (168, "columns")] * 2


@pytest.mark.parametrize("function", [pf.fastball, pf.curveball])
def test_auto_is_the_plan(function):
    planned = function(WOMEN, pf.plan(WOMEN), rng=1)
    assert function(WOMEN, "auto", rng=1).equals(planned)
    assert function(WOMEN, rng=1).equals(planned)


def test_a_plan_is_for_its_margins_in_any_order():
    plan = pf.plan(WOMEN)
    assert pf.fastball(pf.fastball(WOMEN)[::-1], plan).shape == WOMEN.shape
    for other in (WOMEN.T, WOMEN[1:], 1 - WOMEN):
        with pytest.raises(ValueError, match="other row and column sums"):
            pf.fastball(other, plan)


def test_a_plan_takes_a_key_from_rs_stream():
    stream, plan = pf.RStream(1), pf.plan(WOMEN)
    first, second = (pf.fastball(WOMEN, plan, rng=stream) for _ in range(2))
    assert first.equals(pf.fastball(WOMEN, plan, rng=pf.RStream(1))) and not first.equals(second)


@pytest.mark.parametrize("make_rng", [int, pf.RStream])
@pytest.mark.parametrize("trades", ["auto", 400])
def test_passing_the_plan_back_repeats_the_result(make_rng, trades):
    result = pf.fdsm(WOMEN, trials=500, trades=trades, rng=make_rng(1))
    assert pf.fdsm(WOMEN, trials=500, trades=result.plan, rng=make_rng(1)).upper.equals(
        result.upper
    )
    test = pf.null_test(WOMEN, "nodf", 50, trades=trades, rng=make_rng(1))
    again = pf.null_test(WOMEN, "nodf", 50, trades=test.plan, rng=make_rng(1))
    assert np.array_equal(again.null_distribution, test.null_distribution)


@settings(max_examples=60)
@given(arrays(bool, st.tuples(st.integers(2, 4), st.integers(2, 4)), fill=st.nothing()))
def test_weighted_pairs_set_aside_just_the_rows_that_cannot_move_and_reach_every_matrix(table):
    space = Space(table)
    assert (
        _core.movable_rows(table.sum(axis=1), table.sum(axis=0))
        == (np.array(space.states) != table).any((0, 2)).sum()
    )
    assert space.counts(list(pf.sample(table, 30 * len(space.states), rng=1))).all()


@pytest.mark.parametrize("make_rng", [int, pytest.param(pf.RStream, marks=pytest.mark.study)])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("table", "tail", "low", "high"),
    [(matrices.nearly_full_rows(), 1, 0, 0.012), (matrices.slow_block(), -1, 0.01, 0.055)],
)
def test_a_slow_part_of_the_matrix_is_waited_for(table, tail, low, high, turned, make_rng):
    i, j = (0, 1) if tail == 1 else (1, 2)
    samples = pf.sample(table.T if turned else table, 600, rng=make_rng(1))
    shared = np.array([(m[i] & m[j]).sum() for m in (s.T if turned else s for s in samples)])
    assert low <= np.mean(tail * shared >= tail * (table[i] & table[j]).sum()) < high
    if not turned:
        result = pf.fdsm(table, trials=2000, trades="auto", rng=make_rng(1))
        assert low <= (result.upper if tail == 1 else result.lower)[i, j] < high


def test_a_number_from_the_other_side_warns():
    tall = matrices.heavy_tailed(600, 60, 2000)
    plan = pf.plan(tall)
    assert plan.side == "columns"
    with pytest.warns(pf.MixingWarning, match=r"between rows.*too few.*auto"):
        pf.null_test(tall, "nodf", 9, trades=plan.trades)


@pytest.mark.parametrize("table", [matrices.nearly_full_rows(), matrices.slow_block(), WOMEN.T])
def test_only_too_few_trades_warn(table):
    enough = pf.mixing(table).trades
    assert pf.fdsm(table, trials=50, trades=enough).plan.side == "rows"
    with pytest.warns(pf.MixingWarning, match="too few"):
        pf.fdsm(table, trials=50, trades=enough // 6)


def test_the_effect_size_of_tiers_is_right():
    assert -66 < pf.null_test(matrices.tiers(), "nodf", rng=1).ses < -52


def test_light_rows_are_waited_for():
    table = matrices.light_rows()
    kept = [(each & table)[:100].sum() for each in pf.sample(table, 200, rng=1)]
    assert np.mean(kept) == pytest.approx(2.1, abs=0.35)


def test_real_tables_need_a_few_tens_of_rounds(senate):
    assert pf.plan(senate).trades == 23 * 100
    assert pf.plan(matrices.real("kato1990")).trades == 18 * 91


@pytest.mark.parametrize(
    "work", [partial(pf.fdsm, trials=50), partial(pf.null_test, statistic="nodf", n=9)]
)
def test_a_shortened_plan_is_checked_as_a_number_is(work):
    plan = pf.plan(WOMEN)
    for short in (
        0.1 * plan,
        2 * (0.05 * plan),
        replace(plan, trades=9),
        pf.Plan(9, weighted=True),
    ):
        with pytest.warns(pf.MixingWarning, match="in weighted pairs, is too few"):
            work(WOMEN, trades=short)
    assert work(WOMEN, trades=0.9 * plan).plan == 0.9 * plan


def test_a_number_that_leaves_nestedness_biased_warns():
    with pytest.warns(pf.MixingWarning, match="too few"):
        pf.null_test(matrices.tiers(), "nodf", 9, trades=1000)


def test_messages_name_the_side():
    assert "R's default of 90 is too few between rows" in repr(pf.mixing(WOMEN))
    with pytest.warns(pf.MixingWarning, match="R's default of 300 trades between columns"):
        result = pf.fdsm(matrices.heavy_tailed(600, 60, 2000), trials=50, rng=pf.RStream(1))
    assert "each of 300 trades between columns" in repr(result)


def test_the_result_says_what_was_done():
    result = pf.fdsm(WOMEN, trials=1000, rng=1)
    assert "from 250 chains, shared by pairs" in repr(result)
    assert "250 independent chains" in result.narrative and "weighted" in result.narrative
    assert "chains" not in repr(pf.fdsm(WOMEN, trials=40, trades=300, rng=1))
