"""Polars DataFrames and Arrow tables, through Narwhals. A leading text column holds the labels."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._extras import require
from .arrays import read_cells, write_cells
from .cells import cell_name, check_shape, ones_in
from .kind import Kind, is_from


def is_table(table: Any) -> bool:
    return is_from(table, "polars", "DataFrame") or is_from(table, "pyarrow", "Table")


def narwhals() -> Any:
    return require("narwhals", "tables")


class ColumnarKind(Kind):
    columns: pd.Index

    def __init__(self, frame: Any) -> None:
        nw = narwhals()
        self._backend, self._dtypes = frame.implementation.name.lower(), dict(frame.schema)
        self._labels = None
        if frame.columns and frame.schema[frame.columns[0]] in (nw.String, nw.Categorical, nw.Enum):
            name = frame.columns[0]
            self._labels, self.rows = (
                frame[:, :1].to_native(),
                pd.Index(frame[name].to_list(), name=name),
            )
            del self._dtypes[name]
        self.columns = pd.Index(self._dtypes)

    def rebuild(self, matrix: _core.Matrix) -> Any:
        return self._table(write_cells(matrix, np.dtype(np.int8), True), self._dtypes)

    def square(self, values: sparse.csr_array, name: str) -> Any:
        names = list(map(str, range(values.shape[0]) if self.rows is None else self.rows))
        if self.rows is not None and len({*names, self.rows.name}) <= len(names):
            raise ValueError("the row labels repeat, so they cannot name columns. Use edges().")
        return self._table(values.toarray(), dict.fromkeys(names, narwhals().Int64))

    def _table(self, cells: NDArray[Any], dtypes: dict[str, Any]) -> Any:
        nw, columns = narwhals(), {}
        if self._labels is not None:
            labels = nw.from_native(self._labels)
            columns[labels.columns[0]] = labels[:, 0]
        for (name, dtype), column in zip(dtypes.items(), cells.T, strict=True):
            columns[name] = nw.new_series(name, column, backend=self._backend).cast(dtype)
        return nw.from_dict(columns, backend=self._backend).to_native()


def unpack(table: Any) -> tuple[_core.Matrix, Kind]:
    frame = narwhals().from_native(table, eager_only=True)
    kind = ColumnarKind(frame)
    cells = np.zeros((len(frame), len(kind.columns)), bool, order="F")
    check_shape(cells.shape)
    for at, name in enumerate(kind.columns):

        def name_of(i: int, name: str = name) -> str:
            return cell_name(i if kind.rows is None else kind.rows[i], name)

        try:
            cells[:, at] = ones_in(frame[name].to_numpy(), name_of)
        except ValueError as error:
            fault = str(error).partition("must be 0 or 1.")[0]
            raise ValueError(
                f"{fault}must be 0 or 1, and only a leading text column is taken for labels. Fill "
                'nulls or pass fixed="missing", and turn counts into presence. For a list of '
                "edges, pass pyfastball.EdgeList(table.to_pandas(), row, column)."
            ) from None
    return read_cells(cells, True), kind
