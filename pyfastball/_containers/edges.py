"""Long data: a DataFrame with one line for each 1."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from typing import Any, TypeVar

import pandas as pd
from numpy.typing import NDArray
from scipy import sparse as scipy_sparse

from .. import _core
from .._arguments import flag
from .._display import as_html, counted
from . import columnar, melted
from .adapter import Adapter
from .cells import from_positions, positions, shown
from .frames import sparse_frame
from .long_columnar import Library, names_in
from .nodes import Nodes
from .packed import Packed
from .spmatrices import to_csr

Like = TypeVar("Like", bound="Edges")
Ends = tuple[NDArray[Any], NDArray[Any]]

MAX_DENSE_CELLS = 10**9


class Edges:
    """`EdgeList` but for its reading of files. It never changes, so it is checked only once."""

    _matrix: _core.Matrix
    _axes: tuple[pd.Index, pd.Index]
    #: The lines, if they are not those of the matrix in order: a frame, or positions on the axes.
    _lines: pd.DataFrame | Ends | None = None
    #: For a frame that was not pandas': its library, and itself, which is packed once stored.
    _library: Library | None = None
    _given: Any = None
    #: The whole of a table of rows against rows.
    _square: scipy_sparse.csr_array | None = None

    def __init__(self, frame: Any, row: Hashable, column: Hashable, cell: Hashable) -> None:
        if not isinstance(frame, pd.DataFrame) and not columnar.is_table(frame):
            cure = " Pass frame.collect()." * hasattr(frame, "collect")
            raise TypeError(
                f"frame must be a pandas or Polars DataFrame or an Arrow table, not "
                f"{full_name(frame)}.{cure}"
            )
        names = names_in(frame)
        if row == column or names.count(row) != 1 or names.count(column) != 1:
            raise ValueError(
                f"row and column must each name one column of the frame, and not the same "
                f"one. They are {row!r} and {column!r}, and it has {names[:20]}."
            )
        if cell is not None and (cell in (row, column) or names.count(cell) != 1):
            raise ValueError(
                f"cell must name one column of the frame, other than the two ends. It is {cell!r}, "
                f"and the frame has {names[:20]}."
            )
        ends = frame
        if columnar.is_table(frame):
            self._library = Library.of(frame, (row, column))
            ends = self._library.to_pandas(frame)
        (i, rows), (j, columns) = _numbered(ends[row]), _numbered(ends[column])

        cure = (
            f"Pass frame.drop_duplicates({[row, column]!r})."
            if self._library is None
            else "Keep one line for each."
        )

        def repeated(at_row: int, at_column: int) -> str:
            return (
                f"the edge between {shown(rows[at_row])} and {shown(columns[at_column])} is listed "
                f"more than once. {cure}"
            )

        shape = len(rows), len(columns)
        self._matrix, self._axes = from_positions(shape, i, j, repeated), (rows, columns)
        if cell is None:
            has_every_pair = min(shape) > 1 and len(i) == shape[0] * shape[1]
            melted.check_no_cell(frame, names, [row, column], has_every_pair)
        else:
            is_edge = melted.find_edges(frame, cell)
            self._matrix, ends = from_positions(shape, i[is_edge], j[is_edge], None), ends[is_edge]
            frame = ends if self._library is None else frame.filter(is_edge)
        self._lines = ends.copy()
        self._given = None if self._library is None else copy.copy(frame)

    @classmethod
    def _of(
        cls: type[Like],
        matrix: _core.Matrix,
        axes: tuple[pd.Index, pd.Index],
        lines: pd.DataFrame | Ends | None = None,
        library: Library | None = None,
    ) -> Like:
        made = cls.__new__(cls)
        made._matrix, made._axes, made._lines, made._library = matrix, axes, lines, library
        return made

    @property
    def row(self) -> Hashable:
        """The frame's column that names each 1's row."""
        name: Hashable = self._axes[0].name
        return name

    @property
    def column(self) -> Hashable:
        """The frame's column that names each 1's column."""
        name: Hashable = self._axes[1].name
        return name

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the table that the edges stand for."""
        return self._matrix.shape

    @property
    def frame(self) -> Any:
        """A copy of the long frame, of the kind that was given, with a line for each edge."""
        if self._library is None:
            return self._in_pandas()
        if self._given is None:
            return self._library.from_pandas(self._in_pandas())
        return self._given.unpack() if isinstance(self._given, Packed) else copy.copy(self._given)

    def _in_pandas(self) -> pd.DataFrame:
        if isinstance(self._lines, pd.DataFrame):
            return self._lines.copy()
        ends = zip(self._axes, self._lines or positions(self._matrix), strict=True)
        return pd.DataFrame({axis.name: axis.take(at) for axis, at in ends}, copy=False)

    @property
    def T(self: Like) -> Like:
        """The same edges, with the rows as columns."""
        turned = copy.copy(self)
        turned._matrix, turned._axes = self._matrix.transposed(), self._axes[::-1]
        if isinstance(self._lines, tuple):
            turned._lines = self._lines[::-1]
        return turned

    def to_table(self, *, sparse: bool = False) -> pd.DataFrame:
        """The wide table, of int64 or with sparse columns."""
        values = to_csr(self._matrix) if self._square is None else self._square
        rows, columns = (axis.copy() for axis in self._axes)
        if flag(sparse, "sparse"):
            return sparse_frame(values, rows, columns)
        if len(rows) * len(columns) > MAX_DENSE_CELLS:
            raise ValueError(
                f"a dense {len(rows):,} x {len(columns):,} table is past the limit of "
                f"{MAX_DENSE_CELLS:,} cells. Pass sparse=True."
            )
        return pd.DataFrame(values.toarray(), rows, columns, copy=False)

    def __len__(self) -> int:
        return self._matrix.ones

    def _repr_html_(self) -> str:
        return as_html(repr(self), self._in_pandas())

    def __repr__(self) -> str:
        (height, width), names = self.shape, (self.row, self.column)
        edges = counted(len(self), "edge")
        return f"EdgeList: {edges}, {height:,} {names[0]!r} by {width:,} {names[1]!r}"


