"""The native deal is uniform. One trade between disjoint rows is exactly one deal."""

import math

import numpy as np
import pytest
from scipy import stats

from validation.distributions import FAMILY_ALPHA, corrected, native

# Either side of each word, vector and change of method.
WIDTHS = [2, 3, 7, 63, 64, 65, 128, 129, 256, 257, 416, 417, 512, 513, 832, 833, 1024, 1025, 2049]


def deals(n, k, count=3000):
    first = np.arange(n) < k
    return native(np.array([first, ~first]), 1, count, seed=n * n + k)[:, 0]


def pvalues_of(won):
    (count, n), k = won.shape, int(won[0].sum())
    assert (won.sum(axis=1) == k).all()
    if 2 * k > n:
        won, k = ~won, n - k
    hits, chance = won.sum(axis=0), k / n
    tails = np.minimum(
        stats.binom.cdf(hits, count, chance), stats.binom.sf(hits - 1, count, chance)
    )
    found = {"worst place": min(1, 2 * n * tails.min())}
    if n > 7:
        # The winners in any fixed set of places are hypergeometric, which tests dependence too.
        places = np.arange(n)
        sets = {"front": places < n // 2, "even": places % 2 == 0, "low bits": places % 64 < 32}
        for name, inside in sets.items():
            law, seen = stats.hypergeom(n, inside.sum(), k), won[:, inside].sum(axis=1)
            # Smoothing within each step makes the distribution function exactly uniform.
            steps = np.r_[0, law.pmf(np.arange(k + 1)).cumsum()]
            jitter = np.random.default_rng(0).random(count)
            smooth = steps[seen] + jitter * (steps[seen + 1] - steps[seen])
            found[name] = stats.kstest(smooth, "uniform").pvalue
    return found


def test_the_deal_is_uniform_at_every_width_and_share():
    pvalues = {
        f"{k} of {n}: {name}": pvalue
        for n in [*WIDTHS, 5000]
        for k in {1, 2, n // 20, n // 4, n // 3, n // 2, n - n // 9, n - 2, n - 1}
        if 0 < k < n
        for name, pvalue in pvalues_of(deals(n, k)).items()
    }
    assert corrected(pvalues) >= FAMILY_ALPHA, min(pvalues, key=pvalues.get)


@pytest.mark.parametrize(("n", "k"), [(9, 4), (65, 2), (70, 68), (513, 1), (1025, 1024)])
def test_every_subset_is_as_likely(n, k):
    subsets = math.comb(n, k)
    packed = np.packbits(deals(n, k, 30 * subsets), axis=1)
    counts = np.unique(packed, axis=0, return_counts=True)[1]
    assert len(counts) == subsets
    assert stats.chisquare(counts).pvalue > FAMILY_ALPHA / 5


def fixed_from_the_front(n, k):
    """Sets bits at random, then mends the count at the first places that will do."""
    won = np.random.default_rng(0).random((3000, n)) < k / n
    extra = won.sum(axis=1, keepdims=True) - k
    return won ^ (won & (won.cumsum(axis=1) <= extra)) ^ (~won & ((~won).cumsum(axis=1) <= -extra))


def last_place_shunned(n, k):
    draws = np.random.default_rng(0).random((3000, n))
    draws[:, -1] *= 1.25
    return draws.argsort().argsort() < k


@pytest.mark.parametrize("biased", [fixed_from_the_front, last_place_shunned])
def test_a_biased_deal_is_rejected(biased):
    assert corrected(pvalues_of(biased(513, 256))) < FAMILY_ALPHA / 1000
