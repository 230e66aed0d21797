"""R's stream, against worked examples recorded from backbone."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from validation import exactness
from validation.matrices import uniform

WORKED = json.loads((exactness.RECORDINGS / "worked.json").read_text())
M = uniform(8, 30, 0.4)


def cells(rows):
    return np.array([list(map(int, row)) for row in rows])


@pytest.mark.usefixtures("each_instruction_set", "each_layout")
def test_every_worked_matrix_and_the_stream_after_it():
    for case in WORKED["fastball"]:
        pf.set_seed(case["seed"])
        result = pf.fastball(cells(case["input"]), case["trades"])
        assert np.array_equal(result, cells(case["output"]))
        assert pf._streams.get_stream().runif()[0] == case["next_runif"]


@pytest.mark.study
@pytest.mark.usefixtures("each_instruction_set", "each_layout")
def test_every_path_gives_the_recordings():
    verdicts = exactness.recorded_fastball(largest=10**4) + exactness.recorded_fdsm()
    assert len(verdicts) > 300 and all(verdicts)


@pytest.mark.filterwarnings("ignore::pyfastball.PyfastballWarning")
@pytest.mark.parametrize("case", WORKED["fdsm"])
def test_worked_fdsm(case):
    stream = pf.RStream(case["seed"])
    result = pf.fdsm(cells(case["input"]), rng=stream, **(case["arguments"] or {}))
    for ours, theirs in [
        (result.upper, case["upper_counts"]),
        (result.lower, case.get("lower_counts")),
    ]:
        assert not theirs or np.array_equal(
            np.nan_to_num(np.round(ours * result.trials), nan=-1), theirs
        )
    assert np.array_equal(result.backbone, case["backbone"])
    assert stream.runif()[0] == case["next_runif"]


@pytest.mark.parametrize("seed", WORKED["runif"])
def test_runif(seed):
    assert pf.RStream(int(seed)).runif(3).tolist() == WORKED["runif"][seed]


def test_consecutive_calls_continue_the_stream():
    pf.set_seed(3)
    assert np.array_equal(pf.fastball(pf.fastball(M, 7), 9), pf.fastball(M, 16, rng=pf.RStream(3)))


def test_a_state_can_be_saved_and_resumed():
    stream = pf.RStream(5)
    stream.runif(700)
    state = stream.state
    assert (state.dtype, state.shape, state[:2].tolist()) == (np.int32, (626,), [10403, 76])
    twins = pf.RStream.from_state(state), copy.copy(stream), pickle.loads(pickle.dumps(stream))
    expected = stream.runif(5)
    assert all(np.array_equal(twin.runif(5), expected) for twin in twins)


def test_an_explicit_rng_leaves_the_global_stream_alone_and_none_undoes_it():
    pf.set_seed(1)
    native = pf.fastball(M, rng=1)
    as_in_r = pf.fastball(M)
    assert np.array_equal(as_in_r, pf.fastball(M, rng=pf.RStream(1)))
    assert not np.array_equal(native, as_in_r)
    pf.set_seed(1)
    pf.set_seed(None)
    assert not np.array_equal(pf.fastball(M), as_in_r)


def test_a_refused_call_draws_nothing():
    stream = pf.RStream(1)
    with pytest.raises(ValueError, match="0 or 1"):
        pf.fastball(M * 2, rng=stream)
    assert np.array_equal(stream.state, pf.RStream(1).state)


@pytest.mark.parametrize(
    ("state", "message"),
    [([10407, 1, 2], "L'Ecuyer"), ([10403, 1], "624 words"), ([0.5], "integers"), ([], "integers")],
)
def test_bad_states(state, message):
    with pytest.raises(ValueError, match=message):
        pf.RStream.from_state(state)


@pytest.mark.parametrize("seed", [2**31, -(2**31), np.nan, "1", True])
def test_bad_seeds(seed):
    with pytest.raises((TypeError, ValueError), match="R seed"):
        pf.set_seed(seed)


def test_draws_that_a_fusing_compiler_would_change():
    assert pf.RStream(1).rbinom(6, 99, 0.41).tolist() == [42, 36, 50, 40, 43, 45]


def test_only_rbinom_refuses_a_state_with_the_newer_binom_kind():
    old = pf.RStream(1)
    new = pf.RStream.from_state([110403, *old.state[1:]])
    with pytest.raises(ValueError, match="binom.kind"):
        new.rbinom(1, 99, 0.41)
    for draw in ("runif", "rnorm", "sample"):
        assert np.array_equal(getattr(new, draw)(5), getattr(old, draw)(5))
    assert np.array_equal(*(pf.fastball(np.eye(9), rng=stream) for stream in (new, old)))
    assert new.state[0] == 110403


def test_a_factor_or_a_date_of_one_element_is_not_a_number():
    factor = pd.Categorical([7])
    for one in (factor, pd.Series(factor), pd.Index(factor), pd.Series([7], dtype="M8[ns]")):
        assert list(pf.RStream(1).sample(one)) == list(one)
    assert len(pf.RStream(1).sample(pd.Series([7]))) == 7
