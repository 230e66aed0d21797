"""Samples the fixed degree sequence model: `fdsm`."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._arguments import MAX_COUNT, flag, whole_number
from .._array_types import Mask
from .._constraints import Fixed, Groups
from .._mixing.chain import MarkovChain
from .._mixing.plans import Plan, Side, Trades
from .._null_model import AskedTrades, NullModel, checked_trades
from .._run import executors
from .._run.progress import Progress, progress_bar
from .._streams import Rng, RStream, Stream, native, resolve
from . import pairwise
from .among import chosen_rows
from .criterion import Criterion
from .distinct_tests import DistinctTests
from .doubts import warn_of_doubts
from .evidence import Evidence
from .pair_counts import PairCounts
from .pooling import PooledRun
from .projection import fullest_columns_first
from .result import Backbone
from .runner import ChainRunner
from .significance import Correction, trials_needed
from .stopping import choose_trial_limit

if TYPE_CHECKING:
    from typing_extensions import Unpack


#: Pooled sampling burns in about so many chains, over all its stages.
_USUAL_BURN_INS = 128


class _Options(TypedDict, total=False):
    signed: bool
    mtc: Correction
    missing_as_zero: bool
    among: Any
    strata: Groups
    column_strata: Groups
    fixed: Fixed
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
    among: Any = None,
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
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
    B, strata, column_strata, fixed, rng
        As in `fastball`. The rows are the nodes of the backbone. A missing cell is never shared.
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
        How many random matrices each pair is compared with. ``"auto"`` stops when its verdict is
        clear, when its p-value is precise, or at a limit, and is the default. On R's stream, or
        with a number of trades and no correction, the default is R's: see `trials_needed`.
    trades
        ``"auto"``, a `Plan`, or a number, which trades as R does along the shorter side and gives
        a `MixingWarning` if it is too few. None is ``"auto"`` on the native stream, and on R's it
        is R's default of five for each member of that side.
    among
        Test only the pairs among these rows: their labels, their positions if there are no
        labels, or a True or False for each row. The random matrices are still of all of ``B``.
    workers
        Threads, by default every core. With an executor, how many batches it can run at once.
    executor
        Where to run batches of trials, one thread each. It changes no result. R's stream is
        sequential and cannot use one.
    progress
        As in `sample`. Unless it is False, work of more than a minute is announced.

    Returns
    -------
    Backbone
        The ties, their p-values, and graphs and pictures of them.

    See Also
    --------
    trials_needed : R's default trials.
    pyfastball.compat.backbone.backbone_from_projection : R's call, and looser models.

    References
    ----------
    Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed degree
    sequence model for extracting the backbone of bipartite projections. Scientific Reports 11,
    23929.

    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    Rows of one camp get a positive tie. Rows of different camps share nothing, so their negative
    ties are found only with ``missing_as_zero``.

    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> pf.fdsm(camps, signed=True, missing_as_zero=True, rng=1).backbone[0]
    array([ 0,  1,  1, -1, -1, -1])
    """
    criterion = Criterion.checked(alpha, signed, mtc)
    include_zero = flag(missing_as_zero, "missing_as_zero")
    count, asked = _checked_trials(trials), checked_trades(trades)
    executors.check_executor(executor)
    model = NullModel.of(B, strata, column_strata, fixed, workers, progress)
    rows = chosen_rows(among, model.adapter.rows, model.matrix.shape[0])
    request = _Request(criterion, rows, include_zero, count, executor, workers)

    stream = _choose_stream(resolve(rng), model, request, asked)
    asked = "auto" if asked is None and not isinstance(stream, RStream) else asked
    shorter_side: Side = "columns" if model.matrix.shape[0] > model.matrix.shape[1] else "rows"
    # What is too large is refused here, before any search for the trades.
    weighted = asked == "auto" and not isinstance(stream, RStream)
    outline = asked if isinstance(asked, Plan) else Plan(0, shorter_side, weighted)
    run_trials = _prepare_trials(model, outline, stream, request)
    sampler = model.sampler(asked, stream, shorter_side, samples=_USUAL_BURN_INS)
    model.warn_if_untestable()
    plan = model.check_burn_in(sampler.chain, asked)
    with progress_bar(model.progress, "fdsm", "trials") as bar:
        evidence = run_trials(sampler.chain.plan, bar)
    if evidence.pooled:  # Pairwise sampling can say before it starts what its trials will lack.
        warn_of_doubts(evidence, criterion)
    return Backbone(model.adapter.for_squares(), evidence, plan, criterion)


