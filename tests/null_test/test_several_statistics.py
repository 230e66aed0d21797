"""The temperature, the C-score's side, and several statistics on the same tables."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball.statistics import c_score, temperature
from validation import matrices

WOMEN = matrices.real("southern_women")


def test_a_temperature_that_can_be_worked_out_by_hand():
    """Half full, the fill line is x + y = 1, and two cells lie on it. The other two are equal, so
    one of them is a surprise, a quarter of the diagonal from the line."""
    assert temperature(np.eye(2)) == pytest.approx(100 * 0.25**2 / 4 / 0.04145)


@pytest.mark.parametrize("cell", [0, 1])
def test_an_empty_or_full_table_is_cold(cell):
    assert temperature(np.full((3, 4), cell)) == 0


def test_the_temperature_needs_two_rows_and_two_columns():
    with pytest.raises(ValueError, match="two rows and two columns"):
        temperature([[1, 0, 1]])


def test_ties_are_broken_by_r_s_stream_or_else_always_alike(each_layout):
    usual = temperature(WOMEN)
    assert temperature(sparse.csr_array(WOMEN)) == usual
    pf.set_seed(1)
    assert temperature(WOMEN) == usual
    assert len({temperature(WOMEN) for _ in range(20)}) > 1


def test_a_large_table_has_the_temperature_of_one_that_is_remembered():
    """Beyond 2^20 cells no surprise is remembered. One more empty column barely matters."""
    table = matrices.uniform(1024, 1024, 0.1)
    assert temperature(np.pad(table, [(0, 0), (0, 1)])) == pytest.approx(
        temperature(table), rel=0.02
    )


@pytest.mark.parametrize("table", [WOMEN, WOMEN.T], ids=["tall", "wide"])
@pytest.mark.parametrize(
    ("name", "function"),
    [("temperature", temperature), ("c_score_columns", partial(c_score, side="columns"))],
)
def test_the_core_scores_each_table_as_the_function_does(table, name, function):
    by_name, by_function, wrapped = (
        pf.null_test(table, each, 30, rng=1) for each in (name, function, lambda m: function(m))
    )
    assert by_function.name == name
    assert by_name.statistic == function(table)
    assert np.array_equal(by_name.null_distribution, wrapped.null_distribution)


def test_the_c_score_of_columns_is_that_of_the_transpose():
    assert c_score(WOMEN, side="columns") == c_score(WOMEN.T) != c_score(WOMEN)
    with pytest.raises(ValueError, match="side must be"):
        c_score(WOMEN, side="both")


def corner(table):
    return np.float32(table.iloc[:3, :3].sum().sum() / 7)


@pytest.mark.parametrize("statistics", [["nodf", "checkerboards", "temperature"], ["nodf", corner]])
@pytest.mark.parametrize("rng", [lambda: 1, lambda: pf.RStream(1)])
def test_each_of_several_statistics_gets_its_own_test(statistics, rng):
    summary = pf.null_test(WOMEN, statistics, 49, rng=rng()).summary()
    for at, each in enumerate(statistics):
        alone = pf.null_test(WOMEN, each, 49, rng=rng()).summary()
        assert summary.index[at] == alone.index[0]
        assert np.allclose(summary.iloc[at], alone.iloc[0], 1e-12)
    with ThreadPoolExecutor(2) as pool:
        assert (
            pf.null_test(WOMEN, statistics, 49, rng=rng(), executor=pool).summary().equals(summary)
        )


def test_several_statistics_have_distinct_labels():
    listed = [lambda m: m.iloc[0, 0], lambda m: m.iloc[0, :2], corner]
    labels = ["statistic 1", "statistic 2: E1", "statistic 2: E2", "corner"]
    assert list(pf.null_test(WOMEN, listed, 19, rng=1).pvalue.index) == labels
    assert list(pf.null_test(WOMEN, {"a": "nodf", "b": corner}, 19, rng=1).mean.index) == ["a", "b"]
    with pytest.raises(ValueError, match="statistic is empty"):
        pf.null_test(WOMEN, [])


def test_statistics_from_one_paper_cite_it_once():
    text = pf.null_test(WOMEN, ["nodf_rows", "nodf_columns", "c_score"], 9, rng=1).narrative
    assert text.startswith(
        "We compared the NODF of the rows, the NODF of the columns (Almeida-Neto et al. 2008) and "
        "the C-score (Stone and Roberts 1990) of a binary matrix"
    )


def test_several_statistics_are_plotted_described_and_saved(tmp_path):
    test = pf.null_test(WOMEN, ["nodf", "c_score", "temperature"], 49, rng=1)
    assert [ax.get_xlabel() for ax in test.plot()] == ["NODF", "C-score", "temperature"]
    assert test.plot(index="c_score").get_xlabel() == "C-score"
    for source in ("Almeida-Neto, M.", "Stone, L.", "Rodríguez-Gironés, M. A."):
        assert source in test.narrative
    test.save(tmp_path / "test.zip")
    assert pf.load(tmp_path / "test.zip").summary().equals(test.summary())


def test_the_mean_has_the_statistic_s_shape():
    assert isinstance(pf.null_test(WOMEN, "nodf", 9, rng=1).mean, float)
    test = pf.null_test(WOMEN, lambda m: m, 9, rng=1)
    assert test.mean.sum().to_dict() == pytest.approx(WOMEN.sum().to_dict())


def test_every_pair_of_a_backbone_is_in_scipy_s_order():
    """The manual makes a table of Raup-Crick dissimilarities of them."""
    pairs = pf.fdsm(WOMEN, missing_as_zero=True, trials=2000, rng=1).edges(all_pairs=True)
    shared = (WOMEN @ WOMEN.T).to_numpy()
    assert np.array_equal(pairs["weight"], shared[np.triu_indices(len(WOMEN), 1)])
