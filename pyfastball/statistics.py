"""Ecologists' statistics of a 0/1 matrix, equal to vegan's.

Each takes any matrix that `fastball` takes. Given one of them, or its name, `null_test` computes it
in the compiled core on all threads.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import one_of
from ._containers import unpack
from ._streams import RStream, get_stream

__all__ = ["Name", "c_score", "checkerboards", "nodf", "temperature"]

Name: TypeAlias = Literal[
    "checkerboards",
    "c_score",
    "c_score_columns",
    "nodf",
    "nodf_rows",
    "nodf_columns",
    "temperature",
]


def checkerboards(M: Any) -> int:
    """The number of 2 x 2 submatrices that are checkerboards: vegan's ``nestedchecker``.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.

    Returns
    -------
    int
        The count, which is the same for the transpose.

    See Also
    --------
    c_score : Its mean for a pair of rows.
    pyfastball.null_test : Tests it against random matrices.

    References
    ----------
    Stone, L. and Roberts, A. (1990). The checkerboard score and species distributions. Oecologia
    85, 74-79.

    Examples
    --------
    The first two rows make two checkerboards, and the first and last make one.

    >>> checkerboards([[1, 1, 0], [0, 0, 1], [0, 1, 1]])
    3
    """
    return int(_of(M, "checkerboards"))


def c_score(M: Any, *, side: Literal["rows", "columns"] = "rows") -> float:
    """Stone and Roberts' C-score: the mean number of checkerboards for a pair of rows.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.
    side
        Whether to take pairs of rows or of columns. Empty ones count. vegan's ``nestedchecker``
        prints the mean for a pair of columns.

    Returns
    -------
    float
        It is high when rows tend to lie in different columns.

    See Also
    --------
    checkerboards : The total.
    pyfastball.null_test : Tests it against random matrices.

    References
    ----------
    Stone, L. and Roberts, A. (1990). The checkerboard score and species distributions. Oecologia
    85, 74-79.

    Examples
    --------
    Three checkerboards are shared among three pairs of rows.

    >>> c_score([[1, 1, 0], [0, 0, 1], [0, 1, 1]])
    1.0
    """
    return _of(M, _name_with_side("c_score", side))


def nodf(M: Any, *, side: Literal["both", "rows", "columns"] = "both") -> float:
    """Nestedness by overlap and decreasing fill: vegan's ``nestednodf``.

    A pair with equal sums, or with an empty member, counts as 0.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.
    side
        Whether to take pairs of rows, of columns, or both.

    Returns
    -------
    float
        From 0 to 100.

    See Also
    --------
    c_score : The opposite pattern, segregation.
    pyfastball.null_test : Tests it against random matrices.

    References
    ----------
    Almeida-Neto, M., Guimarães, P., Guimarães, P. R., Loyola, R. D. and Ulrich, W. (2008). A
    consistent metric for nestedness analysis in ecological systems: reconciling concept and
    measurement. Oikos 117, 1227-1239.

    Examples
    --------
    Each row lies within the one above, and each column within the one before.

    >>> nodf([[1, 1, 1], [1, 1, 0], [1, 0, 0]])
    100.0
    """
    return _of(M, _name_with_side("nodf", side))


def temperature(M: Any) -> float:
    """The nestedness temperature: vegan's ``nestedtemp``, to within 0.01.

    The rows and columns are first put in order, and ties in that order are broken at random. After
    `pyfastball.set_seed` those draws come from R's stream, as in vegan. Otherwise, and always in
    `pyfastball.null_test`, they are the draws of the seed 1, so that one table has one value.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes, with at least two rows and two columns.

    Returns
    -------
    float
        From 0 for a perfectly nested table to about 100. So nestedness is a *low* temperature.

    See Also
    --------
    nodf : A measure of nestedness that needs no order.
    pyfastball.null_test : Tests it against random matrices.

    References
    ----------
    Rodríguez-Gironés, M. A. and Santamaría, L. (2006). A new algorithm to calculate the nestedness
    temperature of presence-absence matrices. Journal of Biogeography 33, 924-935.

    Examples
    --------
    >>> import numpy as np
    >>> temperature(np.tri(6, dtype=int)) < 1 < temperature(np.eye(6, dtype=int))
    True
    """
    return _of(M, "temperature", get_stream())


class _Batch(NamedTuple):
    """Matrices to be scored, and what a statistic may need to know of them."""

    matrices: Sequence[_core.Matrix]
    threads: int = 1
    #: Whether they come transposed.
    turned: bool = False
    #: Unknown cells. A checkerboard has none of them, and the other statistics take them as 0s.
    missing: _core.Matrix | None = None
    #: R's stream, if it is to break the temperature's ties.
    stream: RStream | None = None

    def count_pairs(self, axes: Sequence[int]) -> int:
        """The number of pairs of rows (axis 0), of columns (axis 1), or of both."""
        shape = self.matrices[0].shape
        if pairs := sum(math.comb(shape[axis ^ self.turned], 2) for axis in axes):
            return pairs
        sides = " or ".join(("two rows", "two columns")[axis] for axis in axes)
        raise ValueError(f"this statistic is a mean over pairs, so it needs at least {sides}")


def _count_checkerboards(batch: _Batch) -> NDArray[Any]:
    missing = batch.missing
    missing = missing.transposed() if missing is not None and batch.turned else missing
    return _core.checkerboards(batch.matrices, missing, batch.threads).astype(np.int64)


def _compute_c_score(axis: int, batch: _Batch) -> NDArray[Any]:
    return np.asarray(_count_checkerboards(batch) / batch.count_pairs([axis]))


def _compute_nodf(axes: Sequence[int], batch: _Batch) -> NDArray[Any]:
    pairs, sides = batch.count_pairs(axes), (bool(axis ^ batch.turned) for axis in axes)
    shares = [_core.nested_shares(batch.matrices, side, batch.threads) for side in sides]
    return np.asarray(100 * np.sum(shares, axis=0) / pairs)


def _compute_temperature(batch: _Batch) -> NDArray[Any]:
    matrices = [each.transposed() for each in batch.matrices] if batch.turned else batch.matrices
    if min(matrices[0].shape) < 2:
        raise ValueError("the temperature needs at least two rows and two columns")
    if batch.stream is None:
        return _core.temperatures(matrices, batch.threads)
    with batch.stream._drawing() as words:
        return _core.temperatures_in_turn(matrices, words)


class _Compiled(NamedTuple):
    compute: Callable[[_Batch], NDArray[Any]]
    #: Whether the matrices of a batch must all have the same sums.
    needs_same_sums: bool = False
    draws: bool = False


_COMPILED = {
    "checkerboards": _Compiled(_count_checkerboards, needs_same_sums=True),
    "c_score": _Compiled(partial(_compute_c_score, 0), needs_same_sums=True),
    "c_score_columns": _Compiled(partial(_compute_c_score, 1), needs_same_sums=True),
    "nodf": _Compiled(partial(_compute_nodf, [0, 1])),
    "nodf_rows": _Compiled(partial(_compute_nodf, [0])),
    "nodf_columns": _Compiled(partial(_compute_nodf, [1])),
    "temperature": _Compiled(_compute_temperature, draws=True),
}
#: The sides that a statistic takes, with its default first.
_SIDES = {"c_score": ("rows", "columns"), "nodf": ("both", "rows", "columns")}


def _name_with_side(name: str, side: str) -> str:
    return name if one_of(side, "side", _SIDES[name]) == _SIDES[name][0] else f"{name}_{side}"


def _find_name(function: Any) -> str | None:
    """The name of the compiled statistic that a function is, if it is one."""
    if isinstance(function, partial) and not function.args and set(function.keywords) <= {"side"}:
        name, side = _find_name(function.func), function.keywords.get("side")
        return name if side is None else _name_with_side(name, side) if name in _SIDES else None
    ours = checkerboards, c_score, nodf, temperature
    return next((each.__name__ for each in ours if each is function), None)


def _of(table: Any, name: str, stream: RStream | None = None) -> float:
    return float(_COMPILED[name].compute(_Batch([unpack(table)[0]], stream=stream))[0])
