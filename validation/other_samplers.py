"""Do `compat.vegan` and `compat.incidentally` give R's results, and leave the stream where R does?

python -m validation.other_samplers   records R's, for machines that lack those packages
"""

from collections.abc import Iterator
from itertools import cycle, product
from typing import Any

import numpy as np

import pyfastball as pf
from pyfastball.compat import incidentally, vegan

from .comparisons import Comparison, record
from .looser_models import make_table
from .matrices import Cells

METHODS: list[Any] = ["curveball", "r00", "r0", "r1", "r2", "c0"]
_ONE_ROW = np.array([[True, False, True]])


def _make_tables(seed: int) -> Iterator[Cells]:
    """Random ones with empty, full and equal lines; wide ones; and degenerate ones."""
    yield from (make_table(seed + number, 5 + 3 * number) for number in range(7))
    stream = pf.RStream(seed)
    # R picks among over 200 likely items in another way, at times. Here some rows need one pick.
    wide = stream.runif(8 * 700).reshape(8, 700) < 0.5
    wide[:3] = np.eye(3, 700)
    yield wide
    yield from (np.ones((3, 4), bool), np.tri(4, dtype=bool), np.eye(2, dtype=bool))


def _very_wide(seed: int) -> Cells:
    """Above 2^15 contested columns a pick takes two uniforms."""
    return pf.RStream(seed).runif(3 * 70_000).reshape(3, -1) < 0.5


def _simulate_cases(seed: int) -> Iterator[tuple[Any, ...]]:
    settings = cycle(
        [(3, 0, 1), (2, 40, 7), (1, 0, 90), (4, 5, 0), (2, 1.5, 2.5), (2, 0.5, 3), (1, 0, 1)]
    )
    for number, (table, method) in enumerate(product(_make_tables(seed), METHODS)):
        counts = table * (1 + np.arange(table.shape[1]) % 3) / 2
        yield seed + number, counts if number % 7 == 3 else table, method, *next(settings)
    # R's curveball fails on one row, and in vegan 2.7 cannot go on from a table of one column.
    for table, method in product((_ONE_ROW, _ONE_ROW.T), METHODS[1:]):
        yield seed, table, method, 2, 0, 1
    for method in ("curveball", "r00", "r0", "c0"):  # R's r1 and r2 stop on an empty table.
        yield seed, np.zeros((3, 3), bool), method, 2, 0, 1
        yield seed, _very_wide(seed), method, 1, 0, 2


def _simulate(table: Any, method: Any, nsim: int, burnin: float, thin: float) -> Cells:
    """Three calls on one model, so that its memory and ``seed=`` are checked too."""
    model = vegan.nullmodel(table, method)
    calls = (None, burnin), (7, 0), (None, 0)
    return np.array([vegan.simulate(model, nsim, seed, first, thin) for seed, first in calls], bool)


def _test_cases(seed: int) -> Iterator[tuple[Any, ...]]:
    settings = product(METHODS, ["two.sided", "less", "greater"])
    for number, (method, alternative) in enumerate(settings):
        yield seed + number, make_table(seed + number, 7), method, alternative, number % 2 * 30


def _test(table: Cells, method: Any, alternative: Any, burnin: int) -> Any:
    def several(m: Cells) -> list[Any]:
        """One is constant, one ties only by vegan's rule, one is at times NaN, and one draws."""
        left = m[:, :3].sum()
        gappy = left if m[3, 3] == table[3, 3] else np.nan
        return [m.sum(), m[2, 2] + 1e-10 * left, gappy, left + pf.get_stream().runif(1)[0]]

    statistics: list[Any] = [several, "checkerboards", "nodf"]
    tests = [
        vegan.oecosimu(table, each, method, 39, burnin, 5, alternative=alternative).summary()
        for each in statistics
    ]
    return np.concatenate([each[["statistic", "ses", "mean", "pvalue"]] for each in tests])


def _strona_cases(seed: int) -> Iterator[tuple[Any, ...]]:
    tables = [*_make_tables(seed), np.zeros((3, 3), bool), _ONE_ROW.T]
    for number, (table, trades) in enumerate(product(tables, [None, 1, 200])):
        yield seed + number, table, trades
    yield seed, _very_wide(seed), 3


SIMULATE = Comparison(
    _simulate_cases,
    _simulate,
    """function(M, method, nsim, burnin, thin) {
      model <- vegan::nullmodel(M, method)
      cells <- function(...) as.logical(aperm(simulate(model, nsim, ..., thin = thin), c(2, 1, 3)))
      c(cells(burnin = burnin), cells(seed = 7), cells())
    }""",
)
OECOSIMU = Comparison(
    _test_cases,
    _test,
    """function(M, method, alternative, burnin) {
      several <- function(m) {
        left <- sum(m[, 1:3])
        c(sum(m), m[3, 3] + 1e-10 * left, if (m[4, 4] == M[4, 4]) left else NA, left + runif(1))
      }
      nodf <- function(m) vegan::nestednodf(m)$statistic[["NODF"]]
      unname(unlist(lapply(list(several, vegan::nestedchecker, nodf), function(f) {
        test <- vegan::oecosimu(M, f, method, 39, burnin, 5, alternative = alternative)$oecosimu
        as.double(rbind(test$statistic, test$z, test$means, test$pval))
      })))
    }""",
)
STRONA = Comparison(
    _strona_cases,
    incidentally.curveball,
    """function(M, trades) {
      if (is.null(trades)) return(as.logical(t(incidentally::curveball(M))))
      as.logical(t(incidentally::curveball(M, trades)))
    }""",
)
STRONA_ROUNDED = STRONA._replace(sample_kind="Rounding")

if __name__ == "__main__":
    record(
        {"simulate": SIMULATE, "oecosimu": OECOSIMU, "strona": STRONA, "rounded": STRONA_ROUNDED}
    )
