"""Saves bytes, whole or not at all."""

import os
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

#: Characters that no XML file can hold, and so no graph file or workbook.
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PAUSE = 0.002  # In seconds, for a full pipe to drain. Windows cannot wait on one.


def check_destination(path: str, source: str) -> None:
    """Find out before long work that its result could not be saved."""
    if path == "-":
        return
    target = Path(path).resolve()
    if target.is_dir():
        raise ValueError(f"{path} is a folder. Give the name of a file.")
    with suppress(OSError, AttributeError):  # Either may be missing, or closed.
        given = os.stat(sys.stdin.fileno() if source == "-" else source)
        if target.is_file() and os.path.samestat(target.stat(), given):
            raise ValueError(f"{path} is the input. Write to another file.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise ValueError(f"cannot write {path}: its folder is missing or it is read-only")


def suffix_of(path: str) -> str:
    return Path(path.lower().removesuffix(".gz")).suffix


def save_as(chunks: Iterable[bytes], path: str) -> None:
    """Compressed, if the name asks for that."""
    write_bytes(_gzipped(chunks) if path.lower().endswith(".gz") else chunks, path)


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, chunks)
    yield packer.flush()


def write_bytes(chunks: Iterable[bytes], path: str) -> None:
    if path == "-":
        if sys.stdout is None:
            raise ValueError("standard output is closed. Name a file with -o.")
        return _write_all(chunks, sys.stdout.buffer, "standard output")
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device.
        with open(path, "wb", buffering=0) as device:
            return _write_all(chunks, device, path)
    target = Path(path).resolve()
    try:
        with TemporaryDirectory(prefix=".pyfastball-", dir=target.parent) as folder:
            with open(partial := Path(folder, "partial"), "wb", buffering=0) as file:
                _write_all(chunks, file, path)
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def _write_all(chunks: Iterable[bytes], file: Any, name: str) -> None:
    """Python's own writer loses data if standard output is a full pipe that does not block."""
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
