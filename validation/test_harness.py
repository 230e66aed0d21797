import pytest

import pyfastball as pf

from . import (
    auto_study,
    distributions,
    error_rates,
    exact,
    harness,
    matrices,
    nested_study,
    pooled_study,
    tail_bound,
)


def _marked(check):
    marks = [pytest.mark.tier(check.tier), *[pytest.mark.study] * check.slow]
    return pytest.param(check, id=f"{check.tier}: {check.name}", marks=marks)


@pytest.mark.parametrize("check", [_marked(check) for check in harness.CHECKS])
def test_check(check):
    passed, result = check.run()
    assert passed, result


def test_enumeration_finds_the_known_spaces_and_a_symmetric_chain():
    spaces = [distributions.space(*rows) for rows in (distributions.FIVE, distributions.LARGER[0])]
    assert [len(space.states) for space in spaces] == [5, 90]
    for space in spaces:
        assert space.transition == pytest.approx(space.transition.T)
        assert space.transition.sum(axis=1) == pytest.approx(1)


def test_the_tilted_sampler_is_rejected_only_for_its_tilt():
    pvalues = distributions.five_matrices(lambda *given: distributions.tilted(*given, tilt=0))
    assert distributions.corrected(pvalues) >= distributions.FAMILY_ALPHA


CASES = {
    name: table
    for name, table in auto_study.cases(quick=True).items()
    if name.startswith(("southern", "nearly")) or "transposed" not in name
}


@pytest.mark.study
@pytest.mark.parametrize("name", CASES)
def test_auto_is_enough_and_not_wasteful(name):
    outcome = auto_study.study(CASES[name], count=300)
    assert outcome.on_target, outcome


@pytest.mark.parametrize("table", [matrices.tiers(6, 6, 6), matrices.light_rows(40, 60, 100)])
def test_a_plan_waits_for_the_last_cells_of_a_nested_matrix(table):
    plan = pf.plan(table)
    assert max(nested_study.biases(table, plan, 600)) <= nested_study.TOLERANCE
    assert max(nested_study.biases(table, 0.1 * plan, 200)) > 2 * nested_study.TOLERANCE


@pytest.mark.study
@pytest.mark.parametrize("name", ["sparse, 100 x 115", "dense, 20 x 200"])
def test_corrections_hold_their_error_rate_where_rs_do_not(name):
    margins, trials = error_rates.MARGINS[name], error_rates.FEW_TRIALS
    assert max(error_rates.rates(margins, trials, 60)) <= 0.12
    assert error_rates.rates(margins, trials, 60, like_r=True)[-1] > 0.15


@pytest.mark.study
def test_stopping_early_holds_the_error_rate():
    assert max(error_rates.rates(error_rates.MARGINS["dense, 6 x 400"], "auto", 40)) <= 0.15


@pytest.mark.parametrize("name", ["sparse, 100 x 115", "dense, 20 x 200"])
def test_by_chance_is_what_null_data_keep(name):
    said, kept, error = error_rates.uncorrected(error_rates.MARGINS[name], 30)
    assert abs(said - kept) < 4 * error < kept / 3


def test_the_tail_claim_holds_and_a_steeper_one_does_not():
    laws, wrong, steep = tail_bound.claim(100)
    assert laws > 300 and wrong == 0 and steep > 10


def test_bounds_lie_above_the_exact_tail():
    ratios = tail_bound.over_exact(tail_bound.planted(4, 30, 0), 2000, 40)
    assert len(ratios) > 30 and 1 <= ratios.min() <= ratios.max() < 1000


@pytest.mark.study
@pytest.mark.parametrize("name", pooled_study.small_cases())
def test_pooled_results_follow_the_exact_laws(name):
    table = pooled_study.small_cases()[name]
    found = pooled_study.accuracy(table, exact.pair_laws(table), 30)
    assert found.on_target(), found


@pytest.mark.study
def test_that_study_rejects_chains_that_have_not_mixed():
    table = pooled_study.small_cases()["slow block, 8 x 13"]
    barely = pf.Plan(1, weighted=True)
    with pytest.warns(pf.MixingWarning):
        found = pooled_study.accuracy(table, exact.pair_laws(table), 5, trades=barely)
    assert not found.on_target()


def test_pooling_settles_as_counting_pair_by_pair_does():
    settled, differ = pooled_study.against_pairwise(matrices.blocks(2, 8, 12), signed=True)
    assert settled > 30 and differ == 0
