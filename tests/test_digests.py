"""Seeded plans and samples without constraints, on both streams.

A call that R has keeps R's result. Any other digest changes only with a line in the changelog.
"""

import hashlib

import numpy as np
import pytest

import pyfastball as pf
from validation import matrices

TABLES = {
    "women": matrices.real("southern_women").to_numpy(),
    "slow block": matrices.slow_block(),
    "slow block, transposed": matrices.slow_block().T,
    "nearly full rows": matrices.nearly_full_rows(),
    "tiers": matrices.tiers(4, 6, 6),
}
STREAMS = {"native": int, "R": pf.RStream}


def digest(table, rng):
    made = hashlib.sha256()
    for trades in (None, 50, "auto"):
        singles = pf.fastball(table, trades, rng=rng(1)), pf.curveball(table, trades, rng=rng(2))
        for sample in (*singles, *pf.sample(table, 3, trades=trades, rng=rng(3))):
            made.update(np.packbits(sample > 0).tobytes())
    return made.hexdigest()[:12]


@pytest.mark.parametrize(
    ("name", "plan"),
    [
        ("women", (112, "columns", 32)),
        ("slow block", (582, "rows", 73)),
        ("slow block, transposed", (582, "columns", 121)),
        ("nearly full rows", (2037, "rows", 431)),
        ("tiers", (333, "rows", 33)),
    ],
)
def test_plans(name, plan):
    found = pf.plan(TABLES[name])
    assert (found.trades, found.side, found.spacing) == plan


@pytest.mark.parametrize(
    ("name", "stream", "expected"),
    [
        ("women", "native", "34a415e68476"),
        ("women", "R", "25408fa6353c"),
        ("slow block", "native", "c38077f82ae3"),
        ("slow block", "R", "d788eaa7b77f"),
        ("slow block, transposed", "native", "bc35e8f89c4d"),
        ("slow block, transposed", "R", "8c27c8c8ae55"),
        ("nearly full rows", "native", "96d5d8f48b10"),
        ("nearly full rows", "R", "199e41905501"),
        ("tiers", "native", "c3ae7242bce8"),
        ("tiers", "R", "f722c56b663b"),
    ],
)
def test_samples(name, stream, expected):
    assert digest(TABLES[name], STREAMS[stream]) == expected
