"""Samples the fixed degree sequence model: `fdsm`."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._arguments import MAX_COUNT, flag, whole_number
from .._containers import unpack
from .._containers.cells import from_lists
from .._containers.spmatrices import to_csr
from .._mixing.choice import checked_trades, chosen, vetted
from .._mixing.plans import Plan, Trades
from .._run import executors
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._streams import Rng, RStream, native, resolve
from .criterion import Criterion
from .result import Backbone
from .significance import Correction, trials_needed
from .tally import Tally
from .trials import Model, NativeRun, count_on_r

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Options(TypedDict, total=False):
    signed: bool
    mtc: Correction
    missing_as_zero: bool
    trials: float | Literal["auto"] | None
    trades: Trades
    rng: Rng
    workers: int | None
    executor: Executor | None
    progress: bool | None


@overload
def fdsm(
    B: NDArray[Any], alpha: float = ..., **options: Unpack[_Options]
) -> Backbone[NDArray[np.int64], NDArray[np.float64]]: ...
@overload
def fdsm(
    B: pd.DataFrame, alpha: float = ..., **options: Unpack[_Options]
) -> Backbone[pd.DataFrame, pd.DataFrame]: ...
@overload
def fdsm(B: Any, alpha: float = ..., **options: Unpack[_Options]) -> Backbone: ...  # type: ignore[overload-cannot-match, unused-ignore]
def fdsm(
    B: Any,
    alpha: float = 0.05,
    *,
    signed: bool = False,
    mtc: Correction = "none",
    missing_as_zero: bool = False,
    trials: float | Literal["auto"] | None = None,
    trades: Trades = None,
    rng: Rng = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Backbone:
    """The backbone of the projection of ``B``, under the fixed degree sequence model.

    Two rows are tied if they share significantly more columns than in random matrices with the
    same margins. On R's stream the result is that of
    ``backbone_from_projection(B, model = "fdsm")``.

    Parameters
    ----------
    B, rng
        As in `fastball`. The rows are the nodes of the backbone.
    alpha
        The significance level.
    signed
        Test both tails, and keep negative ties between rows that share significantly few columns.
    mtc
        The multiple-test correction: none, bonferroni, holm, hochberg, hommel, BH, fdr or BY. It
        is made over every pair of non-empty rows. On R's stream it is R's, with a
        `CorrectionWarning` if that keeps more ties.
    missing_as_zero
        Also test the pairs that share no column.
    trials
        How many random matrices. ``"auto"`` stops each pair when its verdict is clear. None is
        ``"auto"`` under a correction on the native stream, and otherwise R's default: see
        `trials_needed`.
    trades
        ``"auto"``, a `Plan`, or a number, which trades as R does along the shorter side and gives
        a `MixingWarning` if it is too few. None is ``"auto"`` on the native stream, and on R's it
        is R's default of five for each member of that side.
    workers
        Threads, by default every core. With an executor, how many batches it can run at once.
    executor
        Where to run batches of trials, one thread each. It changes no result. R's stream is
        sequential and cannot use one.
    progress
        As in `sample`. Unless it is False, work of more than a minute is announced.

    Examples
    --------
    >>> B = np.kron(np.eye(2, dtype=int), np.ones((2, 9), int))  # Two separate blocks.
    >>> fdsm(B, trials=1000, rng=1).backbone
    array([[0, 1, 0, 0],
           [1, 0, 0, 0],
           [0, 0, 0, 1],
           [0, 0, 1, 0]])
    """
    criterion = Criterion.checked(alpha, signed, mtc)
    include_zero = flag(missing_as_zero, "missing_as_zero")
    count = _checked_trials(trials)
    asked, progress = checked_trades(trades), checked_progress(progress)
    threads = thread_count(workers)
    executors.check_executor(executor)
    matrix, kind = unpack(B)
    _check_size(matrix, include_zero)

    stream = resolve(rng)
    if count == "auto" or (isinstance(asked, Plan) and asked.weighted):
        stream = native(stream)
    like_r = isinstance(stream, RStream)
    if like_r and executor is not None:
        raise ValueError(
            "R's stream is sequential, so it cannot be spread over an executor. Drop executor=, "
            "or use the native stream by passing an int as rng=."
        )
    if not like_r:
        asked = "auto" if asked is None else asked
        count = "auto" if count is None and mtc != "none" else count
    side: Literal["rows", "columns"] = "columns" if matrix.shape[0] > matrix.shape[1] else "rows"
    plan, stream = chosen(matrix, asked, stream, side=side, workers=threads, progress=progress)

    model = Model(matrix if like_r else _fullest_columns_first(matrix), plan, include_zero)
    try:
        core = model.build()
    except ValueError:
        raise _too_many_pairs() from None
    none = np.zeros(0, np.uint64)
    tally = Tally(*core.pairs(), none, none, matrix.row_sums(), matrix.shape, 0, like_r)
    if count is None:
        count = trials_needed(alpha, signed=signed, tests=criterion.family(tally))
    most = criterion.most_trials(tally) if count == "auto" else count
    if most > MAX_COUNT:
        raise ValueError(f"this alpha needs {most:.3g} trials. Raise it, or pass trials=.")
    if count != "auto":
        tally = replace(tally, trials=count)
        criterion.warn_if_unresolved(tally)
    plan = vetted(matrix, plan, asked, threads)

    with progress_bar(progress, "fdsm", "trials") as bar:
        if isinstance(stream, RStream):
            tally = count_on_r(model, core, tally, stream, bar)
        else:
            at_once = executors.capacity(executor, workers)
            run = NativeRun(model, core, stream, at_once, executor, bar)
            tally = run.until_clear(tally, criterion) if count == "auto" else run.fixed(tally)
    return Backbone(kind, tally, plan, criterion)


def _checked_trials(trials: Any) -> int | Literal["auto"] | None:
    if isinstance(trials, str):
        if trials != "auto":
            raise TypeError(f"trials must be a whole number, 'auto' or None, not {trials!r}")
        return "auto"
    return None if trials is None else whole_number(trials, "trials", least=1)


def _too_many_pairs() -> ValueError:
    return ValueError(
        f"there are more than {_core.MAX_PAIRS:,} pairs of rows to test, which is the limit. Check "
        "that the nodes are the rows, drop the fullest columns, or leave missing_as_zero off."
    )


def _check_size(matrix: _core.Matrix, include_zero: bool) -> None:
    """Refuse at once what is plainly too large; the core counts the rest."""
    clique = matrix.shape[0] if include_zero else int(matrix.column_sums().max(initial=0))
    if clique * (clique - 1) // 2 > _core.MAX_PAIRS:
        raise _too_many_pairs()


def _fullest_columns_first(matrix: _core.Matrix) -> _core.Matrix:
    """The projection is quickest with the fullest columns first."""
    order = np.argsort(-matrix.column_sums(), kind="stable")
    by_column = to_csr(matrix.transposed(), bool)[order]
    return from_lists(matrix.shape[0], by_column.indptr, by_column.indices).transposed()
