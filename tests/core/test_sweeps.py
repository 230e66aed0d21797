"""One large matrix on many threads."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import pyfastball as pf
from pyfastball import _core
from validation import matrices
from validation.benchmark.timing import forced

TABLE = matrices.heavy_tailed(400, 300, 4000)
GROUPED = pf.Plan(1500, weighted=True, groups=7)


@pytest.mark.parametrize("function", [pf.fastball, pf.curveball])
def test_threads_layouts_and_instruction_sets_change_nothing(function):
    expected = function(TABLE, GROUPED, rng=1, workers=1)
    assert (expected != TABLE).nnz > TABLE.nnz / 2
    assert all(np.array_equal(expected.sum(axis), TABLE.sum(axis)) for axis in (0, 1))
    for instruction_set in _core.instruction_sets():
        for layout in ("bits", "lists"):
            with forced(instruction_set, layout):
                assert (function(TABLE, GROUPED, rng=1, workers=3) != expected).nnz == 0


def test_a_sample_is_the_same_alone_or_among_many():
    alone = pf.fastball(TABLE, GROUPED, rng=1)
    for count in (1, 5):
        assert (next(pf.sample(TABLE, count, trades=GROUPED, rng=1, workers=4)) != alone).nnz == 0
    assert (pf.fastball(TABLE, replace(GROUPED, groups=1), rng=1) != alone).nnz > 0


def test_only_a_large_matrix_is_grouped_and_it_mixes():
    assert pf.plan(TABLE).groups == 1
    table = matrices.huge(20_000)
    plan = pf.plan(table)
    assert plan.groups > 1 and "random groups" in repr(plan) and (3 * plan).groups == plan.groups
    assert pickle.loads(pickle.dumps(plan)) == plan and plan.trades < 30 * 20_000
    whole = replace(3 * plan, groups=1)
    kept = [table.multiply(pf.fastball(table, each, rng=1)).nnz for each in (plan, whole)]
    assert abs(kept[0] - kept[1]) < 4 * (2 * kept[1]) ** 0.5


@pytest.mark.parametrize("workers", [0, "two", 1.5])
def test_bad_workers_are_refused_even_for_a_small_matrix(workers):
    with pytest.raises((TypeError, ValueError), match="workers"):
        pf.fastball(np.eye(2), workers=workers)
