"""What a backbone keeps of the user's table: its rows, and how to make a square table like it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy import sparse


@dataclass(frozen=True, eq=False)
class Nodes:
    """What a backbone keeps of its rows. It keeps nothing of the columns, whose labels may be
    private."""

    count: int
    labels: pd.Index | None
    #: Builds a square table of one kind, from these nodes and the arguments of `square`.
    make_square: Callable[[Nodes, sparse.csr_array, str], Any]
    #: What else that needs, as plain values. Their names are part of the stored format.
    options: dict[str, Any] = field(default_factory=dict)
    #: Those of each row's node, if the matrix was a graph.
    attributes: list[dict[str, Any]] | None = None
    #: The table's class, or an empty table, if its kind alone would not give it. No file keeps it.
    own: Any = None

    def square(self, values: sparse.csr_array, name: str) -> Any:
        """A symmetric table of rows against rows. ``name`` says what its values are."""
        return self.make_square(self, values, name)

    def get_labels(self) -> pd.Index:
        """Positions, if there are no labels."""
        return pd.RangeIndex(self.count) if self.labels is None else self.labels

    def attribute(self, name: str, argument: str) -> list[Any]:
        return pick_attribute(self.attributes, name, "row", argument)


def pick_attribute(
    attributes: list[dict[str, Any]] | None, name: str, side: str, argument: str
) -> list[Any]:
    """The node attribute that an argument names, for each row or each column."""
    if attributes is None:
        raise ValueError(
            f"{argument}={name!r} names a node attribute, but the matrix was not a graph. Pass a "
            f"mapping or Series by {side} label, or a list in {side} order."
        )
    found = [each.get(name) for each in attributes]
    if all(value is None for value in found):
        raise ValueError(f"no {side}'s node has an attribute {name!r}. Check its spelling.")
    return found
