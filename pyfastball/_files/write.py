"""Writes tables for the command line, whole or not at all."""

import contextlib
import csv
import gc
import io
import os
import secrets
import shutil
import sys
import time
import traceback
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from .._extras import require

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
_CELLS_AT_ONCE = 2**20  # Which bounds the memory that text takes.
_PAUSE = 0.002  # In seconds, for a full pipe to drain. Windows cannot wait on one.


def check_destination(path: str, source: str) -> None:
    """Find out before long work that its result could not be saved."""
    if path == "-":
        return
    target = Path(path).resolve()
    if target.is_dir():
        raise ValueError(f"{path} is a folder. Give the name of a file.")
    if target.exists() and source != "-" and os.path.exists(source) and target.samefile(source):
        raise ValueError(f"{path} is the input. Write to another file.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: its folder is missing or it is read-only")


def table_format(path: str) -> str:
    suffix = Path(path.lower().removesuffix(".gz")).suffix or ".csv"
    if suffix not in _FORMATS:
        raise ValueError(f"cannot write {suffix} files. Use one of {', '.join(_FORMATS)}.")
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
    write_bytes(_gzipped(chunks) if path.lower().endswith(".gz") else chunks, path)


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


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, chunks)
    yield packer.flush()


def write_bytes(chunks: Iterable[bytes], path: str) -> None:
    if path == "-":
        return _write_all(chunks, sys.stdout.buffer, "standard output")
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device.
        with open(path, "wb", buffering=0) as device:
            return _write_all(chunks, device, path)
    target = Path(path).resolve()
    partial = target.with_name(f".pyfastball-{secrets.token_hex(6)}")
    try:
        with partial.open("xb", buffering=0) as file:
            _write_all(chunks, file, path)
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        partial.unlink(missing_ok=True)


def _write_all(chunks: Iterable[bytes], file: Any, name: str) -> None:
    """A file without a buffer may take only a part of what it is given."""
    raw = getattr(file, "raw", file)  # Nothing is then left in a buffer, to fail again at exit.
    try:
        file.flush()
        for chunk in chunks:
            rest = memoryview(chunk)
            while rest:
                if (written := raw.write(rest)) is None:  # It does not block, and is full.
                    time.sleep(_PAUSE)
                rest = rest[written:]
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
