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
from .._streams import Rng, RStream, Seed, Stream, native, resolve
from . import pairwise
from .among import chosen_rows
from .corrections import Correction, trials_needed
from .criterion import Alternative, Criterion
from .distinct_tests import DistinctTests
from .doubts import warn_if_r_keeps_more, warn_of_doubts, warn_of_few_pairwise_trials
from .pair_counts import PairList
from .pooled.run import PooledRun
from .projection import fullest_columns_first
from .result import Backbone
from .runner import ChainRunner
from .stopping import choose_pairwise_goal
from .table import Table, ZeroPairs

if TYPE_CHECKING:
    from typing_extensions import Unpack


#: Pooled sampling burns in about so many chains, over all its stages.
_USUAL_BURN_INS = 48


class _Options(TypedDict, total=False):
    signed: bool
    alternative: Alternative
    mtc: Correction
    missing_as_zero: bool | None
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
    missing_as_zero: bool | None = None,
    trials: float | Literal["auto"] | None = None,
    alternative: Alternative = "greater",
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
        Whether to test the pairs that share no column. By default they are tested wherever
        negative ties are sought, except on R's stream.
    trials
        How many random matrices each pair is compared with. ``"auto"`` stops when its verdict is
        clear, when its p-value is precise, or at a limit, and is the default. On R's stream, or
        with a number of trades and no correction, the default is R's: see `trials_needed`.
    alternative
        ``"less"`` tests only for pairs that avoid each other. ``"two-sided"`` is ``signed=True``.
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
    Rows of one camp get a positive tie, and rows of different camps a negative one.

    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> pf.fdsm(camps, signed=True, rng=1).backbone[0]
    array([ 0,  1,  1, -1, -1, -1])
    """
    criterion = Criterion.checked(alpha, signed, mtc, alternative)
    include_zero = None if missing_as_zero is None else flag(missing_as_zero, "missing_as_zero")
    count, asked = _checked_trials(trials), checked_trades(trades)
    executors.check_executor(executor)
    model = NullModel.of(B, strata, column_strata, fixed, workers, progress)
    rows = chosen_rows(among, model.adapter.rows, model.matrix.shape[0])
    request = _Request(criterion, rows, include_zero, count, executor, workers)

    seed, stream = Seed.of(rng), _choose_stream(resolve(rng), model, request, asked)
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
        table = run_trials(sampler.chain.plan, bar)
    # Pairwise sampling has said before it started what its trials would lack.
    (warn_of_doubts if table.method.pooled else warn_if_r_keeps_more)(table, criterion)
    return Backbone(model.adapter.nodes(model.matrix.shape[0]), table, plan, criterion, seed)


class _Request(NamedTuple):
    """What to test, with how many trials, and where to run them."""

    criterion: Criterion
    among: Mask | None
    include_zero: bool | None
    trials: int | Literal["auto"] | None
    executor: Executor | None
    workers: int | None


def _choose_stream(
    stream: Stream, model: NullModel, request: _Request, asked: AskedTrades
) -> Stream:
    """R's stream serves only a call that R has. Any other takes a native key from it."""
    weighted = isinstance(asked, Plan) and asked.weighted
    narrowed = request.among is not None or model.constraints is not None
    if request.trials == "auto" or weighted or narrowed or request.criterion.alternative == "less":
        return native(stream)
    if isinstance(stream, RStream) and request.executor is not None:
        raise ValueError(
            "R's stream is sequential, so it cannot be spread over an executor. Drop executor=, "
            "or use the native stream by passing an int as rng=."
        )
    return stream


def _decide_zero_pairs(include_zero: bool | None, criterion: Criterion, like_r: bool) -> ZeroPairs:
    """Whether to test the pairs that share nothing. They are often the strongest negative ties, and
    can never be positive ones."""
    if include_zero is not None:
        return "tested" if include_zero else "skipped as in R" if like_r else "skipped on request"
    if like_r:
        return "skipped as in R"
    return "tested" if criterion.seeks_negative_ties else "skipped"


def _prepare_trials(
    model: NullModel, outline: Plan, stream: Stream, request: _Request
) -> Callable[[Plan, Progress], Table]:
    """Project the matrix, and choose between pooled and pairwise sampling.

    Of the plan, that needs only the ``outline``: its kind of pairs, and the side of uniform ones.
    """
    criterion, among, include_zero, count, executor, workers = request
    like_r = isinstance(stream, RStream)
    zero_pairs = _decide_zero_pairs(include_zero, criterion, like_r)
    space = model.space if like_r else fullest_columns_first(model.space)
    tests, trials = None, count if isinstance(count, int) else None
    if outline.weighted:
        count = count or "auto"
        with progress_bar(model.progress, "fdsm", "pairs") as bar:
            tests = DistinctTests.find(space, among, zero_pairs, bar)
    if tests is None:
        stage = pairwise.PairwiseStage(space, outline, among, zero_pairs)
        pairs = stage.list_tested_pairs()
        trials = _choose_pairwise_trials(pairs, count, criterion, like_r)

    def run(plan: Plan, bar: Progress) -> Table:
        if isinstance(stream, RStream):
            assert trials is not None
            return pairwise.count_on_r(replace(stage, plan=plan), pairs, trials, stream, bar)
        runner = ChainRunner(stream, workers, executor, bar)
        if tests is not None:
            return PooledRun(tests, MarkovChain(space, plan), runner, criterion, trials).run()
        if trials is None:
            return pairwise.count_until_finished(
                replace(stage, plan=plan), pairs, criterion, runner
            )
        return pairwise.count(replace(stage, plan=plan), pairs, trials, runner)

    return run


def _choose_pairwise_trials(
    pairs: PairList, count: int | Literal["auto"] | None, criterion: Criterion, like_r: bool
) -> int | None:
    """The number that was asked for, or R's default. None leaves it to the stopping rule."""
    family = pairs.count_family(criterion, like_r)
    if count is None and (like_r or not criterion.corrected):
        count = trials_needed(criterion.alpha, signed=criterion.signed, tests=family)
    most = count if isinstance(count, int) else choose_pairwise_goal(family, criterion).limit
    if most > MAX_COUNT:
        raise ValueError(
            Advice(f"this alpha needs {most:.3g} trials.", "Raise it, or pass {trials}.")
        )
    if not isinstance(count, int):
        return None
    if len(pairs):
        level = criterion.level / family
        warn_of_few_pairwise_trials(count, level, criterion.corrected and not like_r)
    return count


def _checked_trials(trials: Any) -> int | Literal["auto"] | None:
    if isinstance(trials, str):
        if trials != "auto":
            raise TypeError(f"trials must be a whole number, 'auto' or None, not {trials!r}")
        return "auto"
    return None if trials is None else whole_number(trials, "trials", least=1)
