"""Do vegan's swaps, its counts and the functions on top of them give R's results here?

python -m validation.vegan_functions   records R's, for machines that lack vegan
"""

from collections.abc import Iterator
from itertools import cycle, product
from typing import Any

import numpy as np

import pyfastball as pf
from pyfastball.compat import vegan

from .comparisons import Comparison, record
from .looser_models import make_table
from .other_samplers import SIMULATE

Cases = Iterator[tuple[Any, ...]]

SWAPS: list[Any] = ["quasiswap", "swap", "tswap"]
FOR_COUNTS: list[Any] = ["r2dtable", "quasiswap_count"]
#: vegan refuses a table without a checkerboard for the other two methods.
_NEED_NO_CHECKERBOARD = ["quasiswap", "tswap", "r2dtable"]


def make_counts(seed: int, rows: int, mean: float = 3) -> Any:
    filled = make_table(seed, rows)
    return filled * (1 + pf.RStream(seed).rbinom(filled.size, 4 * mean, 0.25).reshape(filled.shape))


def _model_cases(seed: int) -> Cases:
    settings = cycle([(3, 0, 1), (2, 40, 7), (1, 0, 90), (2, 1.5, 2.5), (2, 0.5, 3), (4, 5, 1)])
    tables = [make_counts(seed + n, 5 + 2 * n, (1, 3, 500)[n % 3]) for n in range(9)]
    # From 2^15 cells on, a pick takes two uniforms.
    wide = pf.RStream(seed).runif(20 * 2000).reshape(20, -1) < 0.02
    for number, (table, method) in enumerate(
        product([*tables, np.eye(2), wide], SWAPS + FOR_COUNTS)
    ):
        yield seed + number, table.astype(float), method, *next(settings)
    degenerate = np.zeros((3, 3)), np.ones((3, 4)), np.tri(4), 7 * np.eye(3, 1) @ np.eye(1, 3)
    for table, method in product(degenerate, _NEED_NO_CHECKERBOARD):
        yield seed, table, method, 2, 0, 2


def _simulate(table: Any, method: Any, nsim: int, burnin: float, thin: float) -> Any:
    """Three calls on one model, so that its memory and ``seed=`` are checked too."""
    model, calls = vegan.nullmodel(table, method), [(None, burnin), (7, 0), (None, 0)]
    return np.array([vegan.simulate(model, nsim, seed, first, thin) for seed, first in calls], int)


def _test_cases(seed: int) -> Cases:
    settings = product([*SWAPS, *FOR_COUNTS, "r1"], [(0, 1), (0.5, 2.7), (30, 5)])
    for number, (method, steps) in enumerate(settings):
        yield seed + number, make_counts(seed + number, 7), method, *steps


def _test(table: Any, method: Any, burnin: float, thin: float) -> Any:
    def parts(m: Any) -> dict[str, float]:
        return {"other": 0, "corner": m[:3, :3].sum() + pf.get_stream().runif(1)[0]}

    model = vegan.nullmodel(table, method)
    statistics: list[Any] = [
        ("nestednodf", "statistic"),
        ("nestedchecker", "statistic"),
        ("nestedchecker", "C.score"),
        (parts, "corner"),
    ]
    tests = [vegan.oecosimu(model, f, None, 19, burnin, thin, part) for f, part in statistics]
    return np.concatenate([np.ravel([t.statistic, t.ses, t.mean, t.pvalue]) for t in tests])


def _temperature_cases(seed: int) -> Cases:
    for number, method in enumerate(["r1", "r00", "quasiswap", "r2dtable"] * 2):
        table = make_counts(seed + number, 5 + number)
        yield seed + number, table.T if number % 3 else table, method
    yield from (
        (seed, table, "r0") for table in (np.zeros((3, 3)), np.tri(5), np.eye(2), np.eye(9))
    )


