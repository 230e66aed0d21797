"""Delimited text. Python splits its head, and a compiled reader of pandas or NumPy its body."""

import io
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._run.machine import thread_count
from .._threads import ignoring_warnings
from . import fields
from .grid import check_widths
from .options import Options, ReadError, check_size
from .source import Body, Layout, Line, Quoted
from .values import Cell, meaning

# The head is some lines however long, and then more up to a number of lines or of bytes.
_FEWEST_LINES, _HEAD_LINES, _HEAD_BYTES = 8, 1000, 2**16
_WIDE = 1000  # Columns past which it is slow for pandas to parse a few rows at a time.
_LONG = 2**18  # Bytes that are worth a thread, and that the cache still holds.
_UNIT = "\x1f"  # ASCII's own separator, which no text holds.
#: As a separator, it leaves each line whole.
WHOLE_LINES = _UNIT
#: Bytes that the head may grow to, so as to end a quoted field.
_LONGEST_HEAD = 2**24


class Text:
    """A `Source`, from plain lines of UTF-8."""

    def __init__(self, data: bytes, options: Options) -> None:
        sep, self._edges, self._options = options.sep, bool(options.edges), options
        words = self._edges or options.has_codes or options.sample_sheet
        if sep and len(sep.encode()) > 1:  # The parsers take one byte.
            data, sep = fields.replaced(data, sep, re.escape(sep), _UNIT), _UNIT
        self.height = data.count(b"\n") + (not data.endswith(b"\n"))
        self.sep = sep or fields.separator(self._head(data, options.skip), words)
        if _has(data, b'\\"') and fields.bad_quotes(data, self.sep):  # As from R's write.table.
            data = data.replace(b'\\"', b'""')
        self._data = data
        self.head = list(fields.split(self._head(data, options.skip), self.sep, options.skip))
        if any("\n" in field for line in self.head for field in line.fields):
            self._check_quotes(options.skip)

    def _head(self, data: bytes, skip: int) -> str:
        """Comments at its top do not count towards its length."""
        (file := io.BytesIO(data)).seek(_start(data, skip))
        lines = list(islice(file, _FEWEST_LINES))
        while lines and lines[-1][:1] in (b"#", b"%", b"\n") and file.tell() < 16 * _HEAD_BYTES:
            lines.append(file.readline())
        lines += file.readlines(_HEAD_BYTES)[:_HEAD_LINES]
        if lines and len(last := lines[-1]) > _HEAD_BYTES:  # Splitting too wide a table is slow.
            check_size(
                self.height - skip - 1, max(len(last.split()) - 1, *map(last.count, b"\t;,"))
            )
        head, start = b"".join(lines), _start(data, skip)
        # It may end within a quoted field, which is then taken whole.
        end = start + len(head)
        while head.count(b'"') % 2 and (mark := data.find(b'"', end, start + _LONGEST_HEAD)) >= 0:
            end = data.find(b"\n", mark) + 1 or len(data)
            head = data[start:end]
        return head.decode()

    def repeats(self, field: str) -> bool:
        ends = rf'[{fields.escaped(self.sep)}"\n]'
        again = f"{re.escape(field)}(?<={ends}{re.escape(field)})({ends}|$)".encode()
        below = _start(self._data, self.head[-1].number)
        possible = all(self._data.find(byte, below) >= 0 for byte in field.encode())
        return possible and bool(re.compile(again).search(self._data, below))

    def body(self, layout: Layout) -> Body:
        rows = self._rows(layout)
        if not self._edges and (quick := _small_integers(rows, self.sep, layout)):
            return quick
        # It is far quicker to let pandas choose the type of an edge's ends, if that loses nothing.
        parsed = self._parsed(rows, layout, [] if self._edges else layout.labels)
        kinds = {pd.api.types.infer_dtype(parsed[at]) for at in layout.labels} - {"string"}
        if kinds and not (kinds == {"integer"} and _plain_integers(rows, self.sep)):
            parsed = self._parsed(rows, layout, layout.labels)
        # The parser lets a stray quotation mark join two lines, and fills up a short one.
        if b'"' in rows and rows.count(b"\n") > len(parsed):
            self._check_quotes(layout.skip)
            self._mention_swallowed(rows, layout)
        if (end := parsed[layout.width - 1]).dtype.kind not in "biuf" and (end == "").any():
            check_widths(self._lines(layout), layout.width)
        return Body.of(parsed, layout)

    def _parsed(self, rows: bytes, layout: Layout, text: list[int]) -> pd.DataFrame:
        parse = partial(
            pd.read_csv,
            sep=r"\s+" if self.sep == " " else self.sep,
            header=None,
            dtype=dict.fromkeys(text, object) or None,
            na_filter=False,
            skipinitialspace=self.sep != " " and b" " in rows,
            low_memory=layout.width < _WIDE,
        )
        try:
            with ignoring_warnings(category=pd.errors.DtypeWarning):  # Cells are checked later.
                parsed = _in_halves(parse, rows) if self._edges else parse(io.BytesIO(rows))
            if parsed.shape[1] == layout.width:
                return parsed
        except pd.errors.EmptyDataError:
            raise ReadError("there are no rows below the header.") from None
        except pd.errors.ParserError:
            pass
        self._check_quotes(layout.skip)
        check_widths(self._lines(layout), layout.width)
        raise ReadError("the text cannot be split into fields.", "Pass {sep} or {skip}.")

    def _rows(self, layout: Layout) -> bytes:
        """The body, with all that is not a row made an empty line. Each step is slow, so it is
        taken only if it is needed."""
        data = self._data[_start(self._data, layout.skip) :]
        sep, between = self.sep, fields.escaped(self.sep)

        def starts_a_line(*starts: str) -> bool:
            return any(data.startswith(s) or _has(data, b"\n" + s) for s in map(str.encode, starts))

        # Spaces next to a separator, tabs, and how Unicode's other spaces start.
        untidy = [f" {sep}".encode(), b" \n", b"\xc2\xa0", b"\xe2\x80", b"\xe3\x80"]
        untidy += [b"\t"] if sep != "\t" else []
        if sep != " " and (data.endswith(b" ") or any(_has(data, sign) for sign in untidy)):
            data = fields.tidied(data.decode(), sep).encode()
        if self._edges and starts_a_line("#", "%"):
            prose = r"|^[#%]+[ \t].*" if sep == " " else ""
            data = fields.replaced(data, sep, rf"^[#%][^{between}\n]*${prose}", "")
            if found := re.search(rb"(?m)^# ", data):
                line = layout.skip + data.count(b"\n", 0, found.start()) + 1
                raise ReadError(f"line {line} may be a comment or an edge. Remove it, or quote it.")
        if self._edges and _has(data, b"NA") and self._quotes_all_text(layout):
            data = fields.replaced(data, sep, rf"(?<![^{between}\n])NA(?![^{between}\n])", '""')
        if not layout.blank_rows and starts_a_line(sep, '""'):
            data = fields.replaced(data, sep, rf'^(?:""|[{between}])+$', "")
        return data

    def _quotes_all_text(self, layout: Layout) -> bool:
        """R does, and then its NA stands without quotation marks."""
        given = (field for line in self.head for field in line.fields if line.number >= layout.skip)
        return all(isinstance(field, Quoted) or meaning(field) != Cell.TEXT for field in given)

    def _mention_swallowed(self, rows: bytes, layout: Layout) -> None:
        if joined := fields.find_swallowed(rows.decode(), self.sep, layout.skip, layout.width):
            self._options.assume(
                f"quotation marks join lines {joined[0]} to {joined[-1]} into one, though each "
                "looks like a whole row. If the marks are stray, remove them."
            )

    def lines(self) -> Iterator[Line]:
        text = self._data.decode()
        found = list(fields.lines(text, self.sep, 0))
        if '"' in text and any("\n" in "".join(line.fields) for line in found):
            self._check_quotes(0)
        return iter(found)

    def _lines(self, layout: Layout) -> Iterator[Line]:
        return fields.lines(self._rows(layout).decode(), self.sep, layout.skip)

    def look_up(self, layout: Layout, row: int, column: int) -> tuple[str, Any]:
        line = next(islice(self._lines(layout), row, None))
        return f"line {line.number}", line.fields[column]

    def _check_quotes(self, skip: int) -> None:
        below = self._data[_start(self._data, skip) :]
        for line, runs_on in fields.bad_quotes(below, self.sep).items():
            if runs_on:
                raise fields.unclosed(skip + line)


