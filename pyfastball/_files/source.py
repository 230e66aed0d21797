"""What text, sheets, Parquet and R's frames share: a head to judge, and a body to parse."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import pandas as pd
from numpy.typing import NDArray

from .values import numbers


class Quoted(str):
    """A field that the file marks as text."""


class Line(NamedTuple):
    number: int
    fields: list[str]


class Layout(NamedTuple):
    """Where the table lies. Columns are given by their places in a line."""

    sep: str
    #: Lines above the body, the header among them.
    skip: int
    #: The fields in each line of the body.
    width: int
    #: One for each field, if there is a header.
    names: list[str] | None
    #: No column, the row labels' column, or those of an edge's two ends.
    labels: list[int]
    cells: list[int]
    #: Columns that must be empty. Those in none of these lists are dropped.
    margins: list[int]
    #: Whether a line of nothing but separators is a row.
    blank_rows: bool = False


class Block(NamedTuple):
    """Some rows. Labels are text, or integers that are written as the text was. ``values`` has
    the `numbers` of the cells, and then of the margins."""

    labels: list[pd.Series]
    values: NDArray[Any]

    @classmethod
    def of(cls, fields: pd.DataFrame, layout: Layout) -> "Block":
        cells = fields.iloc[:, layout.cells + layout.margins]
        plain = all(dtype.kind in "iuf" for dtype in set(cells.dtypes))
        values = numbers(cells.to_numpy(None if plain else object))
        return cls([fields[at] for at in layout.labels], values)


class Source(Protocol):
    sep: str
    #: The first lines, and about how many there are in all.
    head: list[Line]
    height: int

    def repeats(self, field: str) -> bool:
        """Whether a field of the first line may be found again below the head."""

    def body(self, layout: Layout) -> Iterator[Block]:
        """Parsed in bulk."""

    def look_up(self, layout: Layout, row: int, column: int) -> tuple[int | None, Any]:
        """For an error: a field's line, if there are lines, and the field as it was given."""
