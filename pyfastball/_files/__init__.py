"""Reads a 0/1 table from a file: `read`.

The layout is decided from the file's head by the rules in rules.py (layout.py), and then the body
is parsed and checked in bulk against it (tables.py).
"""

from collections.abc import Iterable

import pandas as pd

from .._containers.frames import sparse_frame
from .._containers.spmatrices import to_csr
from .cells import Entries
from .edge_list import EdgeList
from .formats import File, loaded
from .options import Options, ReadError, check_size

__all__ = ["EdgeList", "ReadError", "read"]


def read(
    path: File,
    *,
    edges: bool | tuple[str | int, ...] = False,
    header: bool | None = None,
    index: bool | str | None = None,
    drop: Iterable[str] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    skip: int = 0,
    name: str | None = None,
    blank_as_absent: bool = False,
    blank_as_missing: bool = False,
    counts_as_present: bool = False,
    present: Iterable[str | float] | str | float | None = None,
    filled_as_present: bool = False,
) -> pd.DataFrame:
    """Read a 0/1 table as an int64 DataFrame whose labels are text. Sparse sources stay sparse.

    Delimited text, workbooks, Parquet, Matrix Market, .rds and .RData are told apart by their
    content, compressed or not. Where a file could mean two things, it is read in the likelier sense
    with a `LayoutWarning`, or if neither is likelier there is a `ReadError`. Both name the option
    that settles it. A large R data frame takes some 30 times as long as the same table in CSV.

    Parameters
    ----------
    path
        A file's path, or an open file.
    edges
        The file is a list of edges in two columns: a row's label, then a column's. A third holds
        the cell. Or ``(row, column)`` or ``(row, column, cell)``, by label or position from 0.
    header, index
        Whether the first line, and the first column, hold labels. None finds out. ``index`` may
        also name the column.
    drop
        The labels of rows and columns to leave out, such as totals or notes.
    sep, encoding
        The separator and the encoding of text. None finds out.
    skip
        Lines to pass over at the top of text or a sheet. A plain title needs none.
    name
        Which sheet of a workbook, or which object of an .RData file.
    blank_as_absent, counts_as_present
        Read blank or NA cells as 0, and positive numbers as 1. Otherwise they are refused.
    blank_as_missing
        Read blank or NA cells as NaN, for ``fixed="missing"``. The table is then of floats.
    present
        The words or codes that are 1s, such as ``["yea", 1]``. Others are 0s, and blanks go by
        their own options. With ``counts_as_present``, positive numbers are 1s too.
    filled_as_present
        Read blanks and 0s as 0, and all else as 1, as where a cell holds a gene's name or nothing.

    Returns
    -------
    DataFrame
        Of 0s and 1s.

    See Also
    --------
    EdgeList.read : Keeps a long list of edges long.

    Examples
    --------
    Labels stay text, and a decimal comma or a word will do for a cell.

    >>> import io, pyfastball as pf
    >>> pf.read(io.StringIO("site;2004;2005\\n007;1,0;0,0\\nNA;FALSE;TRUE")).to_dict("index")
    {'007': {'2004': 1, '2005': 0}, 'NA': {'2004': 0, '2005': 1}}

    Votes in long form, where 1 is yea and 6 is nay:

    >>> votes = io.StringIO("member,motion,code\\nann,tax,1\\nann,war,6\\nbob,war,1")
    >>> pf.read(votes, edges=True, present=[1]).to_numpy().tolist()
    [[1, 0], [0, 1]]
    """
    found = loaded(path, Options.among(locals()))
    if not isinstance(found, Entries):
        return found
    check_size(*found.matrix.shape, found.matrix.ones)
    return sparse_frame(to_csr(found.matrix), *(side.rename(None) for side in found.axes))
