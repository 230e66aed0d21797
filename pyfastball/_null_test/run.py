"""A Monte Carlo test of any statistic: `null_test`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import one_of, whole_number
from .._array_types import Floats
from .._constraints import Fixed, Groups
from .._mixing.plans import Trades
from .._null_model import NullModel, Sampler, checked_trades
from .._run import executors
from .._run.cost import packed_bytes
from .._run.machine import check_memory
from .._run.progress import progress_bar
from .._streams import Rng, RStream, Seed, resolve
from .._warnings import PyfastballWarning, warn
from ..statistics import Name
from .comparison import Comparison
from .result import NullTest
from .scoring import Scorer, Scorers, observe

Statistic: TypeAlias = Callable[[Any], Any] | Name

_MOST_NAMED = 5  # Elements of a statistic, in a warning.
_FEWEST_TO_JUDGE = 19  # Fewer samples can give no p-value of 0.05, and may all agree by chance.
#: On an executor, each worker gets about this many batches, so that a slow one delays little.
_BATCHES_PER_WORKER = 8
#: The most samples in one, which keeps the progress bar moving,
_MOST_IN_A_BATCH = 256
#: and the most bytes of them, since R's stream is drawn here and sent.
_BATCH_BYTES = 2**24


def null_test(
    M: Any,
    statistic: Statistic | Sequence[Statistic] | Mapping[str, Statistic],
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
        As in `sample`. Too few ``trades`` give a `MixingWarning`. For very many samples,
        ``"auto"`` may search for a shorter plan than `sample`'s.
    statistic
        A function of a matrix of the kind of ``M``, returning a number, dict, array, Series or
        DataFrame. Or one from `statistics`, or its name: ``"checkerboards"``, ``"c_score"``,
        ``"c_score_columns"``, ``"nodf"``, ``"nodf_rows"``, ``"nodf_columns"`` or ``"temperature"``.
        A list of statistics tests each on the same matrices, and a dict also gives them labels.
    n
        The number of random matrices. The least p-value is 1 / (n + 1), or twice that for a
        two-sided test.
    alternative
        ``"greater"``, ``"less"`` or ``"two-sided"``.
    executor
        Where to compute the statistic. It changes no result.

    Returns
    -------
    NullTest
        The p-value, the effect size and the null distribution.

    See Also
    --------
    fdsm : Tests every pair of rows, with a correction.
    pyfastball.compat.vegan.oecosimu : vegan's test, and looser null models.

    References
    ----------
    Phipson, B. and Smyth, G. K. (2010). Permutation p-values should never be zero: calculating
    exact p-values when permutations are randomly drawn. Statistical Applications in Genetics and
    Molecular Biology 9, article 39.

    Examples
    --------
    No random matrix is as segregated as two camps are.

    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> pf.null_test(camps, "c_score", alternative="greater", rng=1).pvalue
    0.001

    Any function of the table will do. The first two rows share more columns than by chance:

    >>> test = pf.null_test(camps, lambda m: m[0] @ m[1], rng=1)
    >>> test.statistic, round(test.null_distribution.mean())
    (8.0, 3)
    """
    count, asked = whole_number(n, "n", least=1), checked_trades(trades)
    one_of(alternative, "alternative", ("two-sided", "greater", "less"))
    executors.check_executor(executor)
    model = NullModel.of(M, strata, column_strata, fixed, workers, progress)
    missing = None if model.constraints is None else model.constraints.missing
    scorer, observed = observe(statistic, model.matrix, model.adapter, missing=missing)
    check_memory(count * observed.size * 8, f"the statistic of {count:,} samples", "Lower n.")
    model.warn_if_slow_to_rebuild(0 if scorer.compiled else count)
    model.warn_if_untestable()
    seed = Seed.of(rng)
    sampler = model.sampler(asked, resolve(rng), samples=count)
    plan = model.check_burn_in(sampler.chain, asked)
    scorer = replace(scorer, turned=sampler.chain.transposed)
    null = _null_distribution(model, sampler, scorer, count, executor, workers)

    found, shape = scorer.compare(observed, null, alternative), model.matrix.shape
    result = NullTest._of(
        scorer, observed, null, found, alternative=alternative, plan=plan, _shape=shape, _seed=seed
    )
    warn_of_oddities(found, result, model.space.has_one_matrix())
    return result


def _null_distribution(
    model: NullModel,
    sampler: Sampler,
    scorer: Scorer | Scorers,
    count: int,
    executor: Executor | None,
    workers: int | None,
) -> Floats:
    """The statistic of so many samples."""
    capacity = executors.Capacity(executor, workers)
    null = np.empty((count, *scorer.shape))
    with progress_bar(model.progress, "null_test", "samples") as bar:
        bar.expect(count, count * sampler.nanoseconds / capacity.now / 1e9, sampler.cure)

        def collect(batch: range, values: Any) -> None:
            null[batch.start : batch.stop] = values
            bar.advance(len(batch))

        if executor is None:
            _score(range(count), sampler, scorer, model.threads, collect)
        else:
            jobs = _jobs(_split(count, capacity, model.matrix), sampler, scorer)
            executors.run_all(executor, capacity, _score_batch, jobs, collect)
    return null


def _split(count: int, capacity: executors.Capacity, matrix: _core.Matrix) -> Iterator[range]:
    """The samples' numbers in batches, which shrink if more workers arrive."""
    most, first = min(_MOST_IN_A_BATCH, _BATCH_BYTES // packed_bytes(matrix)), 0
    while first < count:
        size = max(1, min(count // (_BATCHES_PER_WORKER * capacity.now), most))
        yield range(first, first := min(first + size, count))


def warn_of_oddities(found: Comparison, result: NullTest, one_matrix: bool) -> None:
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
    if (dropped := np.isnan(result.null_distribution).any(axis=0) & ~found.missing).any():
        warn(
            f"{named(dropped)} is NaN for some samples, which were left out as in vegan. That "
            "biases the p-value if they are unlike the rest. Make it a number for every matrix.",
            PyfastballWarning,
        )
    constant = found.constant.all() and found.constant.size and samples >= _FEWEST_TO_JUDGE
    if constant and not one_matrix:  # That has had a warning of its own.
        kept = "sums that they keep" if result._other_null else "row and column sums"
        warn(
            f"the statistic is the same in all {samples:,} random matrices as in the observed one, "
            f"so its p-value is 1. The {kept} may fix it, and then it cannot be tested against "
            "them. Choose another statistic.",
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
    scorer: Scorer | Scorers,
    threads: int,
    collect: Callable[[range, Any], None],
) -> None:
    """The user's function may be slow, so each of its scores is collected at once."""
    first = wanted.start
    for drawn in sampler.draw_batches(wanted, threads):
        for samples in [drawn] if scorer.compiled else ([one] for one in drawn):
            collect(range(first, first + len(samples)), scorer.scores(first, samples, threads))
            first += len(samples)


def _jobs(
    batches: Iterator[range], sampler: Sampler, scorer: Scorer | Scorers
) -> Iterator[tuple[Any, ...]]:
    """R's stream is sequential, so it is drawn here; the native one where it is scored."""
    for batch in batches:
        if isinstance(sampler.stream, RStream):
            yield batch, [sampler.draw_one() for _ in batch], scorer
        else:
            yield batch, sampler, scorer


def _score_batch(
    batch: range, source: Sampler | list[_core.Matrix], scorer: Scorer | Scorers
) -> Any:
    if not isinstance(source, Sampler):
        return scorer.scores(batch.start, source, 1)
    scores: list[Any] = []
    _score(batch, source, scorer, 1, lambda _, values: scores.extend(values))
    return scores
