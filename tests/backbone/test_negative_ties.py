"""Pairs that share nothing are tested whenever negative ties are sought."""

import numpy as np
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._cli import main
from validation import exact, matrices

WOMEN = matrices.real("southern_women")
CAMPS = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))
WAYS = [{}, {"trades": 500, "trials": 4000}, {"column_strata": [0, 1] * 8}, {"among": [0, 1, 3]}]


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("test", [{"signed": True}, {"alternative": "less"}], ids=str)
def test_camps_that_never_meet_avoid_each_other(way, test):
    edges = pf.fdsm(CAMPS, rng=1, **test, **way).edges()
    negative = edges[edges["sign"] == -1]
    assert len(negative) == (2 if "among" in way else 9) and not negative["weight"].any()
    assert (edges["sign"] == 1).any() == ("signed" in test)


@pytest.mark.filterwarnings("ignore::pyfastball.PyfastballWarning")
def test_they_are_skipped_on_request_and_by_rs_rule():
    assert pf.fdsm(WOMEN, signed=True, rng=1).tests == 153
    assert pf.fdsm(WOMEN, signed=True, missing_as_zero=False, rng=1).tests == 139
    assert pf.fdsm(WOMEN, signed=True, trials=100, rng=pf.RStream(1)).tests == 139
    assert pf.fdsm(WOMEN, alternative="less", trials=100, rng=pf.RStream(1)).tests == 153
    assert pf.fdsm(WOMEN, rng=1).tests == 139


def test_the_lower_tail_has_its_exact_p_values():
    table = np.array(
        [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [1, 1, 0, 1, 0, 0], [0, 0, 1, 0, 1, 0]]
    )
    result = pf.fdsm(table, 0.2, alternative="less", trials=50_000, rng=1)
    edges = result.edges(all_pairs=True, errors=True)
    truth = exact.pair_laws(table)["p_lower"].to_numpy()
    assert len(edges) == 6 and (abs(edges["pvalue"] - truth) < 4 * edges["p_error"] + 1e-9).all()
    assert list(edges["sign"]) == [-int(p < 0.2) for p in truth] and edges["sign"].any()
    assert "negative tie" in result.narrative and "one-tailed" in result.narrative


def test_a_signed_p_value_is_two_sided():
    edges = pf.fdsm(WOMEN, signed=True, rng=1).edges(all_pairs=True)
    smaller = edges[["p_upper", "p_lower"]].min(axis=1)
    assert edges["pvalue"].equals(np.minimum(2 * smaller, 1)) and "p_adjusted" not in edges
    assert ((edges["pvalue"] < 0.05) == (edges["sign"] != 0)).all()


def test_less_is_an_error_beside_signed():
    result = pf.fdsm(CAMPS, signed=True, trials=20_000, rng=1)
    for call in (result.retest, lambda **both: pf.fdsm(CAMPS, **both)):
        with pytest.raises(ValueError, match="both signed and one-tailed"):
            call(signed=True, alternative="less")


@pytest.mark.filterwarnings("ignore::pyfastball.PyfastballWarning")
def test_retest_seeks_negative_ties_only_among_pairs_that_were_counted():
    def run(rng=1, **options):
        return pf.fdsm(CAMPS, trials=2000, rng=rng, **options)

    for test in ({"signed": True}, {"alternative": "less"}):
        with pytest.raises(ValueError, match="9 pairs .* not counted.*missing_as_zero=True"):
            run().retest(**test)
        assert run(missing_as_zero=True).retest(**test).summary()["negative"].item() == 9
        assert run(missing_as_zero=False).retest(**test).summary()["negative"].item() == 0
    assert len(run(pf.RStream(1)).retest(signed=True).edges()) == 6
    less = run(alternative="less")
    assert less.retest(0.01).alternative == "less"
    assert list(less.retest(alternative="greater").edges()["sign"]) == [1] * 6


def test_the_command_takes_the_lower_tail(tmp_path, capfd):
    WOMEN.to_csv(path := tmp_path / "women.csv")
    for options, tests in [
        (["--alternative", "less"], 153),
        (["--signed", "--no-missing-as-zero"], 139),
    ]:
        assert main(["fdsm", str(path), "--seed", "1", *options]) == 0
        assert f"{tests} pairs tested" in capfd.readouterr().err


def test_too_many_pairs_to_count_name_the_way_out():
    with pytest.raises(ValueError, match="missing_as_zero=False"):
        pf.fdsm(sparse.csr_array(sparse.identity(100_000)), signed=True, trades=1, trials=1, rng=1)
