"""vegan's ``nullmodel`` and ``simulate``."""

from typing import Any

from ..._arguments import whole_number
from ..._run.machine import check_memory
from ..._run.progress import progress_bar
from ..._streams import RStream
from .._stream import current_stream
from ._methods import MethodName
from ._model import NullModel, Schedule


def nullmodel(x: Any, method: MethodName) -> NullModel:
    """A null model of the table ``x``, for `simulate`.

    Parameters
    ----------
    x
        Any table that `pyfastball.fastball` takes. As in vegan, a positive count is read as 1. The
        two methods for counts take a NumPy array or a pandas DataFrame of whole numbers.
    method
        What the random tables keep:

        - ``"curveball"``, ``"quasiswap"``, ``"swap"`` and ``"tswap"`` keep the row and column sums.
        - ``"r0"`` keeps the row sums, ``"c0"`` the column sums, and ``"r00"`` the number of 1s.
        - ``"r1"`` and ``"r2"`` keep the row sums, and pick columns in proportion to their sums or
          their squared sums.
        - ``"r2dtable"`` keeps the row and column totals of counts. ``"quasiswap_count"`` also
          keeps the number of filled cells.

    Returns
    -------
    NullModel

    See Also
    --------
    simulate, oecosimu

    References
    ----------
    Wright, D. H., Patterson, B. D., Mikkelson, G. M., Cutler, A. and Atmar, W. (1998). A
    comparative analysis of nested subset patterns of species composition. Oecologia 113, 1-20.

    Examples
    --------
    >>> nullmodel([[3, 0, 1], [0, 2, 0]], "r0")
    NullModel: r0, 2 x 3, with the same row sums
    """
    return NullModel(x, method)


def simulate(
    object: NullModel, nsim: float = 1, seed: int | None = None, burnin: float = 0, thin: float = 1
) -> list[Any]:
    """Random tables from a null model.

    Parameters
    ----------
    object
        From `nullmodel`.
    nsim
        The number of tables.
    seed
        R's seed for this call alone. The stream of `pyfastball.set_seed` then stays where it is.
    burnin, thin
        ``"curveball"``, ``"swap"`` and ``"tswap"`` run one chain, with ``burnin`` steps at first
        and then ``thin`` steps before each table. Too few steps, such as the defaults, give a
        `pyfastball.MixingWarning`. Without a burn-in the model remembers where the chain ended,
        and the next call goes on from there. The other methods draw each table afresh.

    Returns
    -------
    list
        Tables of the kind that the model was given, with its labels. They keep its dtypes, but
        counts are int64.

    See Also
    --------
    pyfastball.sample : Independent tables with both sums, each from enough trades.

    References
    ----------
    Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and San-Miguel-Ayanz, J. (2014). A fast and
    unbiased procedure to randomize ecological binary matrices with fixed row and column totals.
    Nature Communications 5, 4114.

    Examples
    --------
    Under ``"r0"`` each row keeps its sum, and the columns do not.

    >>> simulate(nullmodel([[1, 1, 0, 0], [1, 0, 0, 0]], "r0"), 2, seed=1)
    [[[1, 0, 1, 0], [1, 0, 0, 0]], [[1, 1, 0, 0], [0, 0, 1, 0]]]
    """
    if not isinstance(object, NullModel):
        raise TypeError(
            f"simulate takes a model, not a {type(object).__name__}. Pass nullmodel(x, method)."
        )
    schedule = Schedule.of(whole_number(nsim, "nsim", least=1), burnin, thin)
    stream = current_stream()
    if seed is not None:  # As in R, it keeps the sample.kind that is in use.
        stream = RStream(seed, sample_kind="Rounding" if stream._rounds else "Rejection")
    return draw_tables(object, stream, schedule)


def draw_tables(model: NullModel, stream: RStream, schedule: Schedule) -> list[Any]:
    cure = "Ask for fewer tables, or draw them in a loop and keep only what you measure."
    check_memory(schedule.tables * model._count_bytes(True), f"{schedule.tables:,} tables", cure)
    model._check(schedule)
    tables: list[Any] = []
    with progress_bar(None, model.method, "tables") as bar:
        model._draw(stream, schedule, lambda one: tables.append(model._rebuild(one)), bar)
    return tables
