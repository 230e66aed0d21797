"""Many random matrices: `sample`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._arguments import Trades, checked_trades, whole_number
from .._containers import Kind, unpack
from .._mixing import Plan, plan_trades
from .._run.cost import packed_bytes, trade_nanoseconds
from .._run.machine import thread_count
from .._run.progress import checked_progress, progress_bar
from .._streams import Rng, RStream, Stream, resolve
from .trade import Table, trade

_BATCH_NANOSECONDS = 2e7
_BATCH_BYTES = 2**23


def sample(
    M: Table,
    n: int,
    *,
    trades: Trades = "auto",
    rng: Rng = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Iterator[Table]:
    """A lazy iterator of ``n`` independent random matrices with the margins of ``M``.

    Each starts again from ``M``. Sample i depends on the seed and on i alone, and memory does not
    grow with ``n``.

    Parameters
    ----------
    M, rng
        As in `fastball`. On R's stream, with a number of trades, the samples are those of R's
        ``replicate(n, fastball(M, trades))``, and each is drawn when it is asked for.
    trades
        The trades for each sample: ``"auto"``, a number, or None for R's default.
    workers
        Threads for the native stream. None uses every core that the process may use.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook.

    Examples
    --------
    >>> [sum(m[0]) for m in sample([[1, 1, 0], [0, 0, 1]], 3, rng=1)]
    [2, 2, 2]
    """
    n, progress = whole_number(n, "n"), checked_progress(progress)
    matrix, kind = unpack(M)
    sampler = Sampler.of(matrix, trades, rng, workers, progress)
    return _rebuilt(sampler.draw(range(n), thread_count(workers)), kind, n, progress)


def _rebuilt(
    matrices: Iterator[_core.Matrix], kind: Kind, n: int, progress: bool | None
) -> Iterator[Any]:
    with progress_bar(progress, n, "samples", "sample") as advance:
        for matrix in matrices:
            advance(1)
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
        trades: Trades,
        rng: Rng,
        workers: int | None,
        progress: bool | None,
    ) -> "Sampler":
        count, threads, stream = checked_trades(trades), thread_count(workers), resolve(rng)
        native = not isinstance(stream, RStream)
        plan = plan_trades(matrix, count, either_side=native, workers=threads, progress=progress)
        return cls(plan.orient(matrix), plan, stream)

    def draw(self, numbers: range, threads: int) -> Iterator[_core.Matrix]:
        """R's stream ignores the numbers and runs on. No thread runs between two samples."""
        trades = self.plan.trades
        if isinstance(self.stream, RStream):
            for _ in numbers:
                yield trade(self.start, self.stream, trades)
            return
        each = min(
            _BATCH_NANOSECONDS / (1000 + trades * trade_nanoseconds(self.start)),
            _BATCH_BYTES / packed_bytes(self.start) / threads,
        )
        size = threads * max(1, int(each))
        for first in numbers[::size]:
            count = min(size, numbers.stop - first)
            ends = _core.sample([self.start], self.stream, first, count, trades, threads)
            yield from map(self.plan.orient, ends)
