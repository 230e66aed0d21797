"""What text, sheets, Parquet and R's frames share: a head to judge, and a body to parse."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import pandas as pd
from numpy.typing import NDArray

from .options import Options


class Quoted(str):
    """A field that the file marks as text."""


class Line(NamedTuple):
    number: int
    fields: list[str]


class Layout(NamedTuple):
    """Where the table lies. Columns are given by their places in a line."""

    #: Lines above the body, the header among them.
    skip: int
    width: int
    names: list[str] | None
    #: No column, the row labels' column, or those of an edge's two ends.
    labels: list[int]
    cells: list[int]
    #: Columns that must be empty. Those in none of these lists are dropped.
    margins: list[int]
    #: Whether a line of nothing but separators is a row.
    blank_rows: bool = False


class Body(NamedTuple):
    #: Text, or integers that are written as the text was.
    labels: list[pd.Series]
    #: The cells and then the margins, as numbers if they all are, and otherwise as they were given.
    cells: NDArray[Any]

    @classmethod
    def of(cls, fields: pd.DataFrame, layout: Layout) -> "Body":
        cells = fields.iloc[:, layout.cells + layout.margins]
        plain = all(dtype.kind in "iuf" for dtype in set(cells.dtypes))
        return cls([fields[at] for at in layout.labels], cells.to_numpy(None if plain else object))


class Source(Protocol):
    #: Empty if the source is known to be a table and nothing else.
    sep: str
    #: The first lines, and about how many there are in all.
    head: list[Line]
    height: int

    def repeats(self, field: str) -> bool:
        """Whether a field of the first line may be found again below the head."""

    def body(self, layout: Layout) -> Body:
        """Parsed in bulk."""

    def lines(self) -> Iterator[Line]:
        """All that are not empty, as text. This is slower than `body`, but needs no layout."""

    def look_up(self, layout: Layout, row: int, column: int) -> tuple[str, Any]:
        """For an error: where a row is, such as "line 7", and a field as it was given."""


class Opened(NamedTuple):
    """A file whose layout is still to be found, and what its format adds to the options."""

    #: Bytes are plain lines of UTF-8, with a separator that may not be known yet.
    source: Source | bytes
    options: Options
