"""Many random matrices: `sample`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._advice import Advice
from .._arguments import whole_number
from .._constraints import Constraints, Fixed, Groups, constrained
from .._containers import Kind
from .._containers.frames import FrameKind
from .._mixing.choice import checked_trades, chosen
from .._mixing.plans import Plan, Trades, chains_of, oriented, step_nanoseconds
from .._run import executors
from .._run.cost import packed_bytes
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._streams import Rng, RStream, Stream, resolve
from .._warnings import PyfastballWarning, warn
from .trade import Table, trade

_BATCH_NANOSECONDS = 2e7
_BATCH_BYTES = 2**23


def sample(
    M: Table,
    n: float,
    *,
    trades: Trades = "auto",
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Iterator[Table]:
    """A lazy iterator of ``n`` independent random matrices with the margins of ``M``.

    Each starts again from ``M``. Sample i depends on the seed and on i alone, and memory does not
    grow with ``n``.

    Parameters
    ----------
    M, strata, column_strata, fixed, rng
        As in `fastball`. On R's stream, with a number of trades, the samples are those of R's
        ``replicate(n, fastball(M, trades))``, and each is drawn when it is asked for.
    trades
        The trades for each sample: ``"auto"``, a `Plan`, a number, or None for R's default.
    workers
        Threads for the native stream. None uses every core that the process may use.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook, and writes
        an occasional line to a log; False says nothing.

    Examples
    --------
    >>> [sum(m[0]) for m in sample([[1, 1, 0], [0, 0, 1]], 3, rng=1)]
    [2, 2, 2]
    """
    count, progress = whole_number(n, "n"), checked_progress(progress)
    matrix, kind, constraints = constrained(M, strata, column_strata, fixed)
    warn_if_slow_to_rebuild(kind, count)
    sampler = Sampler.of(matrix, constraints, trades, rng, workers, progress)
    return _rebuilt(sampler, kind, count, thread_count(workers), progress)


def warn_if_slow_to_rebuild(kind: Kind, samples: int) -> None:
    if isinstance(kind, FrameKind) and kind.sparse_columns * (samples - 1) > 100_000:
        warn(
            "pandas builds sparse columns one at a time, which takes far longer than sampling. "
            "Pass df.sparse.to_dense() if that fits in memory, or else df.sparse.to_coo() or an "
            "EdgeList.",
            PyfastballWarning,
        )


def _rebuilt(
    sampler: "Sampler", kind: Kind, n: int, threads: int, progress: bool | None
) -> Iterator[Any]:
    with progress_bar(progress, "sample", "samples") as bar:
        # The caller may want only the first few, so the time is judged by what is taken.
        bar.expect(n, 0, sampler.cure)
        for matrix in sampler.draw(range(n), threads):
            bar.advance(1)
            yield kind.rebuild(matrix)


@dataclass(frozen=True)
class Sampler:
    """Draws numbered samples. ``start`` has the traded side as its rows."""

    start: _core.Matrix
    plan: Plan
    stream: Stream

    @classmethod
    def of(
        cls,
        matrix: _core.Matrix,
        constraints: Constraints | None,
        trades: Trades,
        rng: Rng,
        workers: int | None,
        progress: bool | None,
    ) -> "Sampler":
        asked, threads = checked_trades(trades), thread_count(workers)
        plan, stream = chosen(
            matrix, asked, resolve(rng), constraints, workers=threads, progress=progress
        )
        return cls(oriented(matrix, plan.side), plan, stream)

    @property
    def nanoseconds(self) -> float:
        """Roughly, for one sample."""
        trades = self.plan.trades * step_nanoseconds(self.start, self.plan)
        return 1000 + trades * (5 if isinstance(self.stream, RStream) else 1)

    @property
    def cure(self) -> str:
        """For a run that takes too long."""
        faster = "" if self.plan.weighted else ", or pass {trades} and {rng} an int"
        return Advice("", f"To be quicker, lower {{n}}{faster}.", trades="auto")

    def draw(self, numbers: range, threads: int) -> Iterator[_core.Matrix]:
        for batch in self.batches(numbers, threads):
            yield from (oriented(end, self.plan.side) for end in batch)

    def batches(self, numbers: range, threads: int) -> Iterator[list[_core.Matrix]]:
        """Turned like ``start``. R's stream ignores the numbers, and runs on one at a time."""
        if isinstance(self.stream, RStream):
            for _ in numbers:
                yield [trade(self.start, self.stream, self.plan)]
            return
        each = min(
            _BATCH_NANOSECONDS / self.nanoseconds, _BATCH_BYTES / packed_bytes(self.start) / threads
        )
        size = threads * max(1, int(each))
        for batch in executors.batches(numbers, size):
            yield _core.sample([self.start], chains_of(self.plan, self.stream, batch), threads)
