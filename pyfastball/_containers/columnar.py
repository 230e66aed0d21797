"""Polars DataFrames and Arrow tables, through Narwhals.

The labels are the columns that pandas saved as its index, or else a leading text column.
"""

import copy
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._extras import require
from .adapter import Adapter, is_from
from .arrays import read_cells, write_cells
from .cells import STRUCTURAL_ADVICE, cell_name, check_shape, ones_in
from .nodes import Nodes
from .packed import Packed

_POLARS_PATTERN = re.compile(r"\*|\^.*\$")


def is_table(table: Any) -> bool:
    return is_from(table, "polars", "DataFrame") or is_from(table, "pyarrow", "Table")


def _narwhals() -> Any:
    return require("narwhals", "tables")


class ColumnarAdapter(Adapter):
    columns: pd.Index

    def __init__(self, frame: Any) -> None:
        self._backend, self._order = frame.implementation.name.lower(), frame.columns
        self._metadata = frame.to_native().schema.metadata if self._backend == "pyarrow" else None
        self._labels, names = None, _label_columns(frame)
        if names:
            self._labels = frame.select(names).to_native()
            levels = [pd.Index(frame[name].to_list(), name=name) for name in names]
            self.rows = levels[0] if len(names) == 1 else pd.MultiIndex.from_arrays(levels)
        else:
            self.rows = _range_labels(frame)
        self.columns = pd.Index([name for name in frame.columns if name not in names])
        #: For each column, a table of its own 0, 1 and missing value; and the missing cells.
        self._models: list[Any] = []
        self.missing: NDArray[np.bool_] | None = None

    def read(self, frame: Any, keep_missing: bool) -> _core.Matrix:
        cells = np.zeros((len(frame), len(self.columns)), bool, order="F")
        check_shape(cells.shape)
        missing = np.zeros_like(cells)
        for at, name in enumerate(self.columns):
            values = _values(frame[name])
            if keep_missing:
                missing[:, at] = pd.isna(values)
                values = np.where(missing[:, at], 0, values)
            cells[:, at] = ones = self._ones(values, name)
            # A column keeps its sum, so it has every value that a result needs.
            found = [
                np.argmax(each)
                for each in (~ones & ~missing[:, at], ones, missing[:, at])
                if len(each)
            ]
            self._models.append(frame.select(name)[list(map(int, found))].to_native())
        self.missing = missing if missing.any() else None
        return read_cells(cells, True)

    def _ones(self, values: NDArray[Any], name: str) -> NDArray[np.bool_]:
        try:
            return ones_in(
                values, lambda i: cell_name(i if self.rows is None else self.rows[i], name)
            )
        except ValueError as error:
            fault = str(error).partition("must be 0 or 1.")[0]
            if STRUCTURAL_ADVICE in str(error):
                raise ValueError(f"{error} For either, M must be in pandas.") from None
            raise ValueError(
                f"{fault}must be 0 or 1, and only a leading text column is taken for labels. Fill "
                'nulls, or pass fixed="missing" to a call that takes it, and turn counts into '
                "presence. For a list of edges, pass pyfastball.EdgeList(table, row, column)."
            ) from None

    def rebuild(self, matrix: _core.Matrix) -> Any:
        nw, picks = _narwhals(), write_cells(matrix, np.dtype(np.int32), True)
        if self.missing is not None:
            picks[self.missing] = 2
        parts = [
            nw.from_native(model)[column]
            for model, column in zip(self._models, picks.T, strict=True)
        ]
        table = _beside_labels(self._labels, parts, self._backend).select(self._order).to_native()
        return table if self._metadata is None else table.replace_schema_metadata(self._metadata)

    def bytes_for(self, matrix: _core.Matrix) -> int:
        return matrix.shape[0] * matrix.shape[1]

    def for_any_sums(self) -> Adapter:
        made = copy.copy(self)
        made._models = [self._with_both_values(model) for model in self._models]
        return made

    def _with_both_values(self, model: Any) -> Any:
        """The model of a constant column has its one value twice."""
        nw = _narwhals()
        (column,) = nw.from_native(model).iter_columns()
        if not len(column) or column[0] != column[1]:
            return model
        both = nw.from_dict({column.name: [0, 1]}, backend=self._backend)
        return both.select(
            nw.all().cast(column.dtype if _is_plain(column) else nw.Int8)
        ).to_native()

    def nodes(self, count: int) -> Nodes:
        labels = self._labels
        if labels is not None and self._backend == "pyarrow":
            labels = labels.replace_schema_metadata()  # pandas lists the other columns there.
        packed = None if labels is None else Packed.of(labels).data
        return Nodes(count, self.rows, make_square, {"library": self._backend, "labels": packed})


