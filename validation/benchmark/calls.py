"""Ratios to backbone and vegan at equal trades."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pyfastball as pf
from pyfastball import _core, compat

from .. import matrices, pages
from . import peers
from .timing import Contestant, duration, from_cold, race, scaled, speedup, timed


def senate() -> tuple[str, pd.DataFrame]:
    """The Senate as pandas reads it, or else a random matrix of its shape and fill."""
    if path := matrices.data_file("senate108"):
        return "Senate", pd.read_csv(path, index_col=0)
    return "Senate-sized", pd.DataFrame(matrices.uniform(100, 3035, 0.063).astype(np.int64))


def trades() -> str:
    name, frame = senate()
    paths, rows = _core.instruction_sets()[::-1], []
    for work, table, count, targets in [
        (name, frame.to_numpy(bool), 50_000, {"avx2": 50, "sse4": 15}),
        (
            "1,000 x 1,000 half full",
            matrices.uniform(1000, 1000, 0.5),
            50_000,
            {"avx2": 100, "sse4": 40},
        ),
        ("2 x 10^6 disjoint halves", matrices.disjoint_halves(10**6), 20, {"avx2": 300}),
    ]:
        streams: dict[str, Any] = {"native": (1, targets), "R's": (pf.RStream(1), {"avx2": 8})}
        ours = {
            stream + path: timed(partial(pf.fastball, table, count, rng=rng), path)
            for stream, (rng, _) in streams.items()
            for path in paths
        }
        times = race({"R": peers.backbone_kernel(table, count), **ours})
        for stream, (_, aims) in streams.items():
            ratios = (
                speedup(times.get("R"), times[stream + p], f"{work}, {stream}, {p}", aims.get(p, 0))
                for p in paths
            )
            rows.append((work, f"{count:,}", duration(times.get("R")), stream, *ratios))
    return pages.table(["matrix", "trades", "backbone", "stream", *paths], rows)


def _rows(
    work: str, peer: Contestant | None, ours: dict[str, tuple[Contestant | None, int]], per: int = 1
) -> list[tuple[str, ...]]:
    times = race({"peer": peer, **{name: run for name, (run, _) in ours.items()}})
    theirs = times.get("peer")
    return [
        (
            work,
            duration(theirs and theirs / per),
            name,
            duration(times[name] / per),
            speedup(theirs, times[name], f"{work}, {name}", target),
        )
        for name, (_, target) in ours.items()
        if name in times
    ]


_HEADER = ["work", "peer's time", "ours", "our time", "ratio"]


def _shuffle(table: Any, rng: Any = None) -> Contestant:
    """With R's five trades a row."""
    rows = len(table) if isinstance(table, dict) else table.shape[0]
    return timed(partial(pf.fastball, table, 5 * rows, rng=rng))


def defaults() -> str:
    """Ours is mixed and R's is not. Each of our calls computes its plan afresh."""
    name, frame = senate()
    rows = []
    for what, table, target in [
        (f"{name}, 100 x 3,035", frame, 5),
        ("Southern Women, 18 x 14", matrices.real("southern_women"), 1),
    ]:
        in_r = peers.in_r("backbone", "backbone::fastball(M)", table.to_numpy(), True)
        times = race({"R": in_r, "ours": from_cold(partial(pf.fastball, table))})
        ratio = speedup(times.get("R"), times["ours"], f"the default call, {what}", target)
        trades = (f"{count:,}" for count in (5 * len(table), pf.plan(table).trades))
        rows.append((what, *trades, duration(times.get("R")), duration(times["ours"]), ratio))
    return pages.table(["matrix", "R's trades", "ours", "R's time", "ours", "ratio"], rows)


def headline() -> str:
    """The call that the README opens with."""
    name, frame = senate()
    women = matrices.real("southern_women")
    rows = []
    for what, table in [(f"{name}, 100 x 3,035", frame), ("Southern Women, 18 x 14", women)]:
        times = race(
            {
                "R": peers.in_r("backbone", "backbone::fastball(M, 1000)", table.to_numpy(), True),
                "R's": timed(partial(pf.fastball, table, 1000, rng=pf.RStream(1))),
                "native": timed(partial(pf.fastball, table, 1000)),
            }
        )
        theirs = times.pop("R", None)
        ours = (f"{duration(each)}, {speedup(theirs, each)}" for each in times.values())
        rows.append((what, duration(theirs), *ours))
    return pages.table(["matrix", "R", "R's stream", "native stream"], rows)


