"""One large matrix on two cores."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

import pyfastball as pf

from .. import matrices, pages
from . import peers
from .timing import aim, duration, from_cold, race, speedup, timed

_ROUNDS = 8  # In the plan whose rate is timed.


def _seconds_to_mix(peer: peers.Stepper, table: object, level: float) -> float:
    """For the last of ever more rounds whose overlap is still two sds above the level."""
    rounds, too_short = 8, 0.0
    while True:
        started = time.perf_counter()
        done = peer.run(rounds)
        seconds = time.perf_counter() - started
        if peer.as_table(done).multiply(table).nnz <= level + 2 * math.sqrt(level):
            return too_short or seconds
        rounds, too_short = 2 * rounds, seconds


def _rate(rows: int) -> float:
    """The seconds for a trade under a plan, among rows of ten."""
    table = matrices.short_rows(rows, rows, 10)
    plan = replace(pf.plan(table, progress=False), trades=_ROUNDS * rows)
    return (
        race({"ours": timed(partial(pf.fastball, table, plan, workers=1))}, 2)["ours"] / plan.trades
    )


def run() -> str:
    table = matrices.huge()
    search = from_cold(partial(pf.plan, table, workers=2, progress=False))(1)
    sample = partial(pf.fastball, table, pf.plan(table), rng=1)
    one, two = race({str(n): timed(partial(sample, workers=n)) for n in (1, 2)}, 3).values()
    small, large = _rate(10**5), _rate(10**6)
    aim("the search, in one-thread samples", search / one, most=10)
    aim("a plan's rate at 10^7 entries over that at 10^6", small / large, least=0.8)
    rows = [
        ("a mixed sample, one thread", duration(one), ""),
        ("two threads", duration(two), speedup(one, two, "two threads", 1.7) + " one thread"),
        ("the search for its plan", duration(search), f"{search / one:.1f} one-thread samples"),
        ("a trade among 10^6 entries, in rows of 10", duration(small), ""),
        ("among 10^7", duration(large), f"{small / large:.0%} of that rate"),
    ]
    smaller = matrices.huge(20_000)
    if peer := peers.networkit_rounds(smaller, threads=2):
        plan = pf.plan(smaller)
        level = np.mean([each.multiply(smaller).nnz for each in pf.sample(smaller, 8, rng=1)])
        theirs = _seconds_to_mix(peer, smaller, float(level))
        ours = race({"ours": timed(partial(pf.fastball, smaller, plan, workers=2))})["ours"]
        ratio = speedup(theirs, ours, "a mixed sample over NetworKit, two cores each", 5)
        rows.append(("a tenth of the size, two threads", duration(ours), f"{ratio} NetworKit"))
    return pages.table(["work", "time", "ratio"], rows)
