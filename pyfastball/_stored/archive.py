"""The zip file of a `Backbone` or a `NullTest`. docs/saving.md describes it."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._backbone import Backbone
from .._containers.cells import shown
from .._containers.nodes import Nodes
from .._null_test import NullTest
from .._storage import FORMAT
from .._writing.saving import write_bytes
from .._writing.tables import Escape, spell_table
from .checks import check_backbone, check_null_test
from .fields import check_format
from .pickles import RECORDS, find_our_class
from .tagged import add_tags, read_tag

#: The most that a file may unpack to. It is room for the largest table of tests that is made, and
#: keeps a small file from filling a laptop's memory.
MAX_UNPACKED_BYTES = 2**31
_MAIN = "result.json"
_CHECKS: dict[str, Any] = {"Backbone": check_backbone, "NullTest": check_null_test}
#: What reading raises when bytes have changed, or a part is missing or of the wrong type.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError, SyntaxError),
)


def save(result: Backbone[Any, Any] | NullTest, path: str | os.PathLike[str]) -> None:
    path, kind = os.fsdecode(path), find_our_class(type(result)).__name__
    record = RECORDS[kind][0](result)
    if isinstance(result, Backbone):
        _check_attributes(result._nodes)
        record["nodes"]["own"] = None
    arrays: dict[str, NDArray[Any]] = {}
    main = {"software": "pyfastball", "format": FORMAT, "type": kind}
    main |= add_tags({"settings": result._list_settings()}, arrays, "")
    main["record"] = add_tags(record, arrays, "")
    name, table = _tabulate(result)

    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        _add(archive, _MAIN, json.dumps(main, indent=1, allow_nan=False).encode())
        _add(archive, name, b"".join(spell_table([table], ",", Escape(every=True))))
        for name, array in arrays.items():
            np.save(file := io.BytesIO(), array, allow_pickle=False)
            _add(archive, name, file.getvalue())
    write_bytes([content.getvalue()], os.path.expanduser(path))


def _check_attributes(nodes: Nodes) -> None:
    for label, attributes in zip(nodes.get_labels(), nodes.attributes or [], strict=False):
        for name, value in attributes.items():
            try:
                json.dumps(value, default=np.generic.item)
                add_tags([name, value], {}, "")
            except (TypeError, ValueError):
                raise TypeError(
                    f"JSON cannot hold the attribute {name!r} of node {shown(label)}, which is "
                    f"{value!r:.80}. Convert it to text or delete it from the graph, or use pickle."
                ) from None


def _tabulate(result: Backbone[Any, Any] | NullTest) -> tuple[str, pd.DataFrame]:
    if isinstance(result, Backbone):
        ties = result.edges(errors=True, effects=result._table.means is not None)
        for name in ties.iloc[:, 2:].select_dtypes(bool):  # R would read Python's words as text.
            ties[name] = pd.Categorical.from_codes(ties[name].astype(int), ["FALSE", "TRUE"])
        return "ties.csv", ties
    null = result.null_distribution
    names = [str(label) for label in result._labels().to_flat_index()]
    return "null.csv", pd.DataFrame(null.reshape(len(null), -1), columns=names)


def _add(archive: zipfile.ZipFile, name: str, data: bytes) -> None:
    if _count_unpacked_bytes(archive) + len(data) > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"this result is past the limit of {MAX_UNPACKED_BYTES:,} bytes for a saved file. Use "
            "pickle, or write its table as Parquet."
        )
    # An entry's default date is fixed, so that equal results give equal files.
    entry = zipfile.ZipInfo(name)
    entry.external_attr = 0o644 << 16  # Readable by all, once it is unpacked.
    archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=1)


def _count_unpacked_bytes(archive: zipfile.ZipFile) -> int:
    return sum(entry.file_size for entry in archive.infolist())


def load(path: str | os.PathLike[str]) -> Any:
    """Open a `Backbone` or a `NullTest` that was saved. Nothing in the file is run.

    Parameters
    ----------
    path
        A zip file from ``result.save``, or from the command's ``-o``.

    Returns
    -------
    Backbone or NullTest
        The result, whole. Its tables are of the kind that it was made from.

    Raises
    ------
    ValueError
        If the file is damaged, is no saved result, is from a newer release, or would unpack to
        more than 2 GiB.

    See Also
    --------
    Backbone.save, NullTest.save : Write such a file.

    Examples
    --------
    >>> import pathlib, tempfile, numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pf.fdsm(camps, rng=1).save(path := pathlib.Path(folder, "camps.zip"))
    ...     len(pf.load(path).edges())
    6
    """
    path = os.path.expanduser(os.fsdecode(path))
    with open(path, "rb") as file:
        with _reporting_damage(path, "is damaged, or is no zip file"):
            archive = zipfile.ZipFile(file)
        if (size := _count_unpacked_bytes(archive)) > MAX_UNPACKED_BYTES:
            raise ValueError(
                f"{path} would unpack to {size:,} bytes, past the limit of {MAX_UNPACKED_BYTES:,}. "
                "pyfastball saves no such file, so ask for it again."
            )
        with _reporting_damage(path):
            text = _read(archive, _MAIN) if _MAIN in archive.namelist() else b"{}"
            head = json.loads(text)
            is_ours = isinstance(head, dict) and head.get("software") == "pyfastball"
            version = int(head["format"]) if is_ours else FORMAT
        if not is_ours:
            raise ValueError(
                f"{path} is no result that pyfastball saved. To read a table, use pyfastball.read."
            )
        check_format(version)
        with _reporting_damage(path):
            return _restore(archive, text)


def _restore(archive: zipfile.ZipFile, text: bytes) -> Any:
    unread = set(archive.namelist())

    def read_array(name: str) -> NDArray[Any]:
        unread.remove(name)  # Reading one many times would get round the limit.
        return np.lib.format.read_array(io.BytesIO(_read(archive, name)), allow_pickle=False)

    main = json.loads(text, object_hook=lambda found: read_tag(found, read_array))
    check, record = _CHECKS[main["type"]], main["record"]
    if main["type"] == "Backbone":
        record["nodes"]["own"] = None
    check(result := RECORDS[main["type"]][1](record))
    for name in unread:  # Nothing needs the table, but a colleague in R does.
        _read(archive, name)
    return result


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more is unpacked than the entry declares, and its checksum is checked."""
    entry = archive.getinfo(name)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in another way than Deflate")
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


@contextmanager
def _reporting_damage(path: str, fault: str = "is damaged") -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise ValueError(
            f"{path} {fault} ({type(error).__name__}: {error!s:.200}). Copy it again, or write "
            "it again with result.save(path)."
        ) from None
