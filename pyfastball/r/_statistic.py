"""An R function as the statistic of a test."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._array_types import Floats
from .._containers.missing import unpack_with_missing
from .._containers.spmatrices import to_csr
from .._streams import get_stream
from .._warnings import PyfastballWarning, warn
from ._session import call

_DEFINE = """function(source) tryCatch({
  made <- eval(parse(text = source), new.env(parent = globalenv()))
  if (!is.function(made)) stop("it is a ", class(made)[1], ", not a function")
  list(made, NULL)
}, error = function(e) list(NULL, conditionMessage(e)))"""

# Gives the result or the error's message, then any warnings, and the random state if it has moved.
# R's own state is put back. The word -2^31 is R's integer NA.
_APPLY = """function(f, m, rows, columns, state) {
  if (!is.null(rows) || !is.null(columns)) dimnames(m) <- list(rows, columns)
  if (!is.null(state)) {
    own <- get0(".Random.seed", globalenv(), inherits = FALSE)
    on.exit(if (is.null(own)) rm(".Random.seed", envir = globalenv())
            else assign(".Random.seed", own, globalenv()))
    state[state == -2^31] <- NA
    assign(".Random.seed", state <- as.integer(state), globalenv())
  }
  said <- character()
  note <- function(w) { said <<- c(said, conditionMessage(w)); invokeRestart("muffleWarning") }
  outcome <- tryCatch(withCallingHandlers({
    value <- f(m)
    if (is.list(value) && "statistic" %in% names(value)) value <- value[["statistic"]]
    if (is.data.frame(value)) value <- as.matrix(value)
    if (is.list(value)) value <- unlist(value)
    if (!is.numeric(value) && !is.logical(value)) {
      stop("it must return numbers, but its result is of class ", class(value)[1])
    }
    shaped <- is.array(value) && length(dim(value)) > 1
    list(list(as.double(value), as.double(if (shaped) dim(value) else length(value)),
              if (shaped) unname(dimnames(value)) else list(names(value))), NULL)
  }, warning = note), error = function(e) list(NULL, conditionMessage(e)))
  moved <- if (!is.null(state) && !identical(.Random.seed, state)) .Random.seed
  c(outcome, list(unique(said), moved))
}"""


def statistic(function: str) -> Callable[[Any], Any]:
    """Make an R function the statistic of `pyfastball.null_test`, or of vegan's ``oecosimu``.

    Random numbers come from the stream of `pyfastball.set_seed` if there is one, and otherwise from
    R's own. An error in R is a RuntimeError, and a warning a `pyfastball.PyfastballWarning`.

    Parameters
    ----------
    function
        R code that gives a function, such as ``"vegan::nestedchecker"``. It gets a numeric
        matrix with the table's labels, in which missing cells are NA.

    Returns
    -------
    callable
        It gives one number as a float, a named vector as a Series, and a matrix with names as a
        DataFrame. Of a list, it takes the element ``statistic`` if there is one, as vegan does.

    See Also
    --------
    pyfastball.compat.vegan.oecosimu : vegan's test.

    Examples
    --------
    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> farthest = pf.r.statistic("function(m) max(dist(m, 'manhattan'))")  # doctest: +SKIP
    >>> pf.null_test(camps, farthest, 19, rng=1).statistic  # doctest: +SKIP
    16.0
    """
    if not isinstance(function, str):
        raise TypeError(
            f'pass R code as a string, such as "function(m) sum(m)", not {function!r}. A Python '
            "function can go to null_test as it is."
        )
    made = _Statistic(function)
    _ = made.closure  # Faulty code is refused now, not at the first sample.
    return made


class _Statistic:
    def __init__(self, source: str) -> None:
        self._source = source

    def __reduce__(self) -> tuple[Any, ...]:
        return _Statistic, (self._source,)  # Another process has an R of its own.

    def __repr__(self) -> str:
        return f"pyfastball.r.statistic({self._source!r})"

    @cached_property
    def closure(self) -> Any:
        closure, error = call(_DEFINE, self._source)
        if error:
            raise ValueError(
                f"R cannot make a function of {self._source!r}: {error[0]}\n"
                'Pass code such as "function(m) sum(m)", and install any package that it names.'
            )
        return closure

    def __call__(self, table: Any) -> Any:
        cells, labels = _as_matrix(table)
        stream = get_stream()
        with stream._lock if stream else nullcontext():
            state = stream.state if stream else None
            result, error, said, moved = call(_APPLY, self.closure, cells, *labels, state)
            if error:
                raise RuntimeError(f"the R function {self._source!r} failed: {error[0]}")
            if moved is not None:
                stream._move_to(moved)
        for message in said:
            warn(f"the R function {self._source!r} warned: {message}", PyfastballWarning)
        return _labelled(*result)


def _as_matrix(table: Any) -> tuple[Floats, list[list[str] | None]]:
    """The cells, and the labels of the rows and of the columns."""
    is_frame = isinstance(table, pd.DataFrame)
    dtypes = (
        set(table.dtypes) if is_frame else {table.dtype} if type(table) is np.ndarray else set()
    )
    if dtypes == {np.dtype(np.int64)}:  # It may hold counts, from one of vegan's models.
        return np.asarray(table, float), [*map(_as_text, table.axes if is_frame else [None, None])]
    matrix, adapter, missing = unpack_with_missing(table)
    cells = to_csr(matrix, float).toarray()
    if missing is not None:
        cells[to_csr(missing, bool).toarray()] = np.nan
    return cells, [_as_text(adapter.rows), _as_text(adapter.columns)]


def _as_text(labels: pd.Index | None) -> list[str] | None:
    return None if labels is None or labels.empty else [str(label) for label in labels]


def _labelled(values: Floats, shape: Floats, names: list[list[str] | None] | None) -> Any:
    if values.size == 1:
        return float(values[0])
    array = values.reshape(shape.astype(int), order="F")
    if array.ndim > 2 or not any(names or ()):
        return array
    return (pd.Series if array.ndim == 1 else pd.DataFrame)(array, *names or ())
