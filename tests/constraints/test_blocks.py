"""Under constraints: the blocks, their shares of the trades, and the parts that do not mix."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, sparse, stats

import pyfastball as pf
from pyfastball._mixing import burn_in
from pyfastball._null_model import NullModel
from validation import constrained as study
from validation import matrices

from ..released import samples

WOMEN = matrices.real("southern_women")


def blocks_of(table, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        blocks = NullModel.of(table, **options).space.blocks
    lines = (np.split(blocks.lines[axis], blocks.first_lines(axis)[1:]) for axis in (0, 1))
    return [(rows.tolist(), columns.tolist()) for rows, columns in zip(*lines, strict=True)]


@pytest.mark.usefixtures("each_layout")
def test_the_blocks_hold_just_the_cells_that_can_change_whatever_the_start():
    for case in study.drawn(56):
        every, blocks = np.array(case.space()), blocks_of(case.table, **case.options)
        inside = np.zeros_like(case.table)
        for rows, columns in blocks:
            inside[np.ix_(rows, columns)] = True
        free = True if case.fixed is None else ~case.fixed
        assert np.array_equal(inside & free, (every != case.table).any(axis=0))
        assert blocks_of(every[-1], **case.options) == blocks


@pytest.mark.usefixtures("each_layout")
@pytest.mark.parametrize("side", ["rows", "columns"])
def test_a_sample_keeps_every_sum_where_strata_are_mingled_across_words(side):
    rng = np.random.default_rng(0)
    table = rng.random((150, 700)) < rng.random((150, 1)) ** 3
    strata, across = rng.integers(3, size=150), rng.integers(30, size=700) ** 3 // 9000
    fixed = (rng.random(table.shape) < 0.9) & (strata == 0)[:, None]
    options = {"strata": strata, "column_strata": across, "fixed": fixed}
    sample = pf.fastball(table, pf.Plan(5000, side, True), rng=1, **options)
    assert np.array_equal(sample[fixed], table[fixed]) and (sample != table).mean() > 0.1
    for cells in (np.ix_(strata == s, across == t) for s in range(3) for t in range(3)):
        assert all((sample[cells].sum(a) == table[cells].sum(a)).all() for a in (0, 1))


def test_a_number_gives_each_stratum_of_columns_that_many_trades():
    table, strata, across = matrices.uniform(30, 400, 0.5), np.arange(30) // 20, np.arange(400) % 4
    made = pf.sample(table, 300, trades=1, strata=strata, column_strata=across, rng=1)
    changed = np.array([[(m != table)[:, across == s].any(axis=1) for s in range(4)] for m in made])
    assert (changed.sum(axis=2) == 2).all()
    assert changed[..., strata == 1].sum() / changed.sum() == pytest.approx(1 / 3, abs=0.06)


def test_thousands_of_tiny_blocks_are_each_uniform():
    count = 3000
    table, strata = sparse.eye_array(3 * count, dtype=int, format="csr"), np.arange(3 * count) // 3
    options = {"strata": strata, "column_strata": strata}
    assert pf.plan(table, **options).trades <= 200 * count
    orders = pf.fastball(table, rng=1, **options).indices.reshape(count, 3) % 3
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6 and stats.chisquare(counts).pvalue > 1e-3


def test_a_small_slow_block_gets_its_own_burn_in():
    slow, main = matrices.tiers(4, 5, 5), matrices.uniform(300, 400, 0.2)
    table = linalg.block_diag(slow, main)
    options = {"strata": np.arange(320) < 20, "column_strata": np.arange(420) < 20}
    alone = [(each & slow).sum() for each in pf.sample(slow, 2000, trades=20_000, rng=1)]
    within = [(each[:20, :20] & slow).sum() for each in pf.sample(table, 400, rng=1, **options)]
    assert abs(np.mean(within) - np.mean(alone)) < 0.2 * np.std(alone)
    assert pf.plan(table, **options).trades < 2 * pf.plan(main).trades


def test_a_number_that_leaves_a_small_block_behind_warns():
    table = linalg.block_diag(
        np.eye(2, dtype=bool).repeat(5, axis=1), matrices.uniform(900, 40, 0.3)
    )
    strata = np.arange(902) < 2
    pf.null_test(table, "nodf", 9, trades=20_000, strata=strata, rng=1)
    with pytest.warns(pf.MixingWarning, match="too few"):
        pf.null_test(table, "nodf", 9, trades=300, strata=strata, rng=1)


def joined_ring(size=4, side=300):
    """A ring that one row and one column join to the rest, so that loops seldom go round it."""
    ring, around = matrices.ring(size)
    table = linalg.block_diag(ring, matrices.uniform(side, side, 0.3))
    fixed = ~linalg.block_diag(~around, np.ones((side, side), bool))
    fixed[0, size:] = fixed[size:, 0] = False
    table[0, size::2] = table[size::2, 0] = True
    return table, fixed


@pytest.mark.parametrize("turned", [False, True])
def test_a_part_that_the_moves_do_not_reach_is_refused_and_named(turned, monkeypatch):
    monkeypatch.setattr(burn_in, "_choose_limit", lambda chain, _: 30 * chain.round)  # To be quick.
    table, fixed = (each.T if turned else each for each in joined_ring())
    labels = [f"n{at}" for at in range(len(table))]
    table = pd.DataFrame(table, labels, labels)
    with pytest.raises(ValueError, match=r"not mixed.*rows? 'n\d'.*columns? 'n\d'") as refusal:
        pf.fastball(table, fixed=fixed)
    said = refusal.value.args[0]
    assert "n20" not in said
    assert len(said) < 700
    ((_, own),) = said.cures
    assert f'trades=pyfastball.Plan({own.trades}, "{own.side}", weighted=True)' in said
    assert pf.fastball(table, own, fixed=fixed, rng=1).sum().equals(table.sum())
    fixed[:4, :4] = True
    assert pf.plan(table, fixed=fixed).trades > 0


@pytest.mark.parametrize("side", [16, pytest.param(300, marks=pytest.mark.study)])
def test_a_ring_that_loops_seldom_reach_is_waited_for(side):
    table, fixed = joined_ring(side=side)
    turned = [each[1, 2] for each in pf.sample(table, 400, fixed=fixed, rng=1)]
    # A turned ring takes a 1 from row 0 and from column 0. The tables that the rest can then be are
    # counted against those before by the chances of their common cell, without any constraint.
    rest = table[np.ix_(*[[0, *range(4, 4 + side)]] * 2)]
    less = rest.copy()
    less[0, 0] = False
    one, zero = (np.mean([m[0, 0] for m in pf.sample(each, 2000, rng=1)]) for each in (rest, less))
    odds = one / (1 - zero)
    assert np.mean(turned) == pytest.approx(odds / (1 + odds), abs=0.07)


def test_lines_that_the_sums_hold_still_are_not_taken_for_stuck():
    table = matrices.tiers(6, 6, 6)
    fixed = np.random.default_rng(0).random(table.shape) < 0.05
    assert pf.plan(table, fixed=fixed).trades > 0


@pytest.mark.parametrize("turned", [False, True])
def test_the_trades_between_trials_move_a_masked_island(turned):
    table = linalg.block_diag(np.eye(2, dtype=bool).repeat(2, 0).repeat(4, 1), np.zeros((196, 600)))
    table[:, 8:] = matrices.uniform(200, 600, 0.01)
    table[:4, 8:] = np.eye(4, 600)
    fixed = (np.arange(200) >= 4)[:, None] & (np.arange(608) < 8)
    table, fixed = (each.T if turned else each for each in (table, fixed))
    result = pf.fdsm(table, fixed=fixed, among=[0, 1], trials=20_000, rng=1)
    (edge,) = result.edges(all_pairs=True, errors=True, effects=True).itertuples()
    shared = [each[0] @ each[1] for each in pf.sample(table, 400, fixed=fixed, rng=1)]
    assert edge.expected == pytest.approx(np.mean(shared), abs=0.2 * edge.sd)
    assert result._table.null_counts.autocorrelation_time.max() < 10


def test_a_constrained_plan_from_the_third_release_is_found_afresh():
    stored = samples.opened("0.3.0")["plan within strata"]
    options = {"column_strata": np.arange(14) > 6}
    expected = pf.fastball(WOMEN, rng=1, **options)
    for plan in (stored, pickle.loads(pickle.dumps(stored))):
        assert pf.fastball(WOMEN, plan, rng=1, **options).equals(expected)
    assert pf.null_test(WOMEN, "nodf", 9, trades=3 * stored, **options).plan == 3 * pf.plan(
        WOMEN, **options
    )
    with pytest.raises(ValueError, match="other constraints"):
        pf.fastball(WOMEN, stored)


def test_a_plan_from_the_fourth_release_runs_as_it_did():
    stored = samples.opened("0.4.0")
    expected = stored["null test within strata"]
    strata = {"column_strata": np.arange(14) > 6}
    again = pf.null_test(WOMEN, expected.name, 9, trades=stored["plan within strata"], **strata)
    assert again.plan == stored["plan within strata"]
    assert not stored["plan"]._stale
    assert stored["fdsm with gaps"].plan._stale


@pytest.mark.parametrize("table", [np.ones((3, 4)), np.tri(5), np.zeros((3, 3))])
@pytest.mark.parametrize("make_rng", [int, pf.RStream])
def test_a_test_of_the_only_matrix_with_its_sums_warns_once(table, make_rng):
    for test in (
        lambda: pf.fdsm(table, trials=100, rng=make_rng(1)),
        lambda: pf.null_test(table, "nodf", 99, rng=make_rng(1)),
    ):
        with pytest.warns(pf.PyfastballWarning, match="no other matrix has these") as said:
            test()
        assert len(said) == 1
    assert np.array_equal(pf.fastball(table, rng=make_rng(1)), table)
