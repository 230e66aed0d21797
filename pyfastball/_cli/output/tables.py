"""Writes a table as text, a workbook or Parquet."""

import contextlib
import csv
import gc
import io
import traceback
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import pandas as pd

from ..._extras import require
from .saving import save_as, suffix_of

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
_CELLS_AT_ONCE = 2**20  # Which bounds the memory that text takes.


def table_format(path: str) -> str:
    suffix = suffix_of(path) or ".csv"
    if suffix not in _FORMATS:
        raise ValueError(
            f"cannot write {suffix} tables. Use one of {', '.join(_FORMATS)}, or for the "
            "ties of fdsm, .graphml or .gexf."
        )
    if suffix in (".xlsx", ".parquet"):
        require("openpyxl" if suffix == ".xlsx" else "pyarrow", "files")
    return suffix


def write_table(parts: Iterable[pd.DataFrame], path: str, escape_formulas: bool) -> None:
    """One table, from parts that go below each other. A side without labels is written so."""
    suffix = table_format(path)
    chunks: Iterable[bytes]
    if suffix == ".parquet":
        chunks = [_parquet(list(parts))]
    elif suffix == ".xlsx":
        chunks = map(_workbook, [chain.from_iterable(_rows(parts))])  # Lazily, as text is.
    else:
        sep = "," if suffix == ".csv" else "\t"
        chunks = (_text(rows, sep, escape_formulas) for rows in _rows(parts))
    save_as(chunks, path)


def _labelled(axis: pd.Index) -> bool:
    return not isinstance(axis, pd.RangeIndex)


def _rows(parts: Iterable[pd.DataFrame]) -> Iterator[list[list[Any]]]:
    """The header, and then some rows at a time."""
    for number, table in enumerate(parts):
        if number == 0 and _labelled(table.columns):
            corner = [name or "" for name in table.index.names] * _labelled(table.index)
            yield [[*corner, *table.columns]]
        step = max(_CELLS_AT_ONCE // max(table.shape[1], 1), 1)
        for first in range(0, len(table), step):
            some = table.iloc[first : first + step]
            some = some.reset_index(allow_duplicates=True) if _labelled(table.index) else some
            yield some.astype(object).to_numpy(na_value="").tolist()


def _text(rows: list[list[Any]], sep: str, escape_formulas: bool) -> bytes:
    """Text is quoted and numbers are not."""

    def escaped(value: Any) -> Any:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    out = io.StringIO()
    writer = csv.writer(out, delimiter=sep, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows((map(escaped, row) for row in rows) if escape_formulas else rows)
    return out.getvalue().encode()


def _parquet(parts: list[pd.DataFrame]) -> bytes:
    table = pd.concat(parts, ignore_index=not _labelled(parts[0].index))
    if not table.columns.is_unique:
        raise ValueError("Parquet cannot hold two columns with one label. Write CSV.")
    plain = {name: c.cat.categories.dtype for name, c in table.select_dtypes("category").items()}
    data: bytes = table.astype(plain).rename(columns=str).to_parquet()
    return data


def _workbook(rows: Iterable[list[Any]]) -> bytes:
    openpyxl = require("openpyxl", "files")
    book, illegal = openpyxl.Workbook(), openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE
    for i, row in enumerate(rows, 1):
        if i > 2**20 or len(row) > 2**14:
            raise ValueError("a sheet holds at most 1,048,576 x 16,384. Write CSV or Parquet.")
        for j, value in enumerate(row, 1):
            if not isinstance(value, str):
                book.active.cell(i, j, value)
            elif len(value) >= 2**15 or illegal.search(value):
                raise ValueError(f"xlsx cannot hold the label {value[:40]!r}. Write CSV.")
            elif value:
                book.active.cell(i, j, value).data_type = "s"  # Never a formula.
    try:
        book.save(out := io.BytesIO())
        return out.getvalue()
    except OSError as error:  # It writes each sheet to a temporary file.
        failure = OSError(error.errno, error.strerror)
        # Its half-open writers would each report the same failure when they are collected.
        with contextlib.redirect_stderr(io.StringIO()):
            traceback.clear_frames(error.__traceback__)
            gc.collect()
    raise failure
