"""From the bytes of text in any encoding to plain lines of UTF-8."""

import codecs
import re

from .._advice import Advice
from .._warnings import EncodingGuessWarning, warn
from .options import ReadError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
# What text in another code page looks like when read as Western: runs of accented letters, and
# symbols or stray capitals inside words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0\xab\xbb\u2018\u2019\u201c\u201d]{3}|[^\x00-\x7f]{4}"
    r"|[a-z][\xc0-\xd6\xd8-\xde]|[\ufffd\u0192\u02c6\u02dc\xa8\xaf\xb8]"
    r"|[^\W\d][\xa1-\xa9\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbb-\xbf\u201a\u201e\u2020\u2021\u2030][^\W\d]"
)


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    if encoding or not data.isascii() or b"\0" in data[:4096]:
        data = _decoded(data, encoding).lstrip("\ufeff").encode(errors="replace")
    if b"\0" in data:
        raise ReadError(
            "this is not text, a workbook, Parquet, Matrix Market or R data.",
            "Save it as one of those, or if it is text, pass {encoding}.",
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _decoded(data: bytes, encoding: str | None) -> str:
    declared = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start, likely = data[:4096], "utf-8"
    if start.count(0) > len(start) / 4:
        likely = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(declared or likely)
    except LookupError:
        raise ReadError(
            f"{encoding!r} is no encoding.", "Pass {encoding} as, say, cp1252."
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if declared:
        raise ReadError(f"line {line} is not {declared} text.", "Pass the right {encoding}.")
    if b"\0" in data:
        return "\0"

    text = data.decode("cp1252", "replace")
    if _NOT_WESTERN.search(text):
        raise ReadError(
            f"line {line} is not UTF-8, and the file does not say which code page it uses. "
            f"It may be {_likely_encodings(data)}.",
            "Pass {encoding}.",
        )
    example = next(word for word in re.split(r'[\t\r\n;,"]', text) if not word.isascii())
    fault = f"the file is not UTF-8, so it was read as Western European (cp1252): {example!r}"
    advice = Advice(f"{fault} on line {line}.", "If that looks wrong, pass {encoding}.")
    warn(advice, EncodingGuessWarning)
    return text


def _likely_encodings(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[\t\r\n;,"]', data) if not word.isascii())
    found = [match.encoding for match in from_bytes(words[:100_000])]
    return " or ".join(found[:3] or ["cp1250", "cp1251"])
