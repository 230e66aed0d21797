"""Writes tables for the command line, whole or not at all."""

import csv
import gzip
import io
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._extras import require
from . import xlsx
from .options import MAX_CELLS

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")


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


def write_table(table: pd.DataFrame, path: str, escape_formulas: bool) -> None:
    """A side that has no labels is written without them."""
    if table.size > MAX_CELLS:
        raise ValueError(f"the table has more than {MAX_CELLS:,} cells. Write a list of edges.")
    suffix = table_format(path)
    if any(isinstance(dtype, pd.SparseDtype) for dtype in table.dtypes):
        table = pd.DataFrame(table.sparse.to_coo().toarray(), table.index, table.columns)
    if suffix == ".parquet":
        if not table.columns.is_unique:
            raise ValueError("Parquet cannot hold two columns with one label. Write CSV.")
        data = table.rename(columns=str).to_parquet()
    elif suffix == ".xlsx":
        height = len(table) + _labelled(table.columns)
        data = xlsx.workbook(_rows(table), height, table.shape[1] + _labelled(table.index))
    else:
        out = io.StringIO()
        sep = "," if suffix == ".csv" else "\t"
        writer = csv.writer(out, delimiter=sep, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(map(_escaped, row) if escape_formulas else row for row in _rows(table))
        data = out.getvalue().encode()
    write_bytes(gzip.compress(data, mtime=0) if path.lower().endswith(".gz") else data, path)


def _labelled(axis: pd.Index) -> bool:
    return not isinstance(axis, pd.RangeIndex)


def _rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    index = _labelled(table.index)
    if _labelled(table.columns):
        yield [table.index.name or ""] * index + list(table.columns)
    yield from map(list, table.itertuples(index=index, name=None))


def _escaped(value: Any) -> Any:
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def write_bytes(data: bytes, path: str) -> None:
    if path == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device.
        Path(path).write_bytes(data)
        return
    target = Path(path).resolve()
    partial = target.with_name(f".pyfastball-{secrets.token_hex(6)}")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        partial.unlink(missing_ok=True)
