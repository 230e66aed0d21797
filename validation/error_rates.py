"""How often does a corrected backbone keep a tie, on data in which there is none?

Every tie is then false, so that is both the familywise error rate and the false discovery rate.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

import pyfastball as pf
from pyfastball._backbone import Correction
from pyfastball._backbone.criterion import Criterion

from . import matrices

METHODS: list[Correction] = ["holm", "BH"]
MARGINS = {
    "sparse, 100 x 115": matrices.uniform(100, 115, 0.015),
    "dense, 6 x 400": matrices.uniform(6, 400, 0.5),
    "dense, 20 x 200": matrices.uniform(20, 200, 0.3),
}


def rates(margins: Any, trials: Any, runs: int) -> dict[tuple[bool, str, bool], float]:
    """At alpha 0.05, by whether signed, the method, and whether by R's rule."""
    errors: Counter[tuple[bool, str, bool]] = Counter()
    rng, plan = np.random.default_rng(0), pf.plan(margins)
    for table in pf.sample(margins, runs, trades=3 * plan, rng=rng):
        shared = None if trials == "auto" else pf.fdsm(table, trials=trials, trades=plan, rng=rng)
        for signed in (False, True):
            for mtc in METHODS:
                criterion = Criterion(0.05, signed, mtc)
                tally = (
                    shared or pf.fdsm(table, trades=plan, rng=rng, **criterion._asdict())
                )._tally
                for like_r in (False, True) if shared else (False,):
                    pvalues = criterion.p_adjusted(replace(tally, like_r=like_r))
                    errors[signed, mtc, like_r] += bool((pvalues < criterion.level).any())
    return {case: count / runs for case, count in errors.items()}


def table(runs: int = 100) -> tuple[list[str], list[tuple[str, ...]], bool]:
    """The header, the rows, and whether ours stayed within sampling error of 5%."""
    header = [
        "margins",
        "trials",
        "signed",
        *(f"{m}, {w}" for m in METHODS for w in ("ours", "R's")),
    ]
    rows, worst = [], 0.0
    for name, margins in MARGINS.items():
        for trials in (301, 5000, "auto"):
            found = rates(margins, trials, runs)
            worst = max(worst, *(rate for (*_, like_r), rate in found.items() if not like_r))
            for signed in (False, True):
                cases = [(signed, mtc, like_r) for mtc in METHODS for like_r in (False, True)]
                shown = (f"{found[case]:.1%}" if case in found else "" for case in cases)
                label = trials if isinstance(trials, str) else f"{trials:,}"
                rows.append((name, label, "yes" if signed else "no", *shown))
    return header, rows, worst < 0.05 + 3 * (0.05 * 0.95 / runs) ** 0.5
