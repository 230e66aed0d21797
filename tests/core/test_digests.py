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


def digest(table, rng, *lengths):
    made = hashlib.sha256()
    for trades in lengths:
        singles = pf.fastball(table, trades, rng=rng(1)), pf.curveball(table, trades, rng=rng(2))
        for sample in (*singles, *pf.sample(table, 3, trades=trades, rng=rng(3))):
            made.update(np.packbits(sample > 0).tobytes())
    return made.hexdigest()[:12]


@pytest.mark.parametrize(
    ("name", "plan"),
    [
        ("women", (168, "columns", 17)),
        ("slow block", (832, "rows", 84)),
        ("slow block, transposed", (832, "columns", 84)),
        ("nearly full rows", (180960, "rows", 240)),
        ("tiers", (2171, "rows", 52)),
    ],
)
def test_plans(name, plan):
    found = pf.plan(TABLES[name])
    assert (found.trades, found.side, found.spacing) == plan


@pytest.mark.parametrize(
    ("name", "stream", "expected"),
    [
        ("women", "native", "aceb8486f7c8"),
        ("women", "R", "5d08c4d341f0"),
        ("slow block", "native", "a29059f7a6bf"),
        ("slow block", "R", "fabbd1aadcde"),
        ("slow block, transposed", "native", "3635cf19e7b3"),
        ("slow block, transposed", "R", "2d9a11d7ffc7"),
        ("nearly full rows", "native", "31be6416cbf9"),
        ("nearly full rows", "R", "5773e50b2ee9"),
        ("tiers", "native", "2f3acdf922fe"),
        ("tiers", "R", "2d3a6d2e2d68"),
    ],
)
def test_a_number_of_trades(name, stream, expected):
    """These are from release 0.4.0, where five a row was the default on both streams."""
    five_a_row = None if stream == "R" else 5 * len(TABLES[name])
    assert digest(TABLES[name], STREAMS[stream], five_a_row, 50) == expected


@pytest.mark.parametrize(
    ("name", "stream", "expected"),
    [
        ("women", "native", "7e12db4a4acb"),
        ("women", "R", "9cd3e88183e8"),
        ("slow block", "native", "e0c92240f7fd"),
        ("slow block", "R", "1fae7fa4a143"),
        ("slow block, transposed", "native", "aefa44aaadcb"),
        ("slow block, transposed", "R", "1c80e2e9d868"),
    ],
)
def test_automatic_trades(name, stream, expected):
    assert digest(TABLES[name], STREAMS[stream], "auto") == expected