def _start(data: bytes, skip: int) -> int:
    """Of the line after so many."""
    return sum(map(len, islice(io.BytesIO(data), min(skip, len(data)))))


def _has(data: bytes, text: bytes) -> bool:
    """Several times as fast as ``text in data``, above all if one byte rules it out."""
    return all(byte in data for byte in text) and bool(re.search(re.escape(text), data))


def _in_halves(parse: Callable[[io.BytesIO], pd.DataFrame], rows: bytes) -> pd.DataFrame:
    """On two threads. If that fails, as when the cut is within quotation marks, then whole."""
    if len(rows) > _LONG and thread_count(None) > 1:
        cut = rows.find(b"\n", len(rows) // 2) + 1
        with suppress(ValueError), ThreadPoolExecutor(2) as pool:
            first, second = pool.map(parse, map(io.BytesIO, (rows[:cut], rows[cut:])))
            if first.dtypes.equals(second.dtypes):
                return pd.concat([first, second], ignore_index=True)
    return parse(io.BytesIO(rows))


def _small_integers(rows: bytes, sep: str, layout: Layout) -> Body | None:
    """The commonest table, by NumPy's reader, which has no cost for each column as pandas' has."""
    labels = len(layout.labels)
    # NumPy before 2.3 would cut 0.5 to 0, and it keeps the space before a label.
    unsafe = np.lib.NumpyVersion(np.__version__) < "2.3.0" or sep == " " or rows.startswith(b" ")
    if unsafe or layout.cells != list(range(labels, layout.width)) or _has(rows, b"\n "):
        return None
    kinds = [("labels", object, (labels,)), ("cells", np.int16, (len(layout.cells),))]
    text = io.TextIOWrapper(io.BytesIO(rows), "utf-8")
    try:
        table = np.loadtxt(text, kinds, comments=None, delimiter=sep, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if any("\n" in label for label in table["labels"].flat):
        return None
    return Body([pd.Series(column, dtype=object) for column in table["labels"].T], table["cells"])


def _plain_integers(rows: bytes, sep: str) -> bool:
    """Whether no field has a sign, a leading zero or a quoted space, which integers lose."""
    if b"+" in rows or b"-" in rows or (b'"' in rows and b" " in rows):
        return False
    text = np.frombuffer(rows, np.uint8)
    for start in range(0, len(text), _LONG):
        some = text[start : start + _LONG + 2]
        before = (some[:-2] <= ord('"')) | (some[:-2] == ord(sep))  # Such as a space or a newline.
        if (before & (some[1:-1] == ord("0")) & (some[2:] - ord("0") < 10)).any():
            return False
    return not re.match(rb"0\d", rows)
