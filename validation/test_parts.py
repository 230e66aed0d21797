import warnings

import numpy as np
import pytest
from scipy import sparse, stats

import pyfastball as pf

from . import exact, parts_study, parts_tables
from .parts_study import CASES, TOLERANCE
from .parts_tables import ISLAND, STARTS

UNDER_STRATA = [
    pytest.param(name, marks=[pytest.mark.study] * (case.recipe.parts != parts_study.FEW))
    for name, case in CASES.items()
    if not case.recipe.masked and not case.transposed
]
SMALL = [name for name, case in CASES.items() if np.prod(case.recipe.shape) < 500_000]


@pytest.mark.study
@pytest.mark.parametrize("name", CASES)
def test_the_default_plan_mixes_every_part(name):
    outcome = parts_study.study(CASES[name])
    assert outcome.on_target, outcome


@pytest.mark.parametrize("name", UNDER_STRATA)
def test_the_study_rejects_the_one_partner(name):
    outcome = parts_study.study(CASES[name], parts_study.one_partner)
    assert not outcome.on_target and max(outcome.biases.values()) > 4 * TOLERANCE


@pytest.mark.study
def test_the_one_partner_reach_the_truths_given_long_enough():
    table = parts_tables.build(CASES["both strata, 200 x 200, 10%"].recipe)
    found = parts_study.biases(table, parts_study.one_partner(table, False, turns=1000))
    assert max(found.values()) <= TOLERANCE, found


@pytest.mark.study
@pytest.mark.parametrize("name", [n for n in STARTS if len(set(STARTS[n].sum(axis=1))) == 1])
def test_a_block_with_equal_rows_has_the_mean_that_symmetry_gives(name):
    assert parts_study.block_truth(name).bias(parts_study.symmetric_truth(name).mean) < 0.03


@pytest.mark.parametrize("name", [name for name in SMALL if not CASES[name].transposed])
def test_each_part_is_a_block_or_has_interchangeable_rows(name):
    cells, strata, column_strata, fixed, parts = parts_tables.build(CASES[name].recipe)
    for part in parts:
        own = np.ix_(part.rows, part.columns)
        assert (cells[own] == STARTS[part.name]).all() and not fixed[own].any()
        (stratum,), (column_stratum,) = set(strata[part.rows]), set(column_strata[part.columns])
        rest = np.outer(strata == stratum, column_strata == column_stratum)
        rest[own] = False
        if part.setting in ("between", "stratum"):
            assert not cells[rest].any()
            continue
        free, block = rest & ~fixed, column_strata == column_stratum
        assert not free[:, part.columns].any()
        assert free[part.rows].any() == (part.setting == "joined")
        if part.setting == "joined":
            for each in fixed, cells & fixed, cells[:, block].sum(axis=1):
                assert (each[part.rows] == each[part.rows[0]]).all()


def _shared(matrix, options, columns, count):
    return pf.null_test(
        matrix,
        lambda m: (m[0] & m[1] & columns).sum(),
        count,
        alternative="greater",
        rng=1,
        **options,
    )


def _assert_near(values, mean):
    assert abs(np.mean(values) - mean) <= TOLERANCE * np.std(values)


#: A biased sampler shows at the generators' own size, which takes longer.
SIZES = [
    pytest.param((100, 500, 0.04), id="small"),
    pytest.param((), id="full", marks=pytest.mark.study),
]


@pytest.mark.parametrize("size", SIZES)
def test_an_island_in_a_stratum_has_its_exact_mean_and_p_value(size):
    counts = exact.overlap_counts(ISLAND.astype(int), 0, 1)
    assert (counts[4], sum(counts)) == (70, 44_730)
    result = _shared(*parts_tables.island_stratum(*size), 999)
    _assert_near(result.null_distribution, 4 / 3)
    assert stats.binomtest(round(1000 * result.pvalue) - 1, 999, 70 / 44_730).pvalue > 0.001


@pytest.mark.parametrize("size", SIZES)
def test_a_masked_island_has_nearly_the_mean_that_symmetry_gives(size):
    matrix, options, island = parts_tables.island_masked(*size)
    # Its rows' sums differ, and a pair holds a column about in proportion to their product.
    products = np.triu(np.outer(*[matrix[:4].sum(axis=1)] * 2), 1)
    mean = 8 * products[0, 1] / products.sum()
    _assert_near(_shared(matrix, options, island, 400).null_distribution, mean)


def test_an_island_between_two_groups_has_its_exact_mean():
    _assert_near(_shared(*parts_tables.island_between(), 400).null_distribution, 4 / 3)


def test_links_between_two_communities_move_as_they_do_alone():
    matrix, options = parts_tables.two_communities()
    blocks = [matrix[:100, 100:], matrix[100:, :100]]
    blocks = [each[np.ix_(each.any(axis=1), each.any(axis=0))] for each in blocks]
    mean = sum((parts_study.alone(each, 1000) & each).sum() for each in blocks) / 1000
    assert mean == pytest.approx(2.7, abs=0.2)
    links = matrix & (options["strata"][:, None] != options["column_strata"])
    _assert_near([(each & links).sum() for each in pf.sample(matrix, 400, rng=1, **options)], mean)


@pytest.mark.study
def test_the_search_settles_on_an_island_in_a_large_table():
    matrix, options, _ = parts_tables.island_without_plateau()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pf.plan(sparse.csr_array(matrix), **options)
