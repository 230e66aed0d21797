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
from .cells import Table
from .encodings import as_utf8
from .matrix_market import read_matrix_market
from .options import Options, ReadError, check_bytes, library_errors
from .r_data import read_r_data
from .sheets import sheet_as_text
from .tables import table_from
from .text import Text
from .typed import read_parquet

File: TypeAlias = str | os.PathLike[str] | IO[Any]

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# How other formats begin, their names, and the line after which their table starts.
_OTHERS = [
    (rb"(%.*\n)*\*(vertices|network)\b", "Pajek", rb"\n\*(matrix|edges|arcs)\b"),
    (rb"dl(\s*\n|[\s,]+(n|nr|nm)\s*=)", "UCINET DL", rb"\ndata:"),
    (rb"<\?xml|<graphml|<gexf", "XML, such as GraphML", None),
    (rb"(creator .*\n|version .*\n)*graph\s*\[", "GML", None),
    (rb'\[?\s*\{\s*"\w+"\s*:|\[\s*\[', "JSON, such as BIOM", None),
]


def loaded(path: File, options: Options) -> Table:
    if isinstance(path, str | os.PathLike):
        with open(os.path.expanduser(path), "rb") as file:
            return loaded(file, options)
    if not hasattr(path, "read"):
        raise TypeError(f"path must be a file's path or an open file, not {type(path).__name__}")
    source = getattr(path, "name", "the file")
    if isinstance(path.read(0), str):
        options = replace(options, encoding="utf-8")
    try:
        table = _parsed(_all_of(path), options)
        if unmet := [name for name in options.drop or () if name not in options.dropped]:
            raise ReadError(f"{unmet[0]!r} is to be dropped, but no row or column has that label")
    except ReadError as error:
        raise ReadError(Advice.joined(f"{source}:", error.args[0])) from error.__cause__
    if options.assumed:
        warn(Advice.joined(f"{source}:", *options.assumed), LayoutWarning)
    return table


def _all_of(file: IO[Any]) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(2**28):  # Most files at once, which saves joining the parts.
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
    if not options.skip:
        _refuse_other_formats(data)
    return table_from(Text(data, options), options)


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
