"""Corrections for multiple tests, stopping early, and Monte Carlo errors."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import pyfastball as pf
from pyfastball._backbone.corrections import CORRECTIONS, p_adjust
from pyfastball._mixing.chain import MarkovChain
from pyfastball._mixing.space import StateSpace
from validation import matrices

WOMEN = matrices.real("southern_women")
BLOCKS = matrices.blocks(2, 5, 20)


def test_random_coauthors_have_no_ties():
    result = pf.fdsm(matrices.coauthors(), mtc="BH", rng=1)
    assert result.edges().empty and result.unsettled == 0
    assert "over 24,310 pairs" in repr(result) and "24,310 pairs of non-empty" in result.narrative


def test_rs_stream_keeps_rs_ties_and_warns():
    with pytest.warns(pf.PyfastballWarning) as caught:
        result = pf.fdsm(matrices.coauthors(), 0.1, mtc="BH", trials=9000, rng=pf.RStream(1))
    assert len(result.edges()) > 100
    assert "a sound one would keep 0" in str(caught.pop(pf.CorrectionWarning).message)
    with pytest.warns(pf.CorrectionWarning):
        result.retest(mtc="fdr")


@pytest.mark.parametrize("mtc", list(CORRECTIONS)[1:])
def test_the_family_is_every_pair_of_non_empty_rows(mtc):
    table = np.vstack([BLOCKS, np.zeros(40, bool)])
    edges = pf.fdsm(table, trials=5000, trades=300, rng=1).retest(mtc=mtc).edges(all_pairs=True)
    pvalues = np.ones(math.comb(10, 2))
    pvalues[: len(edges)] = (np.round(edges["p_upper"] * 5000) + 1) / 5001
    levels, places, times = np.unique(pvalues, return_inverse=True, return_counts=True)
    assert len(edges) < 45 and edges["sign"].any()
    assert np.array_equal(edges["pvalue"], p_adjust(levels, times, mtc)[places][: len(edges)])


@pytest.mark.parametrize(
    ("table", "trades"), [(matrices.uniform(40, 200, 0.3), "auto"), (WOMEN, 300)]
)
def test_each_pair_stops_when_it_is_clear(table, trades):
    result = pf.fdsm(table, signed=True, trials="auto", trades=trades, rng=1)
    edges = result.edges(all_pairs=True, errors=True)
    assert edges["trials"].median() < result.trials / 2 and edges["trials"].max() == result.trials
    assert (~edges["settled"]).sum() == result.unsettled
    assert f"{result.unsettled} unsettled" in repr(result)
    assert "adapted from Gandy" in result.narrative and "Gandy, A. and Hahn" in result.narrative


def test_a_pair_on_the_level_is_as_precise_as_with_rs_default():
    table = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])  # The pair's p is 1/6.
    result = pf.fdsm(table, 1 / 6, trials="auto", rng=1)
    (edge,) = result.edges(all_pairs=True, errors=True).itertuples()
    assert result.unsettled == 1 and "1 of the pairs is not settled" in result.narrative
    assert edge.p_error <= 1.05 * math.sqrt(5 / 36 / pf.trials_needed(1 / 6))


@pytest.mark.parametrize("mtc", ["none", "holm"])
def test_stopping_depends_on_neither_threads_nor_executor(mtc):
    def run(**options):
        result = pf.fdsm(BLOCKS, signed=True, mtc=mtc, trials="auto", trades=300, rng=1, **options)
        return result.edges(all_pairs=True, errors=True)

    with ThreadPoolExecutor(3) as pool:
        assert run(workers=1).equals(run(workers=3)) and run().equals(run(executor=pool))


@pytest.mark.usefixtures("each_layout")
@pytest.mark.parametrize("turned", [False, True])
def test_projecting_only_open_pairs_changes_no_count(turned):
    matrix = pf._containers.unpack(matrices.uniform(40, 300, 0.1))[0]
    model = pf._core.PairwiseSampler(matrix, np.ones(40, np.uint8), turned, False)
    chain = MarkovChain(StateSpace(matrix), pf.Plan(99, "columns" if turned else "rows"))
    chosen = np.arange(model.pair_count) % 97 == 0
    found = []
    for core in (model, model.select(np.packbits(chosen, bitorder="little"))):
        found.append(np.zeros((2, core.pair_count), np.uint64))
        core.count_native(found[-1], chain.spec((1, 2, 3, 4), range(5)), 2)
    assert np.array_equal(found[0][:, chosen], found[1])


def test_the_pairs_are_listed_once_for_all_stages(monkeypatch):
    built, build = [], pf._core.PairwiseSampler
    monkeypatch.setattr(pf._core, "PairwiseSampler", lambda *args: built.append(1) or build(*args))
    options = {"trials": "auto", "trades": 300, "rng": 1}
    result = pf.fdsm(WOMEN, **options)
    assert len(built) == 1 and result.edges(all_pairs=True, errors=True)["trials"].nunique() > 1
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pf.fdsm(WOMEN, executor=pool, **options).upper.equals(result.upper)


def test_auto_on_rs_stream_is_repeatable():
    first, second = (pf.fdsm(BLOCKS, trials="auto", rng=pf.RStream(1)) for _ in range(2))
    assert first.plan.weighted and first.edges().equals(second.edges())


@pytest.mark.parametrize("trials", [4000, "auto"])
def test_errors_are_calibrated_and_settled_verdicts_agree(trials):
    runs = [
        pf.fdsm(WOMEN, 0.1, trials=trials, rng=seed).edges(all_pairs=True, errors=True)
        for seed in range(40)
    ]
    p, error, sign, settled = (
        np.array([run[name] for run in runs]) for name in ("p_upper", "p_error", "sign", "settled")
    )
    telling = (p.mean(axis=0) > 0.01) & (p.mean(axis=0) < 0.9)
    assert 0.85 < (p.var(axis=0, ddof=1) / (error**2).mean(axis=0))[telling].mean() < 1.15
    assert not ((settled & (sign == 1)).any(axis=0) & (settled & (sign == 0)).any(axis=0)).any()
    assert settled.mean() > 0.8


@pytest.mark.parametrize(
    ("table", "trades", "alpha"),
    [(matrices.uniform(40, 200, 0.3), "auto", 0.005), (BLOCKS, 300, 1e-6)],
)
def test_retest_knows_when_too_little_is_left(table, trades, alpha):
    result = pf.fdsm(table, trials="auto", trades=trades, rng=1)
    assert result.retest().edges().equals(result.edges())
    with pytest.warns(pf.TrialsWarning, match="stopped too early"):
        assert result.retest(alpha).unsettled > 0


@pytest.mark.study
def test_errors_allow_for_the_likeness_of_a_chains_trials(senate):
    """With trials enough to count these p-values, since the formula's error is not the seed's."""
    for table in (senate, matrices.real("kato1990")):
        runs = [
            pf.fdsm(table, trials=6000, rng=s).edges(all_pairs=True, errors=True) for s in range(20)
        ]
        p, error = (np.array([run[name] for run in runs]) for name in ("p_upper", "p_error"))
        near = (p.mean(axis=0) > 0.01) & (p.mean(axis=0) < 0.1)
        assert 0.7 < (p.var(axis=0, ddof=1) / (error**2).mean(axis=0))[near].mean() < 1.2
