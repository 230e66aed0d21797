"""Reads a 0/1 table from a file: `read`."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable
from typing import IO, Any

import pandas as pd

from .._arguments import flag, whole_number
from .._warnings import PyfastballWarning
from . import text, xlsx
from .edge_lists import edges_from_lines
from .grid import table_from
from .matrix_market import read_matrix_market
from .options import Options, check_bytes
from .r_data import read_r_data
from .typed import read_parquet

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def read(
    path: str | os.PathLike[str] | IO[Any],
    *,
    edges: bool = False,
    header: bool | None = None,
    index: bool | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    skip: int = 0,
    name: str | None = None,
    blank_as_absent: bool = False,
    counts_as_present: bool = False,
) -> pd.DataFrame:
    """Read a 0/1 table as an int64 DataFrame whose labels are text. Sparse sources stay sparse.

    Delimited text, xlsx, Parquet, Matrix Market, .rds and .RData are told apart by their content,
    compressed or not. Where a file could mean two things, a ValueError names the option to pass.

    Parameters
    ----------
    path
        A file's path, or an open file.
    edges
        The file is a list of edges in two columns: a row's label, then a column's.
    header, index
        Whether the first line, and the first column, hold labels. None finds out.
    sep, encoding
        The separator and the encoding of text. None finds out.
    skip
        Lines to pass over at the top of text or a sheet. A plain title needs none.
    name
        Which sheet of a workbook, or which object of an .RData file.
    blank_as_absent, counts_as_present
        Read blank or NA cells as 0, and positive numbers as 1. Otherwise they are refused.

    Examples
    --------
    >>> read(io.StringIO("site;2004;2005\\n007;1,0;0,0\\nNA;FALSE;TRUE"))
          2004  2005
    site...
    007      1     0
    NA       0     1
    """
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise ValueError(f"sep must be one character, such as ';', not {sep!r}")
    if isinstance(path, str | os.PathLike):
        source = os.path.expanduser(path)
        check_bytes(os.path.getsize(source))
        with open(source, "rb") as file:
            data = _all_of(file)
    elif hasattr(path, "read"):
        source, data = str(getattr(path, "name", "the file")), _all_of(path)
        encoding = "utf-8" if isinstance(path.read(0), str) else encoding
    else:
        raise TypeError(f"path must be a file's path or an open file, not {type(path).__name__}")
    options = Options(
        flag(edges, "edges"),
        None if header is None else flag(header, "header"),
        None if index is None else flag(index, "index"),
        sep,
        encoding,
        whole_number(skip, "skip"),
        name,
        flag(blank_as_absent, "blank_as_absent"),
        flag(counts_as_present, "counts_as_present"),
    )
    try:
        return _parsed(data, options)
    except (ImportError, MemoryError, PyfastballWarning):
        raise
    except Exception as error:
        if type(error) is ValueError and _raised_here(error):
            raise ValueError(f"{source}: {error}") from None
        # The libraries report damage in many ways.
        raise ValueError(
            f"{source}: the file is damaged or cut short ({type(error).__name__}: {error}). "
            "Save it again."
        ) from error


def _raised_here(error: Exception) -> bool:
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return trace is not None and trace.tb_frame.f_globals["__name__"].startswith(__name__)


def _all_of(file: IO[Any]) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**24):
        check_bytes(size := size + len(chunk))
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
    return b"".join(chunks)


def _parsed(data: bytes, options: Options) -> pd.DataFrame:
    for magic, open_compressed in _COMPRESSED.items():
        if re.match(magic, data):
            data = _all_of(open_compressed(io.BytesIO(data)))
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, options)
    if re.match(rb"RD[XA][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}", data):
        return read_r_data(data, options)
    if (plain := data.removeprefix(codecs.BOM_UTF8).lstrip())[:14].lower() == b"%%matrixmarket":
        return read_matrix_market(plain, options)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls workbook, or a locked one. Save it as plain xlsx.")
    lines = (xlsx if data.startswith(b"PK\3\4") else text).lines_of(data, options)
    return (edges_from_lines if options.edges else table_from)(lines, options)
