"""`EdgeList`: the container of long data, with its reader."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from .._containers.edges import Edges
from .._storage import Stored
from .formats import File, load
from .options import End, Options, ReadError
from .sparse import Entries


class EdgeList(Edges, Stored):
    """A 0/1 matrix as long data: a DataFrame with one line for each 1.

    Every function takes one and gives one back, and it never becomes a wide table unless you ask.
    Rows and columns are in order of first appearance, or in that of a categorical's categories,
    which may be unused. The frame's other columns are not in results.

    Parameters
    ----------
    frame
        A pandas or Polars DataFrame, or an Arrow table, with no edge twice and no end missing.
    row, column
        Its columns that name each 1's row and column.
    cell
        Its column of 0s and 1s, or of counts, as a melted table has. A line whose cell is 0 or
        False is no edge, but its row and column are kept. Without ``cell``, a frame that seems to
        have such a column is refused.

    See Also
    --------
    read : Reads a file as a wide table.

    Examples
    --------
    >>> import pandas as pd
    >>> visits = pd.DataFrame({"plant": ["rose", "rose", "lily"], "visitor": ["bee", "fly", "bee"]})
    >>> EdgeList(visits, "plant", "visitor").to_table()
    visitor  bee  fly
    plant...
    rose       1    1
    lily       1    0
    """

    def __init__(self, frame: Any, row: Hashable, column: Hashable, cell: Hashable = None) -> None:
        super().__init__(frame, row, column, cell)  # Here, so that a wrong call names this class.

    @classmethod
    def read(
        cls,
        path: File,
        row: End | None = None,
        column: End | None = None,
        *,
        cell: str | int | None = None,
        header: bool | None = None,
        drop: Iterable[str] | None = None,
        sep: str | None = None,
        encoding: str | None = None,
        skip: int = 0,
        name: str | None = None,
        blank_as_absent: bool = False,
        counts_as_present: bool = False,
        present: Iterable[str | float] | str | float | None = None,
        filled_as_present: bool = False,
        exact_labels: bool = False,
        edges: bool | tuple[End, ...] = True,
    ) -> EdgeList:
        """Read a list of edges as `pyfastball.read` does, with no limit on its rows and columns.

        Parameters
        ----------
        path
            A file's path, or an open file.
        row, column, cell
            The file's columns, by label or position, if they are not its first ones. ``row`` and
            ``column`` may each be a list of columns that make one label.
        edges
            The same in one tuple, which overrides them. A message's advice names them so.
        header, drop, sep, encoding, skip, name, blank_as_absent, counts_as_present, present
            As in `pyfastball.read`.
        filled_as_present, exact_labels
            Likewise.

        Returns
        -------
        EdgeList
            With the labels in order of first appearance.
        """
        named = tuple(end for end in (row, column, cell) if end is not None)
        if named and None in (row, column):
            raise ValueError("pass both row and column, or neither")
        chosen = named or True if isinstance(edges, bool) else edges
        found = load(path, Options.among({**locals(), "edges": chosen}))
        if not isinstance(found, Entries):
            raise ReadError("the file holds a dense table, not edges. Use pyfastball.read.")
        return cls._from(found)

    @classmethod
    def _from(cls, found: Entries) -> EdgeList:
        rows, columns = found.axes
        axes = rows.rename(rows.name or "row"), columns.rename(columns.name or "column")
        return cls._of(found.matrix, axes, found.ends)
