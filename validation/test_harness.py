import pytest

from . import auto_study, distributions, harness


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


CASES = auto_study.cases()


@pytest.mark.parametrize("name", CASES)
def test_auto_is_enough_and_not_wasteful(name):
    outcome = auto_study.study(CASES[name], count=300)
    assert outcome.on_target, outcome
