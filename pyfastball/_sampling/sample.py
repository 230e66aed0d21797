"""Many random matrices: `sample`."""

from collections.abc import Iterator
from typing import Any

from .._arguments import whole_number
from .._constraints import Fixed, Groups
from .._mixing.plans import Trades
from .._null_model import NullModel, Sampler, checked_trades
from .._run.progress import progress_bar
from .._streams import Rng, resolve
from .trade import Table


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
    n
        The number of matrices.
    trades
        The trades for each sample: ``"auto"``, a `Plan`, or a number. None is ``"auto"``, but on
        R's stream it is R's default.
    workers
        Threads for the native stream. None uses every core that the process may use.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook, and
        writes an occasional line to a log; False says nothing.

    Returns
    -------
    iterator
        Of tables of the kind of ``M``.

    See Also
    --------
    null_test : Draws such samples and scores them.
    plan : What ``"auto"`` means.

    References
    ----------
    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    The mean of many samples is each cell's chance of being 1. The first row holds two of three
    columns.

    >>> import numpy as np, pyfastball as pf
    >>> M = np.array([[1, 1, 0], [0, 0, 1]])
    >>> (sum(pf.sample(M, 10_000, rng=1)) / 10_000).round(1)
    array([[0.7, 0.7, 0.7],
           [0.3, 0.3, 0.3]])
    """
    count, asked = whole_number(n, "n"), checked_trades(trades)
    model = NullModel.of(M, strata, column_strata, fixed, workers, progress)
    model.warn_if_slow_to_rebuild(count)
    return _with_progress(model, model.sampler(asked, resolve(rng)), count)


def _with_progress(model: NullModel, sampler: Sampler, count: int) -> Iterator[Any]:
    with progress_bar(model.progress, "sample", "samples") as bar:
        # The caller may want only the first few, so the time is judged by what is taken.
        bar.expect(count, 0, sampler.cure)
        for table in model.tables(sampler, count):
            bar.advance(1)
            yield table
