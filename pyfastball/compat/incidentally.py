"""The sampler of R's incidentally package."""

from typing import TypeVar

from .. import _core
from .._arguments import whole_number
from .._containers import unpack
from .._mixing.plans import R_TRADES_PER_ROW
from ._stream import current_stream

__all__ = ["curveball"]

Table = TypeVar("Table")


def curveball(M: Table, trades: float | None = None) -> Table:
    """A random matrix with the sums of ``M``, by Strona's curveball function.

    It is also the sampler of backbone 1.x, and a function that many scripts paste.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.
    trades
        A whole number of at least 1. None is R's default of five for each row, which is often too
        few.

    Returns
    -------
    table
        A new object of the kind of ``M``, with its labels and dtypes.

    See Also
    --------
    pyfastball.sample : The same distribution, faster, with enough trades.

    References
    ----------
    Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and San-Miguel-Ayanz, J. (2014). A fast and
    unbiased procedure to randomize ecological binary matrices with fixed row and column totals.
    Nature Communications 5, 4114.

    Examples
    --------
    >>> import pyfastball as pf
    >>> pf.set_seed(1)
    >>> curveball([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], 1)
    [[1, 1, 0, 0, 0, 1], [0, 0, 1, 1, 1, 0]]
    """
    matrix, adapter = unpack(M)
    default = R_TRADES_PER_ROW * matrix.shape[0]
    count = default if trades is None else whole_number(trades, "trades", least=1)
    with current_stream()._picking() as picker:
        end = _core.strona_curveball(matrix, picker, count)
    result: Table = adapter.rebuild(end)
    return result
