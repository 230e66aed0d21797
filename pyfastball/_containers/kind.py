"""What every container provides."""

from abc import ABC, abstractmethod
from typing import Any

import pandas as pd
from scipy import sparse

from .._core import Matrix


class Kind(ABC):
    """Remembers enough of the user's object, and none of its cells, to make more like it."""

    #: The labels, if the container has any.
    rows: pd.Index | None = None
    columns: pd.Index | None = None

    @abstractmethod
    def rebuild(self, matrix: Matrix) -> Any:
        """A matrix with the original's margins, in the original's kind."""

    @abstractmethod
    def square(self, values: sparse.csr_array, name: str) -> Any:
        """A symmetric table of rows against rows. ``name`` says what its values are."""

    def row_attribute(self, name: str) -> list[Any]:
        """For each row, an attribute of its node."""
        raise ValueError(
            f"groups={name!r} names a node attribute, but the matrix was not a graph. Pass a "
            "mapping or Series by row label, or a list in row order."
        )


def label_index(labels: Any) -> pd.Index:
    """An Index in which tuples stay tuples."""
    return pd.Index(list(labels), tupleize_cols=False)
