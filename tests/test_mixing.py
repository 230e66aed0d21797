import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._mixing.r_stream import advice
from pyfastball._mixing.r_stream.plateau import OverlapCurve
from pyfastball._null_model import NullModel
from pyfastball._run.progress import progress_bar
from validation import distributions, matrices

WOMEN = matrices.real("southern_women")


@pytest.mark.parametrize(
    "each_layout", ["bits", pytest.param("lists", marks=pytest.mark.study)], indirect=True
)
def test_the_advice_never_changes(each_layout):
    """ "auto" on R's stream makes this many trades, and results on R's stream are for ever."""
    stream = pf.RStream(1)
    shapes = [(3, 20, 0.5), (20, 900, 0.1), (6, 5000, 0.6), (200, 10, 0.2)]
    tables = [stream.runif(r * c).reshape(r, c) < fill for r, c, fill in shapes]
    results = [pf.mixing(table) for table in [WOMEN, *tables]]
    assert [result.trades for result in results] == [168, 12, 244, 66, 3292]
    assert [round(result.long_run, 6) for result in results] == [
        0.521558,
        0.655518,
        0.152962,
        0.66497,
        0.285906,
    ]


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


def test_advice_that_longer_chains_contradict_is_lengthened():
    chain = NullModel.of(matrices.tiers()).sampler(0, pf.RStream(1)).chain
    curve = OverlapCurve(limit=10**7, long_run=0, needed=300, trades=[0])
    with progress_bar(False, "", "") as bar:
        advice._extend_until_like_long_run(curve, chain, 2, bar)
    assert 3000 < curve.advice < 12_000


def test_it_warns_at_its_cap():
    with pytest.warns(pf.MixingWarning, match="no plateau within 10 trades"):
        result = pf.mixing(WOMEN, max_trades=10)
    assert not result.converged


def test_the_senate_needs_more_than_rs_default(senate):
    result = pf.mixing(senate)
    assert 700 < result.needed < 1500
    assert result.long_run == pytest.approx(0.242, abs=0.001)
    assert "R's default of 500 is too few" in repr(result)
