"""vegan's test of a statistic against a null model."""

import copy
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, Literal, get_args

import numpy as np

from ..._arguments import one_of, whole_number
from ..._array_types import Floats
from ..._null_test import NullTest
from ..._null_test.run import warn_of_oddities
from ..._null_test.scoring import Scorer, Scorers, is_compiled, observe
from ..._run.machine import check_memory, thread_count
from ..._run.progress import Progress, progress_bar
from ..._streams import RStream, Seed
from ..._warnings import PyfastballWarning, warn
from ...statistics import Name
from .._stream import current_stream
from ._comparison import compare
from ._methods import MethodName, Table
from ._model import NullModel, Schedule

#: For each of vegan's functions, the parts of its result that ``statistic`` can name.
_VEGAN_STATISTICS: dict[str, dict[str, Any]] = {
    "nestednodf": {
        "statistic": {"N.columns": "nodf_columns", "N.rows": "nodf_rows", "NODF": "nodf"}
    },
    "nestedchecker": {"statistic": "checkerboards", "C.score": "c_score_columns"},
    "nestedtemp": {"statistic": "temperature"},
}
#: The most bytes of tables that are held at once.
_MOST_HELD = 2**26
#: The most tables that the core scores in one call, which keeps the progress bar moving.
_MOST_IN_A_BATCH = 256


def oecosimu(
    comm: Any,
    nestfun: Callable[..., Any] | Name | Literal["nestednodf", "nestedchecker", "nestedtemp"],
    method: MethodName | None = None,
    nsimul: float = 99,
    burnin: float = 0,
    thin: float = 1,
    statistic: str = "statistic",
    alternative: Literal["two.sided", "less", "greater"] = "two.sided",
) -> NullTest:
    """Test a statistic against a null model, with vegan's p-value and z.

    Parameters
    ----------
    comm
        A table, or a model from `nullmodel`. If a method for presences is given counts, there is a
        warning.
    nestfun
        ``"nestednodf"``, ``"nestedchecker"`` or ``"nestedtemp"``, or any statistic that
        `pyfastball.null_test` takes. A built-in one reads counts as presences.
        `pyfastball.r.statistic` makes a statistic of an R function.
    method
        As in `nullmodel`. It is not needed if ``comm`` is a model.
    nsimul, burnin, thin
        As in `simulate`. But for ``"tswap"``, vegan multiplies ``burnin`` and ``thin`` by the
        attempts that one successful swap takes on average.
    statistic
        If ``nestfun`` returns a dict with this key, or an object with this attribute, then that
        part is tested. ``"nestedchecker"`` also has the part ``"C.score"``.
    alternative
        ``"two.sided"``, ``"less"`` or ``"greater"``.

    Returns
    -------
    NullTest
        Its ``ses`` is vegan's ``z``, which is 0 if the statistic never varies. Its ``mean`` is
        vegan's ``means``. With r of n tables at least as extreme, ``pvalue`` is (r + 1) / (n + 1).
        For a two-sided test, r is twice the smaller tail's count. A table whose statistic is NaN
        is left out, with a warning.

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

    >>> import numpy as np, pyfastball as pf
    >>> pf.set_seed(1)
    >>> oecosimu(np.tri(8, dtype=int), "nodf", "r0", alternative="greater").pvalue
    0.01
    """
    count = whole_number(nsimul, "nsimul", least=1)
    sides = one_of(alternative, "alternative", ("two.sided", "less", "greater")).replace(".", "-")
    model, chosen = _find_model(comm, method), _choose_statistic(nestfun, statistic)
    schedule = model._scale_schedule(count, burnin, thin)
    model._check(schedule)
    stream, words = (
        current_stream(),
        {"_other_null": model._describe(schedule), "_seed": Seed.of(None)},
    )
    scorer, observed = observe(
        chosen, model._observed, model._adapter, allows_nan=True, stream=stream
    )
    check_memory(8 * count * observed.size, f"the statistic of {count:,} tables", "Lower nsimul.")
    with progress_bar(None, "oecosimu", "tables") as bar:
        null = _score_random_tables(model, schedule, scorer, stream, bar)

    found, shape = compare(observed.astype(float), null, sides), model._observed.shape
    result = NullTest._of(scorer, observed, null, found, alternative=sides, _shape=shape, **words)
    warn_of_oddities(found, result, one_matrix=False)
    return result


def _find_model(comm: Any, method: str | None) -> NullModel:
    if isinstance(comm, NullModel):
        if method not in (None, comm.method):
            raise ValueError(f"comm is a model of {comm.method!r}, so leave out method={method!r}")
        model = comm
    elif method is None:
        raise TypeError('oecosimu needs a method, such as "quasiswap", or a model from nullmodel')
    else:
        model = NullModel(comm, method)
    if model._had_counts:
        warn(
            "the table holds counts, and every positive one was read as 1. To say that you mean "
            "this, pass (comm > 0).astype(int).",
            PyfastballWarning,
        )
    return model


def _choose_statistic(nestfun: Any, part: str) -> Any:
    if isinstance(nestfun, str) and nestfun not in get_args(Name):
        one_of(nestfun, "nestfun", [*_VEGAN_STATISTICS, *get_args(Name)])
        parts = _VEGAN_STATISTICS[nestfun]
        return parts[one_of(part, "statistic", [*parts])]
    if is_compiled(nestfun) or not callable(nestfun):
        one_of(part, "statistic", ["statistic"])
        return nestfun

    @wraps(nestfun, ["__name__"], [])
    def take_part(table: Any) -> Any:
        value = nestfun(table)
        if isinstance(value, Mapping) and part in value:
            return value[part]
        if not hasattr(value, "shape") and hasattr(value, part):
            return getattr(value, part)
        if part != "statistic":
            raise ValueError(
                f"what nestfun returns has no part {part!r}. Return a dict that has it, or return "
                "that part alone and leave out statistic=."
            )
        return value

    return take_part


def _score_random_tables(
    model: NullModel, schedule: Schedule, scorer: Scorer | Scorers, stream: RStream, bar: Progress
) -> Floats:
    """vegan draws every table before it scores one. That matters if the statistic draws too."""
    null, batch, done = np.empty((schedule.tables, *scorer.shape)), list[Any](), 0
    most_held = max(_MOST_HELD // max(model._count_bytes(rebuilt=False), 1), 1)
    together = scorer.compiled and (model._method.keeps_both_sums or not scorer.needs_same_sums)
    size, threads = min(most_held, _MOST_IN_A_BATCH) if together else 1, thread_count(None)

    def score(table: Table) -> None:
        nonlocal done
        batch.append(table)
        if len(batch) == size or done + len(batch) == len(null):
            null[done : done + len(batch)] = scorer.scores(done, batch, threads)
            done += len(batch)
            batch.clear()

    if not scorer.may_draw:
        model._draw(stream, schedule, score, bar)
    elif schedule.tables <= most_held:
        held: list[Table] = []
        model._draw(stream, schedule, held.append, bar)
        bar.expect(len(held), 0, "To be quicker, lower nsimul.")
        for table in held:
            score(table)
            bar.advance(1)
    else:  # The stream passes over the tables, and a copy of it then draws them again.
        same_model, same_stream = copy.copy(model), copy.copy(stream)
        model._draw(stream, schedule, lambda _: None, bar)
        same_model._draw(same_stream, schedule, score, bar)
    return null