def make_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    names, backend = list(map(str, nodes.get_labels())), nodes.options["library"]
    if len(set(names)) < len(names) or {*names} & {*nodes.get_labels().names}:
        raise ValueError("the row labels repeat, so they cannot name columns. Use edges().")
    columns = dict(zip(names, values.toarray().astype(np.int64).T.copy(), strict=True))
    cells, packed = _narwhals().from_dict(columns, backend=backend), nodes.options["labels"]
    labels = None if packed is None else Packed(backend, packed).unpack()
    return _beside_labels(labels, [cells] if names else [], backend).to_native()


def _beside_labels(labels: Any, parts: list[Any], backend: Any) -> Any:
    nw = _narwhals()
    parts = parts if labels is None else [nw.from_native(labels), *parts]
    return nw.concat(parts, how="horizontal") if parts else nw.from_dict({}, backend=backend)


def _label_columns(frame: Any) -> list[str]:
    saved = getattr(frame.to_native().schema, "pandas_metadata", None) or {}
    if index := [name for name in saved.get("index_columns", []) if name in frame.columns]:
        return index
    return [name for name in frame.columns[:1] if _is_text(frame[name])]


def _range_labels(frame: Any) -> pd.Index | None:
    """pandas saves an index such as 1 to n in Arrow's metadata alone. As there, one of another
    length is taken to be out of date."""
    saved = getattr(frame.to_native().schema, "pandas_metadata", None) or {}
    for index in saved.get("index_columns", []):
        if isinstance(index, dict) and index.get("kind") == "range":
            ids = range(index["start"], index["stop"], index["step"])
            if len(ids) == len(frame) and ids != range(len(frame)):
                return pd.Index(list(ids), name=index.get("name"))
    return None


def _is_text(column: Any) -> bool:
    """Arrow's dictionaries may hold numbers."""
    nw = _narwhals()
    if column.dtype == nw.Categorical:
        return all(isinstance(value, str) for value in column.drop_nulls().head(1).to_list())
    return column.dtype in (nw.String, nw.Enum)


def _is_plain(column: Any) -> bool:
    """Whether NumPy has its type."""
    nw, dtype = _narwhals(), column.dtype
    plain = dtype.is_float() or dtype.is_integer() or dtype == nw.Boolean
    return plain and dtype not in (nw.Int128, nw.UInt128)


def _values(column: Any) -> NDArray[Any]:
    """What NumPy has no type for comes as Python's objects."""
    if _is_plain(column):
        return np.asarray(column.to_numpy())
    return np.fromiter(column.to_list(), object, len(column))


def positive_as_one(table: Any) -> Any:
    """The table with a 1 for each positive cell."""
    nw = _narwhals()
    frame = nw.from_native(table, eager_only=True)
    labels = _label_columns(frame)
    made = frame.with_columns(
        nw.when((each > 0) & each.is_finite())
        .then(1)
        .otherwise(each)
        .cast(each.dtype)
        .alias(each.name)
        for each in frame.iter_columns()
        if each.name not in labels and each.dtype.is_numeric()
    ).to_native()
    is_arrow = is_from(table, "pyarrow", "Table")
    return made.replace_schema_metadata(table.schema.metadata) if is_arrow else made


def unpack(table: Any, keep_missing: bool = False) -> tuple[_core.Matrix, ColumnarAdapter]:
    if is_from(table, "polars", "DataFrame"):
        for name in filter(_POLARS_PATTERN.fullmatch, table.columns):
            raise ValueError(
                f"Polars takes the column name {name!r} for a pattern that matches other columns. "
                "Give that column another name."
            )
    frame = _narwhals().from_native(table, eager_only=True)
    adapter = ColumnarAdapter(frame)
    return adapter.read(frame, keep_missing), adapter
