"""P-values that are too small to count: approximated where that is safe, and otherwise bounded."""

import pickle
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import pyfastball as pf
from pyfastball._backbone.pooled import formula
from validation import exact, far_tail_study, hard_cases, lost_ties, matrices, tail_bound

CAMPS = tail_bound.planted(10, 120, 0)


def test_one_missing_cell_loses_no_tie():
    for mtc in ("holm", "BH"):
        result = pf.fdsm(hard_cases.one_gap(), fixed="missing", mtc=mtc, rng=1)
        edge = next(result.edges(errors=True).itertuples())
        assert (edge.source, edge.target) == (0, 1)
        assert edge.approximate and edge.settled and not edge.bounded
        assert edge.p_upper < 1e-40


def test_the_formula_is_near_an_exact_count():
    """Each column holds two of 40 rows, and an exact count of such tables is at hand."""
    table = np.kron(np.eye(20, dtype=int), np.ones((2, 6), int))
    edge = next(pf.fdsm(table, rng=1).edges(errors=True).itertuples())
    truth = lost_ties.exact_pvalues(table)[0, 1]
    assert edge.approximate and truth < 1e-8
    assert edge.p_upper == pytest.approx(truth, rel=0.15)
    assert abs(edge.p_upper - truth) < edge.p_error < 0.3 * truth


def test_rows_of_different_strata_among_like_columns_are_hypergeometric():
    table = np.tile(np.eye(2, dtype=int).repeat(40, axis=1), (6, 1))
    result = pf.fdsm(table, signed=True, strata=np.arange(12) // 6, rng=1)
    assert result.upper[0, 6] == pytest.approx(stats.hypergeom.sf(39, 80, 40, 40), rel=0.1)
    assert result.lower[0, 7] == pytest.approx(stats.hypergeom.cdf(0, 80, 40, 40), rel=0.1)


def test_fixed_ones_that_a_pair_shares_change_only_its_weight():
    more = np.hstack([CAMPS, np.ones((10, 7), int)])
    more[-1, -7:] = 0
    fixed = np.arange(127) >= np.full((10, 1), 120)
    plain, shifted = pf.fdsm(CAMPS, rng=1), pf.fdsm(more, fixed=fixed, rng=1)
    assert shifted.projection[0, 2] == plain.projection[0, 2] + 7
    assert shifted.upper[0, 2] == pytest.approx(plain.upper[0, 2], rel=0.3)
    assert plain.upper[0, 2] < 1e-9


def test_a_pvalue_too_small_for_a_float_is_not_0():
    table = np.kron(np.eye(2, dtype=int), np.ones((4, 3000), int))
    edges = pf.fdsm(table, signed=True, rng=1).edges(errors=True)
    assert len(edges) == 28
    assert edges[["p_upper", "p_lower"]].min(axis=1).between(1e-300, 1e-280).all()
    assert edges["settled"].all()


def test_the_approximations_hardly_move_with_the_seed():
    first, second = (pf.fdsm(CAMPS, signed=True, rng=seed).edges() for seed in (1, 2))
    both = first["approximate"] & second["approximate"]
    assert both.sum() > 30
    assert (first["pvalue"] / second["pvalue"])[both].between(0.5, 2).all()


def test_a_correction_made_afterwards_finds_the_ties_of_a_fresh_run():
    table = matrices.blocks(4, 25, 40)
    afterwards = pickle.loads(pickle.dumps(pf.fdsm(table, rng=1))).retest(1e-6, mtc="holm")
    fresh = pf.fdsm(table, 1e-6, mtc="holm", rng=2)
    assert 100 < len(fresh.edges()) < 1200
    assert np.array_equal(afterwards.backbone, fresh.backbone)


def test_the_narrative_names_the_formula_and_not_the_bound():
    result = pf.fdsm(CAMPS, signed=True, rng=1)
    count = result.edges(all_pairs=True)["approximate"].sum()
    assert f"For {count} pairs too few random matrices" in result.narrative
    assert "saddlepoint" in result.narrative
    assert "log-concavity" not in result.narrative


def test_the_narrative_names_the_bound_only_if_a_tie_rests_on_it():
    table = tail_bound.planted(4, 60, 0)
    assert "log-concavity" in pf.fdsm(table, rng=1).narrative
    with pytest.warns(pf.TrialsWarning):
        strict = pf.fdsm(table, 1e-200, trials=5000, rng=1)
    assert strict.edges(all_pairs=True)["bounded"].any()
    assert "log-concavity" not in strict.narrative


@pytest.mark.parametrize("options", [{"rng": pf.RStream(1)}, {"rng": 1, "trades": 500}])
def test_rs_stream_and_a_number_of_trades_only_count(options):
    edges = pf.fdsm(CAMPS, trials=500, **options).edges()
    assert not edges["approximate"].any()
    assert (edges["p_upper"] == 0).any()


def test_a_block_of_few_rows_gets_a_bound():
    table = tail_bound.planted(4, 30, 0)
    edges = pf.fdsm(table, signed=True, trials=4096, rng=1).edges(all_pairs=True)
    assert not edges["approximate"].any()
    assert edges["bounded"].any()
    assert (edges["p_upper"] >= exact.pair_laws(table)["p_upper"])[edges["bounded"]].all()


def test_a_nearly_nested_table_gets_a_bound():
    result = pf.fdsm(matrices.neck(), among=[50, 51], trials=4096, rng=1)
    (edge,) = result.edges().itertuples()
    assert edge.bounded and not edge.approximate


def test_a_formula_that_the_trials_contradict_is_not_used():
    table = np.vstack([CAMPS, np.zeros((30, 120), int)])
    table[10:, 30:] = matrices.uniform(30, 90, 0.1)
    table[10:, :30] = matrices.uniform(30, 30, 0.9)
    assert pf.fdsm(table, among=range(10), rng=1).edges()["approximate"].any()
    with far_tail_study.ignoring_column_sums():
        assert not pf.fdsm(table, among=range(10), rng=1).edges()["approximate"].any()


def test_a_formula_that_fails_gives_no_pvalue():
    def fail(self, rows, test_starts, weights, *_):
        return np.full((len(weights), 6), np.nan)

    with mock.patch.object(pf._core.Formula, "compare", fail):
        edges = pf.fdsm(CAMPS, rng=1).edges()
    assert edges["bounded"].any() and not edges["approximate"].any()
    assert (edges["p_upper"] > 0).all()


def test_the_bound_caps_the_formula(monkeypatch):
    judge = formula._judge
    monkeypatch.setattr(formula, "_judge", lambda *a: judge(*a)._replace(pvalues=a[0] * 0 + 1e-4))
    edges = pf.fdsm(CAMPS, rng=1).edges()
    assert edges["bounded"].any()
    assert (edges["p_upper"][edges["bounded"]] < 1e-4).all()


def test_a_verdict_within_the_formulas_error_is_not_settled():
    (edge,) = pf.fdsm(CAMPS, among=[0, 2], rng=1).edges().itertuples()
    for factor, unsettled in ((1.5, 1), (1 / 1.5, 1), (10, 0), (0.1, 0)):
        assert pf.fdsm(CAMPS, factor * edge.p_upper, among=[0, 2], rng=1).unsettled == unsettled
