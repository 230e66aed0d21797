import pytest

from . import auto_study, distributions, error_rates, harness


@pytest.mark.parametrize(
    "check",
    [
        pytest.param(check, id=f"{check.tier}: {check.name}", marks=pytest.mark.tier(check.tier))
        for check in harness.CHECKS
    ],
)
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


@pytest.mark.parametrize("name", CASES)
def test_auto_is_enough_and_not_wasteful(name):
    outcome = auto_study.study(CASES[name], count=300)
    assert outcome.on_target, outcome


@pytest.mark.parametrize("name", ["sparse, 100 x 115", "dense, 20 x 200"])
def test_corrections_hold_their_error_rate_where_rs_do_not(name):
    found = error_rates.rates(error_rates.MARGINS[name], 301, 60)
    assert max(rate for (*_, like_r), rate in found.items() if not like_r) <= 0.12
    assert found[True, "BH", True] > 0.15


def test_stopping_early_holds_the_error_rate():
    assert (
        max(error_rates.rates(error_rates.MARGINS["dense, 6 x 400"], "auto", 40).values()) <= 0.15
    )