class _Request(NamedTuple):
    """What to test, with how many trials, and where to run them."""

    criterion: Criterion
    among: Mask | None
    include_zero: bool
    trials: int | Literal["auto"] | None
    executor: Executor | None
    workers: int | None


def _choose_stream(
    stream: Stream, model: NullModel, request: _Request, asked: AskedTrades
) -> Stream:
    """R's stream serves only a call that R has. Any other takes a native key from it."""
    weighted = isinstance(asked, Plan) and asked.weighted
    narrowed = request.among is not None or model.constraints is not None
    if request.trials == "auto" or weighted or narrowed:
        return native(stream)
    if isinstance(stream, RStream) and request.executor is not None:
        raise ValueError(
            "R's stream is sequential, so it cannot be spread over an executor. Drop executor=, "
            "or use the native stream by passing an int as rng=."
        )
    return stream


def _prepare_trials(
    model: NullModel, outline: Plan, stream: Stream, request: _Request
) -> Callable[[Plan, Progress], Evidence]:
    """Project the matrix, and choose between pooled and pairwise sampling.

    Of the plan, that needs only the ``outline``: its kind of pairs, and the side of uniform ones.
    """
    criterion, among, include_zero, count, executor, workers = request
    like_r = isinstance(stream, RStream)
    space = model.space if like_r else fullest_columns_first(model.space)
    tests = None
    if outline.weighted:
        count = count or "auto"
        with progress_bar(model.progress, "fdsm", "pairs") as bar:
            tests = DistinctTests.find(space, among, include_zero, bar)
    if tests is None:
        stage = pairwise.PairwiseStage(space, outline, among, include_zero)
        pairs = _set_trials(stage.list_tested_pairs(like_r), count, criterion)

    def run(plan: Plan, bar: Progress) -> Evidence:
        if isinstance(stream, RStream):
            return pairwise.count_on_r(replace(stage, plan=plan), pairs, stream, bar)
        runner = ChainRunner(stream, workers, executor, bar)
        if tests is None:
            return pairwise.count(replace(stage, plan=plan), pairs, criterion, runner)
        number = count if isinstance(count, int) else None
        return PooledRun(tests, MarkovChain(space, plan), runner, criterion, number).run()

    return run


def _set_trials(
    pairs: PairCounts, count: int | Literal["auto"] | None, criterion: Criterion
) -> PairCounts:
    """Set the number of trials that was asked for, or R's default. It stays 0 for auto."""
    if count is None and (pairs.like_r or not criterion.corrected):
        tests = pairs.count_family(criterion)
        count = trials_needed(criterion.alpha, signed=criterion.signed, tests=tests)
    most = count if isinstance(count, int) else choose_trial_limit(pairs, criterion)
    if most > MAX_COUNT:
        raise ValueError(
            Advice(f"this alpha needs {most:.3g} trials.", "Raise it, or pass {trials}.")
        )
    if isinstance(count, int):
        pairs = replace(pairs, trials=count)
        pairs.warn_if_unresolved(criterion)
    return pairs


def _checked_trials(trials: Any) -> int | Literal["auto"] | None:
    if isinstance(trials, str):
        if trials != "auto":
            raise TypeError(f"trials must be a whole number, 'auto' or None, not {trials!r}")
        return "auto"
    return None if trials is None else whole_number(trials, "trials", least=1)