def full_name(value: Any) -> str:
    kind = type(value)
    return f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")


def _numbered(labels: pd.Series) -> tuple[NDArray[Any], pd.Index]:
    """Categories keep their order, used or not. Other labels are in order of first appearance."""
    if isinstance(labels.dtype, pd.CategoricalDtype):
        codes, axis = (
            labels.array.codes,
            pd.CategoricalIndex(labels.cat.categories, dtype=labels.dtype),
        )
    else:
        try:
            codes, axis = labels.factorize()
        except TypeError as error:
            raise TypeError(
                f"{shown(labels.name)} must hold one label on each line ({error}). If it holds "
                f"lists, pass frame.explode({shown(labels.name)})."
            ) from None
    if (codes < 0).any():
        raise ValueError(
            f"the edge at index {shown(labels.index[codes.argmin()])} has no {shown(labels.name)}. "
            f"Complete it, or pass frame.dropna(subset={[labels.name]!r})."
        )
    return codes, axis.to_flat_index().rename(labels.name)


class EdgesAdapter(Adapter):
    rows: pd.Index
    columns: pd.Index
    lists_its_ones = True
    _library: Library | None = None

    def __init__(self, edges: Edges) -> None:
        self._class, (self.rows, self.columns) = type(edges), edges._axes
        self._library = edges._library

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self._class._of(matrix, (self.rows, self.columns), None, self._library)

    def nodes(self, count: int) -> Nodes:
        options: dict[str, Any] = {"library": "pandas", "types": None}
        if (library := self._library) is not None:
            label_type = library.get_types().get(self.rows.name)
            types = {} if label_type is None else dict.fromkeys(["source", "target"], label_type)
            options = {"library": library.name, "types": Library(library.name, types).pack().data}
        return Nodes(count, self.rows, make_square, options, own=self._class)


def make_square(nodes: Nodes, values: scipy_sparse.csr_array, name: str) -> Any:
    """An edge list that has each pair of rows once, with its value."""
    half, labels = scipy_sparse.triu(values, 1, "csr").tocoo(), nodes.get_labels()
    matrix = from_positions(half.shape, half.row, half.col, None)
    lines = {"source": labels.take(half.row), "target": labels.take(half.col), name: half.data}
    axes = labels.rename("source"), labels.rename("target")
    made_by, types = nodes.options["library"], nodes.options["types"]
    library = None if types is None else Library(made_by, Packed(made_by, types))
    made = nodes.own._of(matrix, axes, pd.DataFrame(lines), library)
    made._square = values
    return made
