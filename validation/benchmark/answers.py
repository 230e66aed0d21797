"""The time to a mixed answer: a sample, a null test, or a backbone on a cluster."""

import math
import tempfile
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import pyfastball as pf

from .. import matrices, pages
from . import peers
from .timing import Contestant, aim, duration, from_cold, race, scaled, speedup, timed


def _steps_to_mix(peer: peers.Stepper, table: Any, first: int, count: int = 32) -> int:
    """The first of ever more steps whose mean overlap is near that of mixed samples."""
    start = sparse.csr_array(table)
    mixed = [start.multiply(m).nnz for m in pf.sample(start, 200, trades=2 * pf.plan(start), rng=1)]
    close = np.mean(mixed) + np.std(mixed) * (0.25 + 1 / math.sqrt(count))

    def overlap(steps: int, runs: int) -> Any:
        return np.mean([start.multiply(peer.as_table(peer.run(steps))).nnz for _ in range(runs)])

    steps = first
    while overlap(steps, 1) > close + 3 * np.std(mixed) or overlap(steps, count) > close:
        steps = math.ceil(steps * 1.3)
    return steps


def _cases() -> dict[str, Any]:
    found = matrices.real_matrices()
    return {name: found[name] for name in matrices.REAL if name in found} | {
        "Pareto": matrices.pareto()
    }


def _one_by_one(table: Any, trades: Any) -> Contestant:
    """On one thread, for each of a run of samples."""
    count = 5 if isinstance(trades, int) and trades > 10**5 else 50
    samples = partial(pf.sample, table, count, trades=trades, rng=1, workers=1)
    return scaled(timed(lambda: sum(1 for _ in samples())), 1 / count)


def samples() -> str:
    steppers = {
        "NetworKit": peers.networkit_rounds,
        "igraph": peers.igraph_swaps,
        "pybirewirex": peers.pybirewirex_swaps,
    }
    others, rows = ["uniform pairs", "backbone", "vegan", *steppers], []
    for name, table in _cases().items():
        plan, mixing = pf.plan(table), pf.mixing(table)
        contestants = {
            "ours": _one_by_one(table, plan),
            "plan": from_cold(partial(pf.plan, table)),
            "uniform pairs": _one_by_one(table, mixing.trades),
            "backbone": peers.backbone_kernel(table, mixing.needed or 0),
            "vegan": peers.vegan(table, mixing.needed or 0),
        }
        for peer, prepare in steppers.items():
            if stepper := prepare(table):
                steps = _steps_to_mix(
                    stepper, table, 4 if peer == "NetworKit" else int(table.sum()), 16
                )
                contestants[peer] = timed(partial(stepper.run, steps))
        times = race(contestants, 3)
        aim(
            f"{name}, the plan over its allowance",
            times["plan"] / max(50 * times["ours"], 0.25),
            most=1,
        )
        target = {"kato1990": 4, "Pareto": 8}.get(name, 0)
        ratios = (
            speedup(times[peer], times["ours"], f"{name}, {peer}", target * (peer == others[0]))
            if peer in times
            else "not run"
            for peer in others
        )
        rows.append((name, duration(times["plan"]), duration(times["ours"]), *ratios))
    return pages.table(["matrix", "the plan", "a sample", *others], rows)


def statistics() -> str:
    kato = matrices.real_matrices().get("kato1990")
    name, table = ("kato1990", kato) if kato is not None else ("co-authors", matrices.coauthors())
    trades, rows = pf.mixing(table).needed, []
    for statistic, in_vegan, target in [
        ("checkerboards", "nestedchecker", 50),
        ("nodf", "nestednodf", 500),
    ]:
        code = f'vegan::oecosimu(M, vegan::{in_vegan}, "curveball", nsimul = 19, thin = {trades})'
        peer = peers.in_r("vegan", code, table, dense=True)
        ours = from_cold(partial(pf.null_test, table, statistic, 999, rng=1))  # type: ignore[arg-type]
        times = race({"R": peer and scaled(peer, 1000 / 20), "ours": ours}, 3)
        ratio = speedup(times.get("R"), times["ours"], statistic, target)
        rows.append(
            (f"{name}, {statistic}", duration(times.get("R")), duration(times["ours"]), ratio)
        )
    return pages.table(["999 samples", "`oecosimu`", "`null_test`", "ratio"], rows)


def cluster() -> str:
    from distributed import Client, LocalCluster

    table = matrices.uniform(1500, 1000, 0.05)
    plan, times = pf.plan(table), []
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            place = {
                "host": "127.0.0.1",
                "dashboard_address": "127.0.0.1:0",
                "local_directory": folder,
            }
            local = LocalCluster(n_workers=workers, threads_per_worker=1, **place)
            with local, Client(local) as client:
                work = partial(pf.fdsm, table, trades=plan, rng=1, executor=client.get_executor())
                work(trials=64)
                times.append(timed(partial(work, trials=400_000))(1))
    ratio = speedup(times[0], times[1], "two Dask workers", 1.7)
    row = ["1,500 x 1,000, 400,000 trials", *map(duration, times), ratio]
    return pages.table(["backbone", "one worker", "two", "ratio"], [row])
