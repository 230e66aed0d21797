"""How many trades a matrix needs: `plan` and `mixing`."""

from typing import Any

import pandas as pd

from .._advice import Advice
from .._arguments import whole_number
from .._constraints import Fixed, Groups
from .._mixing.burn_in import count_uniform_trades
from .._mixing.chain import MarkovChain
from .._mixing.plans import R_TRADES_PER_ROW, Plan, described
from .._mixing.result import Mixing
from .._null_model import NullModel
from .._warnings import MixingWarning, warn


def plan(
    M: Any,
    *,
    strata: Groups = None,
    column_strata: Groups = None,
    fixed: Fixed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Plan:
    """How to make well-mixed samples of ``M`` quickly. It is what ``"auto"`` means off R's stream.

    The plan has weighted pairs, on whichever side is cheaper. Its length is computed from the row
    and column sums. Under fixed cells, and for a large table that mixes slowly, it is found by a
    search instead, which uses no random stream of yours. A table that is found not to mix is
    refused.

    Parameters
    ----------
    M
        Any 0/1 matrix that `fastball` takes.
    strata, column_strata, fixed
        As in `fastball`. The plan is then refused without them.
    workers, progress
        As in `sample`.

    Returns
    -------
    Plan
        For the ``trades=`` of any call on a matrix with these sums.

    See Also
    --------
    mixing : The number of R's own trades that are needed.

    References
    ----------
    Carstens, C. J. (2015). Proof of uniform sampling of binary matrices with fixed row sums and
    column sums for the fast Curveball algorithm. Physical Review E 91, 042812.

    Examples
    --------
    To check a close result, repeat it with a longer plan.

    >>> import pyfastball as pf
    >>> M = [[1, 1, 0, 0], [0, 0, 1, 1]]
    >>> found = pf.plan(M)
    >>> found.trades, (3 * found).trades
    (144, 432)
    >>> len(list(pf.sample(M, 10, trades=3 * found)))
    10
    """
    return NullModel.of(M, strata, column_strata, fixed, workers, progress).find_plan()


def mixing(M: Any, *, max_trades: float | None = None, progress: bool | None = None) -> Mixing:
    """Find how many of R's row trades ``M`` needs before samples no longer resemble it.

    This is ``trades="auto"`` on R's stream; `plan` is the native stream's.
    The result depends on the matrix alone, and no random stream of yours is used.

    Parameters
    ----------
    M
        Any 0/1 matrix that `fastball` takes.
    max_trades
        Where to give up, with a `MixingWarning`. By default that is 400 trades a row, or as
        many as make one sample in about a second if those are more.
    progress
        Whether to show a bar. None shows one for long work in a terminal or notebook.

    Returns
    -------
    Mixing
        Its ``trades`` is the number to use.

    See Also
    --------
    plan : A quicker way to mix, which R cannot repeat.

    References
    ----------
    Carstens, C. J. (2015). Proof of uniform sampling of binary matrices with fixed row sums and
    column sums for the fast Curveball algorithm. Physical Review E 91, 042812.

    Examples
    --------
    A few very long rows make R's five trades a row far too few.

    >>> import numpy as np, pyfastball as pf
    >>> M = np.eye(40, 80, dtype=int)
    >>> M[:2, 40:] = np.kron(np.eye(2), np.ones(20))
    >>> found = pf.mixing(M)
    >>> found.default_trades, found.needed > 2 * found.default_trades
    (200, True)
    """
    limit = None if max_trades is None else whole_number(max_trades, "max_trades", least=1)
    model = NullModel.of(M, progress=progress)
    chain = MarkovChain(model.space, Plan(0))
    found = count_uniform_trades(chain, limit, model.threads, model.progress)
    if not found.mixed:
        fault = (
            f"the overlap with the start had no plateau within {described(Plan(found.burn_in))}."
        )
        warn(Advice(fault, "Raise {max_trades}, or leave the trades to plan(M)."), MixingWarning)
    ones, curve = model.matrix.ones, pd.DataFrame(found.curve)
    shares = curve.assign(mean=curve["mean"] / ones if ones else 1.0, sd=curve["sd"] / max(ones, 1))
    return Mixing(
        found.burn_in,
        found.needed,
        R_TRADES_PER_ROW * model.matrix.shape[0],
        shares.rename(columns={"mean": "overlap"}),
        found.long_run / ones if ones else 1.0,
    )