def other_packages() -> str:
    """The calls in `compat`. Our search for enough trades is remembered after the first call."""
    name, frame = senate()
    cells, trade, rows = frame.to_numpy(), matrices.real("trade_rca"), []

    def simulate() -> Any:
        return compat.vegan.simulate(compat.vegan.nullmodel(frame, "curveball"), thin=50_000)

    cases = [
        (
            f"vegan's curveball, 50,000 trades, {name}",
            peers.vegan(cells, 50_000),
            timed(simulate),
            12,
        ),
        (
            "the same, the first time for a table",
            peers.vegan(cells, 50_000),
            from_cold(simulate),
            0,
        ),
        (
            f"Strona's curveball, {name}",
            peers.in_r("incidentally", "incidentally::curveball(M)", cells, True),
            timed(partial(compat.incidentally.curveball, frame)),
            25,
        ),
    ]
    if trade is not None:
        in_r = peers.in_r("backbone", "backbone::backbone_from_projection(M)", trade, True)
        ours = timed(partial(compat.backbone.backbone_from_projection, trade))
        cases.append(("the SDSM of trade_rca", in_r, ours, 30))
    for work, in_r, ours, target in cases:
        times = race({"R": in_r, "ours": ours}, turns=3)
        ratio = speedup(times.get("R"), times["ours"], f"{work}, over R", target)
        rows.append((work, duration(times.get("R")), duration(times["ours"]), ratio))
    return pages.table(["work", "R", "ours", "ratio"], rows)


def calls() -> str:
    name, frame = senate()
    cells, tiny = frame.to_numpy(bool), matrices.uniform(18, 50, 0.25).astype(np.int64)
    large = matrices.short_rows(10**5, 10**5, 10)
    mapping = dict(enumerate(large.indices.reshape(-1, 10).tolist()))
    samples = timed(lambda: list(pf.sample(cells, 1000, trades=500, rng=1)))
    streamed = timed(lambda: sum(1 for _ in pf.sample(cells, 1000, trades=500, rng=1)))
    both: dict[str, tuple[Contestant | None, int]] = {
        "one at a time": (streamed, 40),
        "kept in a list": (samples, 0),
    }
    backbone = partial(peers.in_r, "backbone", "backbone::fastball(M)")
    rows = [
        *_rows(
            f"{name}, `fastball(M)`",
            backbone(cells, dense=True),
            {
                "int64 DataFrame": (_shuffle(frame), 10),
                "the same, R's stream": (_shuffle(frame, pf.RStream(1)), 0),
                "rfastball, in R": (
                    peers.in_r("rfastball", "rfastball::fastball(M)", cells, True),
                    0,
                ),
            },
        ),
        *_rows(
            "18 x 50, `fastball(M)`",
            backbone(tiny, dense=True),
            {"array": (_shuffle(tiny), 5), "R's stream": (_shuffle(tiny, pf.RStream(1)), 0)},
        ),
        *_rows(
            "100,000 rows of 10, `fastball(list)`",
            backbone(large),
            {"CSR array": (_shuffle(large), 5), "dict of lists": (_shuffle(mapping), 2)},
        ),
        *_rows(
            f"1,000 {name} samples, backbone",
            peers.in_r("backbone", "for (s in 1:1000) backbone::fastball(M)", cells, dense=True),
            both,
        ),
        *_rows(f"1,000 {name} samples, vegan", peers.vegan(cells, 500, 1000), both),
    ]
    return pages.table(_HEADER, rows)


R_TRIALS = 200


def r_fdsm(frame: pd.DataFrame) -> Contestant | None:
    code = f"""capture.output(suppressMessages(backbone::backbone_from_projection(
        M, model = "fdsm", signed = TRUE, trials = {R_TRIALS})))"""
    return peers.in_r("backbone", code, frame.to_numpy(), dense=True)


def fdsm() -> str:
    name, frame = senate()
    paths = _core.instruction_sets()

    def ours(trials: int, path: str = "", **options: Any) -> Contestant:
        work = partial(pf.fdsm, frame, signed=True, trials=trials, trades=500, **options)
        return scaled(timed(work, path), R_TRIALS / trials)

    contestants: dict[str, tuple[Contestant | None, int]] = {
        "two threads": (ours(10_000, rng=1, workers=2), 90),
        **{
            f"one thread, {path}": (ours(2500, path, rng=1, workers=1), 50 * path.startswith("avx"))
            for path in paths[::-1]
        },
        "R's stream": (ours(1000, rng=pf.RStream(1)), 12),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.MixingWarning)
        return pages.table(
            _HEADER, _rows(f"{name}, a signed trial", r_fdsm(frame), contestants, R_TRIALS)
        )
