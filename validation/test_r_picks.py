"""The details of R's sample() that no help page gives, each shown against live R.

A model in NumPy has each detail as an option. R must agree with our choice and with no other.
"""

import numpy as np
import pytest

import pyfastball as pf
from pyfastball.r._session import call

pytestmark = pytest.mark.tier("base R")
COUNT = 300


def in_both(items, count, replace, weights=None):
    """R's picks from 0, and how many uniforms they took, up to 624. Ours must be the same."""
    stream = pf.RStream(1)
    ours = stream.sample(items, count, replace, weights)
    code = "function(...) { set.seed(1); list(as.numeric(sample(...)), .Random.seed) }"
    theirs, state = call(code, items, count, replace, weights)
    assert np.array_equal(ours, theirs) and np.array_equal(stream.state, state)
    return ours - 1, int(state[1])


@pytest.mark.parametrize(
    ("likely", "rest", "by_alias"),
    [(200, [], False), (201, [], True), (200, [0.099], False), (200, [0.101], True)],
)
def test_aliases_start_above_200_items_with_over_a_tenth_of_the_mean_weight(likely, rest, by_alias):
    weights = np.array([1.0] * likely + rest)
    _, uniforms = in_both(len(weights), 50, True, weights)
    assert (uniforms > 50) == by_alias  # Inversion takes one uniform a pick.


def test_equal_weights_are_not_left_in_order():
    weights = np.array([1.0, 2, 1, 2, 1, 1, 2])
    picks, _ = in_both(7, COUNT, True, weights)
    for order in (np.argsort(-weights, kind="stable"), np.argsort(weights, kind="stable")[::-1]):
        places = np.searchsorted(
            (weights[order] / weights.sum()).cumsum(), pf.RStream(1).runif(COUNT)
        )
        assert np.array_equal(weights[order[places]], weights[picks])
        assert not np.array_equal(order[places], picks)


def by_aliases(weights, light_step, heavy_step, joins_last):
    shares, stream = weights / weights.sum() * len(weights), pf.RStream(1)
    light = list(np.flatnonzero(shares < 1)[::light_step])
    heavy, alias = list(np.flatnonzero(shares >= 1)[::heavy_step]), np.arange(len(weights))
    while light and heavy:
        taker = light.pop(0)
        alias[taker] = heavy[0]
        shares[heavy[0]] += shares[taker] - 1
        if shares[heavy[0]] < 1:
            light.insert(len(light) if joins_last else 0, heavy.pop(0))
    slots = (stream.sample(len(weights), 1, True)[0] - 1 for _ in range(COUNT))
    return [slot if stream.runif()[0] < shares[slot] else alias[slot] for slot in slots]


def test_the_order_in_which_aliases_are_given():
    weights = np.random.default_rng(0).random(250) + 0.2
    picks = in_both(250, COUNT, True, weights)[0].tolist()
    orders = [
        (light, heavy, last) for light in (1, -1) for heavy in (1, -1) for last in (True, False)
    ]
    assert [order for order in orders if by_aliases(weights, *order) == picks] == [(1, -1, True)]


@pytest.mark.parametrize(
    ("items", "count", "redrawn"),
    [
        (10**7, 20_000, False),
        (10**7 + 1, 20_000, True),
        (10**7 + 2, 5_000_001, True),
        (10**7 + 2, 5_000_002, False),
    ],
)
def test_repeats_are_drawn_again_from_over_ten_million_unless_over_half_are_wanted(
    items, count, redrawn
):
    picks, _ = in_both(items, count, False)
    again = pf.RStream(1).sample(items, 21_000, True) - 1
    first_seen = again[np.sort(np.unique(again, return_index=True)[1])]
    assert np.array_equal(picks[:20_000], first_seen[:20_000]) == redrawn


@pytest.mark.parametrize(("items", "each"), [(2**15, 1), (2**16, 2)])
def test_sixteen_bits_take_a_second_uniform(items, each):
    assert in_both(items, 50, True)[1] == 50 * each
