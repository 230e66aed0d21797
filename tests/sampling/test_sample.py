"""sample and from_degrees."""

import itertools
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pyfastball as pf
from validation import distributions
from validation.benchmark.timing import measured
from validation.matrices import uniform

M = uniform(12, 40, 0.3)


@pytest.mark.parametrize("trades", ["auto", None, 30_000])
def test_a_sample_depends_on_the_seed_and_its_number_alone(trades):
    many = np.array(list(pf.sample(M, 40, trades=trades, rng=5, workers=1)))
    assert len({sample.tobytes() for sample in many}) == 40
    few = list(pf.sample(pd.DataFrame(M), 25, trades=trades, rng=5, workers=3))
    assert isinstance(few[0], pd.DataFrame) and np.array_equal(few, many[:25])


def test_on_rs_stream_it_is_replicate():
    ours, theirs = pf.RStream(2), pf.RStream(2)
    samples = pf.sample(M, 100, trades=17, rng=ours)
    for _ in range(4):
        assert np.array_equal(next(samples), pf.fastball(M, 17, rng=theirs))
    assert np.array_equal(ours.state, theirs.state)


def test_it_is_lazy_and_leaves_no_thread():
    before = threading.active_count()
    samples = pf.sample(M, 10**15, rng=1, workers=4, progress=True)
    assert next(samples).shape == M.shape
    assert threading.active_count() == before


def test_it_checks_and_copies_the_matrix_at_once():
    with pytest.raises(ValueError, match="0 or 1"):
        pf.sample(M * 2, 1)
    table = M.copy()
    samples = pf.sample(table, 1, trades=0)
    table[:] = False
    assert np.array_equal(next(samples), M)


def test_memory_does_not_grow_with_n():
    code = "sum(1 for _ in pf.sample(matrices.uniform(100, 3000, 0.1), {}, trades=1))"
    assert measured(code.format(20_000))[1] < measured(code.format(1000))[1] + 50


def test_the_bar_shows_only_when_asked_or_watched(capsys):
    list(pf.sample(M, 3))
    assert capsys.readouterr().err == ""
    list(pf.sample(M, 3, progress=True))
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize("given", [{"n": -1}, {"n": 1.5}, {"workers": 0}, {"progress": "yes"}])
def test_bad_arguments(given):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(given))} must be"):
        pf.sample(M, **{"n": 1, **given})


def test_from_degrees_is_uniform():
    five = distributions.space(*distributions.FIVE)
    rng = np.random.default_rng(0)
    samples = np.array([pf.from_degrees([1, 2, 1], [1, 2, 1], rng=rng) for _ in range(1500)], bool)
    assert stats.chisquare(five.counts(samples)).pvalue > 0.01


MARGINS = {
    (tuple(m.sum(1)), tuple(m.sum(0)))
    for m in np.array(list(itertools.product([0, 1], repeat=12))).reshape(-1, 3, 4)
}


@given(st.tuples(*[st.integers(0, 5)] * 3), st.tuples(*[st.integers(0, 4)] * 3))
def test_from_degrees_succeeds_just_when_a_matrix_exists(rows, columns):
    columns = (*columns, max(0, sum(rows) - sum(columns)))
    if (rows, columns) in MARGINS:
        result = pf.from_degrees(rows, columns, rng=1)
        assert (tuple(result.sum(1)), tuple(result.sum(0))) == (rows, columns)
    else:
        with pytest.raises(ValueError, match="Gale-Ryser"):
            pf.from_degrees(rows, columns)


@pytest.mark.parametrize("cells", [M, M.T])
def test_series_give_a_labelled_frame(cells):
    frame = pd.DataFrame(cells).rename(index="r{}".format, columns="c{}".format)
    result = pf.from_degrees(frame.sum(axis=1), frame.sum(), rng=1)
    assert result.sum(axis=1).equals(frame.sum(axis=1)) and result.sum().equals(frame.sum())


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [
        ([1, 1], [1], "equal totals fails.*2.*1"),
        ([2, 2, 0], [3, 1], "inequality fails at k = 2"),
        (pd.Series({"a": 0.5}), [1], r"row_sums\['a'\] is 0.5"),
        ([1], [-1], r"col_sums\[0\] is -1"),
        ([[1]], [1], "one sequence"),
        ([0] * 40_000, [0] * 40_000, "limit"),
    ],
)
def test_from_degrees_refusals(rows, columns, message):
    with pytest.raises(ValueError, match=message):
        pf.from_degrees(rows, columns)
