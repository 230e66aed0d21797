"""The binary null models of R's vegan package, and its test."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from .. import _core
from .._arguments import is_real, one_of, whole_number
from .._array_types import Floats
from .._null_test import NullTest
from .._null_test.run import warn_of_oddities
from .._null_test.scoring import Scorer
from .._run.cost import packed_bytes
from .._run.machine import check_memory, thread_count
from .._run.progress import progress_bar
from .._streams import RStream, Seed
from .._warnings import PyfastballWarning, warn
from ..statistics import Name
from ._stream import current_stream
from ._vegan_model import NullModel
from ._vegan_test import compare

__all__ = ["NullModel", "nullmodel", "oecosimu", "simulate"]

Method = Literal["curveball", "r00", "r0", "r1", "r2", "c0"]


def nullmodel(x: Any, method: Method) -> NullModel:
    """A null model of the table ``x``, for `simulate`.

    Parameters
    ----------
    x
        Any table that `pyfastball.fastball` takes. As in vegan, a positive count is read as 1.
    method
        What the random tables keep. ``"curveball"`` keeps the row and column sums, ``"r00"`` only
        the number of 1s, ``"r0"`` the row sums and ``"c0"`` the column sums. ``"r1"`` and ``"r2"``
        keep the row sums, and pick columns in proportion to their sums or their squared sums.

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
        Curveball runs one chain: ``burnin`` trades, and then ``thin`` before each table. Too few,
        as the defaults are, give a `pyfastball.MixingWarning`. Without a burn-in the model
        remembers where the chain ended, and the next call goes on from there. The other methods
        draw each table afresh, and ignore both.

    Returns
    -------
    list
        Tables of the kind that the model was given, with its labels and dtypes.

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
    count, trades = whole_number(nsim, "nsim", least=1), _checked_trades(burnin, thin)
    each = object._adapter.bytes_for(object._observed) + packed_bytes(object._observed)
    cure = "Lower nsim, or call simulate in a loop and keep only what you measure."
    check_memory(count * each, f"{count:,} tables", cure)
    stream = current_stream() if seed is None else RStream(seed)
    return [object._adapter.rebuild(each) for each in object._draw(stream, count, *trades)]


def oecosimu(
    comm: Any,
    nestfun: Callable[[Any], Any] | Name,
    method: Method,
    nsimul: float = 99,
    burnin: float = 0,
    thin: float = 1,
    *,
    alternative: Literal["two.sided", "less", "greater"] = "two.sided",
) -> NullTest:
    """Test a statistic against a null model, with vegan's p-value and z.

    Parameters
    ----------
    comm
        A table, as for `nullmodel`, or a model of the same ``method``. Counts give a warning.
    nestfun
        The statistic, as for `pyfastball.null_test`. `pyfastball.r.statistic` makes one of an R
        function.
    method, nsimul, burnin, thin
        As in `nullmodel` and `simulate`.
    alternative
        ``"two.sided"``, ``"less"`` or ``"greater"``.

    Returns
    -------
    NullTest
        Its ``ses`` is vegan's z, which is 0 if the statistic never varies. With r of n tables at
        least as extreme, ``pvalue`` is (r + 1) / (n + 1). Two-sided, r is twice the smaller tail's
        count. A table whose statistic is NaN is left out, with a warning. ``plan`` is None.

    See Also
    --------
    pyfastball.null_test : The test with both sums, on independent tables from enough trades.

    References
    ----------
    Gotelli, N. J. (2000). Null model analysis of species co-occurrence patterns. Ecology 81,
    2606-2621.

    Examples
    --------
    A triangle is perfectly nested, but that is no surprise once both sums are given. Against its
    row sums alone, it is.

    >>> import pyfastball as pf
    >>> pf.set_seed(1)
    >>> oecosimu(np.tri(8, dtype=int), "nodf", "r0", alternative="greater").pvalue
    0.01
    """
    count, trades = whole_number(nsimul, "nsimul", least=1), _checked_trades(burnin, thin)
    sides = one_of(alternative, "alternative", ("two.sided", "less", "greater")).replace(".", "-")
    model = comm if isinstance(comm, NullModel) else NullModel(comm, method)
    if model.method != method:
        raise ValueError(f"comm is a model of {model.method!r}, so pass method={model.method!r}")
    if model._had_counts:
        warn(
            "the table holds counts, and every positive one was read as 1. To say that you mean "
            "this, pass (comm > 0).astype(int).",
            PyfastballWarning,
        )
    scorer, observed = Scorer.observe(nestfun, model._observed, model._adapter, allows_nan=True)
    each = packed_bytes(model._observed) + 8 * observed.size
    check_memory(count * each, f"{count:,} tables", "Lower nsimul.")
    words = {"_other_null": model._describe(*trades), "_seed": Seed.of(None)}
    # vegan draws every table before it scores one, which matters if the statistic draws too.
    drawn = model._draw(current_stream(), count, *trades)
    null = _score(scorer, drawn, same_sums=method == "curveball")

    found, shape = compare(observed.astype(float), null, sides), model._observed.shape
    result = NullTest._of(scorer, observed, null, found, alternative=sides, _shape=shape, **words)
    warn_of_oddities(found, result, one_matrix=False)
    return result


def _checked_trades(burnin: float, thin: float) -> tuple[int, int]:
    def truncate(value: Any) -> Any:
        return int(value) if is_real(value) and 0 <= value < np.inf else value  # As R does.

    return whole_number(truncate(burnin), "burnin"), whole_number(truncate(thin), "thin")


def _score(scorer: Scorer, drawn: list[_core.Matrix], same_sums: bool) -> Floats:
    """The core scores many matrices at once only if they have the same sums."""
    if scorer.compiled and same_sums:
        return np.asarray(scorer.scores(0, drawn, thread_count(None)), float)
    null = np.empty((len(drawn), *scorer.shape))
    with progress_bar(None, "oecosimu", "samples") as bar:
        bar.expect(len(drawn), 0, "To be quicker, lower nsimul.")
        for number, matrix in enumerate(drawn):
            null[number] = scorer.scores(number, [matrix], 1)[0]
            bar.advance(1)
    return null
