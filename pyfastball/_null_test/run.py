"""A Monte Carlo test of any statistic: `null_test`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import one_of, whole_number
from .._constraints import Fixed, Groups, constrained
from .._containers.spmatrices import to_csr
from .._mixing.choice import checked_trades, vetted
from .._mixing.plans import Trades
from .._run import executors
from .._run.cost import packed_bytes
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._sampling.sample import Sampler, warn_if_slow_to_rebuild
from .._streams import Rng, RStream
from .._version import __version__
from .._warnings import PyfastballWarning, warn
from ..statistics import Name
from .comparison import Comparison, compared
from .result import NullTest
from .scoring import Scorer, identified, numbers

_MOST_NAMED = 5  # Elements of a statistic, in a warning.
_FEWEST_TO_JUDGE = 19  # Fewer samples can give no p-value of 0.05, and may all agree by chance.


def null_test(
    M: Any,
    statistic: Callable[[Any], Any] | Name,
    n: float = 999,
    *,
    alternative: Literal["two-sided", "greater", "less"] = "two-sided",
    trades: Trades = "auto",
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    rng: Rng = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> NullTest:
    """Test ``statistic(M)`` against ``n`` random matrices with the same margins.

    Parameters
    ----------
    M, trades, strata, column_strata, fixed, rng, workers, progress
        As in `sample`, whose matrices these are. Too few ``trades`` give a `MixingWarning`.
    statistic
        A function of a matrix of the kind of ``M``, returning a number, dict, array, Series or
        DataFrame. Or one from `statistics`, or its name: ``"checkerboards"``, ``"c_score"``,
        ``"nodf"``, ``"nodf_rows"`` or ``"nodf_columns"``.
    alternative
        ``"greater"``, ``"less"`` or ``"two-sided"``.
    executor
        Where to compute the statistic. It changes no result.

    Examples
    --------
    >>> M = np.kron(np.eye(2, dtype=int), np.ones((4, 6), int))  # Two separate blocks.
    >>> null_test(M, lambda m: ((m @ m.T) ** 2).sum(), alternative="greater", rng=1).pvalue
    0.001
    """
    function, name, compiled = identified(statistic)
    count, progress = whole_number(n, "n", least=1), checked_progress(progress)
    one_of(alternative, "alternative", ("two-sided", "greater", "less"))
    executors.check_executor(executor)
    matrix, kind, constraints = constrained(M, strata, column_strata, fixed)
    warn_if_slow_to_rebuild(kind, 0 if compiled else count)
    # A function of the user's is given a copy, in case it writes to it. Ours count missing as 0.
    seen = function(to_csr(matrix, bool) if compiled else kind.rebuild(matrix))
    observed, axes = numbers(seen, "the observed matrix")
    sampler, threads = (
        Sampler.of(matrix, constraints, trades, rng, workers, progress),
        thread_count(workers),
    )
    plan = vetted(matrix, sampler.plan, checked_trades(trades), threads)
    scorer = Scorer(name if compiled else function, kind, observed.shape, axes, plan.side)

    null = np.empty((count, *observed.shape))
    with progress_bar(progress, "null_test", "samples") as bar:
        at_once = executors.capacity(executor, workers)
        bar.expect(count, count * sampler.nanoseconds / at_once / 1e9, sampler.cure)

        def collect(batch: range, values: Any) -> None:
            null[batch.start : batch.stop] = values
            bar.advance(len(batch))

        if executor is None:
            _score(range(count), sampler, scorer, threads, collect)
        else:
            size = max(1, min(count // (8 * at_once), 256, 2**24 // packed_bytes(matrix)))
            jobs = _jobs(executors.batches(range(count), size), sampler, scorer)
            executors.run_all(executor, 2 * at_once, _score_batch, jobs, collect)

    found, label = compared(observed, null, alternative), scorer.labelled
    figures = label(observed), label(found.pvalue), label(found.ses)
    result = NullTest(*figures, null, alternative, plan, name, matrix.shape, __version__, compiled)
    _warn_of_oddities(found, result)
    return result


def _warn_of_oddities(found: Comparison, result: NullTest) -> None:
    def named(elements: NDArray[np.bool_]) -> str:
        if not elements.ndim:
            return "the statistic"
        labels = result._labels()[elements.ravel()].tolist()
        more = f" and {len(labels) - _MOST_NAMED:,} more" * (len(labels) > _MOST_NAMED)
        return f"the statistic at {', '.join(map(repr, labels[:_MOST_NAMED]))}{more}"

    samples = len(result.null_distribution)
    if found.missing.any():
        warn(
            f"{named(found.missing)} is NaN for the observed matrix or for a sample, so its "
            "p-value is NaN. To test it, make it a number for every matrix with these margins.",
            PyfastballWarning,
        )
    if found.constant.all() and found.constant.size and samples >= _FEWEST_TO_JUDGE:
        warn(
            f"the statistic is the same in all {samples:,} random matrices as in the observed one, "
            "so its p-value is 1. The row and column sums may fix it, and then it cannot be "
            "tested against them. Choose another statistic.",
            PyfastballWarning,
        )
    if found.tiny.any():
        warn(
            f"{named(found.tiny)} has values that are tiny beside its usual size, and yet differ "
            "many times over. They were not counted as ties. If they are real, test their "
            "logarithm; if they are rounding errors, round the statistic.",
            PyfastballWarning,
        )


def _score(
    wanted: range,
    sampler: Sampler,
    scorer: Scorer,
    threads: int,
    collect: Callable[[range, Any], None],
) -> None:
    """The user's function may be slow, so each of its scores is collected at once."""
    first = wanted.start
    for drawn in sampler.batches(wanted, threads):
        for samples in [drawn] if isinstance(scorer.statistic, str) else ([one] for one in drawn):
            collect(range(first, first + len(samples)), scorer.scores(first, samples, threads))
            first += len(samples)


def _jobs(batches: Iterator[range], sampler: Sampler, scorer: Scorer) -> Iterator[tuple[Any, ...]]:
    """R's stream is sequential, so it is drawn here; the native one where it is scored."""
    for batch in batches:
        if isinstance(sampler.stream, RStream):
            yield batch, [sample for (sample,) in sampler.batches(batch, 1)], scorer
        else:
            yield batch, sampler, scorer


def _score_batch(batch: range, source: Sampler | list[_core.Matrix], scorer: Scorer) -> Any:
    if not isinstance(source, Sampler):
        return scorer.scores(batch.start, source, 1)
    scores: list[Any] = []
    _score(batch, source, scorer, 1, lambda _, values: scores.extend(values))
    return scores
