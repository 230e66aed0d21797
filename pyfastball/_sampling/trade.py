"""One random matrix: `fastball` and `curveball`."""

from typing import Any, TypeVar

from .._advice import Advice
from .._constraints import Fixed, Groups
from .._mixing.plans import Trades
from .._null_model import NullModel, checked_trades
from .._run.progress import announce_if_long
from .._streams import Rng, resolve

Table = TypeVar("Table")

#: Fewer trades take no time worth a word, and costing them would slow a small call.
_MANY_TRADES = 10**6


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
        How many pairs of rows trade. Leave it out, and you get enough to mix the matrix, as `plan`
        finds them. On R's stream you get R's default instead, five for each row, which is often
        too few; ``"auto"`` there makes as many as `mixing` advises. A number or a `Plan` is
        carried out as it stands.
    strata
        A group for each row. The column sums then hold within each group, as in vegan. Give a
        sequence, a mapping or Series by label, a frame of factors to be crossed, or the name of a
        graph's node attribute.
    column_strata
        The same for the columns: the row sums hold within each group.
    fixed
        Cells that stay as they are: a 0/1 matrix of any kind, matched by label where both have
        labels; ``"diagonal"``, where a row and a column are one node; or ``"missing"``, for the
        NaN, NA and masked cells. ``"diagonal"`` refuses an undirected network.
    rng
        An `RStream`, or None after `set_seed`, gives the same matrix as R's
        ``backbone::fastball()``. An int, SeedSequence, Generator or None gives the same
        distribution from the faster native stream. ``rng=42`` is not ``set.seed(42)``.
    workers
        Threads, by default every core. A large matrix uses them under a plan, and they never
        change the result.

    Returns
    -------
    table
        A new object of the kind of ``M``, with its labels and dtypes.

    See Also
    --------
    sample : Many random matrices.
    null_test : Test a statistic against them.

    References
    ----------
    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    R's ``set.seed(1); fastball(M, 1)`` gives this very matrix. Each row still has three 1s, and
    each column one.

    >>> import pyfastball as pf
    >>> M = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]
    >>> pf.fastball(M, 1, rng=pf.RStream(1))
    [[0, 1, 1, 1, 0, 0], [1, 0, 0, 0, 1, 1]]

    For new work, let the trades be chosen, and use the native stream.

    >>> [sum(row) for row in pf.fastball(M, rng=1)]
    [3, 3]
    """
    model = NullModel.of(M, strata, column_strata, fixed, workers)
    result: Table = _randomize(model, trades, rng, by_curveball=False)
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

    It is the paper's baseline. A seed gives a different matrix here than in `fastball`, except
    under constraints, where both take the same steps.

    Parameters
    ----------
    M, trades, strata, column_strata, fixed, rng, workers
        As in `fastball`.

    Returns
    -------
    table
        A new object of the kind of ``M``, with its labels and dtypes.

    See Also
    --------
    fastball : The quicker way.
    pyfastball.compat.incidentally.curveball : Strona's own function, with R's draws.
    pyfastball.compat.vegan.simulate : vegan's curveball, with R's draws.

    References
    ----------
    Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and San-Miguel-Ayanz, J. (2014). A fast and
    unbiased procedure to randomize ecological binary matrices with fixed row and column totals.
    Nature Communications 5, 4114.

    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    Columns that both rows hold, or neither, never move.

    >>> import pyfastball as pf
    >>> first, second = pf.curveball([[1, 0, 1, 0], [1, 0, 0, 1]], rng=1)
    >>> first[:2], second[:2]
    ([1, 0], [1, 0])
    """
    model = NullModel.of(M, strata, column_strata, fixed, workers)
    result: Table = _randomize(model, trades, rng, by_curveball=True)
    return result


def _randomize(model: NullModel, trades: Trades, rng: Rng, by_curveball: bool) -> Any:
    sampler = model.sampler(checked_trades(trades), resolve(rng))
    chain, plan = sampler.chain, sampler.chain.plan
    threads = model.threads if plan.groups > 1 else 1
    if plan.trades > _MANY_TRADES:
        seconds = plan.trades * chain.trade_nanoseconds / threads / 1e9
        cure = Advice("Far fewer may do.", "Pass {trades}.", trades="auto")
        announce_if_long("fastball", plan.trades, "trades", seconds, "" if plan.weighted else cure)
    end = sampler.draw_one(threads, by_curveball=by_curveball)
    return model.adapter.rebuild_once(chain.oriented(end))
