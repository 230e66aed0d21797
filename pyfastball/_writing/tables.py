"""Writes a table as text, a workbook or Parquet."""

import contextlib
import csv
import gc
import io
import re
import traceback
from collections.abc import Iterable, Iterator
from itertools import chain
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._extras import require
from .saving import NOT_XML, save_as, suffix_of

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
_FORMULA = "=", "+", "-", "@", "\t", "\r"
_HARMLESS = re.compile(r"[+\-@]([\w. ]*|[\d.,]+([eE][+-]\d+)?)")
_CELLS_AT_ONCE = 2**20  # Which bounds the memory that text takes.


class Escape:
    """Puts ' before text that a spreadsheet would run as a formula, and remembers that text.

    ``every`` is True to escape all that starts as a formula does, and False to escape none. None
    spares a plain word or number after +, - or @, which can do no harm.
    """

    def __init__(self, every: bool | None) -> None:
        self._every, self.escaped = every, dict[str, None]()

    def __call__(self, value: Any) -> Any:
        if self._every is False or not isinstance(value, str) or not value.startswith(_FORMULA):
            return value
        if not self._every and _HARMLESS.fullmatch(value):
            return value
        self.escaped[value] = None
        return f"'{value}"


def table_format(path: str) -> str:
    suffix = suffix_of(path) or ".csv"
    if suffix not in _FORMATS:
        raise ValueError(
            f"cannot write {suffix} tables. Use one of {', '.join(_FORMATS)}; for the "
            "ties of fdsm, .graphml or .gexf; or for the whole result of fdsm or null-test, .zip."
        )
    if suffix in (".xlsx", ".parquet"):
        require("openpyxl" if suffix == ".xlsx" else "pyarrow", "files")
    return suffix


def write_table(parts: Iterable[pd.DataFrame], path: str, escape: Escape) -> None:
    """Writes parts below each other as one table. Labels are written only if a side has them."""
    suffix = table_format(path)
    chunks: Iterable[bytes]
    if suffix == ".parquet":
        chunks = [_parquet(list(parts))]
    elif suffix == ".xlsx":
        chunks = map(_workbook, [_rows(parts)])  # Lazily, as text is.
    else:
        chunks = spell_table(parts, "," if suffix == ".csv" else "\t", escape)
    save_as(chunks, path)


def spell_table(parts: Iterable[pd.DataFrame], sep: str, escape: Escape) -> Iterator[bytes]:
    return chain.from_iterable(_text(block, sep, escape) for block in _blocks(parts))


def _labelled(axis: pd.Index) -> bool:
    return not isinstance(axis, pd.RangeIndex)


class _Column(NamedTuple):
    """A column's distinct values, and each row's place among them."""

    values: list[Any]
    codes: NDArray[Any]


def _blocks(parts: Iterable[pd.DataFrame]) -> Iterator[list[_Column]]:
    """The header, and then each part."""
    for number, table in enumerate(parts):
        levels = range(table.index.nlevels * _labelled(table.index))
        if number == 0 and _labelled(table.columns):
            names = [*(table.index.names[level] or "" for level in levels), *table.columns]
            yield [_Column([name], np.zeros(1, int)) for name in names]
        columns = [*map(table.index.get_level_values, levels), *(c for _, c in table.items())]
        yield list(map(_coded, columns))


def _coded(column: pd.Series | pd.Index) -> _Column:
    """A missing value, whose code is -1, is NaN among floats and otherwise empty text."""
    codes, values = pd.factorize(column.array)
    return _Column([*values.tolist(), np.nan if column.dtype.kind == "f" else ""], codes)


def _rows(parts: Iterable[pd.DataFrame]) -> Iterator[tuple[Any, ...]]:
    for block in _blocks(parts):
        yield from zip(*(map(values.__getitem__, codes) for values, codes in block), strict=True)


def _text(block: list[_Column], sep: str, escape: Escape) -> Iterator[bytes]:
    """`csv` spells each distinct value once. `to_csv` takes 3.7 times as long for 10^6 edges."""
    if not block:
        return
    fields = [_spelled(column.values, escape) for column in block]
    fields = [*(field + sep for field in fields[:-1]), fields[-1] + "\n"]
    step = max(_CELLS_AT_ONCE // len(block), 1)
    for first in range(0, len(block[0].codes), step):
        cells = [f[c.codes[first : first + step]] for f, c in zip(fields, block, strict=True)]
        yield "".join(np.column_stack(cells).ravel().tolist()).encode()


def _spelled(values: list[Any], escape: Escape) -> NDArray[np.object_]:
    """Text is quoted and numbers are not."""
    fields: list[str] = []
    out = SimpleNamespace(write=fields.append)
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="")
    writer.writerows(zip(map(escape, values)))
    return np.array(fields, object)


def _parquet(parts: list[pd.DataFrame]) -> bytes:
    table = pd.concat(parts, ignore_index=not _labelled(parts[0].index))
    if not table.columns.is_unique:
        raise ValueError("Parquet cannot hold two columns with one label. Write CSV.")
    plain = {name: c.cat.categories.dtype for name, c in table.select_dtypes("category").items()}
    data: bytes = table.astype(plain).rename(columns=str).to_parquet()
    return data


def _workbook(rows: Iterable[tuple[Any, ...]]) -> bytes:
    """Writes cell by cell, since `to_excel` would make a formula of "=1+1" and an error of
    "#N/A"."""
    openpyxl = require("openpyxl", "files")
    book = openpyxl.Workbook()
    for i, row in enumerate(rows, 1):
        if i > 2**20 or len(row) > 2**14:
            raise ValueError("a sheet holds at most 1,048,576 x 16,384. Write CSV or Parquet.")
        for j, value in enumerate(row, 1):
            if not isinstance(value, str):
                book.active.cell(i, j, value)
            elif len(value) >= 2**15 or NOT_XML.search(value):
                raise ValueError(f"xlsx cannot hold the label {value[:40]!r}. Write CSV.")
            elif value:
                # In xlsx, _x0041_ is a code for A unless its first sign is itself written as one.
                text = re.sub("_(?=x[0-9A-Fa-f]{4}_)|\r", lambda m: f"_x{ord(m[0]):04X}_", value)
                book.active.cell(i, j, text).data_type = "s"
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
