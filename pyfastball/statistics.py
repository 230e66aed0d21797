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

__all__ = ["Name", "c_score", "checkerboards", "nodf"]

Name: TypeAlias = Literal["checkerboards", "c_score", "nodf", "nodf_rows", "nodf_columns"]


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


def c_score(M: Any) -> float:
    """Stone and Roberts' C-score: the mean number of checkerboards for a pair of rows.

    Empty rows count. vegan's ``nestedchecker`` prints the mean for a pair of columns, which is
    the C-score of the transpose.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.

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
    return _of(M, "c_score")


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
    one_of(side, "side", ("both", "rows", "columns"))
    return _of(M, "nodf" if side == "both" else f"nodf_{side}")


class _Compiled(NamedTuple):
    """A statistic as `null_test` needs it. Its pairs are of rows (axis 0), columns or both."""

    function: Callable[[Any], float]
    axes: tuple[int, ...]
    nested: bool

    def of(
        self,
        matrices: Sequence[_core.Matrix],
        turned: bool,
        threads: int,
        missing: _core.Matrix | None = None,
    ) -> NDArray[Any]:
        """For matrices that have the same margins, or for their transposes if ``turned``.

        A checkerboard has no ``missing`` cell. NODF has no such form, and takes them as 0s.
        """
        axes = [axis ^ turned for axis in self.axes]
        pairs = sum(math.comb(matrices[0].shape[axis], 2) for axis in axes)
        if axes and not pairs:
            sides = " or ".join(("two rows", "two columns")[axis] for axis in self.axes)
            raise ValueError(f"this statistic is a mean over pairs, so it needs at least {sides}")
        if not self.nested:
            missing = missing.transposed() if missing is not None and turned else missing
            counts = _core.checkerboards(matrices, missing, threads)
            return counts / pairs if axes else counts.astype(np.int64)
        shares = [_core.nested_shares(matrices, bool(axis), threads) for axis in axes]
        values: NDArray[Any] = 100 * np.sum(shares, axis=0) / pairs
        return values


_COMPILED = {
    "checkerboards": _Compiled(checkerboards, (), False),
    "c_score": _Compiled(c_score, (0,), False),
    "nodf": _Compiled(nodf, (0, 1), True),
    "nodf_rows": _Compiled(partial(nodf, side="rows"), (0,), True),
    "nodf_columns": _Compiled(partial(nodf, side="columns"), (1,), True),
}


def _of(table: Any, name: str) -> float:
    return float(_COMPILED[name].of([unpack(table)[0]], False, 1)[0])
