"""Long data in a Polars DataFrame or an Arrow table, to and from pandas."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import pandas as pd

from .adapter import is_from
from .packed import Packed


@dataclass(frozen=True)
class Library:
    """The library that a frame came from, and its own types for the columns that hold labels."""

    name: str
    #: By column. Once stored, they are those of an empty table.
    types: dict[Any, Any] | Packed

    @classmethod
    def of(cls, table: Any, ends: Iterable[Any]) -> "Library":
        if is_from(table, "polars", "DataFrame"):
            return cls("polars", {end: table.schema[end] for end in ends})
        return cls("pyarrow", {end: table.schema.field(end).type for end in ends})

    def get_types(self) -> dict[Any, Any]:
        if not isinstance(self.types, Packed):
            return self.types
        empty = self.types.unpack()
        return Library.of(empty, names_in(empty)).get_types()

    def pack(self) -> Packed:
        """Arrow has no type for Polars' objects, which are inferred again from the labels."""
        if isinstance(self.types, Packed):
            return self.types
        library = import_module(self.name)
        if self.name == "pyarrow":
            return Packed.of(library.schema(self.types.items()).empty_table())
        types = {name: each for name, each in self.types.items() if each != library.Object}
        return Packed.of(library.DataFrame(schema=types))

    def to_pandas(self, table: Any) -> pd.DataFrame:
        """The two ends. An Enum or a dictionary keeps its order, as a categorical does."""
        if self.name == "pyarrow":
            return table.select(list(self.get_types())).to_pandas(ignore_metadata=True)
        polars, ends = import_module("polars"), {}
        for name, dtype in self.get_types().items():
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
        library, types, columns = import_module(self.name), self.get_types(), {}
        for name, column in frame.items():
            if self.name == "pyarrow":
                columns[name] = library.array(column, types.get(name))
            else:
                codes, labels = column.factorize()
                columns[name] = library.Series(name, list(labels), types.get(name)).gather(codes)
        return library.table(columns) if self.name == "pyarrow" else library.DataFrame(columns)


def names_in(table: Any) -> list[Any]:
    return list(table.column_names if is_from(table, "pyarrow", "Table") else table.columns)
