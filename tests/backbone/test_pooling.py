"""Backbones under a plan: distinct tests, bounds, effect sizes and ``among=``."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball import _core
from pyfastball._backbone.corrections import p_adjust
from pyfastball._backbone.pooled import binning, formula, thinning
from validation import exact, hard_cases, matrices, tail_bound

WOMEN = matrices.real("southern_women")
CAMPS = tail_bound.planted(10, 120, 0)
EVERYTHING = {"all_pairs": True, "errors": True, "effects": True}


@pytest.mark.usefixtures("each_layout")
@pytest.mark.parametrize("zero", [False, True])
@pytest.mark.parametrize("some", [False, True])
def test_the_pairs_and_weights_are_those_of_the_projection(zero, some):
    table = matrices.uniform(40, 70, 0.04).astype(int)
    among = np.arange(40) % 3 > 0 if some else np.ones(40, bool)
    result = pf.fdsm(table, missing_as_zero=zero, among=among if some else None, rng=1)
    weights = table @ table.T
    pairs = [(i, j) for i, j in combinations(np.flatnonzero(among), 2) if zero or weights[i, j]]
    edges = result.edges(all_pairs=True)
    assert list(zip(edges["source"], edges["target"], strict=True)) == pairs
    assert edges["weight"].tolist() == [weights[pair] for pair in pairs]
    assert result.tests == len(pairs) and np.array_equal(result.projection, weights)


def test_pairs_that_ask_one_question_get_one_answer():
    edges = pf.fdsm(WOMEN, rng=1).edges(**EVERYTHING)
    sums = np.sort([WOMEN.sum(axis=1)[edges[end]] for end in ("source", "target")], axis=0)
    groups = edges.groupby([*sums, "weight"])[["p_upper", "p_lower", "z"]]
    assert groups.ngroups < len(edges) / 2 and (groups.nunique() == 1).all(axis=None)


def test_a_number_of_trials_is_the_least_that_any_pair_gets():
    result = pf.fdsm(WOMEN, trials=1001, rng=1)
    assert result.trials == 1001 and result.edges(**EVERYTHING)["trials"].min() >= 1001


@pytest.mark.parametrize("mtc", ["none", "holm", "BY"])
def test_the_formula_spares_the_trials_that_a_strict_level_would_need(mtc):
    result = pf.fdsm(CAMPS, 1e-9, signed=True, mtc=mtc, rng=1)
    assert result.trials <= 2**16 and set(result.edges()["sign"]) == {1, -1}


def test_an_undecided_pair_of_a_small_table_goes_past_a_million_draws():
    table = np.kron(np.eye(2, dtype=int), np.ones((2, 8), int))
    truth = exact.pair_laws(table)["p_upper"].min()
    result = pf.fdsm(table, 1.5 * truth, rng=1)
    assert truth < 1e-5 and result.trials > 2**21 and len(result.edges()) == 2


def test_many_undecided_pairs_get_no_trials_past_the_limit(monkeypatch):
    monkeypatch.setattr(formula, "_MOST_MISFIT", 0)
    rng = np.random.default_rng(0)
    table = rng.random((10_000, 100)) < rng.uniform(0.05, 0.6, (10_000, 1))
    result = pf.fdsm(table, mtc="holm", rng=1)
    assert result.unsettled > 0 and 2**18 <= result.trials < 1.1 * 2**18


def test_strong_ties_show_their_strength_in_both_tails():
    result = pf.fdsm(CAMPS, signed=True, rng=1)
    edges = result.edges(errors=True)
    assert edges["approximate"].sum() > 10 and edges["pvalue"].nunique() > 10
    for sign in (1, -1):
        assert 0 < edges["pvalue"][edges["sign"] == sign].min() < 1e-8


@pytest.mark.parametrize("lower", [False, True])
def test_the_cores_curve_bounds_every_exact_tail(lower):
    ratios = []
    for a, b, columns, counts in tail_bound.exact_laws(40):
        weights = np.flatnonzero(counts)[:: -1 if lower else 1]
        tails = np.cumsum([counts[k] for k in weights][::-1])[::-1].astype(float)
        weights = -weights if lower else weights
        for near, far, beyond in combinations(range(len(weights)), 3):
            curve, share = [[a, b, weights[near], weights[far]]], [tails[far] / tails[near]]
            (rest,) = _core.extrapolate_tails(curve, share, columns, lower, [0], [weights[beyond]])
            ratios.append(tails[far] * rest / tails[beyond])
    assert len(ratios) > 150 and 1 - 1e-9 < min(ratios) < 1.1 and np.median(ratios) < 3


def test_two_rows_that_exclude_each_other_are_judged_against_the_whole_matrix():
    table = pd.read_csv(matrices.ROOT / "tests/data/cases/exclusive.csv", index_col=0)
    result = pf.fdsm(table, among=["a", "b"], signed=True, missing_as_zero=True, trials=2e5, rng=1)
    (edge,) = result.edges(effects=True).itertuples()
    truth = exact.pair_laws(table).iloc[0]
    assert truth[["p_lower", "expected", "sd"]].tolist() == pytest.approx(
        [0.00596, 2.667, 0.991], 1e-3
    )
    assert edge.sign == -1 and edge.p_lower == pytest.approx(truth["p_lower"], 0.15)
    assert (edge.expected, edge.sd) == pytest.approx((truth["expected"], truth["sd"]), 0.01)
    assert edge.z == -edge.expected / edge.sd and edge.pvalue == 2 * edge.p_lower


def test_pvalue_is_to_be_compared_with_alpha():
    for signed in (False, True):
        edges = pf.fdsm(WOMEN, signed=signed, rng=1).edges(**EVERYTHING)
        assert (edges["pvalue"] < 0.05).equals(edges["sign"] != 0) and edges["pvalue"].max() <= 1


def test_a_weight_that_cannot_vary_has_no_z():
    with pytest.warns(pf.PyfastballWarning, match="no other matrix"):
        (edge,) = pf.fdsm(np.ones((2, 3)), rng=1).edges(**EVERYTHING).itertuples()
    assert (edge.expected, edge.sd, edge.pvalue) == (3, 0, 1) and np.isnan(edge.z)


@pytest.mark.parametrize("options", [{"rng": pf.RStream(1)}, {"rng": 1, "trades": 400}])
def test_a_result_without_effects_says_how_to_get_them(options):
    result = pf.fdsm(np.eye(3), trials=50, **options)
    assert result.by_chance is None and "by chance" not in repr(result)
    with pytest.raises(ValueError, match='trades="auto" and trials="auto"'):
        result.edges(effects=True)
    assert "z" in pf.fdsm(np.eye(3), **options | {"trades": "auto", "trials": "auto"}).edges(
        effects=True
    )


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("zero", [False, True])
def test_by_chance_is_the_mean_over_every_matrix(signed, zero):
    table = np.array(
        [[1, 1, 1, 1, 0, 0], [1, 1, 0, 0, 1, 0], [0, 0, 1, 0, 1, 1], [1, 0, 0, 1, 0, 0]]
    )
    every = np.array(exact.every_matrix(table))
    weights = np.array([(each @ each.T)[np.triu_indices(4, 1)] for each in every])
    upper, lower = (
        tail(weights[:, None], weights).mean(0) for tail in (np.greater_equal, np.less_equal)
    )
    # The level is midway between two true p-values, 0.216 and 0.257, so no seed tips either.
    ties = np.minimum(upper, lower) < 0.235 if signed else upper < 0.47
    result = pf.fdsm(table, 0.47, signed=signed, missing_as_zero=zero, trials=40_000, rng=1)
    assert result.by_chance == pytest.approx((ties & (zero | (weights > 0))).sum(1).mean(), 0.03)
    assert "expected by chance" in repr(result) and result.retest(mtc="BH").by_chance is None


@pytest.mark.parametrize("trades", ["auto", 400])
def test_among_corrects_over_its_own_pairs(trades):
    rows = list(WOMEN.index[[13, 0, 2, 11, 12]])
    result = pf.fdsm(WOMEN, among=rows, mtc="bonferroni", trials=2000, trades=trades, rng=1)
    edges = result.edges(all_pairs=True)
    assert set(edges["source"]) | set(edges["target"]) == set(rows)
    assert edges["pvalue"].min() == pytest.approx(10 * edges["p_upper"].min(), 0.1)
    assert "among 5 nodes" in repr(result) and "over 10 pairs" in repr(result)
    assert result.projection.equals(WOMEN @ WOMEN.T) and "5 chosen rows" in result.narrative
    assert result.upper.notna().to_numpy().sum() == 2 * len(edges)


def test_every_way_to_give_among():
    mask = WOMEN.sum(axis=1) > 6
    labels = WOMEN.index[mask]
    expected = pf.fdsm(WOMEN, among=labels, rng=1).edges(all_pairs=True)
    for among in (
        mask[::-1],
        mask.tolist(),
        dict(mask),
        set(labels),
        iter(labels),
        labels.to_series(),
    ):
        assert pf.fdsm(WOMEN, among=among, rng=1).edges(all_pairs=True).equals(expected)
    by_position = pf.fdsm(WOMEN.to_numpy(), among=np.flatnonzero(mask), rng=1)
    assert by_position.edges(all_pairs=True)["p_upper"].equals(expected["p_upper"])
    first, second = (pf.fdsm(WOMEN, among=labels, rng=pf.RStream(1)) for _ in range(2))
    assert first.plan.weighted and first.upper.equals(second.upper)


@pytest.mark.parametrize(
    ("among", "said"),
    [
        ("Flora Price", "must be a list"),
        (3, "must be a list"),
        (["Flora Price", "Nobody"], "'Nobody', which is no row"),
        ([0, 1], "text, such as 'Evelyn Jefferson'"),
        ([True, False], "2 rows, but the matrix has 18"),
        (["Flora Price"] * 2, "at least two"),
        ([], "at least two"),
    ],
)
def test_a_bad_among(among, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pf.fdsm(WOMEN, among=among)


def test_the_limit_on_pairs_applies_only_to_what_lists_them(monkeypatch):
    monkeypatch.setattr(_core, "MAX_PAIRS", 50)
    result = pf.fdsm(WOMEN, rng=1)
    assert len(result.edges()) == result.backbone.to_numpy().sum() / 2 > 0
    for view in (
        lambda: result.upper,
        lambda: result.projection,
        lambda: result.edges(all_pairs=True),
    ):
        with pytest.raises(ValueError, match="limit"):
            view()


def test_a_result_holds_nothing_for_each_pair():
    result = pf.fdsm(sparse.csr_array(matrices.uniform(3000, 30, 0.2)), rng=1)
    stored = pickle.dumps(result)
    assert len(stored) < result.tests / 4 and pickle.loads(stored).edges().equals(result.edges())


def test_a_class_whose_rows_seldom_change_gets_fresh_chains(monkeypatch):
    table = np.vstack([matrices.uniform(6, 12, 0.5), matrices.uniform(2, 12, 0.3)])
    truth = exact.pair_laws(table)["p_upper"]
    none = thinning.Thinning(0, np.zeros(0), 0)
    monkeypatch.setattr(thinning.WholeThinner, "plan", lambda *_: none)
    result = pf.fdsm(table, missing_as_zero=True, trials=20_000, rng=1)
    edges = result.edges(all_pairs=True, errors=True)
    assert (abs(edges["p_upper"] - truth) < 3 * edges["p_error"]).all()
    assert edges["p_error"].median() < 0.005
    assert int(re.search(r"from ([\d,]+) chains", repr(result))[1].replace(",", "")) > 5000


def test_bins_of_several_weights_change_no_count(monkeypatch):
    def run():
        return pf.fdsm(matrices.uniform(8, 300, 0.5), trials=64, rng=1)

    every_weight = run().edges(**EVERYTHING)
    monkeypatch.setattr(binning, "_MOST_GRID_EDGES", 100)
    assert run().edges(**EVERYTHING).equals(every_weight)


def test_threads_and_executors_change_nothing():
    def run(**options):
        return pf.fdsm(CAMPS, 1e-6, signed=True, rng=1, **options).edges(**EVERYTHING)

    with ThreadPoolExecutor(3) as pool:
        assert run(workers=1).equals(run(workers=3)) and run().equals(run(executor=pool))


@pytest.mark.parametrize("mtc", ["hommel", "BY"])
def test_corrections_over_many_pairs_are_those_of_r(mtc):
    rng = np.random.default_rng(0)
    levels, times = np.sort(rng.random(300) ** 12), rng.integers(1, 200, 300)
    ours = p_adjust(levels, times, mtc, like_r=False)
    assert (
        ours == pytest.approx(p_adjust(levels, times, mtc), 1e-12) and 0 < (ours < 0.05).mean() < 1
    )
    assert p_adjust(levels / 1e9, times * 10**7, mtc, like_r=False).min() < 1


@pytest.mark.parametrize(("seed", "options"), [(0, {}), (1, {"missing_as_zero": True})])
def test_pair_classes_that_share_no_stratum_come_to_an_end(seed, options):
    table, strata = hard_cases.many_small_strata(seed)
    result = pf.fdsm(table, column_strata=strata, mtc="BH", rng=1, **options)
    assert result.edges().empty
    assert result.edges(all_pairs=True, errors=True)["trials"].min() >= 1024
