"""Large sparse matrices: one sample on two cores, peak memory, and the rate of trading."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

import pyfastball as pf

from .. import matrices, pages
from . import peers
from .timing import aim, duration, from_cold, measured, race, speedup, timed

_ROUNDS = 8  # Trades for each row, where their rate is timed.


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


def _a_trade(rows: int, planned: bool) -> float:
    """Its seconds among rows of ten, under a plan or between R's uniform pairs."""
    table, count = matrices.short_rows(rows, rows, 10), _ROUNDS * rows
    trades = replace(pf.plan(table, progress=False), trades=count) if planned else count
    return race({"ours": timed(partial(pf.fastball, table, trades, workers=1))}, 2)["ours"] / count


def rates() -> str:
    rows = []
    for pairs, planned, least in [("uniform", False, 0.6), ("a plan's", True, 0.8)]:
        small, large = _a_trade(10**5, planned), _a_trade(10**6, planned)
        kept = aim(f"{pairs} rate at 10^7 entries over that at 10^6", small / large, least=least)
        rows.append((pairs, duration(small), duration(large), f"{kept:.0%}"))
    return pages.table(["pairs", "10^6 entries", "10^7", "share of the rate kept"], rows)


def memory() -> str:
    rows = []
    for what, code, most in [
        (
            "200,000 x 200,000: the plan and a sample",
            "pf.fastball(matrices.huge())",
            2048,
        ),
        (
            "a million rows of ten, at R's default trades",
            "pf.fastball(matrices.short_rows(10**6, 10**6, 10), 5 * 10**6)",
            3072,
        ),
    ]:
        seconds, peak = measured(code)
        rows.append((what, duration(seconds), f"{aim(what + ', MiB', peak, most=most):,.0f} MiB"))
    return pages.table(["work", "time", "peak memory"], rows)


def run() -> str:
    table = matrices.huge()
    planning = from_cold(partial(pf.plan, table, workers=2, progress=False))(1)
    sample = partial(pf.fastball, table, pf.plan(table), rng=1)
    one, two = race({str(n): timed(partial(sample, workers=n)) for n in (1, 2)}, 3).values()
    aim("the plan, in one-thread samples", planning / one, most=10)
    rows = [
        ("a mixed sample, one thread", duration(one), ""),
        ("two threads", duration(two), speedup(one, two, "two threads", 1.7) + " one thread"),
        ("its plan", duration(planning), ""),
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
