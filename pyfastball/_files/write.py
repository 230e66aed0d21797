"""Writes tables for the command line, whole or not at all."""

import os
import secrets
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._extras import require
from . import sheets

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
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
        chunks = [_parquet(table) if suffix == ".parquet" else _workbook(table)]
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
    """Text is quoted and numbers are not. Each distinct value of a column is spelled only once."""

    def spelled(value: Any) -> str:
        if not isinstance(value, str):
            return "" if pd.isna(value) else str(value)
        risky = escape_formulas and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return '"' + "'" * risky + value.replace('"', '""') + '"'

    for line in _header(table) * header:
        yield (sep.join(map(spelled, line)) + "\n").encode()
    levels = range(table.index.nlevels * _labelled(table.index))
    columns = [*map(table.index.get_level_values, levels), *(column for _, column in table.items())]
    coded: list[tuple[NDArray[Any], NDArray[Any]]] = []
    for at, column in enumerate(columns, 1):
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, distinct = column.array.codes, column.array.categories
        else:
            codes, distinct = pd.factorize(column.to_numpy(), use_na_sentinel=False)
        end = "\n" if at == len(columns) else sep
        # Fields are padded with zero bytes to one width, so a label's own are held as 0xFF.
        words = [(spelled(v) + end).encode().replace(b"\0", b"\xff") for v in distinct.tolist()]
        coded.append((codes, np.array(words, bytes)))
    step = max(2**24 // max(sum(words.itemsize for _, words in coded), 1), 1)
    for first in range(0, len(table) * bool(coded), step):
        fields = [words[codes[first : first + step], None].view(np.uint8) for codes, words in coded]
        yield np.hstack(fields).tobytes().translate(bytes.maketrans(b"\xff", b"\0"), b"\0")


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
