"""Does `compat.backbone` give R's results under the models that draw nothing?

python -m validation.looser_models   records R's, for machines that lack backbone
"""

import json
import warnings
from collections.abc import Iterator
from itertools import cycle, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import pyfastball as pf
from pyfastball._backbone import CORRECTIONS
from pyfastball.compat import backbone
from pyfastball.r._session import call

from .matrices import ROOT, Cells

RECORDING = ROOT / "r_compat" / "recordings" / "looser_models.json"
MODELS = ["sdsm", "fixedrow", "fixedcol", "fixedfill"]
#: R's own fit stops within about 10^-8 of the true chances.
TOLERANCE = 1e-6

#: The backbone, the upper p-values and, if signed, the lower ones. Each is above the diagonal.
Result = list[NDArray[np.float64]]


class Case(NamedTuple):
    table: Cells
    alpha: float
    model: Any
    signed: bool
    mtc: Any
    missing_as_zero: bool


def make_table(seed: int, rows: int) -> Cells:
    """Two camps with uneven sums. By turns it gets empty lines, full ones, and equal rows."""
    stream, columns = pf.RStream(seed), (5, 2, 3)[seed % 3] * rows + seed % 7
    camps = np.arange(rows)[:, None] % 2 == np.arange(columns) % 2
    chance = np.where(camps, 0.85, 0.15) * stream.runif(rows, 0.5, 1)[:, None]
    table = stream.runif(rows * columns).reshape(rows, columns) < chance
    if seed % 5 == 1:
        table[0], table[:, 0] = False, False
    if seed % 5 == 2:
        table[1], table[:, 1] = True, True
    if seed % 5 == 3:
        table[2] = table[4]
    return table


def make_cases(rows: int, first_seed: int = 0) -> Iterator[Case]:
    """Every model under every correction, signed and not."""
    settings = zip(product(MODELS, CORRECTIONS, (False, True)), cycle((0.05, 0.3, 0.1)))
    for seed, ((model, mtc, signed), alpha) in enumerate(settings, first_seed):
        yield Case(make_table(seed, rows), alpha, model, signed, mtc, seed % 7 < 3)


def _above_diagonal(squares: list[Any]) -> Result:
    return [np.asarray(each, float)[np.triu_indices(len(each), 1)] for each in squares]


def run_ours(case: Case) -> Result:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        found = backbone.backbone_from_projection(*case, backbone_only=False)
    return _above_diagonal([found.backbone, found.upper, found.lower][: 2 + case.signed])


def run_r(case: Case) -> Result:
    squares = call(
        """function(B, alpha, model, signed, mtc, zero) {
          found <- backbone::backbone_from_projection(
            B, alpha, model, signed, mtc, zero, backbone_only = FALSE)
          lapply(list(found$backbone, found$pvalues$upper, found$pvalues$lower)[1:(2 + signed)],
                 function(square) matrix(as.double(square), nrow(B)))
        }""",
        *case,
    )
    return _above_diagonal(squares)


def agree(ours: Result, theirs: Result) -> bool:
    """R lets a p-value stray outside 0 to 1, and we do not."""
    pvalues = zip(ours[1:], theirs[1:], strict=True)
    return np.array_equal(ours[0], theirs[0]) and all(
        np.allclose(a, b.clip(0, 1), 0, TOLERANCE, equal_nan=True) for a, b in pvalues
    )


def recorded() -> list[bool]:
    results = json.loads(RECORDING.read_text("utf-8"))
    return [
        agree(run_ours(case), [np.array(each, float) for each in result])
        for case, result in zip(make_cases(6), results, strict=True)
    ]


def live() -> list[bool]:
    return [agree(run_ours(case), run_r(case)) for case in make_cases(16, 100)]


def live_bicm() -> list[bool]:
    tables = (make_table(seed, 6 + seed) for seed in range(15))
    return [
        np.allclose(backbone.bicm(table), call("backbone::bicm", table), 0, TOLERANCE)
        for table in tables
    ]


def record() -> None:
    def shorten(values: NDArray[np.float64]) -> list[float | None]:
        return [None if np.isnan(each) else round(each, 8) for each in values.tolist()]

    lines = (json.dumps(list(map(shorten, run_r(case)))) for case in make_cases(6))
    RECORDING.write_text("[\n" + ",\n".join(lines) + "\n]\n", "utf-8")


if __name__ == "__main__":
    record()
