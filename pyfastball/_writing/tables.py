"""Writes a table as text, a workbook or Parquet."""

import contextlib
import csv
import gc
import io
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
_CELLS_AT_ONCE = 2**20  # Which bounds the memory that text takes.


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


def write_table(parts: Iterable[pd.DataFrame], path: str, escape_formulas: bool) -> None:
    """One table, from parts that go below each other. A side without labels is written so."""
    suffix = table_format(path)
    chunks: Iterable[bytes]
    if suffix == ".parquet":
        chunks = [_parquet(list(parts))]
    elif suffix == ".xlsx":
        chunks = map(_workbook, [_rows(parts)])  # Lazily, as text is.
    else:
        chunks = spell_table(parts, "," if suffix == ".csv" else "\t", escape_formulas)
    save_as(chunks, path)


def spell_table(parts: Iterable[pd.DataFrame], sep: str, escape_formulas: bool) -> Iterator[bytes]:
    return chain.from_iterable(_text(block, sep, escape_formulas) for block in _blocks(parts))


def _labelled(axis: pd.Index) -> bool:
    return not isinstance(axis, pd.RangeIndex)


class _Column(NamedTuple):
    """Its distinct values, and each row's place among them."""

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


def _text(block: list[_Column], sep: str, escape_formulas: bool) -> Iterator[bytes]:
    """Spelling each distinct value only once is several times as fast as `csv` is on whole rows."""
    if not block:
        return
    fields = [_spelled(column.values, escape_formulas) for column in block]
    fields = [*(field + sep for field in fields[:-1]), fields[-1] + "\n"]
    step = max(_CELLS_AT_ONCE // len(block), 1)
    for first in range(0, len(block[0].codes), step):
        cells = [f[c.codes[first : first + step]] for f, c in zip(fields, block, strict=True)]
        yield "".join(np.column_stack(cells).ravel().tolist()).encode()


def _spelled(values: list[Any], escape_formulas: bool) -> NDArray[np.object_]:
    """Text is quoted and numbers are not."""

    def escaped(value: Any) -> Any:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    fields: list[str] = []
    out = SimpleNamespace(write=fields.append)
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="")
    writer.writerows(zip(map(escaped, values) if escape_formulas else values))
    return np.array(fields, object)


def _parquet(parts: list[pd.DataFrame]) -> bytes:
    table = pd.concat(parts, ignore_index=not _labelled(parts[0].index))
    if not table.columns.is_unique:
        raise ValueError("Parquet cannot hold two columns with one label. Write CSV.")
    plain = {name: c.cat.categories.dtype for name, c in table.select_dtypes("category").items()}
    data: bytes = table.astype(plain).rename(columns=str).to_parquet()
    return data


def _workbook(rows: Iterable[tuple[Any, ...]]) -> bytes:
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
                book.active.cell(i, j, value).data_type = "s"  # Never a formula.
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
