"""A backbone finds its strong ties or says that it cannot, and its flags mean what they say."""

import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._backbone.pooled import formula, sampling
from pyfastball._cli import main
from validation import exact, hard_cases, matrices, strata_study, tail_bound

WOMEN = matrices.real("southern_women")
HOLM = {"signed": True, "mtc": "holm", "fixed": "missing", "rng": 1}
TWINS = [(first, first + 1) for first in range(0, 20, 2)]
EVERYTHING = {"all_pairs": True, "errors": True, "effects": True}


def ties(result):
    return list(result.edges()[["source", "target"]].itertuples(index=False, name=None))


@pytest.fixture
def no_formula(monkeypatch):
    monkeypatch.setattr(formula, "_MOST_MISFIT", 0)


@pytest.mark.parametrize("alike", [True, False])
def test_twins_are_tied_whatever_their_gaps(alike):
    result = pf.fdsm(hard_cases.twins_with_gaps(alike), **HOLM)
    assert ties(result) == TWINS
    assert result.edges(errors=True)[["approximate", "settled"]].all(axis=None)


@pytest.mark.usefixtures("no_formula")
@pytest.mark.parametrize("make", [hard_cases.twins_with_gaps, hard_cases.twins_with_one_gap])
def test_rows_with_their_gaps_in_the_same_columns_have_a_bound(make):
    result = pf.fdsm(make(), **HOLM)
    twins, others = np.split(np.array(result.edges(errors=True)[["bounded", "settled"]]), [10])
    assert ties(result)[:10] == TWINS and twins.all() and "log-concavity" in result.narrative
    # By chance, two other rows of one table have a p-value near Holm's level.
    assert len(others) <= 1 and not others[:, 1].any()


@pytest.mark.usefixtures("no_formula")
def test_pairs_that_the_trials_cannot_decide_are_counted_in_a_warning(tmp_path, capsys):
    table = hard_cases.twins_with_gaps(alike=False)
    options = HOLM | {"among": range(20), "missing_as_zero": True, "alpha": 0.005}
    with pytest.warns(pf.TrialsWarning, match=r"cannot decide 10 pairs.*among=.*trials=") as said:
        result = pf.fdsm(table, trials=30_000, **options)
    edges = result.edges(all_pairs=True, errors=True).set_index(["source", "target"]).loc[TWINS]
    assert edges["bounded"].all() and not edges["settled"].any() and not ties(result)
    assert "could not decide 10 pairs" in result.narrative
    assert "least that the trials can count" in result.narrative
    assert "log-concavity" not in result.narrative

    advised = int(re.search(r"trials=(\d+)", str(said[0].message))[1])
    assert ties(pf.fdsm(table, trials=advised, **options)) == TWINS

    uncorrected = pf.fdsm(table, **options | {"mtc": "none"})
    with pytest.warns(pf.TrialsWarning) as said:
        uncorrected.retest(1e-9)
    assert "cannot decide" in str(said[0].message)

    pd.DataFrame(table).rename(index="r{}".format, columns="c{}".format).to_csv(tmp_path / "t.csv")
    flags = ["--fixed", "missing", "--mtc", "holm", "--trials", "500", "--seed", "1"]
    assert main(["fdsm", str(tmp_path / "t.csv"), *flags]) == 0
    assert re.search(r"cannot decide \d+ pairs.*--among.*--trials \d+", capsys.readouterr().err)


def test_a_bound_that_is_too_large_settles_nothing():
    table = tail_bound.planted(4, 30, 0)
    truth = exact.pair_laws(table)["p_upper"]
    with pytest.warns(pf.TrialsWarning):
        result = pf.fdsm(table, 3 * truth.min(), missing_as_zero=True, trials=300, rng=1)
    edges = result.edges(all_pairs=True, errors=True)
    lost = (truth < result.alpha) & (edges["sign"] == 0)
    assert lost.any() and not edges["settled"][lost].any() and result.unsettled >= lost.sum()
    assert f"{result.unsettled} unsettled" in repr(result)


