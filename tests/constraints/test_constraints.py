"""Strata and fixed cells."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball import _core
from pyfastball._backbone import distinct_tests
from pyfastball._backbone.pooled import formula
from pyfastball._cli import main
from pyfastball._constraints import constrained
from pyfastball._mixing.space import StateSpace
from validation import constrained as study
from validation import matrices, tail_bound
from validation.benchmark.timing import forced

from ..helpers import FILES

CASES = matrices.ROOT / "tests" / "data" / "cases"
WOMEN = matrices.real("southern_women")
HALVES = pd.Series(["early"] * 9 + ["late"] * 9, WOMEN.index)
SEASONS = pd.Series(list("abc" * 5)[:14], WOMEN.columns)
MASK = pd.DataFrame(matrices.uniform(18, 14, 0.15), WOMEN.index, WOMEN.columns)
ALL = {"strata": HALVES, "column_strata": SEASONS, "fixed": MASK}
GAPS = WOMEN.astype(float).mask(MASK)
EVERYTHING = {"all_pairs": True, "errors": True, "effects": True}


def keeps_all(sample):
    by_rows = sample.groupby(HALVES).sum().equals(WOMEN.groupby(HALVES).sum())
    by_columns = sample.T.groupby(SEASONS).sum().equals(WOMEN.T.groupby(SEASONS).sum())
    return by_rows and by_columns and sample[MASK].equals(WOMEN[MASK]) and not sample.equals(WOMEN)


@pytest.mark.parametrize("trades", [None, "auto", 500])
@pytest.mark.parametrize("make_rng", [int, pf.RStream])
def test_every_sampler_keeps_them_all(trades, make_rng):
    for function in (pf.fastball, pf.curveball):
        first, second = (function(WOMEN, trades, rng=make_rng(1), **ALL) for _ in range(2))
        assert keeps_all(first) and first.equals(second)
    assert all(map(keeps_all, pf.sample(WOMEN, 3, trades=trades, rng=make_rng(1), **ALL)))
    test = pf.null_test(WOMEN, keeps_all, 3, trades=trades, rng=make_rng(1), **ALL)
    assert test.null_distribution.all() and test.plan.weighted == (trades != 500)
    assert "2 strata of rows and 3 strata of columns and" in repr(test)


@pytest.mark.parametrize("names", [["strata"], ["column_strata"], ["fixed"], list(ALL)])
def test_a_seed_gives_one_result_on_every_path(names):
    table = matrices.uniform(30, 200, 0.2)
    given = {"strata": np.arange(30) % 2, "column_strata": np.arange(200) % 3, "fixed": table[::-1]}
    options = {name: given[name] for name in names}

    def run(workers):
        result = pf.fdsm(table, trials=200, rng=1, workers=workers, **options)
        return pf.fastball(table, 900, rng=1, **options).tobytes(), result.upper.tobytes()

    expected = run(1)
    for instruction_set in _core.instruction_sets():
        for layout in ("bits", "lists"):
            with forced(instruction_set, layout):
                assert run(3) == expected


def test_other_processes_give_the_same():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        here, away = (pf.fdsm(WOMEN, trials=2000, rng=1, executor=e, **ALL) for e in (None, pool))
        assert here.edges(**EVERYTHING).equals(away.edges(**EVERYTHING))
        test = partial(
            pf.null_test, GAPS.to_numpy(), partial(np.nancumsum, axis=0), 20, fixed="missing", rng=1
        )
        assert np.array_equal(test(executor=pool).null_distribution, test().null_distribution)
    assert repr(pickle.loads(pickle.dumps(here))) == repr(here)


def test_row_strata_hold_in_sweeps():
    table, strata = matrices.uniform(1600, 50, 0.2), np.arange(1600) % 3
    sample = pf.fastball(table, pf.Plan(24_000, weighted=True, groups=4), strata=strata, rng=1)
    assert all(
        np.array_equal(*(each[strata == s].sum(0) for each in (table, sample))) for s in range(3)
    )
    assert (sample != table).mean() > 0.25


@pytest.mark.parametrize(
    ("name", "options", "truth"),
    [
        ("strata", {"column_strata": np.arange(16) > 7}, 1 / 6),
        ("missing", {"fixed": "missing"}, 0.268),
    ],
)
@pytest.mark.parametrize("trades", ["auto", 300])
def test_the_confounded_pair_is_no_tie(name, options, truth, trades):
    table = pf.read(CASES / f"{name}.csv", blank_as_missing=True)
    result = pf.fdsm(table, trials=20_000, trades=trades, rng=1, **options)
    assert result.upper.loc["a", "b"] == pytest.approx(truth, abs=0.015)
    assert pf.fdsm(table.fillna(0), rng=1).upper.loc["a", "b"] < 0.002
    assert "Each also kept" in result.narrative


def test_the_diagonal_leaves_nine_matrices():
    table = pf.read(CASES / "no_loops.csv").set_axis(list("abcd"), axis=1)[list("cadb")]
    samples = [
        each[list("abcd")].to_numpy() for each in pf.sample(table, 300, fixed="diagonal", rng=1)
    ]
    assert len({each.tobytes() for each in samples}) == 9 and not any(map(np.trace, samples))


def test_backbones_follow_the_enumerated_laws():
    for seed, case in enumerate(study.drawn(21)):
        every = np.array(case.space(), int)
        weights, observed = every @ every.transpose(0, 2, 1), case.table.astype(int) @ case.table.T
        result = pf.fdsm(case.table, missing_as_zero=True, trials=20_000, rng=seed, **case.options)
        edges = result.edges(**EVERYTHING)
        i, j = edges["source"], edges["target"]
        assert abs(edges["p_upper"] - (weights >= observed).mean(0)[i, j]).max() < 0.04
        assert abs(edges["expected"] - weights.mean(0)[i, j]).max() < 0.05


def test_only_interchangeable_rows_are_of_one_kind():
    table = np.array(
        [[1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 1, 0], [1, 0, 0, 1]]
    )
    fixed = np.zeros_like(table)
    fixed[4:, 0] = 1
    matrix, _, constraints = constrained(table, list("aaabaa"), list("xxyy"), fixed)
    assert constraints.number_interchangeable_rows(matrix).tolist() == [0, 0, 1, 2, 3, 4]


@pytest.mark.parametrize("lower", [False, True])
def test_the_curve_for_strata_bounds_every_enumerated_tail(lower):
    rng, ratios = np.random.default_rng(0), []
    for _ in range(6):
        case = study.Case(
            rng.random((4, 8)) < 0.5,
            *((np.arange(4) % 2, None) if _ % 2 else (None, np.arange(8) % 2)),
        )
        shared = np.array([(each[0] & each[1]).sum() for each in case.space()]) * (
            -1 if lower else 1
        )
        weights, sums = np.unique(shared), case.table[:2].sum(axis=1)
        tails = (shared >= weights[:, None]).mean(axis=1)
        for near in range(len(weights) - 2):
            curve, share = [[*sums, *weights[near : near + 2]]], [tails[near + 1] / tails[near]]
            rest = _core.extrapolate_tails(curve, share, 0, lower, [0], [weights[-1]])[0]
            ratios.append(tails[near + 1] * rest / tails[-1])
    assert ratios and min(ratios) > 1 - 1e-9


def test_tails_are_bounded_under_strata_but_not_with_unlike_fixed_cells(monkeypatch):
    monkeypatch.setattr(formula, "_MOST_MISFIT", 0)
    camps = tail_bound.planted(10, 120, 0)
    by_strata = pf.fdsm(camps, column_strata=np.arange(120) < 60, rng=1)
    assert "log-concavity" in by_strata.narrative
    options = {"fixed": np.eye(10, 120, dtype=bool), "rng": 1}
    assert "log-concavity" not in pf.fdsm(camps, **options).narrative
    with pytest.warns(pf.TrialsWarning, match="no p-value can be shown.*among=.*trials="):
        pf.fdsm(camps, mtc="holm", trials=1000, **options)


def test_too_many_classes_are_counted_pair_by_pair(monkeypatch):
    pooled = pf.fdsm(WOMEN, trials=20_000, rng=1, **ALL)
    monkeypatch.setattr(distinct_tests, "_MOST_CLASSES_TO_SAMPLE_ALL", 10)
    asked_only = pf.fdsm(WOMEN, trials=20_000, rng=1, **ALL)
    monkeypatch.setattr(distinct_tests, "_MOST_CLASSES_TO_POOL", 10)
    one_by_one = pf.fdsm(WOMEN, trials=5000, rng=1, **ALL)
    for result in (asked_only, one_by_one):
        assert abs(result.upper - pooled.upper).max(axis=None) < 0.04 and result.by_chance is None
    with pytest.raises(ValueError, match="among="):
        one_by_one.edges(effects=True)
    with pytest.raises(pf.TrialsWarning, match="out of reach.*among="):
        pf.fdsm(WOMEN, 1e-9, mtc="holm", rng=1, **ALL)


def test_groups_and_masks_are_matched_by_label():
    expected = pf.fastball(WOMEN, rng=1, **ALL)
    cells = MASK.stack()[lambda each: each].index.to_frame(index=False, name=["i", "c"])
    for options in [
        {
            "strata": HALVES[::-1],
            "column_strata": dict(SEASONS[::-1]),
            "fixed": MASK.iloc[::-1, ::-1],
        },
        {
            "strata": pd.Categorical(HALVES),
            "column_strata": pl.Series(list(SEASONS)),
            "fixed": MASK.to_numpy(),
        },
        {"strata": iter(HALVES), "fixed": sparse.csc_array(MASK.to_numpy())},
        {"strata": pa.array(HALVES), "fixed": pf.EdgeList(cells[::-1], "i", "c")},
        {"fixed": cells.groupby("i")["c"].agg(list)},
    ]:
        assert pf.fastball(WOMEN, rng=1, **ALL | options).equals(expected)
    unlabelled = pf.fastball(WOMEN.to_numpy(), rng=1, **ALL)
    assert np.array_equal(unlabelled, expected)


def test_groups_may_be_a_graphs_attribute():
    graph = nx.davis_southern_women_graph()
    nx.set_node_attributes(graph, {**HALVES, **SEASONS}, "group")
    by_name = pf.fastball(graph, strata="group", column_strata="group", rng=1)
    assert by_name.edges == pf.fastball(graph, strata=HALVES, column_strata=SEASONS, rng=1).edges


def test_a_large_sparse_matrix_and_mask_stay_sparse():
    table = matrices.short_rows(50_000, 50_000, 3)
    sample = pf.fastball(table, 10**5, fixed="diagonal", strata=np.arange(50_000) % 7, rng=1)
    assert np.array_equal(sample.diagonal(), table.diagonal()) and (sample != table).nnz > 10**5


def cells_of(table):
    if isinstance(table, pl.DataFrame | pa.Table):
        table = table.to_pandas()
    table = table.toarray() if sparse.issparse(table) else table
    table = table.tolist() if np.ma.isMaskedArray(table) else table
    return (
        pd.DataFrame(table)
        .astype(object)
        .map(lambda x: np.nan if pd.isna(x) else float(x))
        .to_numpy(float)
    )


WITH_GAPS = {
    "floats": GAPS,
    **{
        dtype: GAPS.astype(dtype)
        for dtype in ("Int8", "boolean", "object", "int64[pyarrow]", "Sparse[float]", "category")
    },
    "sparse about 0": GAPS.astype(pd.SparseDtype(float, 0)),
    "mixed": GAPS.astype({"E1": "Int64", "E2": "float32"}),
    "array": GAPS.to_numpy(),
    "masked": np.ma.array(WOMEN.to_numpy(), mask=MASK.to_numpy()),
    "nested": np.where(MASK, None, WOMEN).tolist(),
    "scipy": sparse.csc_array(GAPS.to_numpy()),
    "polars": pl.from_pandas(GAPS.astype("Int8")),
    "polars NaN": pl.from_numpy(GAPS.to_numpy()),
    "arrow": pa.Table.from_pandas(GAPS.astype("boolean"), preserve_index=False),
}


@pytest.mark.parametrize("name", WITH_GAPS)
def test_missing_cells_stay_missing(name):
    table = WITH_GAPS[name]
    before = cells_of(table)
    sample = pf.fastball(table, fixed="missing", rng=1)
    expected = pf.fastball(GAPS.fillna(0), fixed=MASK, rng=1).mask(MASK)
    assert np.array_equal(cells_of(sample), expected, equal_nan=True) and type(sample) is type(
        table
    )
    for types in ("dtypes", "dtype", "schema"):
        assert str(getattr(sample, types, "")) in str(getattr(table, types, ""))
    assert np.array_equal(cells_of(table), before, equal_nan=True)
    with pytest.raises(ValueError, match='fixed="missing"'):
        pf.fastball(table)


def test_missing_cells_count_as_0():
    filled = GAPS.fillna(0)
    assert pf.null_test(GAPS, "nodf", 9, fixed="missing").statistic == pf.statistics.nodf(filled)
    assert np.array_equal(pf.fdsm(GAPS, fixed="missing").projection, filled @ filled.T)


def test_a_plan_is_refused_for_other_constraints():
    plan = pickle.loads(pickle.dumps(pf.plan(WOMEN, **ALL)))
    assert "cells fixed" in repr(plan) and 2 * plan != plan == pf.plan(WOMEN, **ALL)
    sample = pf.fastball(WOMEN, plan, rng=1, **ALL)
    assert sample.equals(pf.fastball(WOMEN, rng=1, **ALL)) and keeps_all(
        pf.fastball(sample, plan, **ALL)
    )
    for given, options in [
        (plan, {}),
        (plan, ALL | {"strata": np.arange(18) % 2}),
        (plan, ALL | {"fixed": MASK.shift(1, fill_value=False)}),
        (pf.plan(WOMEN), ALL),
    ]:
        with pytest.raises(ValueError, match="other constraints"):
            pf.fastball(WOMEN, given, **options)


def test_too_few_steps_warn():
    with pytest.warns(pf.MixingWarning, match="too few"):
        pf.null_test(WOMEN, "nodf", 9, trades=2, **ALL)


def test_just_the_constraints_that_leave_one_matrix_are_known():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(150):
        shape = rng.integers(1, 6, 2)
        case = study.Case(
            rng.random(shape) < 0.5,
            *(rng.random(n) < 0.15 for n in shape),
            rng.random(shape) < 0.15,
        )
        matrix, _, constraints = constrained(*case)
        verdicts.append(StateSpace(matrix, constraints).has_one_matrix())
        assert verdicts[-1] == (len(case.space()) == 1)
    assert 15 < sum(verdicts) < 135


@pytest.mark.parametrize(
    "options", [{"strata": range(18)}, {"column_strata": range(14)}, {"fixed": WOMEN}]
)
def test_one_matrix_gets_a_warning(options):
    with pytest.warns(pf.PyfastballWarning, match="no other matrix"):
        assert pf.fastball(WOMEN, **options).equals(WOMEN)
    with pytest.warns(pf.PyfastballWarning, match="no other matrix"):
        assert pf.fdsm(WOMEN, **options).edges(all_pairs=True)["p_upper"].min() == 1


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"strata": [0, 1]}, "2 groups, but the matrix has 18 rows"),
        ({"column_strata": HALVES.to_numpy()}, "18 groups, but the matrix has 14 columns"),
        ({"strata": HALVES[1:]}, "no entry for row 'Evelyn Jefferson'"),
        ({"strata": HALVES.reset_index(drop=True)}, "numbers for labels"),
        ({"strata": pd.concat([HALVES, HALVES[:1]])}, "'Evelyn Jefferson' more than once"),
        ({"strata": [None, *HALVES[1:]]}, "missing for row 'Evelyn Jefferson'"),
        ({"strata": np.ma.masked_equal(np.arange(18) // 9, 1)}, "missing for row"),
        ({"strata": [[0]] * 18}, "one label"),
        ({"strata": 2}, "one group for each row"),
        ({"strata": "party"}, "was not a graph"),
        ({"fixed": "diag"}, "'missing', 'diagonal' or a 0/1 matrix"),
        ({"fixed": "diagonal"}, "none does"),
        ({"fixed": 2 * WOMEN}, "no mask of 0s and 1s.*Put a 1"),
        ({"fixed": GAPS}, "no mask of 0s and 1s"),
        ({"fixed": True}, "no mask"),
        ({"fixed": MASK.to_numpy().T}, "14 x 18, but the matrix is 18 x 14"),
        ({"fixed": MASK.iloc[:, 1:]}, "no entry for column 'E1'"),
    ],
)
def test_bad_constraints(options, said):
    with pytest.raises((TypeError, ValueError), match=said):
        pf.fastball(WOMEN, **options)


def test_a_diagonal_needs_the_same_labels():
    with pytest.raises(ValueError, match="none does"):
        pf.fastball(WOMEN[:14], fixed="diagonal")


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    GAPS.astype("Int8").to_csv("gaps.csv")
    WOMEN.to_csv("women.csv")
    untidy = HALVES[::-1].to_csv(sep=";").replace(";late\n", " ; late;\n\n;;\n", 2)
    (tmp_path / "halves.csv").write_text(untidy)
    SEASONS.to_csv("seasons.txt", header=False, index=False)
    MASK.to_csv("mask.csv")
    flags = ["--strata", "halves.csv", "--column-strata", "seasons.txt", "--seed", "1"]
    assert main(["shuffle", "women.csv", *flags, "--fixed", "mask.csv", "-o", "out.csv"]) == 0
    assert np.array_equal(pf.read("out.csv"), pf.fastball(WOMEN, rng=1, **ALL))
    for name in ("out.csv", "out.xlsx", "out.parquet"):
        assert main(["shuffle", "gaps.csv", "--fixed", "missing", "-o", name]) == 0
        assert np.array_equal(pf.read(name, blank_as_missing=True).isna(), MASK)
    for command in ("fdsm", "null-test"):
        assert main([command, "gaps.csv", *flags, "--fixed", "missing"]) == 0
        assert "missing cells fixed" in capsys.readouterr().err
    for bad, said in [
        (["gaps.csv"], "--blank-as-missing"),
        (["gaps.csv", "--blank-as-missing"], "--fixed missing"),
        (["gaps.csv", "--fixed", "missing", "--write-edges"], "cannot hold missing"),
        (["women.csv", "--strata", "women.csv"], "it has several columns"),
        (["women.csv", *flags, "-o", "halves.csv"], "is the input"),
    ]:
        assert main(["shuffle", *bad]) == 2 and said in capsys.readouterr().err


def test_a_masks_labels_are_refused_only_if_they_find_no_row():
    table = pd.DataFrame(np.eye(3, dtype=int), [0, 1, 2], list("abc"))
    edge = pf.EdgeList(pd.DataFrame({"row": [True], "column": ["a"]}), "row", "column")
    with pytest.raises(ValueError, match="True, which is no row"):
        pf.fastball(table, 20, fixed=edge, rng=1)
    dated = table.set_axis(pd.date_range("2020-01-01", periods=3))
    groups = {"2020-01-03": "late", "2020-01-01": "early", "2020-01-02": "early"}
    assert all(m.iloc[2].tolist() == [0, 0, 1] for m in pf.sample(dated, 20, strata=groups, rng=1))


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [
        ([True, False], [0, 1], "a side has only positions"),
        ([0, 1], [1, 2], "a side has only positions"),
        ([1, 0], [False, True], "none does"),
        ("ab", "AB", "only in case or punctuation: 'a' and 'A'"),
        ("ab", "aa", "'a' names more than one column"),
        ("aa", "ab", "'a' names more than one row"),
    ],
)
def test_a_diagonal_that_cannot_be_found_is_refused(rows, columns, message):
    table = pd.DataFrame([[0, 1], [1, 0]], list(rows), list(columns))
    with pytest.raises(ValueError, match=message):
        pf.fastball(table, 20, fixed="diagonal", rng=1)


def test_the_diagonal_of_a_food_web_is_where_the_labels_are_equal():
    web = pf.EdgeList.read(FILES / "eats.csv", header=True)
    table = web.to_table()
    own = np.equal.outer(*(np.array(side) for side in table.axes))
    assert own.sum() == 4 and table.shape == (6, 5)
    for each in (web, table):
        found = pf.null_test(each, "nodf", 99, fixed="diagonal", rng=1).null_distribution
        assert np.array_equal(
            found, pf.null_test(each, "nodf", 99, fixed=own, rng=1).null_distribution
        )
    assert not any(m.to_numpy()[own].any() for m in pf.sample(table, 200, fixed="diagonal", rng=1))
    assert any(m.to_numpy()[own].any() for m in pf.sample(table, 200, rng=1))

    with pytest.raises(ValueError, match="punctuation: 'newt' and 'Newt.'"):
        pf.fastball(table.rename(columns={"newt": "Newt."}), fixed="diagonal")
    with pytest.raises(ValueError, match="square.*its rows 'alga' and its columns 'pike'.*a mask"):
        pf.fastball(table.drop("moss"), fixed="diagonal")
    mask = own[table.index != "moss"]
    assert not pf.fastball(table.drop("moss"), fixed=mask, rng=1).to_numpy()[mask].any()
