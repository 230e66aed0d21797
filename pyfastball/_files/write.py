"""Writes tables for the command line, whole or not at all."""

import csv
import io
import os
import secrets
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._extras import require
from . import sheets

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
    if suffix in (".parquet", ".xlsx"):
        table = pd.concat(tables := list(parts), ignore_index=not _labelled(tables[0].index))
        chunks = map(_parquet if suffix == ".parquet" else _workbook, [table])
    else:
        sep = "," if suffix == ".csv" else "\t"
        chunks = (
            c for n, part in enumerate(parts) for c in _text(part, sep, escape_formulas, n == 0)
        )
    write_bytes(_gzipped(chunks) if path.lower().endswith(".gz") else chunks, path)


def _labelled(axis: pd.Index) -> bool:
    return not isinstance(axis, pd.RangeIndex)


def _header(table: pd.DataFrame) -> list[list[Any]]:
    corner = [name or "" for name in table.index.names] * _labelled(table.index)
    return [[*corner, *table.columns]] * _labelled(table.columns)


def _parquet(table: pd.DataFrame) -> bytes:
    if not table.columns.is_unique:
        raise ValueError("Parquet cannot hold two columns with one label. Write CSV.")
    plain = {
        n: t.categories.dtype for n, t in table.dtypes.items() if isinstance(t, pd.CategoricalDtype)
    }
    data: bytes = table.astype(plain).rename(columns=str).to_parquet()
    return data


def _workbook(table: pd.DataFrame) -> bytes:
    header = _header(table)
    if _labelled(table.index):
        table = table.reset_index(allow_duplicates=True)
    rows = [*header, *table.itertuples(index=False, name=None)] if len(table) < 2**20 else []
    return sheets.workbook(rows, len(header) + len(table), table.shape[1])


def _text(table: pd.DataFrame, sep: str, escape_formulas: bool, header: bool) -> Iterator[bytes]:
    """Text is quoted and numbers are not."""

    def escaped(value: Any) -> Any:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    def lines(rows: Iterable[Iterable[Any]]) -> bytes:
        out = io.StringIO()
        writer = csv.writer(out, delimiter=sep, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows((map(escaped, row) for row in rows) if escape_formulas else rows)
        return out.getvalue().encode()

    yield lines(_header(table) * header)
    step = max(_CELLS_AT_ONCE // max(table.shape[1], 1), 1)
    for first in range(0, len(table), step):
        part = table.iloc[first : first + step]
        part = part.reset_index(allow_duplicates=True) if _labelled(table.index) else part
        yield lines(part.astype(object).to_numpy(na_value="").tolist())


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
