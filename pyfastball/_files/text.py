"""Delimited text. Python splits its head, and a compiled reader of pandas or NumPy its body."""

import csv
import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._run.machine import thread_count
from . import fields
from .grid import check_widths
from .options import Options, ReadError, check_size
from .source import Block, Layout, Line, Quoted
from .values import Cell, meaning

_HEAD_LINES, _HEAD_BYTES, _BLOCK_BYTES = 1000, 2**16, 2**21
_UNIT = "\x1f"  # ASCII's own separator, which no text holds.

# How other formats begin, their names, and the line after which their table starts.
_FORMATS = [
    (r"(%.*\n)*\*(vertices|network)\b", "Pajek", r"\*(matrix|edges|arcs)\b"),
    (r"dl(\s*$|[\s,]+(n|nr|nm)\s*=)", "UCINET DL", r"data:"),
    (r"<\?xml|<graphml|<gexf", "XML, such as GraphML", None),
    (r"(creator .*\n|version .*\n)*graph\s*\[", "GML", None),
    (r'\[?\s*\{\s*"\w+"\s*:|\[\s*\[', "JSON, such as BIOM", None),
]


class Text:
    """A `Source`, from plain lines of UTF-8."""

    def __init__(self, data: bytes, options: Options) -> None:
        sep = options.sep
        if sep and len(sep.encode()) > 1:  # The parsers take one byte.
            outside = f"{re.escape(sep)}|{fields.quoted_field(sep)}"
            data, sep = (
                re.sub(outside, lambda m: m[0] if m[1] else _UNIT, data.decode()).encode(),
                _UNIT,
            )
        self._data, self._edges, self._widths_checked = data, bool(options.edges), False
        self.height = _count(data, b"\n") + (not data.endswith(b"\n")) - options.skip
        head = self._head_text(options.skip)
        if not options.skip:
            _refuse_other_formats(head)
        self.sep = sep or fields.separator(head, self._edges)
        if (
            b"\\" in data and b'\\"' in data and _fault_in_quotes(data.decode(), self.sep)
        ):  # As from write.table.
            self._data = data.replace(b'\\"', b'""')
            head = self._head_text(options.skip)
        self.head = fields.split(head, self.sep, options.skip)
        if self.head and self.head[-1].number < options.skip + head.rstrip().count("\n") + 1:
            self._check_quotes(options.skip)  # The last field runs over lines, perhaps for ever.
        if any("\n" in field for line in self.head for field in line.fields):
            self._check_quotes(options.skip)

    def _start_of(self, skip: int) -> int:
        at = 0
        while skip and (at := self._data.find(b"\n", at) + 1):
            skip -= 1
        return len(self._data) if skip else at

    def _head_text(self, skip: int) -> str:
        """Blank lines and comments do not count towards its length."""
        start = end = self._start_of(skip)
        lines = 0
        while (
            end < len(self._data)
            and lines < _HEAD_LINES
            and (lines < 8 or end - start < _HEAD_BYTES)
        ):
            first, end = end, self._data.find(b"\n", end) + 1 or len(self._data)
            lines += self._data[first] not in b"#%\n" or end - start > 16 * _HEAD_BYTES
            if end - first > _HEAD_BYTES:  # Too wide a table is refused before it is split.
                width = max(self._data.count(sep, first, end) for sep in b"\t;,")
                check_size(
                    0 if width < 2**14 else self.height - 1,
                    width or self._data.count(b" ", first, end) // 8,
                )
        return self._data[start:end].decode()

    def repeats(self, field: str) -> bool:
        if self.height <= len(self.head):
            return False
        ends = rf'[{fields.escaped(self.sep)}"\n]'
        again = re.compile(f"{re.escape(field)}(?<={ends}{re.escape(field)}){ends}".encode())
        return again.search(self._data, self._start_of(self.head[-1].number)) is not None

    def body(self, layout: Layout) -> Iterator[Block]:
        blocks = _blocks(self._plain_body(layout), _BLOCK_BYTES * (1 + layout.width // 500))
        threads = min(thread_count(None), 4)
        with ThreadPoolExecutor(threads) as pool:
            while some := list(islice(blocks, threads)):
                each = pool.map if len(some) > 1 else map
                yield from each(partial(self._parsed, layout), some)

    def _parsed(self, layout: Layout, block: bytes) -> Block:
        if not self._edges:
            if quick := _small_integers(block, self.sep, layout):
                return quick
            parsed = self._read(layout, block, converters=dict.fromkeys(layout.labels, str))
        else:  # Far quicker if pandas may choose the labels' type, as long as it loses nothing.
            parsed = self._read(layout, block)
            kinds = {pd.api.types.infer_dtype(parsed[at]) for at in layout.labels}
            if kinds - {"string", "integer"} or ("integer" in kinds and not _plain_integers(block)):
                parsed = self._read(layout, block, dtype=dict.fromkeys(layout.labels, object))
        # The parser fills up a short line, and lets a stray quotation mark join two.
        last = parsed[layout.width - 1]
        if last.dtype.kind not in "biuf" and (last == "").any():
            self._check_widths(layout)
        if b'"' in block and block.count(b"\n") - block.count(b"\n\n") > len(parsed):
            self._check_quotes(layout.skip)
        return Block.of(parsed, layout)

    def _read(self, layout: Layout, block: bytes, **labels: Any) -> pd.DataFrame:
        try:
            parsed = pd.read_csv(
                io.BytesIO(block),
                sep=r"\s+" if self.sep == " " else self.sep,
                header=None,
                na_filter=False,
                skipinitialspace=self.sep != " " and b" " in block,
                low_memory=False,
                **labels,
            )
        except pd.errors.ParserError as error:
            fault = str(error)
        else:
            if parsed.shape[1] == layout.width:
                return parsed
            fault = "the lines differ in length"
        self._check_quotes(layout.skip)
        self._check_widths(layout)
        raise ReadError(f"the text cannot be split into fields ({fault}).", "Pass {sep} or {skip}.")

    def _plain_body(self, layout: Layout) -> bytes:
        """With all that is not a row made an empty line. A step is taken only if it is needed."""
        data, sep = self._data[self._start_of(layout.skip) :], self.sep.encode()
        odd_spaces = [b"\t"] * (self.sep not in "\t ") + [b"\xc2\xa0", b"\xe2\x80", b"\xe3\x80"]
        signs = [b" " + sep, b" \n"] * (b" " in data) + odd_spaces[: 1 if data.isascii() else None]
        if self.sep != " " and (
            data.endswith(b" ") or any(sign[:1] in data and _count(data, sign) for sign in signs)
        ):
            data = fields.tidied(data.decode(), self.sep).encode()

        def starts_a_line(text: bytes) -> bool:
            return text[:1] in data and (data.startswith(text) or _count(data, b"\n" + text) > 0)

        def replace(pattern: str, new: str = "") -> bytes:
            outside = rf"(?m){pattern}|{fields.quoted_field(self.sep)}"
            return re.sub(outside, lambda m: m[0] if m[1] else new, data.decode()).encode()

        between = fields.escaped(self.sep)
        if self._edges and (starts_a_line(b"#") or starts_a_line(b"%")):
            data = replace(
                rf"^[#%][^{between}\n]*$" + (r"|^[#%]+[ \t].*" if self.sep == " " else "")
            )
            if starts_a_line(b"# ") and (found := re.search(rb"(?m)^# .*", data)):
                line = layout.skip + data.count(b"\n", 0, found.start()) + 1
                raise ReadError(
                    f"line {line} may be a comment or an edge. Remove it, or put its label in "
                    "quotation marks."
                )
        if self._edges and b"N" in data and b"NA" in data and self._quotes_all_text(layout):
            data = replace(rf"(?<![^{between}\n])NA(?![^{between}\n])", '""')
        if starts_a_line(sep) or starts_a_line(b'""'):
            blank_row = self.sep * (layout.width - 1) if layout.blank_rows else ""
            data = replace(rf'^(?:(?:"")?[{between}]){{{layout.width - 1},}}(?:"")?$', blank_row)
            data = replace(rf'^(?:(?:"")?[{between}]){{0,{max(layout.width - 2, 0)}}}(?:"")?$')
        return data

    def _quotes_all_text(self, layout: Layout) -> bool:
        """R does, and then its NA stands without quotation marks."""
        given = (field for line in self.head for field in line.fields if line.number >= layout.skip)
        return all(isinstance(field, Quoted) or meaning(field) != Cell.TEXT for field in given)

    def _lines(self, layout: Layout) -> Iterator[Line]:
        sep, text = self.sep, self._plain_body(layout).decode()
        reader = fields.records(fields.tidied(text, sep) if sep == " " else text, sep)
        try:
            yield from (Line(layout.skip + reader.line_num, some) for some in reader if some)
        except csv.Error:  # The field has no end in sight.
            raise fields.unclosed(layout.skip + reader.line_num) from None

    def look_up(self, layout: Layout, row: int, column: int) -> tuple[int | None, Any]:
        line = next(line for at, line in enumerate(self._lines(layout)) if at == row)
        return line.number, line.fields[column]

    def _check_widths(self, layout: Layout) -> None:
        if not self._widths_checked:
            check_widths(self._lines(layout), layout.width)
            self._widths_checked = True

    def _check_quotes(self, skip: int) -> None:
        if line := _fault_in_quotes(self._data[self._start_of(skip) :].decode(), self.sep, True):
            raise fields.unclosed(skip + line)


def _fault_in_quotes(text: str, sep: str, serious: bool = False) -> int | None:
    """The first line whose quotation marks are amiss. It is serious if its field runs on."""
    reader, line = fields.records(fields.tidied(text, sep) + "\n", sep, strict=True), 1
    while True:
        try:
            next(reader)
        except StopIteration:
            return None
        except csv.Error as error:
            if not serious or reader.line_num > line or "expected after" not in str(error):
                return line
        line = reader.line_num + 1


def _count(data: bytes, text: bytes) -> int:
    """Several times as fast as ``data.count``, for a short text that starts with a common byte."""
    codes, found = np.frombuffer(data, np.uint8), 0
    for start in range(0, len(data), 2**18):
        size = min(2**18, len(data) - len(text) + 1 - start)
        same = [codes[start + at :][: max(size, 0)] == byte for at, byte in enumerate(text)]
        found += int(np.count_nonzero(reduce(np.logical_and, same)))
    return found


def _blocks(data: bytes, size: int) -> Iterator[bytes]:
    """Whole lines, never cut within quotation marks."""
    start, end, quotes, any_quotes = 0, 0, 0, b'"' in data
    while start < len(data):
        before, end = end, data.find(b"\n", end + size) + 1 or len(data)
        quotes += any_quotes and data.count(b'"', before, end)
        if end == len(data) or quotes % 2 == 0:
            if not (block := data[start:end]).isspace():
                yield block
            start = end


def _small_integers(block: bytes, sep: str, layout: Layout) -> Block | None:
    """The commonest table, by NumPy's reader, which has no cost for each column as pandas' has."""
    labels = len(layout.labels)
    # NumPy before 2.3 would cut 0.5 to 0, and it keeps the space before a label.
    unsafe = np.lib.NumpyVersion(np.__version__) < "2.3.0" or sep == " " or block.startswith(b" ")
    if unsafe or layout.cells != list(range(labels, layout.width)) or _count(block, b"\n "):
        return None
    fields = [("labels", object, (labels,)), ("cells", np.int16, (len(layout.cells),))]
    text = io.StringIO(block.decode())
    try:
        rows = np.loadtxt(text, fields, comments=None, delimiter=sep, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if any("\n" in label for label in rows["labels"].flat):
        return None
    return Block([pd.Series(column, dtype=object) for column in rows["labels"].T], rows["cells"])


def _plain_integers(block: bytes) -> bool:
    """Whether no field has a sign, a leading zero or a quoted space, which integers lose."""
    if b"+" in block or b"-" in block or (b'"' in block and b" " in block):
        return False
    codes = np.frombuffer(b"\n" + block + b"\n", np.uint8)
    word = (codes - np.uint8(48) < 10) | ((codes | 32) - np.uint8(97) < 26) | (codes == 46)
    return not ((codes[1:-1] == 48) & ~word[:-2] & (codes[2:] - np.uint8(48) < 10)).any()


def _refuse_other_formats(head: str) -> None:
    for start, name, marker in _FORMATS:
        if not re.match(start, head.lstrip(), re.IGNORECASE | re.MULTILINE):
            continue
        fault = f"this looks like a file in {name} format, not a plain table."
        if not (found := marker and re.search(rf"^{marker}", head, re.IGNORECASE | re.MULTILINE)):
            raise ReadError(fault, "Load it with a library for that format, or export it as CSV.")
        edges = {"edges": True} if found[0].lower() in ("*edges", "*arcs") else {}
        cure = "For the table without its labels, pass {skip}" + " and {edges}" * bool(edges)
        raise ReadError(fault, f"{cure}.", skip=head.count("\n", 0, found.start()) + 1, **edges)
