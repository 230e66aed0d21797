"""Reads a 0/1 table from a file: `read`.

1. `formats` finds the format. Text, a workbook or a data frame becomes one `Grid` of fields.
2. `trimming` takes off titles and margins, and `rule` tells the labels from the cells.
3. `tables` or `edges` makes the table. `cells` says which cells are 1s.
4. `totals`, `covariates` and `records` refuse what would pass for data, but may not be.

`sheets`, `groups` and `row_lists` read the files that go with a table, from the same grid.
"""

from collections.abc import Iterable

import pandas as pd

from .._containers.frames import sparse_frame
from .._containers.spmatrices import to_csr
from .edge_list import EdgeList
from .formats import File, load
from .options import End, Options, ReadError, check_size
from .sparse import Entries

__all__ = ["EdgeList", "ReadError", "read"]


def read(
    path: File,
    *,
    edges: bool | tuple[End, ...] = False,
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
    exact_labels: bool = False,
) -> pd.DataFrame:
    """Read a 0/1 table as an int64 DataFrame whose labels are text. Sparse sources stay sparse.

    Delimited text, workbooks, Parquet, Matrix Market, .npz, .rds and .RData are told apart by their
    content, compressed or not. A file that could mean two things raises a `ReadError`, which names
    the option that settles it.

    Parameters
    ----------
    path
        A file's path, or an open file.
    edges
        The file is a list of edges in two columns: a row's label, then a column's. A third holds
        the cell. Or ``(row, column)`` or ``(row, column, cell)``, by label or position from 0.
        An end may be a list of columns, whose fields are joined by a space into one label.
    header, index
        Whether the first line, and the first column, hold labels. None finds out. ``index`` may
        also name the column.
    drop
        The labels of rows and columns to leave out, such as totals or notes. An empty list says
        that everything is data, even what looks like a total or a covariate.
    sep
        The separator of text. None finds out.
    encoding
        The encoding of text that is not UTF-8. Excel writes "cp1252" or "utf-16".
    skip
        Lines to pass over at the top of text or a sheet. A plain title needs none.
    name
        Which sheet of a workbook, or which table of an .RData file or an R list.
    blank_as_absent, counts_as_present
        Read blank or NA cells as 0, and positive numbers as 1. Otherwise they are refused.
    blank_as_missing
        Read blank or NA cells as NaN, for ``fixed="missing"``. The table is then of floats.
    present
        The words or codes that are 1s, such as ``["yea", 1]``. Others are 0s, and blanks go by
        their own options. With ``counts_as_present``, positive numbers are 1s too.
    filled_as_present
        Read blanks, dashes and 0s as 0, and all else, such as a gene's name, as 1.
    exact_labels
        Labels of an edge list, or codes, that differ only in case or spacing are meant to differ.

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
    found = load(path, Options.among(locals()))
    if not isinstance(found, Entries):
        return found
    check_size(*found.matrix.shape, found.matrix.ones)
    return sparse_frame(to_csr(found.matrix), *(side.rename(None) for side in found.axes))
