"""Opens a file, and hands it to the reader of its format."""

import bz2
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any, TypeAlias

from .._advice import Advice
from .._warnings import LayoutWarning, warn
from .encodings import as_utf8
from .matrix_market import read_matrix_market
from .options import Options, ReadError, check_bytes, library_errors
from .r_data import read_r_data
from .sheets import sheet_as_text
from .tables import Table, table_from
from .text import Text
from .typed import read_parquet

File: TypeAlias = str | os.PathLike[str] | IO[Any]

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def loaded(path: File, options: Options) -> Table:
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, not {type(path).__name__}")
    source = (
        os.path.expanduser(path)
        if isinstance(path, str | os.PathLike)
        else str(getattr(path, "name", "the file"))
    )
    try:
        if isinstance(path, str | os.PathLike):
            check_bytes(os.path.getsize(source))
            with open(source, "rb") as file:
                table = _parsed(file.read() if os.path.isfile(source) else _all_of(file), options)
        else:
            decoded = isinstance(path.read(0), str)
            table = _parsed(
                _all_of(path), replace(options, encoding="utf-8") if decoded else options
            )
    except ReadError as error:
        raise ReadError(Advice.joined(f"{source}:", error.args[0])) from error.__cause__
    if options.assumed:
        warn(Advice.joined(f"{source}:", *options.assumed), LayoutWarning)
    return table


def _all_of(file: IO[Any]) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**24):
        check_bytes(size := size + len(chunk))
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
    return b"".join(chunks)


def _parsed(data: bytes, options: Options) -> Table:
    for magic, open_compressed in _COMPRESSED.items():
        if re.match(magic, data):
            with library_errors():
                data = _all_of(open_compressed(io.BytesIO(data)))
    if data.startswith(b"PAR1\x15"):
        return read_parquet(data, options)
    if re.match(rb"RD[XA][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}", data):
        return read_r_data(data, options)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        data, options = sheet_as_text(data, options), replace(options, sep=",")
    else:
        data = as_utf8(data, options.encoding)
    if re.match(rb"(?i)\s*%+ *matrixmarket\b", data):
        return read_matrix_market(data.lstrip(), options)
    return table_from(Text(data, options), options)
