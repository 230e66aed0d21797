"""One random matrix: `fastball` and `curveball`."""

from typing import Any, TypeVar

from .. import _core
from .._advice import Advice
from .._constraints import Constraints, Fixed, Groups, constrained
from .._containers import Kind
from .._mixing.choice import checked_trades, chosen
from .._mixing.plans import Plan, Trades, chains_of, oriented, step_nanoseconds
from .._run.machine import thread_count
from .._run.progress import announce_if_long
from .._streams import Rng, RStream, Stream, resolve

Table = TypeVar("Table")


def fastball(
    M: Table,
    trades: Trades = None,
    *,
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    rng: Rng = None,
    workers: int | None = None,
) -> Table:
    """A random 0/1 matrix with the row and column sums of ``M``.

    Parameters
    ----------
    M
        A NumPy array, nested list, pandas or Polars DataFrame, Arrow table, SciPy sparse array,
        `EdgeList`, mapping or Series of row to columns, or bipartite NetworkX or igraph graph. It
        is never changed.
    trades
        How many pairs of rows trade. None is R's default, five for each row, which is often too
        few. ``"auto"`` finds enough: with `plan` on the native stream, and with `mixing` on R's.
        A `Plan` is carried out as it stands. With any of the next three, None is ``"auto"``.
    strata
        A group for each row. The column sums then hold within each group, as in vegan. Give a
        sequence, a mapping or Series by label, or the name of a graph's node attribute.
    column_strata
        The same for the columns: the row sums hold within each group.
    fixed
        Cells that stay as they are: a 0/1 matrix of any kind, matched by label where both have
        labels; ``"diagonal"``; or ``"missing"``, for the NaN, NA and masked cells.
    rng
        An `RStream`, or None after `set_seed`, gives the same matrix as R's
        ``backbone::fastball()``. An int, SeedSequence, Generator or None gives the same
        distribution from the faster native stream. ``rng=42`` is not ``set.seed(42)``.
    workers
        Threads, by default every core. A large matrix uses them under a plan, and they never
        change the result.

    Returns
    -------
    A new object of the kind of ``M``, with its labels and dtypes.

    Examples
    --------
    >>> fastball([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], 1, rng=RStream(1))
    [[0, 1, 1, 1, 0, 0], [1, 0, 0, 0, 1, 1]]
    """
    result: Table = _randomized(
        constrained(M, strata, column_strata, fixed), trades, rng, workers, sorting=False
    )
    return result


def curveball(
    M: Table,
    trades: Trades = None,
    *,
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    rng: Rng = None,
    workers: int | None = None,
) -> Table:
    """`fastball`'s distribution by the slower curveball algorithm, which sorts after each trade.

    It is the paper's baseline. A seed gives a different matrix here than in `fastball`, except with
    ``column_strata`` or ``fixed``, where both take the same steps.
    """
    result: Table = _randomized(
        constrained(M, strata, column_strata, fixed), trades, rng, workers, sorting=True
    )
    return result


def _randomized(
    given: tuple[_core.Matrix, Kind, Constraints | None],
    trades: Trades,
    rng: Rng,
    workers: int | None,
    sorting: bool,
) -> Any:
    asked = checked_trades(trades)
    if workers is not None:  # Counting the cores would take longer than a small matrix does.
        workers = thread_count(workers)
    matrix, kind, constraints = given
    plan, stream = chosen(matrix, asked, resolve(rng), constraints, workers=workers)
    start = oriented(matrix, plan.side)
    threads = thread_count(workers) if plan.groups > 1 else 1
    if plan.trades > 10**6:  # Fewer take no time worth a word.
        seconds = plan.trades * step_nanoseconds(start, plan) / threads / 1e9
        cure = Advice("Far fewer may do.", "Pass {trades}.", trades="auto")
        announce_if_long("fastball", plan.trades, "trades", seconds, cure)
    traded = trade(start, stream, plan, sorting, threads)
    return kind.rebuild(oriented(traded, plan.side))


def trade(
    start: _core.Matrix, stream: Stream, plan: Plan, sorting: bool = False, threads: int = 1
) -> _core.Matrix:
    """``start`` has the traded side as its rows, and so has the result."""
    if isinstance(stream, RStream):
        with stream._drawing() as state:
            return _core.trade_r(start, state, plan.trades, sorting)
    return _core.trade_native(start, chains_of(plan, stream, range(1)), sorting, threads)
