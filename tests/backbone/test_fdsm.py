import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import pyfastball as pf
from pyfastball import _core
from validation import distributions, matrices
from validation.benchmark.timing import forced, measured

WOMEN = matrices.real("southern_women")
QUICK = {"signed": True, "trials": 600, "rng": 1}
short_on_purpose = pytest.mark.filterwarnings("ignore::pyfastball.MixingWarning")


@short_on_purpose
@pytest.mark.parametrize("shape", [(9, 700), (17, 17), (70, 9)])
@pytest.mark.parametrize("zero", [False, True])
def test_the_counts_are_those_of_a_plain_loop(shape, zero):
    table = matrices.uniform(*shape, 0.2).astype(int)
    stream, tall, observed = pf.RStream(1), shape[0] > shape[1], table @ table.T
    randoms = [pf.fastball(table.T if tall else table, 30, rng=stream) for _ in range(300)]
    weights = np.array([m.T @ m if tall else m @ m.T for m in randoms])
    untested = np.eye(len(table), dtype=bool) | ((observed == 0) & (not zero))
    result = pf.fdsm(table, missing_as_zero=zero, trials=300, trades=30, rng=pf.RStream(1))
    for ours, tail in ((result.upper, weights >= observed), (result.lower, weights <= observed)):
        assert np.array_equal(ours, np.where(untested, np.nan, tail.mean(axis=0)), equal_nan=True)
    assert np.array_equal(result.projection, observed)


@short_on_purpose
@pytest.mark.parametrize("tall", [False, True])
def test_pvalues_after_a_number_of_trades_follow_the_exact_law(tall):
    space = distributions.space(*distributions.LARGER[1])
    states = np.array([m.T if tall else m for m in space.states], int)
    law = space.law(2)
    weights = states @ states.transpose(0, 2, 1)
    exact = np.tensordot(law, weights >= weights[0], 1).clip(0, 1)
    found = pf.fdsm(states[0], missing_as_zero=True, trials=3000, trades=2, rng=1).upper
    for i, j in zip(*np.triu_indices(len(found), 1), strict=True):
        assert stats.binomtest(round(found[i, j] * 3000), 3000, exact[i, j]).pvalue > 0.01 / 40


@short_on_purpose
@pytest.mark.parametrize("trades", ["auto", 100])
@pytest.mark.parametrize("table", [WOMEN, matrices.heavy_tailed(60, 900, 2000)])
def test_a_seed_gives_the_same_counts_on_every_path(table, trades):
    def run(workers):
        return pf.fdsm(table, trades=trades, workers=workers, **QUICK).edges(
            all_pairs=True, errors=True
        )

    expected = run(1)
    for instruction_set in _core.instruction_sets():
        for layout in ("bits", "lists"):
            with forced(instruction_set, layout):
                assert run(3).equals(expected)


def test_the_views_agree():
    result = pf.fdsm(WOMEN, **QUICK)
    edges = result.edges(all_pairs=True)
    assert len(edges) == result.tests == 153
    for edge in edges.itertuples():
        tables = result.projection, result.upper, result.lower, result.backbone
        found = [table.loc[edge.target, edge.source] for table in tables]
        assert found == [edge.weight, edge.p_upper, edge.p_lower, edge.sign]
        assert (edge.pvalue < 0.05) == (edge.sign != 0)
    assert result.edges().equals(edges[edges["sign"] != 0].reset_index(drop=True))
    assert f"{(edges['sign'] == 1).sum()} positive" in repr(result)
    for fact in ("600 random matrices", "between columns", "two-tailed", "10.1093/comnet/cnac049"):
        assert fact in result.narrative


def test_results_come_in_the_inputs_kind():
    cells = WOMEN.to_numpy()
    expected = pf.fdsm(cells, **QUICK).backbone
    assert pf.fdsm(cells.tolist(), **QUICK).backbone == expected.tolist()
    assert np.array_equal(pf.fdsm(sparse.csc_array(cells), **QUICK).backbone.toarray(), expected)
    frame = pf.fdsm(WOMEN.astype("Sparse[int]"), **QUICK).backbone
    assert isinstance(frame.dtypes.iloc[0], pd.SparseDtype) and np.array_equal(frame, expected)
    ties = pf.fdsm(dict(enumerate(map(np.flatnonzero, cells))), **QUICK).backbone
    assert ties == {i: {j: s for j, s in enumerate(row) if s} for i, row in enumerate(expected)}


