"""Opens a file, and hands it to the reader of its format."""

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
from .._warnings import LayoutWarning, warn
from .cells import Table
from .encodings import as_utf8
from .matrix_market import read_matrix_market
from .options import Options, ReadError, check_bytes, library_errors
from .r_data import read_r_data
from .source import Opened
from .tables import table_from
from .text import Text
from .typed import read_parquet
from .workbooks import sheet_as_text

File: TypeAlias = str | os.PathLike[str] | IO[Any]

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: require("pyarrow", "files").CompressedInputStream(
        file, "zstd"
    ),
}
# How other formats begin, their names, and the line after which their table starts.
_OTHERS = [
    (rb"(%.*\n)*\*(vertices|network)\b", "Pajek", rb"\n\*(matrix|edges|arcs)\b"),
    (rb"dl(\s*\n|[\s,]+(n|nr|nm)\s*=)", "UCINET DL", rb"\ndata:"),
    (rb"<\?xml|<graphml|<gexf", "XML, such as GraphML", None),
    (rb"(creator .*\n|version .*\n)*graph\s*\[", "GML", None),
    (rb'\[?\s*\{\s*"\w+"\s*:|\[\s*\[', "JSON, such as BIOM", None),
]


def loaded(path: File, options: Options, may_lack_dropped: bool = False) -> Table:
    if hasattr(path, "read") and isinstance(path.read(0), str):
        options = replace(options, encoding="utf-8")
    with reading(path, options) as data:
        table = opened(data, options)
        if isinstance(table, Opened):
            source, own = table
            table = table_from(Text(source, own) if isinstance(source, bytes) else source, own)
        if not may_lack_dropped:
            check_all_dropped(options)
        return table


def check_all_dropped(options: Options) -> None:
    if unmet := [name for name in options.drop or () if name not in options.dropped]:
        raise ReadError(f"{shown(unmet[0])} is to be dropped, but no row or column has that label")


@contextmanager
def reading(path: File, options: Options) -> Iterator[bytes]:
    """The file's bytes. An error, or one warning of all that was assumed, is given its name."""
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, not {type(path).__name__}")
    with ExitStack() as stack:
        if isinstance(path, str | os.PathLike):
            path = stack.enter_context(open(os.path.expanduser(path), "rb"))
        name = f"{getattr(path, 'name', 'the file')}:"
        try:
            data = _all_of(path)
            with private_filters():  # pandas changes them for a moment, in many places.
                yield data
        except ReadError as error:
            raise ReadError(Advice.joined(name, error.args[0])) from error.__cause__
    if options.assumed:
        warn(Advice.joined(name, *options.assumed), LayoutWarning)


def _all_of(file: IO[Any]) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**28):  # Most files at once, which saves joining the parts.
        check_bytes(size := size + len(chunk))
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
    return b"".join(chunks)


def opened(data: bytes, options: Options) -> Opened | Table:
    """A format that leaves no doubt of its layout gives its table at once."""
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
    if not options.skip:
        _refuse_other_formats(data)
    return Opened(data, options)


def _refuse_other_formats(data: bytes) -> None:
    for start, name, marker in _OTHERS:
        if not re.match(rb"(?i)\s*(?:%b)" % start, data):
            continue
        fault = f"this looks like a file in {name} format, not a plain table."
        if not marker or not (found := re.search(marker, data, re.IGNORECASE)):
            raise ReadError(fault, "Load it with a library for that format, or export it as CSV.")
        edges = {"edges": True} if found[0].lower().endswith((b"edges", b"arcs")) else {}
        cure = "For the table without its labels, pass {skip}" + " and {edges}" * bool(edges)
        raise ReadError(fault, f"{cure}.", skip=data.count(b"\n", 0, found.end()) + 1, **edges)
