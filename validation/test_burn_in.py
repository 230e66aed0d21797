import numpy as np
import pytest

import pyfastball as pf

from . import burn_in_study, circles, constrained, hard_families, matrices, nested_study


@pytest.mark.study
@pytest.mark.parametrize("family", hard_families.FAMILIES)
def test_the_plan_mixes_each_hard_family(family):
    found = [planned for planned, _ in burn_in_study.study_family(family, 3)]
    assert all(each.small for each in found), found


@pytest.mark.study
@pytest.mark.parametrize("name", matrices.real_matrices())
def test_the_plan_mixes_real_tables(name):
    table = matrices.real_matrices()[name]
    (planned,) = burn_in_study.study(table, [pf.plan(table)], 400)
    assert planned.small, planned


@pytest.mark.parametrize(
    "table",
    [matrices.tiers(6, 6, 6), matrices.light_rows(40, 60, 100), matrices.neck(20, 60, 20, 300)],
)
def test_a_searched_plan_waits_for_the_last_cells_of_a_nested_matrix(table):
    plan = nested_study.searched_plan(table)
    assert max(nested_study.biases(table, plan, 600)) <= nested_study.TOLERANCE
    assert max(nested_study.biases(table, 0.1 * plan, 200)) > 2 * nested_study.TOLERANCE


def test_the_truth_exposes_a_part_that_has_not_moved():
    table = matrices.neck(20, 60, 20, 300)
    barely = pf.Plan(80, weighted=True)
    found, truth = (burn_in_study._measure(table, barely, 50, 1, each) for each in (False, True))
    assert burn_in_study._compare(found, truth).overlap > 1


@pytest.mark.study
@pytest.mark.parametrize("circle", circles.CIRCLES, ids=str)
def test_the_shift_round_a_circle_is_random(circle):
    found = circles.bias(circle), circles.bias(circle, transposed=True), circles.fdsm_bias(circle)
    assert np.max(found) <= circles.TOLERANCE, found


def test_that_study_rejects_trades_without_loops():
    assert circles.bias(circles.CIRCLES[0], sampler=constrained.without_loops) > 1
