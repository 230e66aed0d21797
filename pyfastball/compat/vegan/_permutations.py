"""vegan's ``permatfull`` and ``permatswap``, which can draw within strata of rows."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import sparse

from ... import _core
from ..._arguments import one_of, whole_number
from ..._constraints import Groups
from ..._constraints.groups import stratum_codes
from ..._containers import unpack
from ..._containers.cells import shown
from ..._containers.spmatrices import to_csr
from ..._run.machine import check_memory
from ..._run.progress import progress_bar
from .._stream import current_stream
from ._methods import Table
from ._model import NullModel, Schedule
from ._simulate import draw_tables

Margins = Literal["none", "rows", "columns", "both"]
Shuffle = Literal["ind", "samp", "both"]
Cells = Literal["count", "prab"]

#: For presences, the method that keeps each choice of sums.
_KEEPING = {"none": "r00", "rows": "r0", "columns": "c0", "both": "quasiswap"}


@dataclass(frozen=True, repr=False, eq=False)
class Permutations:
    """The result of `permatfull` or `permatswap`.

    Attributes
    ----------
    orig
        The observed table. Under ``mtype="prab"`` its counts are 1s.
    perm
        A list of the random tables, which are of the observed one's kind.

    See Also
    --------
    simulate : Gives the list alone.

    Examples
    --------
    >>> permatfull([[3, 0], [1, 2]], times=5)
    <Permutations: 5 random tables in .perm, and the observed one in .orig>
    """

    orig: Any
    perm: list[Any]

    def __repr__(self) -> str:
        tables = f"{len(self.perm):,} random table{'s' * (len(self.perm) != 1)}"
        return f"<Permutations: {tables} in .perm, and the observed one in .orig>"


def permatfull(
    m: Any,
    fixedmar: Margins = "both",
    shuffle: Shuffle = "both",
    strata: Groups = None,
    mtype: Cells = "count",
    times: float = 99,
) -> Permutations:
    """Random tables that are each drawn afresh.

    Parameters
    ----------
    m
        A table, as for `nullmodel`.
    fixedmar
        Which sums to keep. For counts it must be ``"both"``, which is the method ``"r2dtable"``.
        For presences, ``"none"``, ``"rows"``, ``"columns"`` and ``"both"`` are the methods
        ``"r00"``, ``"r0"``, ``"c0"`` and ``"quasiswap"``.
    shuffle
        As in vegan, it has no effect on those methods.
    strata
        A group for each row, as in `pyfastball.sample`. Each group is randomized by itself, and
        needs at least two rows.
    mtype
        ``"count"`` for counts, or ``"prab"`` for presence and absence.
    times
        The number of tables.

    Returns
    -------
    Permutations

    See Also
    --------
    permatswap : Tables from swaps.

    Examples
    --------
    Each random table has the observed totals.

    >>> import numpy as np
    >>> counts = np.array([[3, 0, 1], [1, 2, 2]])
    >>> {tuple(table.sum(axis=0).tolist()) for table in permatfull(counts).perm}
    {(4, 2, 3)}
    """
    has_counts = _check_choices(fixedmar, shuffle, mtype)
    if has_counts and fixedmar != "both":
        raise ValueError(
            'for counts, pyfastball has only fixedmar="both", which is r2dtable. For presences, '
            'pass mtype="prab".'
        )
    method = "r2dtable" if has_counts else _KEEPING[fixedmar]
    return _permute(m, method, strata, Schedule.of(whole_number(times, "times", least=1), 0, 1))


def permatswap(
    m: Any,
    method: Literal["quasiswap", "swap", "tswap"] = "quasiswap",
    fixedmar: Margins = "both",
    shuffle: Shuffle = "both",
    strata: Groups = None,
    mtype: Cells = "count",
    times: float = 99,
    burnin: float = 0,
    thin: float = 1,
) -> Permutations:
    """Random tables from swaps, which keep the row and column sums and the number of filled cells.

    Parameters
    ----------
    m, shuffle, strata, mtype, times
        As in `permatfull`.
    method
        For presences, ``"quasiswap"``, ``"swap"`` or ``"tswap"``. For counts it must be
        ``"quasiswap"``, which then stands for the method ``"quasiswap_count"``.
    fixedmar
        It must be ``"both"``.
    burnin, thin
        As in `simulate`.

    Returns
    -------
    Permutations

    See Also
    --------
    pyfastball.sample : Well mixed tables of presences, also within strata.

    Examples
    --------
    Each random table has as many filled cells as the observed one.

    >>> import numpy as np
    >>> counts = np.array([[3, 0, 1], [0, 2, 2]])
    >>> {int((table > 0).sum()) for table in permatswap(counts).perm}
    {4}
    """
    has_counts = _check_choices(fixedmar, shuffle, mtype)
    one_of(fixedmar, "fixedmar", ["both"])
    if has_counts and method != "quasiswap":
        raise ValueError(
            f'for counts, pyfastball has only method="quasiswap", not {shown(method)}. For '
            'presences, pass mtype="prab".'
        )
    one_of(method, "method", ["quasiswap", "swap", "tswap"])
    schedule = Schedule.of(whole_number(times, "times", least=1), burnin, thin)
    return _permute(m, "quasiswap_count" if has_counts else method, strata, schedule)


def _check_choices(fixedmar: str, shuffle: str, mtype: str) -> bool:
    """Gives whether the table is of counts."""
    one_of(fixedmar, "fixedmar", [*_KEEPING])
    one_of(shuffle, "shuffle", ["ind", "samp", "both"])
    return one_of(mtype, "mtype", ["count", "prab"]) == "count"


def _permute(table: Any, method: str, strata: Groups, schedule: Schedule) -> Permutations:
    model = NullModel(table, method)
    observed, height = model._observed, model._observed.shape[0]
    if strata is None:
        return Permutations(
            model._rebuild(observed), draw_tables(model, current_stream(), schedule)
        )

    labels = model._adapter.rows
    codes = stratum_codes(strata, labels, height, "strata", "row")
    size = schedule.tables * (model._count_bytes(True) + model._count_bytes(False))
    check_memory(size, f"{schedule.tables:,} tables", "Lower times.")
    cells = to_csr(observed) if isinstance(observed, _core.Matrix) else observed
    parts = []
    for rows in (np.flatnonzero(codes == code) for code in np.unique(codes)):
        where = f"the stratum of row {shown(rows[0] if labels is None else labels[rows[0]])}"
        if len(rows) < 2:
            raise ValueError(f"{where} has no other row. Merge it with another, or drop that row.")
        parts.append(NullModel(cells[rows], method))
        try:
            parts[-1]._check(schedule)
        except ValueError as error:
            raise ValueError(f"in {where}, {error}") from None

    # As in vegan, all the tables of one stratum are drawn before those of the next.
    drawn: list[list[Table]] = [[] for _ in parts]
    with progress_bar(None, method, "tables") as bar:
        stream = current_stream()
        for part, tables in zip(parts, drawn, strict=True):
            part._draw(stream, schedule, tables.append, bar)
    order = np.argsort(np.argsort(codes, kind="stable"))
    joined = (_stack(pieces, order) for pieces in zip(*drawn, strict=True))
    return Permutations(model._rebuild(observed), list(map(model._rebuild, joined)))


def _stack(pieces: tuple[Any, ...], order: Any) -> Table:
    if not isinstance(pieces[0], _core.Matrix):
        return np.asarray(np.vstack(pieces)[order])
    return unpack(sparse.csr_array(sparse.vstack(list(map(to_csr, pieces))))[order])[0]
