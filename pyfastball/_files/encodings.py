"""From the bytes of text in any encoding to plain lines of UTF-8."""

import json
import re

from .._advice import Advice
from .._containers.cells import shown
from .._warnings import EncodingGuessWarning, warn
from .options import ReadError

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


def is_unicode(data: bytes) -> bool:
    """Whether it can be decoded without being told how."""
    try:
        data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return False
    return True


def _decoded(data: bytes, encoding: str | None) -> str:
    # JSON's rule knows the byte-order marks, and UTF-16 and UTF-32 without one.
    likely = encoding or json.detect_encoding(data)
    try:
        return data.decode(likely)
    except LookupError:
        raise ReadError(
            f"{encoding!r} is no encoding.", "Pass {encoding} as, say, cp1252."
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if b"\0" in data and not encoding:
        return "\0"
    if encoding or likely != "utf-8":
        raise ReadError(f"line {line} is not {likely} text.", "Pass the right {encoding}.")

    text = data.decode("cp1252", "replace")
    if _NOT_WESTERN.search(text):
        raise ReadError(
            f"line {line} is not UTF-8, and the file does not say which code page it uses. "
            f"It may be {_likely_encodings(data)}.",
            "Pass {encoding}.",
        )
    example = next(word for word in re.split(r'[\t\r\n;,"]', text) if not word.isascii())
    fault = f"the file is not UTF-8, so it was read as Western European (cp1252): {shown(example)}"
    advice = Advice(f"{fault} on line {line}.", "If that looks wrong, pass {encoding}.")
    warn(advice, EncodingGuessWarning)
    return text


def _likely_encodings(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[\t\r\n;,"]', data) if not word.isascii())
    found = [match.encoding for match in from_bytes(words[:100_000])]
    return " or ".join(found[:3] or ["cp1250", "cp1251"])
