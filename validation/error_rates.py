"""How often does a backbone keep a tie, on data in which there is none?

Every tie is then false, so under a correction that is both the familywise error rate and the false
discovery rate.
"""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import pyfastball as pf
from pyfastball._backbone import Correction

from . import matrices, pages

METHODS: list[Correction] = ["holm", "BH"]
TESTS = list(product((False, True), METHODS))
MARGINS = {
    "sparse, 100 x 115": matrices.uniform(100, 115, 0.015),
    "dense, 6 x 400": matrices.uniform(6, 400, 0.5),
    "dense, 20 x 200": matrices.uniform(20, 200, 0.3),
    "2,000 x 40": matrices.uniform(2000, 40, 0.3),
}
FEW_TRIALS = 301


def _null_data(margins: Any, runs: int) -> Iterator[tuple[Any, dict[str, Any]]]:
    rng, plan = np.random.default_rng(0), pf.plan(margins)
    for table in pf.sample(margins, runs, trades=3 * plan, rng=rng):
        yield table, {"trades": plan, "rng": rng}


def _ties(result: pf.Backbone) -> int:
    return int(result.summary()[["positive", "negative"]].to_numpy().sum())


def rates(margins: Any, trials: Any, runs: int, like_r: bool = False) -> list[float]:
    """For each of `TESTS`, at alpha 0.05."""
    errors = np.zeros(len(TESTS))
    # A native signed test covers every pair, so the trials that all the tests share must too.
    for_all: dict[str, Any] = {"missing_as_zero": True}
    if like_r:
        for_all = {"trades": 10 * min(margins.shape), "rng": pf.RStream(1)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        for table, options in _null_data(margins, runs):
            shared = (
                None if trials == "auto" else pf.fdsm(table, trials=trials, **options | for_all)
            )
            for at, (signed, mtc) in enumerate(TESTS):
                if shared is None:
                    errors[at] += _ties(pf.fdsm(table, signed=signed, mtc=mtc, **options)) > 0
                else:
                    errors[at] += _ties(shared.retest(signed=signed, mtc=mtc)) > 0
    return list(errors / runs)


def uncorrected(margins: Any, runs: int) -> tuple[float, float, float]:
    """In a signed test: the mean of ``by_chance``, that of the ties kept, and its error."""
    results = (pf.fdsm(table, signed=True, **given) for table, given in _null_data(margins, runs))
    said, kept = np.array([(result.by_chance, _ties(result)) for result in results], float).T
    return said.mean(), kept.mean(), kept.std(ddof=1) / runs**0.5


def table(runs: int = 1000) -> pages.Study:
    """The header, the rows, and whether ours stayed within sampling error of 5%."""
    header = ["margins", "trials", *(mtc + ", signed" * signed for signed, mtc in TESTS)]
    rows, worst = [], 0.0
    for name, margins in MARGINS.items():
        ways: list[tuple[str, Any, bool]] = [("auto", "auto", False)]
        if len(margins) <= 100:
            ways += [(f"{FEW_TRIALS}{rule}", FEW_TRIALS, bool(rule)) for rule in ("", ", R's rule")]
        for label, trials, like_r in ways:
            found = rates(margins, trials, runs, like_r)
            worst = worst if like_r else max(worst, *found)
            rows.append((name, label, *(f"{rate:.1%}" for rate in found)))
    return header, rows, worst < 0.05 + 3 * (0.05 * 0.95 / runs) ** 0.5


def chance_table(runs: int = 200) -> pages.Study:
    found = {name: uncorrected(margins, runs) for name, margins in MARGINS.items()}
    rows = [(name, *(f"{x:,.2f}" for x in figures)) for name, figures in found.items()]
    held = all(abs(said - kept) < 4 * error + kept / 50 for said, kept, error in found.values())
    return ["margins", "`by_chance`", "ties kept", "its standard error"], rows, held