@pytest.mark.parametrize(
    "options", [{"rng": 1}, {"rng": pf.RStream(1), "trades": 300}, {"rng": 1, "trades": 300}]
)
def test_a_pvalue_that_no_trial_reached_is_bounded(options):
    result = pf.fdsm(tail_bound.planted(4, 12, 0), trials=100, **options)
    edges = result.edges(all_pairs=True, errors=True)
    assert edges["bounded"].any() and (edges["p_upper"][edges["bounded"]] < 0.05).all()
    assert not edges["bounded"][edges["p_upper"] > 0.1].any()
    by_curve = "trades" not in options and result._table.upper.from_curve.any()
    assert ("log-concavity" if by_curve else "the least that the trials can") in result.narrative


def test_a_signed_test_says_that_it_skipped_a_negative_tie():
    table, skipped = (
        hard_cases.never_together(),
        "1 of them would be a negative tie.*missing_as_zero=True",
    )
    for mtc in ("none", "holm"):
        with pytest.warns(pf.PyfastballWarning, match=skipped):
            result = pf.fdsm(table, signed=True, missing_as_zero=False, mtc=mtc, rng=1)
        assert "1 skipped" in repr(result) and "skipped 1 pair" in result.narrative
    unsigned = pf.fdsm(table, missing_as_zero=False, trials=5000, rng=1)
    with pytest.warns(pf.PyfastballWarning, match=skipped):
        unsigned.retest(signed=True)
    tested = pf.fdsm(table, signed=True, rng=1)
    assert tested.backbone[0, 1] == -1 and "skipped" not in repr(tested) + repr(unsigned)


@pytest.mark.parametrize("seed", range(4))
def test_too_few_trials_give_no_effects_and_no_ties_by_chance(seed):
    for trials in (100, 1000):
        result = pf.fdsm(hard_cases.couples(), trials=trials, rng=seed)
        assert result.by_chance is None
        assert result.edges(effects=True)[["expected", "sd", "z"]].isna().all(axis=None)
    result = pf.fdsm(hard_cases.couples(), rng=seed)
    assert result.by_chance == pytest.approx(300, rel=0.2)
    assert result.edges(effects=True)["expected"][0] == pytest.approx(1 / 599, rel=0.2)


def test_a_small_tables_ties_have_sharp_pvalues():
    edges = pf.fdsm(WOMEN, rng=1).edges(errors=True)
    assert (edges["p_error"] < np.maximum(0.06 * edges["p_upper"], 1e-5)).all() and len(edges)


@pytest.mark.parametrize("options", [{}, {"trials": "auto", "trades": 300}])
def test_progress_shows_the_stage_and_no_percentage(options, capsys, monkeypatch):
    monkeypatch.setenv("TQDM_MININTERVAL", "0")
    pf.fdsm(WOMEN, rng=1, progress=True, **options)
    said = capsys.readouterr().err
    assert re.search(r"stage \d+, \d+ pairs? undecided", said) and "%" not in said


def test_kept_starts_and_batches_give_other_processes_the_same(monkeypatch):
    monkeypatch.setattr(sampling, "_CLASSES_IN_A_BATCH", 10)
    options = {"fixed": np.eye(18, 14, dtype=bool), "among": WOMEN.index[:12], "rng": 1}
    here = pf.fdsm(WOMEN, **options)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        away = pf.fdsm(WOMEN, executor=pool, **options)
    assert here.edges(**EVERYTHING).equals(away.edges(**EVERYTHING))
    assert here.trials > 50 * int(re.search(r"from (\d+) chains", repr(here))[1])


def test_pvalues_under_strata_of_columns_follow_the_exact_laws():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.TrialsWarning)
        found = strata_study.study(4, 5000)
    assert found.on_target, found