def _temperatures(table: Any, method: Any) -> Any:
    test = vegan.oecosimu(table, "nestedtemp", method, 3)
    return [pf.statistics.temperature(table > 0), test.statistic, *test.null_distribution]


def _permutation_cases(seed: int) -> Cases:
    calls = [("permatfull", sums, "prab") for sums in ("none", "rows", "columns", "both")]
    calls += [("permatswap", method, "prab") for method in SWAPS]
    calls += [("permatfull", "both", "count"), ("permatswap", "quasiswap", "count")]
    for number, (call, strata) in enumerate(product(calls, [None, np.array([2, 3, 1] * 4)])):
        yield seed + number, make_counts(seed + 5 * number, 12), *call, strata


def _permute(table: Any, name: str, choice: str, mtype: str, strata: Any) -> Any:
    steps = {"burnin": 3, "thin": 2} if name == "permatswap" else {}
    made = getattr(vegan, name)(table, choice, strata=strata, mtype=mtype, times=3, **steps)
    return np.array([made.orig, *made.perm], int)


def _raupcrick_cases(seed: int) -> Cases:
    for number, (null, chase) in enumerate(
        product(["r1", "r0", "c0", *SWAPS, "r2dtable"], [False, True])
    ):
        yield seed + number, make_counts(seed + number, 6 + number), null, chase


MODELS = Comparison(
    _model_cases,
    _simulate,
    """function(M, method, nsim, burnin, thin) {
      model <- vegan::nullmodel(M, method)
      cells <- function(...) as.integer(aperm(simulate(model, nsim, ..., thin = thin), c(2, 1, 3)))
      c(cells(burnin = burnin), cells(seed = 7), cells())
    }""",
)
#: By the name of its check, and of its recording.
VEGAN = {
    "vegan's swaps and counts": MODELS,
    "vegan's swaps and counts, by rounding": MODELS._replace(sample_kind="Rounding"),
    "vegan's other models, by rounding": SIMULATE._replace(sample_kind="Rounding"),
    "oecosimu of a model and named statistics": Comparison(
        _test_cases,
        _test,
        """function(M, method, burnin, thin) {
          model <- vegan::nullmodel(M, method)
          parts <- function(m) list(other = 0, corner = sum(m[1:3, 1:3]) + runif(1))
          run <- function(f, part) {
            test <- vegan::oecosimu(model, f, nsimul = 19, burnin = burnin, thin = thin,
                                    statistic = part)$oecosimu
            as.double(c(test$statistic, test$z, test$means, test$pval))
          }
          c(run(vegan::nestednodf, "statistic"), run(vegan::nestedchecker, "statistic"),
            run(vegan::nestedchecker, "C.score"), run(parts, "corner"))
        }""",
    ),
    "temperature, to 0.01": Comparison(
        _temperature_cases,
        _temperatures,
        """function(M, method) {
          test <- vegan::oecosimu(M, vegan::nestedtemp, method, 3)$oecosimu
          as.double(c(vegan::nestedtemp(M)$statistic, test$statistic, test$simulated))
        }""",
        tolerance=0.01,
    ),
    "permatfull and permatswap": Comparison(
        _permutation_cases,
        _permute,
        """function(M, name, choice, mtype, strata) {
          steps <- if (name == "permatswap") list(burnin = 3, thin = 2)
          given <- list(M, choice, strata = as.vector(strata), mtype = mtype, times = 3)
          made <- do.call(getFromNamespace(name, "vegan"), c(given, steps))
          as.integer(sapply(c(list(made$orig), made$perm), t))
        }""",
    ),
    "raupcrick": Comparison(
        _raupcrick_cases,
        lambda table, null, chase: vegan.raupcrick(table, null, 19, chase, burnin=2, thin=3)[0:2],
        """function(M, null, chase) {
          as.double(as.matrix(vegan::raupcrick(M, null, 19, chase, burnin = 2, thin = 3))[, 1:2])
        }""",
    ),
}

if __name__ == "__main__":
    record(VEGAN)
