"""Do `compat.vegan` and `compat.incidentally` give R's results, and leave the stream where R does?

python -m validation.other_samplers   records R's, for machines that lack those packages
"""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator
from itertools import cycle, product
from typing import Any, NamedTuple

import numpy as np

import pyfastball as pf
from pyfastball.compat import incidentally, vegan
from pyfastball.r._session import call

from .looser_models import make_table
from .matrices import ROOT, Cells

RECORDING = ROOT / "r_compat" / "recordings" / "other_samplers.json"
METHODS: list[Any] = ["curveball", "r00", "r0", "r1", "r2", "c0"]
#: R sums in long doubles, so a mean may differ in its last places.
_TOLERANCE = 1e-9
_ONE_ROW = np.array([[True, False, True]])

#: A digest of the tables, or the figures of a test; and then the next uniform.
Result = list[Any]


class Comparison(NamedTuple):
    """Cases, and what each gives here and in R. A case is a seed and then the call's arguments."""

    make_cases: Callable[[int], Iterator[tuple[Any, ...]]]
    ours: Callable[..., Any]
    in_r: str

    def run_ours(self, seed: int, *arguments: Any) -> Result:
        pf.set_seed(seed)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pf.PyfastballWarning)
                return _summarize(self.ours(*arguments), pf.get_stream().runif(1))
        finally:
            pf.set_seed(None)

    def run_r(self, seed: int, *arguments: Any) -> Result:
        code = f"""function(seed, M, ...) {{
          set.seed(seed, kind = "Mersenne-Twister")
          list(suppressWarnings(({self.in_r})(M + 0, ...)), runif(1))
        }}"""
        return _summarize(*call(code, seed, *arguments))

    def live(self) -> list[bool]:
        return [_agree(self.run_ours(*case), self.run_r(*case)) for case in self.make_cases(1000)]


def _summarize(found: Any, uniform: Any) -> Result:
    values = np.asarray(found).ravel()
    if values.dtype.kind != "f":
        return [hashlib.sha256(values.astype(bool).tobytes()).hexdigest()[:16], float(uniform[0])]
    return [*values.tolist(), float(uniform[0])]


def _agree(ours: Result, theirs: Result) -> bool:
    if isinstance(ours[0], str):
        return ours == theirs
    close = np.allclose(ours[:-1], theirs[:-1], _TOLERANCE, _TOLERANCE)
    return bool(close) and ours[-1] == theirs[-1]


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
    settings = cycle([(3, 0, 1), (2, 40, 7), (1, 0, 90), (4, 5, 0), (2, 1.5, 2.5)])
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
_BY_NAME = {"simulate": SIMULATE, "oecosimu": OECOSIMU, "strona": STRONA}


def recorded(name: str) -> list[bool]:
    comparison, results = _BY_NAME[name], json.loads(RECORDING.read_text("utf-8"))[name]
    pairs = zip(comparison.make_cases(0), results, strict=True)
    return [_agree(comparison.run_ours(*case), result) for case, result in pairs]


def record() -> None:
    parts = []
    for name, comparison in _BY_NAME.items():
        lines = (json.dumps(comparison.run_r(*case)) for case in comparison.make_cases(0))
        parts.append(f'"{name}": [\n' + ",\n".join(lines) + "\n]")
    RECORDING.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record()