def test_retest_equals_sampling_again():
    options = {**QUICK, "trials": 5000, "signed": False}
    again = pf.fdsm(WOMEN, **{**options, "signed": True}).retest(0.9, signed=False, mtc="BH")
    assert len(again.edges())
    assert again.edges().equals(pf.fdsm(WOMEN, 0.9, mtc="BH", **options).edges())


@pytest.mark.parametrize(("name", "value"), [("alpha", 0.5), ("signed", False), ("mtc", "BH")])
def test_a_setting_is_changed_by_retest_alone(name, value):
    result = pf.fdsm(WOMEN, 0.2, signed=True, missing_as_zero=True, trials=5000, rng=1)
    with pytest.raises(AttributeError):
        setattr(result, name, value)
    assert getattr(result.retest(**{name: value}), name) == value
    assert getattr(result, name) != value


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("alpha", 5, ValueError),
        ("signed", "yes", TypeError),
        ("mtc", "sidak", ValueError),
    ],
)
def test_retest_refuses_a_bad_setting(name, value, error):
    with pytest.raises(error, match=name):
        pf.fdsm(WOMEN, **QUICK).retest(**{name: value})


@pytest.mark.parametrize(
    ("options", "name", "value", "category"),
    [
        ({"trials": "auto", "trades": 300, "rng": 1}, "alpha", 1e-6, pf.TrialsWarning),
        ({"trials": 100, "trades": 300, "rng": 1}, "alpha", 1e-6, pf.TrialsWarning),
        ({"trials": 600, "trades": 300, "rng": pf.RStream(1)}, "mtc", "holm", pf.CorrectionWarning),
    ],
)
def test_retest_warns_at_the_users_line(options, name, value, category):
    result = pf.fdsm(matrices.blocks(2, 5, 20), **options)
    with pytest.warns(category) as caught:
        result.retest(**{name: value})
    assert {warning.filename for warning in caught} == {__file__}


def test_default_trials():
    for options in ({"rng": pf.RStream(1)}, {"trades": 50}):
        assert pf.fdsm(np.eye(3), signed=True, **options).trials == 164_710
    assert repr(pf.fdsm(WOMEN, rng=1)) == repr(pf.fdsm(WOMEN, trials="auto", rng=1))
    assert pf.trials_needed(signed=True, tests=4950) == 835_684_146


def test_too_few_default_trades_warn_once_at_the_callers_line():
    table = matrices.heavy_tailed(60, 900, 2000)
    with pytest.warns(pf.MixingWarning, match='trades="auto"') as caught:
        assert pf.fdsm(table, trials=50, rng=pf.RStream(1)).trades == 300
    assert [warning.filename for warning in caught] == [__file__]
    assert pf.fdsm(table, trials=50, rng=1).plan == pf.plan(table)
    assert pf.fdsm(matrices.disjoint_halves(40), trials=50, rng=pf.RStream(1)).trades == 10


def test_too_few_trials_warn():
    with pytest.warns(pf.TrialsWarning, match="600 trials cannot resolve"):
        pf.fdsm(WOMEN, mtc="holm", trades=400, **QUICK)
    with pytest.warns(pf.TrialsWarning, match="missed although no trial matched it"):
        pf.fdsm(matrices.blocks(2, 2, 20), 1e-9, **QUICK)


@pytest.mark.parametrize("shape", [(0, 0), (1, 4), (4, 0), (4, 1)])
def test_degenerate_shapes_keep_no_ties(shape):
    with pytest.warns(pf.PyfastballWarning, match="no other matrix"):
        result = pf.fdsm(np.ones(shape), trials=50, rng=1)
    assert result.edges().empty and result.backbone.shape == (shape[0],) * 2


def test_twenty_thousand_sparse_rows_fit_in_a_gibibyte():
    code = "pf.fdsm(matrices.short_rows(20_000, 20_000, 10), trials=100, rng=1).edges()"
    assert measured(code)[1] < 1024


def test_the_bar_shows_the_time_left(capsys):
    pf.fdsm(WOMEN, progress=True, **QUICK)
    assert "<00:00" in capsys.readouterr().err


@pytest.mark.parametrize(
    "given",
    [
        {"alpha": 0},
        {"alpha": "x"},
        {"mtc": "bh"},
        {"trials": 0},
        {"trials": "all"},
        {"signed": "no"},
    ],
)
def test_bad_arguments(given):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(given))} must be"):
        pf.fdsm(WOMEN, **given)


def test_too_many_pairs_are_refused():
    with pytest.raises(ValueError, match="limit"):
        pf.fdsm(np.ones((30_000, 2), bool), rng=pf.RStream(1))
