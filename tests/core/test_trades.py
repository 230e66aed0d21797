"""Margins hold, and no layout or instruction set changes a result."""

import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfastball as pf
from pyfastball import _core
from pyfastball._containers import unpack
from validation import distributions, matrices
from validation.benchmark.timing import forced

WIDTHS = st.integers(0, 70) | st.sampled_from([127, 128, 385, 511, 512, 513, 1025, 4097, 16385])


@st.composite
def tables(draw):
    rows, columns = draw(st.integers(0, 12)), draw(WIDTHS)
    fills = st.lists(st.sampled_from([0, 0.003, 0.1, 0.5, 0.99, 1]), min_size=rows, max_size=rows)
    random = np.random.default_rng(draw(st.integers(0, 99))).random((rows, columns))
    return random < np.array(draw(fills)).reshape(rows, 1)


@pytest.mark.parametrize("function", [pf.fastball, pf.curveball])
@pytest.mark.parametrize("make_rng", [int, pf.RStream])
@given(table=tables(), trades=st.none() | st.integers(0, 60), seed=st.integers(0, 999))
def test_margins_hold_and_every_path_agrees(function, make_rng, table, trades, seed):
    if trades is None and function is pf.curveball:  # It would sort for long on a nested table.
        trades = 5 * len(table)
    before = table.copy()
    result = function(table, trades, rng=make_rng(seed))
    assert np.array_equal(table, before) and not np.shares_memory(table, result)
    for axis in (0, 1):
        assert np.array_equal(result.sum(axis), table.sum(axis))
    for instruction_set in _core.instruction_sets():
        for layout in ("bits", "lists"):
            with forced(instruction_set, layout):
                assert np.array_equal(function(table, trades, rng=make_rng(seed)), result)


def test_the_senate_is_randomized_on_both_streams(senate):
    for rng in (1, pf.RStream(1)):
        result = pf.fastball(senate, rng=rng)
        assert result.sum().equals(senate.sum()) and result.sum(axis=1).equals(senate.sum(axis=1))
        assert 0.23 < (result & senate).to_numpy().sum() / 19060 < 0.28


@pytest.mark.parametrize("make_rng", [np.random.default_rng, pf.RStream])
def test_curveball_takes_the_same_random_step(make_rng):
    def sampler(matrix, trades, count, seed):
        rng = make_rng(seed)
        return np.array([pf.curveball(matrix, trades, rng=rng) for _ in range(count)])

    pvalues = distributions.five_matrices(sampler, 1500)
    assert distributions.corrected(pvalues) >= distributions.FAMILY_ALPHA


def test_the_layout_follows_the_fill():
    assert unpack(matrices.uniform(50, 500, 0.1))[0].layout == "bits"
    assert unpack(matrices.short_rows(1000, 10**7, 5))[0].layout == "lists"


def test_seeds_follow_spec_7():
    table, generator = matrices.uniform(9, 40, 0.5), np.random.default_rng(7)
    seeds = 7, np.int64(7), np.random.SeedSequence(7), generator
    assert len({pf.fastball(table, rng=seed).tobytes() for seed in seeds}) == 1
    assert len({pf.fastball(table, rng=r).tobytes() for r in (7, 8, generator, None, None)}) == 5


def test_a_variable_forces_the_instruction_set(child):
    code = """
        try:
            import pyfastball
            print(pyfastball.instruction_set())
        except ImportError as error:
            print(error)
    """

    def with_variable(name):
        return child(code, env={**os.environ, "PYFASTBALL_ISA": name})

    assert with_variable("") == _core.instruction_sets()[-1]
    assert with_variable("portable") == "portable"
    assert "PYFASTBALL_ISA: this CPU has no instruction set 'sse9'" in with_variable("sse9")


@pytest.mark.parametrize("trades", [-1, -0.5, np.nan, np.inf, 2**63, "many", True, [1]])
def test_bad_trades(trades):
    with pytest.raises((TypeError, ValueError), match="trades must be"):
        pf.fastball(np.eye(2), trades)


@pytest.mark.parametrize("rng", [-1, 1.5, "1", True])
def test_bad_rng(rng):
    with pytest.raises((TypeError, ValueError), match="rng must be"):
        pf.fastball(np.eye(2), rng=rng)
