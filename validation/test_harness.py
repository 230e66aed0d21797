from functools import partial
from itertools import combinations

import numpy as np
import pytest

import pyfastball as pf

from . import (
    auto_study,
    constrained,
    distributions,
    error_rates,
    exact,
    harness,
    lost_ties,
    matrices,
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


def test_counting_under_constraints_agrees_with_enumeration():
    for case in constrained.drawn(21):
        fixed = np.zeros_like(case.table) if case.fixed is None else case.fixed
        counts = exact.constrained_counts(case.table, 0, 1, fixed, case.strata, case.column_strata)
        weights = [(each[0] & each[1]).sum() for each in case.space()]
        assert counts == np.bincount(weights, minlength=len(counts)).tolist()


@pytest.mark.parametrize("strata", tail_bound.STRATA)
def test_the_tail_claim_holds_with_fixed_cells_in_the_same_columns(strata):
    _, wrong, steep = tail_bound.masked_claim(tail_bound.masked_laws(60, strata))
    assert wrong == 0 and steep > 2


def test_the_tail_claim_can_fail_with_fixed_cells_in_different_columns():
    law, *others = tail_bound.laws_around_a_gap(100)
    assert law == [1, 0, 1] and not tail_bound.holds_with_fixed_cells(law)
    assert tail_bound.masked_claim(others)[1] > 5


@pytest.mark.parametrize("seed", [0, 1])
def test_bounds_lie_above_the_exact_tail_with_fixed_cells(seed):
    table, fixed = tail_bound.planted_with_gaps(4, 40, seed)
    ratios = tail_bound.over_exact(table, 5000, 20, fixed)
    assert len(ratios) > 15 and ratios.min() >= 1


def test_only_pairs_with_fixed_cells_in_the_same_columns_get_the_curve():
    alike, unlike = tail_bound.curves_by_mask(*tail_bound.planted_with_gaps(8, 80, 0), 2000)
    assert alike > 0 and unlike == 0


def test_counting_pairings_agrees_with_counting_matrices():
    table = lost_ties.planted_ties(14, 36)
    truth = dict(zip(combinations(range(14), 2), exact.pair_laws(table)["p_upper"], strict=True))
    found = lost_ties.exact_pvalues(table)
    assert len(found) > 6 and found == pytest.approx({k: truth[k] for k in found}, 1e-9, 0)


@pytest.mark.study
@pytest.mark.parametrize(("shape", "seeds"), [(lost_ties.SMALL, 9), (lost_ties.LARGE, 3)])
def test_holm_keeps_the_true_ties_or_calls_them_unsettled(shape, seeds):
    found = lost_ties.tally(shape, range(seeds))
    assert found.on_target(shape), found


def test_bounds_lie_above_the_exact_tail():
    ratios = tail_bound.over_exact(tail_bound.planted(4, 30, 0), 2000, 40)
    assert len(ratios) > 30 and 1 <= ratios.min() <= ratios.max() < 1000


@pytest.mark.study
@pytest.mark.parametrize("name", [*pooled_study.small_cases(), *pooled_study.small_masked_cases()])
def test_pooled_results_follow_the_exact_laws(name):
    found = pooled_study.small_accuracy(name, 12)
    assert found.on_target(), found


@pytest.mark.study
@pytest.mark.parametrize("name", pooled_study.NEAR_CASES)
def test_pooled_results_follow_the_exact_laws_over_many_stages(name):
    found = pooled_study.small_accuracy(name, 12, near=True)
    assert found.on_target(), found


@pytest.mark.study
def test_pooled_results_follow_independent_samples_with_fixed_cells():
    found = pooled_study.island_accuracy(10_000, 2)
    assert found.on_target(0.1), found


@pytest.mark.study
def test_that_study_rejects_chains_that_have_not_mixed():
    table = pooled_study.small_cases()["slow block, 8 x 13"]
    # With more trials the chains are so long that they mix even without a burn-in.
    study = partial(pooled_study.accuracy, table, exact.pair_laws(table), 10, trials=4096)
    assert study().on_target()
    with pytest.warns(pf.MixingWarning):
        assert not study(trades=pf.Plan(1, weighted=True)).on_target()


def test_pooling_settles_as_counting_pair_by_pair_does():
    table = matrices.blocks(2, 8, 12)
    settled, differ = pooled_study.against_pairwise(table, signed=True, missing_as_zero=True)
    assert settled > 30 and differ == 0
