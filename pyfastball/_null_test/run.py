"""A Monte Carlo test of any statistic: `null_test`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._arguments import Trades, one_of, whole_number
from .._containers import Kind, unpack
from .._run import executors
from .._run.cost import packed_bytes
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._sampling.sample import Sampler
from .._streams import Rng, RStream
from .result import NullTest


def null_test(
    M: Any,
    statistic: Callable[[Any], Any],
    n: int = 999,
    *,
    alternative: str = "two-sided",
    trades: Trades = "auto",
    rng: Rng = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> NullTest:
    """Test ``statistic(M)`` against ``n`` random matrices with the same margins.

    Parameters
    ----------
    M, trades, rng, workers, progress
        As in `sample`, whose matrices these are.
    statistic
        A function of a matrix of the kind of ``M``, returning a number, array, Series or DataFrame.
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
    if not callable(statistic):
        raise TypeError(f"statistic must be a function of the matrix, not {statistic!r}")
    n, progress = whole_number(n, "n", least=1), checked_progress(progress)
    one_of(alternative, "alternative", ("two-sided", "greater", "less"))
    executors.check_executor(executor)
    matrix, kind = unpack(M)
    seen = statistic(kind.rebuild(matrix))  # A copy, in case the statistic writes to it.
    observed = _numbers(seen, "the observed matrix")
    scorer = _Scorer(statistic, kind, observed.shape, _axes(seen))
    sampler = Sampler.of(matrix, trades, rng, workers, progress)

    null = np.empty((n, *observed.shape))
    with progress_bar(progress, n, "samples", "null_test") as advance:

        def collect(batch: range, values: list[NDArray[Any]]) -> None:
            null[batch.start : batch.stop] = values
            advance(len(batch))

        if executor is None:
            for i, random in enumerate(sampler.draw(range(n), thread_count(workers))):
                collect(range(i, i + 1), [scorer.score(i, random)])
        else:
            in_flight = executors.window(executor, workers)
            size = max(1, min(n // (4 * in_flight), 256, 2**24 // packed_bytes(matrix)))
            jobs = _jobs(executors.batches(n, size), sampler, scorer)
            executors.run_all(executor, in_flight, _score_batch, jobs, collect)

    pvalue, ses = _compare(observed, null, alternative)
    label = scorer.labelled
    return NullTest(label(observed), label(pvalue), label(ses), null, alternative)


def _axes(value: Any) -> list[pd.Index]:
    return list(value.axes) if isinstance(value, pd.Series | pd.DataFrame) else []


def _numbers(value: Any, source: str) -> NDArray[Any]:
    array = np.array(value)
    if array.dtype.kind == "O" and _axes(value):  # Nullable dtypes.
        array = value.astype(float).to_numpy()
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the statistic must return real numbers, but gave {value!r} for {source}")
    missing = np.isnan(array) | (np.ma.getmask(value) if np.ma.isMaskedArray(value) else False)
    if missing.any():
        where = f" at index {np.argwhere(missing)[0].tolist()}" if array.ndim else ""
        raise ValueError(
            f"the statistic is NaN{where} for {source}. "
            "Make it return a number for every matrix with these margins."
        )
    return array


@dataclass(frozen=True)
class _Scorer:
    statistic: Callable[[Any], Any]
    kind: Kind
    shape: tuple[int, ...]
    axes: list[pd.Index]

    def score(self, number: int, matrix: _core.Matrix) -> NDArray[Any]:
        try:
            value = self.statistic(self.kind.rebuild(matrix))
        except Exception as error:
            if hasattr(error, "add_note"):
                error.add_note(f"The statistic raised this for sample {number}.")
            raise
        array = _numbers(value, f"sample {number}")
        if array.shape != self.shape or not all(map(pd.Index.equals, self.axes, _axes(value))):
            raise ValueError(
                f"the statistic's shape or labels for sample {number} (shape {array.shape}) are "
                f"not those for the observed matrix (shape {self.shape}). Keep them fixed."
            )
        return array

    def labelled(self, values: NDArray[Any]) -> Any:
        if not self.shape:
            return float(values)
        if self.axes:
            return (pd.Series if len(self.axes) == 1 else pd.DataFrame)(values, *self.axes)
        return values


def _jobs(batches: Iterator[range], sampler: Sampler, scorer: _Scorer) -> Iterator[tuple[Any, ...]]:
    """R's stream is sequential, so it is drawn here; the native one where it is scored."""
    sequential = isinstance(sampler.stream, RStream)
    for batch in batches:
        yield batch, list(sampler.draw(batch, 1)) if sequential else sampler, scorer


def _score_batch(
    batch: range, source: Sampler | list[_core.Matrix], scorer: _Scorer
) -> list[NDArray[Any]]:
    matrices = source.draw(batch, 1) if isinstance(source, Sampler) else source
    return [scorer.score(i, matrix) for i, matrix in zip(batch, matrices, strict=True)]


def _compare(
    observed: NDArray[Any], null: NDArray[np.float64], alternative: str
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The p-value and the effect size."""
    # Rounding errors scale with the terms that made a value, so one near 0 borrows the null's size.
    precision = max(1e-12, 16 * np.finfo(observed.dtype).eps) if observed.dtype.kind == "f" else 0
    observed = observed.astype(float)
    size = np.maximum(abs(observed), np.quantile(abs(null), 0.9, axis=0, method="lower"))
    slack = float(precision) * np.where(np.isfinite(size), size, 0)
    n = len(null)
    greater = (1 + (null >= observed - slack).sum(axis=0)) / (1 + n)
    less = (1 + (null <= observed + slack).sum(axis=0)) / (1 + n)
    two_sided = np.minimum(1, 2 * np.minimum(greater, less))
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = null.mean(axis=0)
        sd = np.sqrt(((null - mean) ** 2).sum(axis=0) / (n - 1))
        ses = np.where(np.ptp(null, axis=0) > slack, (observed - mean) / sd, np.nan)
    return {"greater": greater, "less": less, "two-sided": two_sided}[alternative], ses
