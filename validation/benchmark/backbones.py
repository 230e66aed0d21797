"""Whole backbones of real-sized data, counted in R's trials on the Senate."""

import math
from functools import partial

import numpy as np
from scipy import sparse

import pyfastball as pf

from .. import matrices, pages
from .calls import R_TRIALS, r_fdsm, senate
from .timing import aim, duration, from_cold, measured, race, speedup

#: For each matrix, the most time in R's trials and the most MiB.
TARGETS = {
    "trade_rca": (2000, 1536),
    "condmat": (2000, 1536),
    "otu_soilrep": (2000, 1536),
    "pancancer": (5000, 2048),
}


def r_trial() -> float | None:
    """The seconds for one of R's signed trials on the Senate, just now."""
    seconds = race({"R": r_fdsm(senate()[1])}, 3).get("R")
    return seconds and seconds / R_TRIALS


def in_r_trials(what: str, seconds: float, trial: float | None, most: int) -> str:
    return "" if trial is None else f"{aim(what, seconds / trial, most=most):,.0f}"


def of_the_senate() -> str:
    (name, frame), rows = senate(), []
    for mtc, tests in (("none", 1), ("holm", math.comb(100, 2))):
        work = partial(pf.fdsm, frame, signed=True, mtc=mtc, rng=1, workers=2, progress=False)
        trials, trial = pf.trials_needed(signed=True, tests=tests), r_trial()
        ours = race({"ours": from_cold(work)}, 1 if tests > 1 else 3)["ours"]
        ties, what = len(work().edges()), f"signed {name}, {mtc}"
        if tests > 1:
            in_r_trials(f"{what}, in R's trials", ours, trial, 2000)
            aim(f"{what}, ties", ties, least=435)
        # Under a correction, R would count p-values that we approximate. That is no fair ratio.
        ratio = "" if tests > 1 else speedup(trial and trial * trials, ours, what, 500)
        rows.append((f"{name}, signed", mtc, f"{ties:,}", duration(ours), f"{trials:,}", ratio))
    return pages.table(["matrix", "correction", "ties", "our time", "R's trials", "ratio"], rows)


def of_real_sizes() -> str:
    rows = []
    for name, (most_trials, most_memory) in TARGETS.items():
        if (table := matrices.real(name)) is None:
            continue
        trial = r_trial()
        for mtc in ("none", "BH", "holm"):
            code = f"print(len(pf.fdsm(B, mtc={mtc!r}, rng=1, workers=2, progress=False).edges()))"
            ties, seconds, peak = measured(code, f"B = matrices.real({name!r})")
            aim(f"{name}, {mtc}, MiB", peak, most=most_memory)
            trials = in_r_trials(f"{name}, {mtc}, in R's trials", seconds, trial, most_trials)
            size = f"{name}, {table.shape[0]:,} x {table.shape[1]:,}"
            rows.append((size, mtc, f"{ties:,.0f}", duration(seconds), trials, f"{peak:,.0f} MiB"))
    return pages.table(["matrix", "correction", "ties", "time", "in R's trials", "memory"], rows)


def like_condmat(times: int) -> sparse.csr_array:
    """A random matrix with condmat's sums, or with similar ones, each so many times."""
    real = matrices.real("condmat")
    table = sparse.csr_array(
        matrices.heavy_tailed(16_726, 22_016, 60_000) if real is None else real
    )
    rows, columns = (np.tile(table.sum(axis=axis), times) for axis in (1, 0))
    return pf.from_degrees(rows, columns, sparse=True, rng=1)


def growth() -> str:
    code = "pf.fdsm(B, rng=1, workers=2, progress=False).edges()"
    setup = "from validation.benchmark.backbones import like_condmat; B = like_condmat({})"
    (small, little), (large, much) = (measured(code, setup.format(times)) for times in (1, 10))
    aim("ten times condmat, time", large / small, most=15)
    aim("ten times condmat, memory", much / little, most=15)
    rows = [
        ("condmat's sums, at random", duration(small), f"{little:,.0f} MiB"),
        ("ten times the rows, columns and 1s", duration(large), f"{much:,.0f} MiB"),
    ]
    return pages.table(["matrix", "time", "memory"], rows)
