"""The adapter between one kind of table and the core's matrix."""

import sys
from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

from .._core import Matrix
from .nodes import Nodes, pick_attribute


class Adapter(ABC):
    """Remembers enough of the user's object, and none of its cells, to make more like it."""

    #: The labels, if the container has any.
    rows: pd.Index | None = None
    columns: pd.Index | None = None
    #: Whether it names only its 1s, so that a row or column with none may be left out.
    lists_its_ones = False

    @abstractmethod
    def rebuild(self, matrix: Matrix) -> Any:
        """A matrix with the original's margins, in the original's kind."""

    def rebuild_once(self, matrix: Matrix) -> Any:
        """The same, from an adapter that is then dropped, and so need not copy its labels."""
        return self.rebuild(matrix)

    @abstractmethod
    def nodes(self, count: int) -> Nodes:
        """What a backbone keeps, given the number of rows."""

    def bytes_for(self, matrix: Matrix) -> int:
        """Roughly, the least memory that a table from `rebuild` takes."""
        return 8 * matrix.ones

    def for_any_sums(self) -> "Adapter":
        """The adapter for matrices of the original's shape, whatever their margins."""
        return self

    def list_attributes(self, axis: int) -> list[dict[str, Any]] | None:
        """The attributes of each row's or each column's node, if the matrix was a graph."""
        return None

    def attribute(self, name: str, axis: int, argument: str) -> list[Any]:
        return pick_attribute(self.list_attributes(axis), name, ("row", "column")[axis], argument)


def is_from(table: Any, library: str, name: str) -> bool:
    """A library that has not been imported cannot have made ``table``."""
    return isinstance(table, getattr(sys.modules.get(library), name, ()))


def label_index(labels: Any) -> pd.Index:
    """An Index in which tuples stay tuples."""
    return pd.Index(list(labels), tupleize_cols=False)
