"""The built-in statistics, and R's draws, without R. validation/ holds them to live R."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball.statistics import c_score, checkerboards, nodf
from validation import matrices

WOMEN = matrices.real("southern_women")
FUNCTIONS = {
    "checkerboards": checkerboards,
    "c_score": c_score,
    "nodf": nodf,
    "nodf_rows": partial(nodf, side="rows"),
    "nodf_columns": partial(nodf, side="columns"),
}


@pytest.mark.usefixtures("each_instruction_set", "each_layout")
@pytest.mark.parametrize("shape", [(7, 9, 0.4), (90, 5, 0.3), (70, 140, 0.02)])
def test_the_definitions(shape):
    table = matrices.uniform(*shape)

    def nested(rows):
        pairs = (sorted(pair, key=np.sum) for pair in combinations(rows, 2))
        return [100 * (a & b).sum() / a.sum() if 0 < a.sum() < b.sum() else 0 for a, b in pairs]

    units = [(a & ~b).sum() * (b & ~a).sum() for a, b in combinations(table, 2)]
    rows, columns = nested(table), nested(table.T)
    expected = [sum(units), *map(np.mean, (units, rows + columns, rows, columns))]
    assert [function(table) for function in FUNCTIONS.values()] == pytest.approx(expected)


@pytest.mark.parametrize("make_rng", [int, pf.RStream])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_core_gives_what_a_wrapper_does(name, make_rng):
    function = FUNCTIONS[name]
    wrapped = pf.null_test(WOMEN, lambda m: function(m), 99, rng=make_rng(1))
    for statistic in (name, function):
        found = pf.null_test(WOMEN, statistic, 99, rng=make_rng(1))
        assert np.array_equal(found.null_distribution, wrapped.null_distribution)
        assert (found.pvalue, found.ses, found.name) == (wrapped.pvalue, wrapped.ses, name)


def test_a_dict_of_statistics_and_its_summary():
    result = pf.null_test(WOMEN, lambda m: {"c": c_score(m), "nested": nodf(m)}, 99, rng=1)
    summary, alone = result.summary(), pf.null_test(WOMEN, "nodf", 99, rng=1)
    assert list(summary) == ["statistic", "ses", "mean", "2.5%", "50%", "97.5%", "pvalue"]
    assert list(summary.loc["nested"]) == pytest.approx(list(alone.summary().loc["nodf"]))
    assert summary.loc["nested", "50%"] == np.median(alone.null_distribution)


def test_bad_statistics():
    with pytest.raises(ValueError, match="at least two rows"):
        c_score([[1, 0]])
    with pytest.raises(ValueError, match="statistic must be one of 'checkerboards'"):
        pf.null_test(WOMEN, "NODF")


def test_draws_from_r():
    pf.set_seed(42)
    stream = pf.get_stream()
    assert stream.rnorm(2) == pytest.approx([1.37095845, -0.56469817])
    assert pf.RStream(42).sample(10).tolist() == [1, 5, 10, 8, 2, 4, 6, 9, 7, 3]
    picked = pf.RStream(42).sample(pd.Series(list("abcdefghij")), 2)
    assert picked.to_dict() == {0: "a", 4: "e"}


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("runif", (2, 1, 0), "max must be at least min"),
        ("rnorm", (2, 0, [1, -1]), "NA for draw 2"),
        ("rnorm", (2, np.nan), "mean must be finite"),
        ("rbinom", (2, 1.5, 0.5), "size must be whole"),
        ("rbinom", (2, 1, 2), "prob must be from 0 to 1"),
        ("rbinom", (2, 2**31, 0.5), "cannot match R"),
        ("sample", (3, 4), "replace=True"),
        ("sample", (3, 2, False, [1, 0, 0]), "2 of 1 items"),
        ("sample", (3, 2, True, [1, 1]), "prob must be 3 weights"),
        ("sample", ([], 1, True), "at least one item"),
        ("sample", ({1, 2},), "a number or one sequence"),
    ],
)
def test_a_refused_draw_leaves_the_stream_alone(name, arguments, message):
    stream = pf.RStream(1)
    with pytest.raises(ValueError, match=message):
        getattr(stream, name)(*arguments)
    assert np.array_equal(stream.state, pf.RStream(1).state)


def known_checkerboards(table):
    """By their definition. A missing cell equals neither 0 nor 1."""
    one_and_zero = (table == 1).astype(int) @ (table == 0).T
    return int((one_and_zero * one_and_zero.T).sum()) // 2


@pytest.mark.parametrize("shape", [(9, 70), (70, 9), (40, 40)])
@pytest.mark.parametrize(("fill", "gaps"), [(0.5, 0.3), (0.05, 0.02)])
def test_a_checkerboard_has_no_missing_cell(shape, fill, gaps, each_layout):
    rng = np.random.default_rng(1)
    table = np.where(rng.random(shape) < gaps, np.nan, rng.random(shape) < fill)
    ours, by_definition, mean = (
        pf.null_test(table, statistic, 10, fixed="missing", rng=1)
        for statistic in ("checkerboards", known_checkerboards, pf.statistics.c_score)
    )
    assert ours.statistic == by_definition.statistic
    assert np.array_equal(ours.null_distribution, by_definition.null_distribution)
    pairs = shape[0] * (shape[0] - 1) / 2
    assert mean.null_distribution == pytest.approx(ours.null_distribution / pairs)


def test_rows_that_were_never_surveyed_together_make_no_checkerboard():
    table = np.array([[1, 1, 1, np.nan, np.nan, np.nan], [np.nan, np.nan, np.nan, 1, 1, 1]])
    with pytest.warns(pf.PyfastballWarning, match="no other matrix"):
        assert pf.null_test(table, "checkerboards", 9, fixed="missing").statistic == 0
