"""The umbrella sampler agrees with exact counts, far into both tails."""

import numpy as np
import pytest

from validation import exact, umbrella

pytestmark = pytest.mark.study

RNG = np.random.default_rng(1)
TABLE = (RNG.random((4, 40)) < [[0.5], [0.45], [0.6], [0.3]]).astype(int)
NOTHING = np.zeros(TABLE.shape, bool)
CONSTRAINTS = {
    "none": {"fixed": NOTHING},
    "fixed 0s and 1s": {"fixed": RNG.random(TABLE.shape) < 0.08},
    "strata of rows": {"fixed": NOTHING, "strata": np.array([0, 1, 0, 1])},
    "strata of columns": {"fixed": NOTHING, "column_strata": np.arange(40) // 14},
}


def worst_miss(law, counts):
    """Over both tails of every weight down to 10^-14, as the logarithm of a ratio."""
    chances = np.array([count / sum(counts) for count in counts])
    ratios = [
        (law.upper(k).p / chances[k:].sum(), law.lower(k).p / chances[: k + 1].sum())
        for k in np.flatnonzero(chances > 1e-14)
    ]
    return abs(np.log(ratios)).max()


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_both_tails_are_within_a_tenth_of_exact_counts(name):
    counts = exact.constrained_counts(TABLE, 0, 3, **CONSTRAINTS[name])
    law = umbrella.sample_law(TABLE, (0, 3), 400_000, 1, **CONSTRAINTS[name])
    assert worst_miss(law, counts) < 0.1


def test_it_reaches_one_in_a_trillion():
    table = np.kron(np.eye(2, dtype=int), np.ones((2, 24), int))
    counts = exact.overlap_counts(table, 0, 1)
    assert any(1e-14 < count / sum(counts) < 1e-12 for count in counts)
    assert worst_miss(umbrella.sample_law(table, (0, 1), 400_000, 1), counts) < 0.1


def test_the_check_rejects_a_chain_that_ignores_the_mask():
    counts = exact.constrained_counts(TABLE, 0, 3, **CONSTRAINTS["fixed 0s and 1s"])
    assert worst_miss(umbrella.sample_law(TABLE, (0, 3), 400_000, 1), counts) > 0.1
