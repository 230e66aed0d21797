import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._mixing import burn_in
from validation import distributions, matrices

WOMEN = matrices.real("southern_women")


@pytest.mark.parametrize(
    "each_layout", ["bits", pytest.param("lists", marks=pytest.mark.study)], indirect=True
)
def test_the_advice_is_the_same_on_every_machine(each_layout):
    stream = pf.RStream(1)
    shapes = [(3, 20, 0.5), (20, 900, 0.1), (6, 5000, 0.6), (200, 10, 0.2)]
    tables = [stream.runif(r * c).reshape(r, c) < fill for r, c, fill in shapes]
    results = [pf.mixing(table) for table in [WOMEN, *tables]]
    assert [result.trades for result in results] == [202, 12, 244, 66, 3292]
    long_runs = [0.5216, 0.6555, 0.1530, 0.6650, 0.2859]
    assert [result.long_run for result in results] == pytest.approx(long_runs, abs=0.005)


def test_it_depends_on_the_matrix_alone_and_draws_nothing():
    pf.set_seed(stream := pf.RStream(1))
    curve = pf.mixing(WOMEN).curve
    assert np.array_equal(stream.state, pf.RStream(1).state)
    pd.testing.assert_frame_equal(pf.mixing(sparse.csc_array(WOMEN.to_numpy())).curve, curve)
    assert curve.iloc[0].tolist() == [0, 1, 0] and curve["trades"].is_monotonic_increasing


def test_auto_on_rs_stream_can_be_repeated_in_r():
    trades = pf.mixing(WOMEN).trades
    auto, numbered = (pf.fastball(WOMEN, t, rng=pf.RStream(1)) for t in ("auto", trades))
    assert auto.equals(numbered)


@pytest.mark.parametrize("rows", [distributions.FIVE, *distributions.LARGER, ("10", "01")])
def test_the_advice_is_enough_by_the_exact_law(rows):
    space = distributions.space(*rows)
    start = space.states[0]
    law = space.law(pf.mixing(start).trades)
    overlaps = (np.array(space.states) & start).sum(axis=(1, 2))
    assert abs(law @ overlaps - overlaps.mean()) <= overlaps.std() / 4


@pytest.mark.parametrize("table", [np.tri(2000, dtype=bool), np.ones((3, 3)), np.zeros((4, 2))])
def test_a_matrix_that_cannot_move_needs_no_trades(table):
    result = pf.mixing(table)
    assert (result.trades, result.converged) == (0, True)
    assert "no other matrix" in repr(result)


def test_one_rare_move_is_waited_for():
    table = np.tri(30, dtype=bool)
    table[10:12, 10:12] = np.eye(2)
    moved = [(sample != table).any() for sample in pf.sample(table, 400, rng=1)]
    assert 0.38 < np.mean(moved) < 0.58


def test_the_advice_waits_for_nestedness():
    assert 3000 < pf.mixing(matrices.tiers()).trades < 40_000


def test_auto_on_rs_stream_refuses_a_table_that_does_not_mix(monkeypatch):
    monkeypatch.setattr(burn_in, "_choose_limit", lambda *_: 20)
    table = matrices.uniform(19, 33, 0.4)
    with pytest.raises(ValueError, match="had not mixed within 20 trades.*pass trades=200,"):
        pf.fastball(table, "auto", rng=pf.RStream(1))


def test_it_warns_at_its_cap():
    with pytest.warns(pf.MixingWarning, match="no plateau within 10 trades"):
        result = pf.mixing(WOMEN, max_trades=10)
    assert not result.converged


def test_the_senate_needs_more_than_rs_default(senate):
    result = pf.mixing(senate)
    assert 700 < result.needed < 1500
    assert result.long_run == pytest.approx(0.242, abs=0.001)
    assert "R's default of 500 is too few" in repr(result)
