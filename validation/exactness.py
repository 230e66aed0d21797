"""Cell-for-cell agreement with R. Each check returns one verdict for each case."""

import hashlib
import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd

import pyfastball as pf
from pyfastball._backbone.corrections import CORRECTIONS
from pyfastball.r._session import call

from . import live_r
from .matrices import ROOT, Cells, real_matrices

RECORDINGS = ROOT / "r_compat" / "recordings"


def _digest(values: Any) -> str:
    doubles = np.nan_to_num(np.asarray(values, "<f8"), nan=-1)
    return hashlib.md5(doubles.tobytes("F"), usedforsecurity=False).hexdigest()[:12]


def _cases(name: str) -> list[Any]:
    digests = dict.fromkeys(["output", "backbone", "upper", "lower", "next_runif"], str)
    table = pd.read_csv(RECORDINGS / name, dtype=digests)
    return list(table[table["kind"] == "Mersenne-Twister"].itertuples())


def _input(case: Any) -> tuple[Cells, pf.RStream]:
    stream, rows, columns = pf.RStream(case.seed), int(case.rows), int(case.columns)
    chance = case.fill * (3 / np.arange(1, rows + 1)[:, None] if case.skewed else 1)
    return stream.runif(rows * columns).reshape(rows, columns, order="F") < chance, stream


def recorded_fastball(largest: float = np.inf) -> list[bool]:
    def agrees(case: Any) -> bool:
        matrix, stream = _input(case)
        result: Any
        if case.form == "list":
            lists = {i: (np.flatnonzero(row) + 1).tolist() for i, row in enumerate(matrix)}
            result = list(itertools.chain(*pf.fastball(lists, rng=stream).values()))
        else:
            result = pf.fastball(matrix, None if np.isnan(case.trades) else case.trades, rng=stream)
        return (_digest(result), _digest(stream.runif())) == (case.output, case.next_runif)

    return [agrees(case) for case in _cases("fastball.csv") if case.columns <= largest]


def recorded_fdsm() -> list[bool]:
    def agrees(case: Any) -> bool:
        matrix, stream = _input(case)
        found = pf.fdsm(
            matrix,
            case.alpha,
            signed=case.signed,
            mtc=case.mtc,
            missing_as_zero=case.missing_as_zero,
            trials=None if np.isnan(case.trials) else case.trials,
            rng=stream,
        )
        ours: Any = found.backbone, found.upper, found.lower if case.signed else [], stream.runif()
        return list(map(_digest, ours)) == [case.backbone, case.upper, case.lower, case.next_runif]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        return list(map(agrees, _cases("fdsm.csv")))


def recorded_in_our_package() -> list[bool]:
    """Every recording, under every RNGkind, against the R package."""
    live_r.our_package()
    verdicts = call(
        """function(script, file) {
          on.exit(RNGkind("Mersenne-Twister"))
          sys.source(script, environment())
          cases <- read.csv(file, colClasses = c(output = "character", next_runif = "character"))
          sapply(split(cases, seq_len(nrow(cases))), function(case) {
            all(fastball_outcome(case, rfastball::fastball) == c(case$output, case$next_runif))
          })
        }""",
        str(RECORDINGS.parent / "record.R"),
        str(RECORDINGS / "fastball.csv"),
    )
    return list(map(bool, verdicts))


def _generated(count: int) -> list[tuple[Cells, int, int]]:
    """Matrices with trade counts and seeds: the real ones, then shapes and fills at random."""
    rng = np.random.default_rng(1)
    matrices = list(real_matrices().values())
    while len(matrices) < count:
        rows, columns = (int(np.exp(rng.uniform(0.7, top))) for top in (5, 8))
        matrices.append(rng.random((rows, columns)) < rng.random((rows, 1)) ** rng.uniform(0, 30))
    return [
        (m, int(rng.integers(10 * len(m))), int(rng.integers(-(2**30), 2**30))) for m in matrices
    ]


def live_runif() -> list[bool]:
    def agrees(seed: int) -> bool:
        uniforms, state = call("function(s) { set.seed(s); list(runif(2000), .Random.seed) }", seed)
        stream = pf.RStream(seed)
        return np.array_equal(stream.runif(2000), uniforms) and np.array_equal(stream.state, state)

    return list(map(agrees, [*range(-10, 10), 2**31 - 1, 1 - 2**31]))


def live_our_package(count: int = 100) -> list[bool]:
    def agrees(matrix: Cells, trades: int, seed: int) -> bool:
        theirs, stream = live_r.samples("rfastball", matrix, trades, 3, seed), pf.RStream(seed)
        ours = list(pf.sample(matrix, 3, trades=trades, rng=stream))
        same_state = np.array_equal(stream.state, pf.r.stream_from_r().state)
        return np.array_equal(ours, theirs) and same_state

    return list(itertools.starmap(agrees, _generated(count)))


def live_fastball(count: int = 500) -> list[bool]:
    return [pf.r.cross_check(m, trades, seed=s).identical for m, trades, s in _generated(count)]


def live_fdsm() -> list[bool]:
    settings = list(itertools.product([False, True], CORRECTIONS, [False, True])) * 3
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        return [
            pf.r.cross_check_fdsm(
                matrix, 0.2, signed=signed, mtc=mtc, missing_as_zero=zero, trials=40, seed=seed
            ).identical
            for (matrix, _, seed), (signed, mtc, zero) in zip(
                _generated(len(settings)), settings, strict=True
            )
        ]


def live_packages_identical() -> list[bool]:
    """identical() in R between backbone and our package, for each RNGkind and form of input."""
    live_r.our_package()
    compare = """function(M, trades, seed) {
      on.exit(RNGkind("Mersenne-Twister"))
      dimnames(M) <- list(seq_len(nrow(M)), seq_len(ncol(M)))
      rows <- apply(M == 1, 1, which, simplify = FALSE)
      kinds <- c("Mersenne-Twister", "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper",
                 "Knuth-TAOCP", "Knuth-TAOCP-2002", "L'Ecuyer-CMRG")
      sapply(kinds, function(kind) sapply(list(M, M == 1, rows), function(input) {
        run <- function(f) suppressWarnings({
          set.seed(seed, kind = kind)
          list(f(input, trades), .Random.seed)
        })
        identical(run(backbone::fastball), run(rfastball::fastball))
      }))
    }"""
    return [bool(same) for case in _generated(20) for same in call(compare, *case).ravel()]
