"""Samples the fixed degree sequence model: `fdsm`."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import MAX_COUNT, Trades, checked_trades, flag, whole_number
from .._containers import unpack
from .._containers.cells import from_lists
from .._containers.spmatrices import to_csr
from .._mixing import Plan, is_enough, plan_trades
from .._run import executors
from .._run.cost import trade_nanoseconds
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._streams import Key, Rng, RStream, Stream, resolve
from .._warnings import MixingWarning, warn
from .result import Backbone, Criterion, Tally
from .significance import trials_needed

Counts = NDArray[np.uint64]


def fdsm(
    B: Any,
    alpha: float = 0.05,
    *,
    signed: bool = False,
    mtc: str = "none",
    missing_as_zero: bool = False,
    trials: int | None = None,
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
        The multiple-test correction: none, bonferroni, holm, hochberg, hommel, BH, fdr or BY.
    missing_as_zero
        Also test the pairs that share no column.
    trials
        How many random matrices. None is R's default: see `trials_needed`.
    trades
        The trades in each trial, made as in R along the shorter side. None is R's default of five
        for each member of that side, with a `MixingWarning` if it is too few; ``"auto"`` finds
        enough.
    workers
        Threads, by default every core. With an executor, how many batches it can run at once.
    executor
        Where to run batches of trials, one thread each. It changes no result. R's stream is
        sequential and cannot use one.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook.

    Examples
    --------
    >>> B = np.kron(np.eye(2, dtype=int), np.ones((2, 9), int))  # Two separate blocks.
    >>> fdsm(B, trials=1000, trades="auto", rng=1).backbone
    array([[0, 1, 0, 0],
           [1, 0, 0, 0],
           [0, 0, 0, 1],
           [0, 0, 1, 0]])
    """
    criterion = Criterion.checked(alpha, signed, mtc)
    include_zero = flag(missing_as_zero, "missing_as_zero")
    trials = None if trials is None else whole_number(trials, "trials", least=1)
    count, progress, threads = (
        checked_trades(trades),
        checked_progress(progress),
        thread_count(workers),
    )
    executors.check_executor(executor)
    matrix, kind = unpack(B)
    stream = resolve(rng)
    on_r = isinstance(stream, RStream)
    if on_r and executor is not None:
        raise ValueError(
            "R's stream is sequential, so it cannot be spread over an executor. Drop executor=, "
            "or use the native stream by passing an int as rng=."
        )
    _check_size(matrix, include_zero)

    traded = matrix if on_r else _lone_columns_last(matrix)
    tall = Plan(0, flipped=matrix.shape[0] > matrix.shape[1])
    plan = plan_trades(
        tall.orient(matrix), count, either_side=not on_r, workers=threads, progress=progress
    )
    plan = Plan(plan.trades, plan.flipped != tall.flipped)
    model = _model(traded, plan.flipped, include_zero)
    if trials is None:
        trials = trials_needed(alpha, signed=signed, tests=criterion.corrected_for(model.tests))
        if trials > MAX_COUNT:
            raise ValueError(f"this alpha needs {trials:.3g} trials. Raise it, or pass trials=.")
    criterion.warn_if_unresolved(trials, model.tests)
    if count is None and not is_enough(tall.orient(matrix), plan.trades, threads):
        warn(
            f"R's default of {plan.trades:,} trades a trial is too few for this matrix: the random "
            'matrices still resemble it, which biases the p-values. Pass trades="auto", unless '
            "you are reproducing a result from R.",
            MixingWarning,
        )

    counts = np.zeros((2, model.tests), np.uint64)
    pace = _trials_a_second(plan.orient(matrix), plan.trades, model.tests)
    with progress_bar(progress, trials, "trials", "fdsm") as advance:
        if executor is None:
            _count_here(model, counts, stream, trials, plan.trades, threads, pace, advance)
        else:

            def collect(batch: range, more: Counts) -> None:
                np.add(counts, more, out=counts)
                advance(len(batch))

            in_flight = executors.window(executor, workers)
            size = max(1, min(max(pace, 32), trials // (2 * in_flight)))
            shared = traded, plan, include_zero, stream
            jobs = ((batch, *shared) for batch in executors.batches(trials, size))
            executors.run_all(executor, in_flight, _count_batch, jobs, collect)

    tally = Tally(*model.pairs(), counts[0], counts[1], matrix.row_sums(), matrix.shape, trials)
    return Backbone(kind, tally, plan, criterion)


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


def _model(matrix: _core.Matrix, flipped: bool, include_zero: bool) -> _core.Fdsm:
    try:
        return _core.Fdsm(matrix, flipped, include_zero)
    except ValueError:
        raise _too_many_pairs() from None


def _lone_columns_last(matrix: _core.Matrix) -> _core.Matrix:
    """Move the columns that join no two rows to the end, where the projection can skip them."""
    lone = matrix.column_sums() < 2
    by_column = to_csr(matrix.transposed(), bool)[np.argsort(lone, kind="stable")]
    return from_lists(matrix.shape[0], by_column.indptr, by_column.indices).transposed()


def _trials_a_second(traded: _core.Matrix, trades: int, tests: int) -> int:
    """A rough figure for one thread, which only sets the size of batches."""
    projection = tests * (3 + min(max(traded.shape) / 300, 20)) + traded.ones
    return max(1, int(1e9 / (1000 + trades * trade_nanoseconds(traded) + projection)))


def _count_here(
    model: _core.Fdsm,
    counts: Counts,
    stream: Stream,
    trials: int,
    trades: int,
    threads: int,
    pace: int,
    advance: Callable[[int], object],
) -> None:
    size = max(pace // 4, 16)
    if isinstance(stream, RStream):
        with stream._drawing() as state:
            for batch in executors.batches(trials, size):
                model.count_r(counts, state, len(batch), trades)
                advance(len(batch))
        return
    for batch in executors.batches(trials, size * threads):
        model.count_native(counts, stream, batch.start, len(batch), trades, threads)
        advance(len(batch))


def _count_batch(
    batch: range, matrix: _core.Matrix, plan: Plan, include_zero: bool, key: Key
) -> Counts:
    model = _core.Fdsm(matrix, plan.flipped, include_zero)
    counts = np.zeros((2, model.tests), np.uint64)
    model.count_native(counts, key, batch.start, len(batch), plan.trades, 1)
    return counts
