"""vegan's methods. Each is a record of what its tables keep, and of how they are drawn."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ... import _core
from ..._arguments import one_of
from ..._array_types import Integers
from ..._streams import Picker

MethodName: TypeAlias = Literal[
    "curveball",
    "quasiswap",
    "swap",
    "tswap",
    "r00",
    "r0",
    "r1",
    "r2",
    "c0",
    "r2dtable",
    "quasiswap_count",
]
#: A table of 0s and 1s, or one of counts.
Table: TypeAlias = _core.Matrix | Integers


class Method(NamedTuple):
    #: What the random tables have.
    keeps: str
    #: Gives the tables, from the observed one, the stream, their number and ``thin``.
    draw: Callable[[Any, Picker, int, int], Iterator[Table]]
    #: The paper that describes the method.
    source: str = ""
    #: If the tables come from one Markov chain, what a step of that chain is called.
    step: str = ""
    keeps_both_sums: bool = False
    has_counts: bool = False
    #: Whether it draws whole tables of counts, even if only to start from.
    is_dense: bool = False
    needs_two_rows_and_columns: bool = False
    needs_a_checkerboard: bool = False
    needs_thinning: bool = False


def _as_chain(advance: Callable[..., _core.Matrix], *more: Any) -> Callable[..., Iterator[Table]]:
    def draw(matrix: _core.Matrix, picker: Picker, count: int, thin: int) -> Iterator[Table]:
        for _ in range(count):
            yield (matrix := advance(matrix, picker, thin, *more))

    return draw


def _afresh(make: Callable[..., _core.Matrix], *more: Any) -> Callable[..., Iterator[Table]]:
    return lambda like, picker, count, _: (make(like, picker, *more) for _ in range(count))


def _draw_c0(like: _core.Matrix, picker: Picker) -> _core.Matrix:
    return _core.vegan_r0(like.transposed(), picker).transposed()


def _draw_r2dtable(counts: Integers, picker: Picker, count: int, _: int) -> Iterator[Table]:
    tables = _core.Patefield(counts.sum(axis=1), counts.sum(axis=0))
    return (tables.r2dtable(picker) for _ in range(count))


def _draw_quasiswap(like: Table, picker: Picker, count: int, thin: int) -> Iterator[Table]:
    """vegan draws all the starting tables before it swaps one. We pass over those draws, and then
    make each starting table again from a copy of the stream, so that only one is held."""
    starts = picker._replace(words=picker.words.copy())
    if isinstance(like, _core.Matrix):
        tables = _core.Patefield(like.row_sums(), like.column_sums())
        make: Callable[[], Table] = partial(tables.quasiswap, starts, picker, thin)
    else:
        tables = _core.Patefield(like.sum(axis=1), like.sum(axis=0))
        make = partial(tables.quasiswap_count, starts, picker, int(np.count_nonzero(like)))
    tables.skip(picker, count)
    return (make() for _ in range(count))


_BOTH_SUMS = "the same row and column sums"
_IN_PROPORTION = "the same row sums, and columns picked in proportion to their"
_swapping = partial(Method, needs_two_rows_and_columns=True)

METHODS: dict[str, Method] = {
    "curveball": Method(
        _BOTH_SUMS,
        _as_chain(_core.vegan_curveball),
        "Strona et al. 2014",
        step="trade",
        keeps_both_sums=True,
    ),
    "quasiswap": _swapping(
        _BOTH_SUMS,
        _draw_quasiswap,
        "Miklós and Podani 2004",
        keeps_both_sums=True,
        is_dense=True,
        needs_thinning=True,
    ),
    "swap": _swapping(
        _BOTH_SUMS,
        _as_chain(_core.vegan_swap, False),
        "Gotelli and Entsminger 2003",
        step="swap",
        keeps_both_sums=True,
        needs_a_checkerboard=True,
    ),
    "tswap": _swapping(
        _BOTH_SUMS,
        _as_chain(_core.vegan_swap, True),
        "Miklós and Podani 2004",
        step="trial swap",
        keeps_both_sums=True,
    ),
    "r00": Method("the same number of 1s", _afresh(_core.vegan_r00)),
    "r0": Method("the same row sums", _afresh(_core.vegan_r0)),
    "r1": Method(f"{_IN_PROPORTION} sums", _afresh(_core.vegan_r1, False)),
    "r2": Method(f"{_IN_PROPORTION} squared sums", _afresh(_core.vegan_r1, True)),
    "c0": Method("the same column sums", _afresh(_draw_c0)),
    "r2dtable": _swapping(
        "the same row and column totals of counts",
        _draw_r2dtable,
        "Patefield 1981",
        has_counts=True,
        is_dense=True,
    ),
    "quasiswap_count": _swapping(
        "the same row and column totals of counts, and the same number of filled cells",
        _draw_quasiswap,
        has_counts=True,
        is_dense=True,
        needs_a_checkerboard=True,
    ),
}


def find_method(name: Any, argument: str = "method") -> Method:
    try:
        return METHODS[one_of(name, argument, [*METHODS])]
    except ValueError as error:
        raise ValueError(f"{error}. pyfastball has none of vegan's other models.") from None
