"""The far tail's study at a share of its size, and a formula that it must reject."""

from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from pyfastball._backbone.pooled import formula, pvalues

from . import far_tail_cases, far_tail_study, matrices

pytestmark = pytest.mark.study

#: From a separately written umbrella sampler, to about 3%, or 10% for condmat.
REFERENCE = {
    "senate108": [
        (81, 90, 91, "upper", 1.6e-07),
        (36, 79, 76, "upper", 2.7e-08),
        (30, 59, 118, "upper", 1.2e-09),
        (61, 73, 12, "lower", 2.3e-08),
    ],
    "trade_rca": [(711, 719, 30, "upper", 4.2e-06), (349, 706, 29, "upper", 1.1e-09)],
    "condmat": [
        (8622, 8855, 2, "upper", 1.9e-06),
        (6082, 6083, 2, "upper", 2.3e-08),
        (5191, 7122, 3, "upper", 4.4e-11),
    ],
    "senate109": [
        (15, 60, 145, "upper", 2.7e-07),
        (0, 100, 74, "upper", 7.8e-12),
        (43, 70, 307, "lower", 9.5e-08),
    ],
}


@cache
def trade():
    return list(far_tail_cases.REAL["trade_rca"]()) or pytest.skip(matrices.NO_DATA)


@pytest.mark.parametrize("name", REFERENCE)
def test_real_pairs_have_their_reference_values(name):
    if (found := far_tail_cases.read_real(name)) is None:
        pytest.skip(matrices.NO_DATA)
    asked = pd.DataFrame(REFERENCE[name], columns=["i", "j", "weight", "tail", "truth"])
    reported = far_tail_study.report(found[0], asked, **found[1])
    assert reported["approximate"].all()
    assert (reported["pvalues"] / reported["truth"]).between(1 / 1.25, 1.25).all()


def test_a_real_matrix_is_on_target():
    assert far_tail_study.real_on_target(far_tail_study.compare(trade()))


def test_the_other_tables_are_on_target():
    kinds = (far_tail_cases.others(name, 0.2) for name in far_tail_cases.OTHERS)
    found = pd.concat(map(far_tail_study.compare, kinds))
    assert found["approximate"].sum() > 500
    assert found["bounded"].sum() > 50
    assert far_tail_study.others_on_target(found)


def test_the_study_rejects_a_formula_that_ignores_the_column_sums():
    with far_tail_study.ignoring_column_sums():
        checked = far_tail_study.compare(trade())
        with (
            mock.patch.multiple(formula, _MOST_MISFIT=np.inf, _MOST_FACTOR=1e6),
            mock.patch.object(pvalues, "_put_bounds"),  # A bound would cap the formula.
        ):
            unchecked = far_tail_study.compare(trade())
    assert checked["approximate"].mean() < 0.5
    assert not far_tail_study.real_on_target(checked)
    assert unchecked["approximate"].mean() > 0.9
    assert not far_tail_study.others_on_target(unchecked)
