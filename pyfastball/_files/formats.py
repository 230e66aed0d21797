"""Opens a file, finds its format, and hands it to that format's reader."""

import bz2
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import IO, Any, TypeAlias

from .._advice import Advice
from .._containers.cells import shown
from .._extras import require
from .._threads import private_filters
from .dialects import read_text
from .edges import read_edges
from .frames import read_parquet
from .grid import Grid
from .options import Options, ReadError, check_bytes, library_errors
from .r_data import read_r_data
from .sparse import Table, read_matrix_market, read_npz
from .tables import read_table
from .text import decode
from .workbooks import read_workbook

File: TypeAlias = str | os.PathLike[str] | IO[Any]

#: How each format begins. The first that matches is taken, and anything else is delimited text.
_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY&SY",
    "xz": rb"\xfd7zXZ",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "Parquet": rb"PAR1\x15",
    "R": rb"RD[XA][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}",
    "npz": rb"(?s)PK\x03\x04.{26}\w+\.npy",
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "Matrix Market": rb"(?i)\s*%+ *matrixmarket\b",
    "Pajek": rb"(?i)\s*(%.*\n)*\*(vertices|network)\b",
    "UCINET DL": rb"(?i)\s*dl(\s*\n|[\s,]+(n|nr|nm)\s*=)",
    "XML, such as GraphML": rb"(?i)\s*(<\?xml|<graphml|<gexf)",
    "GML": rb"(?i)\s*(creator .*\n|version .*\n)*graph\s*\[",
    "JSON, such as BIOM": rb'\s*(\[\s*\[|(\[\s*)?\{\s*"\w+"\s*:)',
}
_UNPACKERS: dict[str, Callable[..., Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
    "zstd": lambda file: require("pyarrow", "files").CompressedInputStream(file, "zstd"),
}
_READERS: dict[str, Callable[[bytes, Options], Grid | Table]] = {
    "Parquet": read_parquet,
    "R": read_r_data,
    "npz": read_npz,
    "workbook": read_workbook,
}


def load(path: File, options: Options, may_lack_dropped: bool = False) -> Table:
    if hasattr(path, "read") and isinstance(path.read(0), str):
        options = replace(options, encoding=None)
    with reading(path) as data:
        found = open_format(data, options)
        if isinstance(found, bytes):
            found = read_text(found, options)
        if isinstance(found, Grid):
            found = (read_edges if options.edges else read_table)(found, options)
        if not may_lack_dropped:
            check_all_dropped(options)
        return found


def check_all_dropped(options: Options) -> None:
    if unmet := [name for name in options.drop or () if name not in options.dropped]:
        raise ReadError(f"{shown(unmet[0])} is to be dropped, but no row or column has that label")


@contextmanager
def reading(path: File) -> Iterator[bytes]:
    """The file's bytes. An error within the block is given the file's name."""
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, not {type(path).__name__}")
    with ExitStack() as stack:
        if isinstance(path, str | os.PathLike):
            path = stack.enter_context(open(os.path.expanduser(path), "rb"))
        try:
            data = _read_all(path)
            with private_filters():  # pandas changes them for a moment, in many places.
                yield data
        except ReadError as error:
            name = getattr(path, "name", "the file")
            raise ReadError(Advice.joined(f"{name}:", error.args[0])) from error.__cause__


def _read_all(file: IO[Any]) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**28):  # Most files at once, which saves joining the parts.
        check_bytes(size := size + len(chunk))
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
    return b"".join(chunks)


def _identify(data: bytes) -> str:
    return next((name for name, magic in _MAGIC.items() if re.match(magic, data)), "")


def open_format(data: bytes, options: Options) -> bytes | Grid | Table:
    """Decoded text, a grid, or for a format that leaves no doubt of its layout, the table."""
    if unpack := _UNPACKERS.get(_identify(data)):
        with library_errors():
            data = _read_all(unpack(io.BytesIO(data)))
    if reader := _READERS.get(_identify(data)):
        return reader(data, options)
    name = _identify(data := decode(data, options))
    if name == "Matrix Market":
        return read_matrix_market(data, options)
    if not name or options.skip:
        return data
    fault = f"this looks like a file in {name} format, not a plain table."
    if not (start := re.search(rb"(?i)\n(\*matrix\b|data:|(\*edges|\*arcs)\b)", data)):
        raise ReadError(fault, "Load it with a library for that format, or export it as CSV.")
    edges = {"edges": True} if start[2] else {}
    cure = "For the table without its labels, pass {skip}" + " and {edges}" * bool(edges)
    raise ReadError(fault, f"{cure}.", skip=data.count(b"\n", 0, start.end()) + 1, **edges)
