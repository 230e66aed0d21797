"""Long data in a Polars DataFrame or an Arrow table, to and from pandas."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import pandas as pd

from .._storage import stored_as
from .adapter import is_from


@stored_as("frame library")
@dataclass(frozen=True)
class Library:
    """Where a frame came from, and its own types for the columns that hold labels."""

    name: str
    types: dict[Any, Any]

    @classmethod
    def of(cls, table: Any, ends: tuple[Any, Any]) -> "Library":
        if is_from(table, "polars", "DataFrame"):
            return cls("polars", {end: table.schema[end] for end in ends})
        return cls("pyarrow", {end: table.schema.field(end).type for end in ends})

    def to_pandas(self, table: Any) -> pd.DataFrame:
        """The two ends. An Enum or a dictionary keeps its order, as a categorical does."""
        if self.name == "pyarrow":
            return table.select(list(self.types)).to_pandas(ignore_metadata=True)
        polars, ends = import_module("polars"), {}
        for name, dtype in self.types.items():
            column = table[name]
            if dtype == polars.Enum:
                codes = column.to_physical().cast(polars.Int64).fill_null(-1).to_numpy()
                ends[name] = pd.Categorical.from_codes(codes, dtype.categories.to_list())
            elif dtype.is_integer() and dtype != polars.Int128 and not column.has_nulls():
                ends[name] = column.to_numpy()
            else:
                ends[name] = pd.Series(column.to_list(), dtype=object)
        return pd.DataFrame(ends)

    def from_pandas(self, frame: pd.DataFrame) -> Any:
        library, columns = import_module(self.name), {}
        for name, column in frame.items():
            if self.name == "pyarrow":
                columns[name] = library.array(column, self.types.get(name))
            else:
                codes, labels = column.factorize()
                columns[name] = library.Series(name, list(labels), self.types.get(name)).gather(
                    codes
                )
        return library.table(columns) if self.name == "pyarrow" else library.DataFrame(columns)


def names_in(table: Any) -> list[Any]:
    return list(table.column_names if is_from(table, "pyarrow", "Table") else table.columns)
