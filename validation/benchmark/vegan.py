"""Ratios to vegan for its other null models, on its mites."""

import warnings
from functools import partial
from typing import Any

import numpy as np

import pyfastball as pf
from pyfastball.compat import vegan
from pyfastball.r._session import call

from .. import live_r, pages
from .timing import duration, race, speedup, timed

_MITES = 'function() { data(mite, package = "vegan", envir = environment()); as.matrix(mite) }'


def _simulate(table: Any, method: Any, **settings: Any) -> Any:
    return vegan.simulate(vegan.nullmodel(table, method), **settings)


def _in_r(code: str, table: Any) -> Any:
    timer = f"""function(M, times) {{
      started <- Sys.time()
      for (time in seq_len(times)) {code}
      as.numeric(Sys.time() - started, units = "secs")
    }}"""
    return lambda times: float(call(timer, table, times)[0])


def run() -> str:
    if live_r.missing("vegan"):
        return "This benchmark needs vegan, which also supplies its data."
    counts = np.asarray(call(_MITES), np.int64)
    mites, rows = (counts > 0).astype(np.int64), []
    cases = [
        (
            "99 tables by `quasiswap`",
            'simulate(vegan::nullmodel(M, "quasiswap"), 99)',
            partial(_simulate, mites, "quasiswap", nsim=99),
            3,
        ),
        (
            "99 tables by `tswap`, with `thin=50000`",
            'simulate(vegan::nullmodel(M, "tswap"), 99, thin = 50000)',
            partial(_simulate, mites, "tswap", nsim=99, thin=50_000),
            3,
        ),
        (
            "999 tables by `quasiswap_count`",
            'simulate(vegan::nullmodel(M, "quasiswap_count"), 999)',
            partial(_simulate, counts, "quasiswap_count", nsim=999),
            1,
        ),
        (
            "`oecosimu` of temperature under `r1`",
            'vegan::oecosimu(M, vegan::nestedtemp, "r1")',
            partial(vegan.oecosimu, mites, "nestedtemp", "r1"),
            200,
        ),
        ("`raupcrick`", "vegan::raupcrick(M)", partial(vegan.raupcrick, mites), 10),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.MixingWarning)
        for work, code, ours, target in cases:
            times = race({"R": _in_r(code, ours.args[0]), "ours": timed(ours)}, turns=2)
            ratio = speedup(times["R"], times["ours"], f"{work}, over vegan", target)
            rows.append((work, duration(times["R"]), duration(times["ours"]), ratio))
    return pages.table(["work", "vegan", "ours", "ratio"], rows)
