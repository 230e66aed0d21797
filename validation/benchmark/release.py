"""Whole calls, beside an earlier release in the same run.

``PYFASTBALL_BASELINE`` names a Python in which release 0.4.0 is installed.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .. import hard_cases, matrices, pages
from .calls import senate
from .timing import aim, duration

_NO_BASELINE = "Not run: PYFASTBALL_BASELINE does not name a Python with release 0.4.0."
#: A shared machine can be slow for seconds at a time, so few turns could favour either release.
_TURNS = 12
#: The backbones that must be more than level with the release.
_SPEED_UPS = {("senate108", "holm"): 4, ("condmat", "holm"): 3, ("pancancer", "BH"): 2}

_BACKBONE = """
import pickle, sys, time, warnings, pyfastball as pf
warnings.simplefilter("ignore")
table, options = pickle.load(sys.stdin.buffer)
started = time.perf_counter()
result = pf.fdsm(table, rng=1, workers=2, progress=False, **options)
ties = len(result.edges(effects=True))
print(time.perf_counter() - started, ties, result.unsettled)
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""
_SAMPLE = """
import pickle, sys, timeit, pyfastball as pf
table, number = pickle.load(sys.stdin.buffer)
pf.set_seed(1)
print(min(timeit.repeat(lambda: pf.fastball(table), number=number, repeat=15)) / number)
"""
#: Prints the least seconds of the code, with nothing remembered, and the process's peak MB.
_FROM_COLD = """
import pickle, sys, timeit, warnings, pyfastball as pf
from pyfastball._mixing.cache import clear_cache
warnings.simplefilter("ignore")
M, (code, setup, turns) = pickle.load(sys.stdin.buffer)
exec(setup)
print(min(timeit.repeat(code, clear_cache, number=1, repeat=turns, globals=globals())))
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""


def _measured(python: str, script: str, table: Any, options: Any) -> list[float]:
    """What the script prints. It runs elsewhere, lest this checkout hide the release."""
    with tempfile.TemporaryDirectory() as folder:
        given = pickle.dumps((table, options))
        said = subprocess.check_output([python, "-c", script], input=given, cwd=folder)
    return list(map(float, said.split()))


def _cases() -> dict[str, tuple[Any, dict[str, Any], float]]:
    """Each has its table, its options, and the least speed-up."""
    gaps, fixed = hard_cases.scattered_gaps()
    cases: dict[str, tuple[Any, dict[str, Any], float]] = {}
    if (genes := matrices.real("pancancer")) is not None:
        top = (-genes.sum(axis=1)).argsort(kind="stable")[:500]
        types = matrices.described("pancancer_tumours")["type"].tolist()
        options = {"mtc": "BH", "among": top, "column_strata": types}
        cases["pancancer's 500 most mutated genes by tumour type, BH"] = genes, options, 1
    for name in ("senate108", "trade_rca", "condmat", "otu_soilrep", "pancancer"):
        signed = name == "senate108"
        for mtc in ("none", "BH", "holm") if (table := matrices.real(name)) is not None else ():
            options, target = {"mtc": mtc, "signed": signed}, _SPEED_UPS.get((name, mtc), 1)
            cases[f"{name}{', signed' * signed}, {mtc}"] = table, options, target
    return cases | {"1,000 x 400 with 5% of its cells fixed": (gaps, {"fixed": fixed}, 1)}


def run() -> str:
    if not (baseline := os.environ.get("PYFASTBALL_BASELINE")):
        return _NO_BASELINE
    rows = []
    for name, (table, options, target) in _cases().items():
        (old, old_ties, _, old_peak), (new, ties, unsettled, peak) = (
            _measured(each, _BACKBONE, table, options) for each in (baseline, sys.executable)
        )
        ratio = aim(f"{name}, over 0.4.0", old / new, least=target)
        aim(f"{name}, its memory over 0.4.0's", peak / old_peak, most=1)
        if name == "condmat, holm":
            aim(f"{name}, ties", ties, least=4200)
            aim(f"{name}, unsettled", unsettled, most=1500)
        kept, memory = f"{ties:,.0f} ({old_ties:,.0f})", f"{peak:,.0f} MB ({old_peak:,.0f})"
        rows.append((name, duration(new), f"{ratio:.2f}x", kept, memory))
    header = ["backbone", "time", "speed over 0.4.0", "ties (0.4.0's)", "memory (0.4.0's)"]
    return pages.table(header, rows)


def calls() -> str:
    """The main call, on R's stream."""
    if not (baseline := os.environ.get("PYFASTBALL_BASELINE")):
        return _NO_BASELINE
    rows, (large, by_pandas) = [], senate()
    by_rows = pd.DataFrame(by_pandas.to_numpy().copy("C"), copy=False)
    for name, table, number in (
        ("Southern Women", matrices.real("southern_women"), 500),
        (f"{large}, as `pf.read` holds it", by_rows, 30),
        (f"{large}, as `pd.read_csv` holds it", by_pandas, 30),
    ):
        turns = [
            [_measured(each, _SAMPLE, table, number)[0] for each in (baseline, sys.executable)]
            for _ in range(_TURNS)
        ]
        old, new = map(min, zip(*turns, strict=True))
        ratio = aim(f"fastball on {name}, over 0.4.0", old / new, least=1)
        rows.append((name, duration(new), f"{ratio:.2f}x"))
    return pages.table(["table", "time", "speed over 0.4.0"], rows)


def _sample_cases() -> Iterator[tuple[str, Any, str, str, int, float]]:
    """Each has its name, its table, the code and its set-up, the turns, and the least speed-up."""
    mixed = 'pf.fastball(M, "auto", rng=1)'
    for name in ("condmat", "pancancer"):
        yield f"a mixed sample of {name}", matrices.real(name), mixed, "", 2, 15
    yield "a mixed sample of 200,000 x 200,000", matrices.huge(), mixed, "", 1, 5
    test = 'pf.null_test(M, "nodf", {}, rng=1)'
    yield "null_test of kato1990", matrices.real("kato1990"), test.format(999), "", 5, 2
    yield "null_test of the Senate, 9,999", matrices.real("senate108"), test.format(9999), "", 5, 1
    further = [(name, matrices.real(name), "None") for name in ("senate108", "kato1990", "condmat")]
    for name, table, fixed in [*further, ("senate109", matrices.votes(), '"missing"')]:
        count = 20 if name == "condmat" else 500
        code = f"sum(1 for _ in pf.sample(M, {count}, trades=plan, fixed={fixed}, rng=1))"
        setup = f"plan = pf.plan(M, fixed={fixed})"
        yield f"{count} further samples of {name}", table, code, setup, 5, 1 / 2.5


def samples() -> str:
    """The time to a mixed sample, or to a test."""
    if not (baseline := os.environ.get("PYFASTBALL_BASELINE")):
        return _NO_BASELINE
    rows = []
    for name, table, code, setup, turns, target in _sample_cases():
        if table is None:
            continue
        (old, old_peak), (new, peak) = (
            _measured(each, _FROM_COLD, table, (code, setup, turns))
            for each in (baseline, sys.executable)
        )
        ratio = aim(f"{name}, over 0.4.0", old / new, least=target)
        if "200,000" in name:
            aim(f"{name}, its memory over 0.4.0's", peak / old_peak, most=1)
        rows.append(
            (name, duration(new), f"{ratio:.2f}x", f"{peak:,.0f} MB", f"{old_peak:,.0f} MB")
        )
    return pages.table(["work", "time", "speed over 0.4.0", "memory", "that of 0.4.0"], rows)
