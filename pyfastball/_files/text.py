"""From the bytes of delimited text to lines of fields."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from .._warnings import EncodingGuessWarning, warn
from .grid import Line
from .options import Options
from .values import Cell, meaning

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_SEPARATORS = "\t;,| "
# What text in another code page looks like when read as Western: runs of accented letters, and
# symbols or stray capitals inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0\xab\xbb\u2018\u2019\u201c\u201d]{3}|[^\x00-\x7f]{4}"
    r"|[a-z][\xc0-\xd6\xd8-\xde]|[\ufffd\u0192\u02c6\u02dc\xa8\xaf\xb8]"
    r"|[^\W\d][\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbb-\xbf\u201a\u201e\u2020\u2021\u2030][^\W\d]"
)


def lines_of(data: bytes, options: Options) -> list[Line]:
    text = _decoded(data, options.encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ValueError(
            "this is not text, xlsx, Parquet, Matrix Market or R data. Save it as one of those, or "
            "if it is text, pass encoding=."
        )
    text = "".join(islice(io.StringIO(text, newline=None), options.skip, None))
    sep = options.sep or _separator(text, options.edges)
    try:
        lines = _split(text, sep, strict=True)
    except csv.Error as error:
        lines = _split_leniently(text, sep, error)
    return [Line(number + options.skip, fields) for number, fields in lines]


def _decoded(data: bytes, encoding: str | None) -> str:
    declared = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start, likely = data[:4096], "utf-8"
    if start.count(0) > len(start) / 4:
        likely = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(declared or likely)
    except LookupError:
        raise ValueError(f"{encoding!r} is no encoding. Pass encoding= as, say, cp1252.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared:
        raise ValueError(f"line {line} is not {declared} text. Pass the right encoding=.")
    if b"\0" in data:
        return "\0"

    text = data.decode("cp1252", "replace")
    if _NOT_WESTERN.search(text):
        raise ValueError(
            f"line {line} is not UTF-8, and the file does not say which code page it uses. "
            f"Pass encoding=; it may be {_likely_encodings(data)}."
        )
    example = next(word for word in re.split(r'[\t\r\n;,"]', text) if not word.isascii())
    warn(
        f"the file is not UTF-8, so it was read as Western European (cp1252). If {example!r} on "
        f"line {line} looks wrong, pass encoding=.",
        EncodingGuessWarning,
    )
    return text


def _likely_encodings(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[\t\r\n;,"]', data) if not word.isascii())
    found = [match.encoding for match in from_bytes(words[:100_000])]
    return " or ".join(found[:3] or ["cp1250", "cp1251"])


def _split(text: str, sep: str, strict: bool = False) -> list[Line]:
    source = text.split("\n")
    if sep == " ":
        source = [line.replace("\t", " ").strip() for line in source]
    reader = csv.reader(
        (line + "\n" for line in source), delimiter=sep, skipinitialspace=True, strict=strict
    )
    return [Line(reader.line_num, list(map(str.strip, fields))) for fields in reader]


def _split_leniently(text: str, sep: str, error: csv.Error) -> list[Line]:
    """Allow write.table's backslash before a quote, and spaces after a closing one."""
    try:
        return _split(text.replace('\\"', '""'), sep, strict=True)
    except csv.Error:
        pass
    try:
        lines = _split(text, sep)
    except csv.Error:
        raise ValueError(f"a quotation mark is never closed ({error}). Close it.") from None
    for before, line in zip([Line(0, []), *lines], lines, strict=False):
        if line.number > before.number + 1:
            raise ValueError(
                f"a quotation mark on line {before.number + 1} is not closed. Close it."
            )
    return lines


def _separator(text: str, edges: bool) -> str:
    """The one that best splits the last lines, which are below any title or header."""
    sample = "\n".join(text.rstrip().rsplit("\n", 20)[-20:])

    def score(sep: str) -> float:
        try:
            lines = [fields for _, fields in _split(sample, sep) if any(fields)]
        except csv.Error:
            return 0
        if edges:
            widths = Counter(sum(map(bool, fields)) for fields in lines)
            return sum(2 * widths[w] for w in (2, 3)) > len(lines)
        cells = [field for fields in lines for field in fields[1:]]
        values = sum(n for cell, n in Counter(cells).items() if meaning(cell) != Cell.TEXT)
        # Spaces and commas also occur inside labels and numbers, so they must do clearly better.
        split = sum(len(fields) > 1 for fields in lines) / max(len(lines), 1)
        return (2 * split > 1 or sep != " ") * values / max(len(cells), 1) + split / 100

    return max(_SEPARATORS, key=score)
