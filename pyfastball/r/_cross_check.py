"""Runs backbone and pyfastball on the same data and seed, and compares them."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import whole_number
from .._backbone import Correction, fdsm
from .._containers import unpack
from .._containers.arrays import write_cells
from .._containers.cells import shown
from .._display import as_html
from .._mixing.plans import Trades, described
from .._null_model import NullModel, checked_trades
from .._sampling import fastball
from .._storage import Stored
from .._streams import RStream
from .._version import __version__
from ._session import RUnavailableError, call, has_package

_R_MAX_INT = 2**31 - 1
_MAX_CELLS = 2 * 10**8

# Runs BODY from a seed on the default generator, then puts the session's own state back.
_SEEDED = """function(seed, M, ...) {
  saved <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kind <- RNGkind()[1]
  on.exit({
    suppressWarnings(RNGkind(kind))
    if (is.null(saved)) rm(".Random.seed", envir = globalenv())
    else assign(".Random.seed", saved, globalenv())
  })
  set.seed(seed, kind = "Mersenne-Twister")
  started <- Sys.time()
  tables <- (BODY)(M, ...)
  seconds <- as.numeric(Sys.time() - started, units = "secs")
  versions <- as.character(c(getRversion(), utils::packageVersion("backbone")))
  list(tables, seconds, get(".Random.seed", globalenv()), versions)
}"""
_FASTBALL = "function(M, trades) list(backbone::fastball(M, trades))"
_FDSM = """function(B, alpha, signed, mtc, missing_as_zero, trials) {
  utils::capture.output(found <- suppressMessages(backbone::backbone_from_projection(
    B, alpha = alpha, model = "fdsm", signed = signed, mtc = mtc,
    missing_as_zero = missing_as_zero, trials = trials, backbone_only = FALSE)))
  c(list(found$backbone), found$pvalues[c("upper", if (signed) "lower")])
}"""


class Difference(NamedTuple):
    """The first cell on which the two disagree.

    Attributes
    ----------
    table
        Which of the results it is in.
    row, column
        Its labels, or positions.
    r, python
        The two values.

    See Also
    --------
    CrossCheck : Holds one.

    Examples
    --------
    >>> import pyfastball as pf
    >>> found = pf.r.Difference("matrix", "rose", "bee", r=1, python=0)
    >>> f"R has {found.r} for {found.row} and {found.column}"
    'R has 1 for rose and bee'
    """

    table: str
    row: Any
    column: Any
    r: float
    python: float

    def __reduce__(self) -> tuple[Any, ...]:
        return Stored.__reduce__(self)  # type: ignore[arg-type]


@dataclass(frozen=True, repr=False)
class CrossCheck(Stored):
    """The outcome of a cross-check. ``print`` it for a report.

    Attributes
    ----------
    work
        What was compared.
    first_difference
        A `Difference`, or None.
    same_stream
        Whether both left the random stream in the same state.
    versions
        Of R, backbone and pyfastball.
    r_seconds, python_seconds
        The time that each took.

    See Also
    --------
    cross_check : Makes one.

    Examples
    --------
    >>> import pyfastball as pf
    >>> report = pf.r.cross_check([[1, 0], [0, 1]])  # doctest: +SKIP
    >>> report.first_difference, report.same_stream  # doctest: +SKIP
    (None, True)
    """

    work: str
    first_difference: Difference | None
    same_stream: bool
    versions: dict[str, str]
    r_seconds: float
    python_seconds: float

    @property
    def identical(self) -> bool:
        """Whether every cell agrees, and both leave the random stream in the same state."""
        return self.first_difference is None and self.same_stream

    def __bool__(self) -> bool:
        return self.identical

    def _repr_html_(self) -> str:
        return as_html(repr(self))

    def __repr__(self) -> str:
        cells = "all equal"
        if (found := self.first_difference) is not None:
            cells = (
                f"the {found.table} first differs at row {shown(found.row)}, column "
                f"{shown(found.column)}: R has {found.r:g} and Python {found.python:g}"
            )
        return (
            f"{'IDENTICAL' if self.identical else 'DIFFERENT'}: {self.work}\n"
            f"  cells     {cells}\n"
            f"  stream    left in {'the same' if self.same_stream else 'another'} state\n"
            f"  time      R {self.r_seconds:.3g} s, Python {self.python_seconds:.3g} s\n"
            f"  versions  {', '.join(map(' '.join, self.versions.items()))}"
        )


def cross_check(M: Any, trades: Trades = None, *, seed: int = 1) -> CrossCheck:
    """Run ``set.seed(seed); backbone::fastball(M, trades)`` in R and in Python, and compare.

    Neither R's random state nor that of `set_seed` is disturbed. It needs R, rpy2 and backbone.

    Parameters
    ----------
    M, trades
        As in `pyfastball.fastball`.
    seed
        R's seed.

    Returns
    -------
    CrossCheck
        It is true if the two are identical.

    See Also
    --------
    cross_check_fdsm : The same for a backbone.

    References
    ----------
    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    >>> import pyfastball as pf
    >>> pf.r.cross_check([[1, 1, 0, 0], [0, 0, 1, 1]], seed=42).identical  # doctest: +SKIP
    True
    """
    stream, asked = RStream(seed), checked_trades(trades)
    model = NullModel.of(M)
    matrix, adapter = model.matrix, model.adapter
    if matrix.shape[0] < 2:
        raise ValueError("R cannot trade in fewer than two rows, so there is nothing to compare")
    plan = model.sampler(asked, stream).chain.plan
    if plan.weighted or plan.side != "rows":
        raise ValueError(f'R cannot make {described(plan)}. Pass a number of trades, or "auto".')
    count = plan.trades
    if count > _R_MAX_INT:
        raise ValueError(f"R makes at most {_R_MAX_INT:,} trades. Compare with fewer.")
    cells = _cells_for_r(matrix)

    started = time.perf_counter()
    ours = fastball(M, count, rng=stream)
    seconds = time.perf_counter() - started
    tables = {"matrix": write_cells(unpack(ours)[0], cells.dtype, True)}
    theirs = call(_SEEDED.replace("BODY", _FASTBALL), int(seed), cells, count)
    work = f"{cells.shape[0]:,} x {cells.shape[1]:,}, {count:,} trades, set.seed({seed})"
    return _compared(work, tables, seconds, stream, theirs, adapter.rows, adapter.columns)


def cross_check_fdsm(
    B: Any,
    alpha: float = 0.05,
    *,
    signed: bool = False,
    mtc: Correction = "none",
    missing_as_zero: bool = False,
    trials: float | None = 1000,
    seed: int = 1,
) -> CrossCheck:
    """Compare `pyfastball.fdsm` with R's ``backbone_from_projection(model = "fdsm")``.

    It needs R, rpy2 and backbone.

    Parameters
    ----------
    B, alpha, signed, mtc, missing_as_zero
        As in `pyfastball.fdsm`.
    trials
        None is R's default number, on which R can take a long time.
    seed
        R's seed.

    Returns
    -------
    CrossCheck
        Of the backbone, the p-values and the stream afterwards.

    See Also
    --------
    cross_check : The same for one random matrix.

    References
    ----------
    Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed degree
    sequence model for extracting the backbone of bipartite projections. Scientific Reports 11,
    23929.

    Examples
    --------
    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> pf.r.cross_check_fdsm(camps, trials=200).identical  # doctest: +SKIP
    True
    """
    stream = RStream(seed)
    matrix, adapter = unpack(B)
    if min(matrix.shape) < 2:
        raise ValueError(
            "R needs at least two rows and two columns, so there is nothing to compare"
        )
    trials = None if trials is None else whole_number(trials, "trials", least=1, most=_R_MAX_INT)
    cells = _cells_for_r(matrix)

    started = time.perf_counter()
    ours = fdsm(
        cells,
        alpha,
        signed=signed,
        mtc=mtc,
        missing_as_zero=missing_as_zero,
        trials=trials,
        rng=stream,
    )
    seconds = time.perf_counter() - started
    tables = {"backbone": ours.backbone, "upper p-value": ours.upper}
    if signed:
        tables["lower p-value"] = ours.lower
    arguments = ours.alpha, ours.signed, ours.mtc, bool(missing_as_zero), trials
    theirs = call(_SEEDED.replace("BODY", _FDSM), int(seed), cells, *arguments)
    work = f"FDSM of {len(cells):,} x {cells.shape[1]:,}, {ours.trials:,} trials, set.seed({seed})"
    return _compared(work, tables, seconds, stream, theirs, adapter.rows, adapter.rows)


def _cells_for_r(matrix: _core.Matrix) -> NDArray[Any]:
    if matrix.shape[0] * matrix.shape[1] > _MAX_CELLS:
        raise ValueError(
            f"R needs the matrix dense, and the limit for that is {_MAX_CELLS:,} cells. "
            "Compare a part of it."
        )
    if not has_package("backbone"):
        raise RUnavailableError(
            'backbone is not installed. In R, run install.packages("backbone").'
        )
    return write_cells(matrix, np.dtype(np.int8), True)


def _compared(
    work: str,
    tables: dict[str, NDArray[Any]],
    seconds: float,
    stream: RStream,
    theirs: list[Any],
    rows: Any,
    columns: Any,
) -> CrossCheck:
    r_tables, r_seconds, r_state, (r_version, backbone_version) = theirs
    difference = None
    for (name, ours), other in zip(tables.items(), r_tables, strict=True):
        other = other.reshape(ours.shape, order="F")
        unequal = (ours != other) & ~(np.isnan(ours) & np.isnan(other))
        if unequal.any():
            i, j = map(int, np.unravel_index(unequal.argmax(), unequal.shape))
            row, column = (at if n is None else n[at] for n, at in ((rows, i), (columns, j)))
            difference = Difference(name, row, column, float(other[i, j]), float(ours[i, j]))
            break
    versions = {"pyfastball": __version__, "backbone": backbone_version, "R": r_version}
    same_stream = np.array_equal(r_state[1:], stream.state[1:])
    return CrossCheck(work, difference, same_stream, versions, float(r_seconds[0]), seconds)
