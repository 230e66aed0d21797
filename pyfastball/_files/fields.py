"""Splits lines of text into fields, and finds their separator."""

import importlib.util
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile
from typing import Any

from .._advice import Either
from .options import MAX_BYTES, ReadError
from .source import Line, Quoted
from .values import Cell, meaning

SEPARATORS = "\t;,| "
_SEEN = 20  # Lines by which a separator is judged.
_MARK = "\ufffe"  # No text holds this.


def _load_csv() -> Any:
    """A copy of Python's reader with no limit on a field. The limit of `csv` is the user's own."""
    spec: Any = importlib.util.find_spec("_csv")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.field_size_limit(MAX_BYTES)
    return module


_csv = _load_csv()


def escaped(sep: str) -> str:
    """For a character class. A space stands for any run of spaces and tabs."""
    return r" \t" if sep == " " else re.escape(sep)


def quoted_field(sep: str) -> str:
    """A pattern with one group, for a field in quotation marks."""
    return rf'(?<![^{escaped(sep)}\n]) *("[^"]*(?:""[^"]*)*")'


def replaced(data: bytes, sep: str, pattern: str, new: str) -> bytes:
    """But not within quotation marks."""
    either = rf"(?m){pattern}|{quoted_field(sep)}"
    return re.sub(either, lambda found: found[0] if found[1] else new, data.decode()).encode()


def tidied(text: str, sep: str) -> str:
    """Without the space round fields. That within quotation marks is kept."""
    if sep == " ":
        parts = re.split(quoted_field(sep), text)
        parts[::2] = (part.replace("\t", " ") for part in parts[::2])
        return re.sub(r"(?m)^ +| +$", "", "".join(parts))
    space, end = rf"[^\S{escaped(sep)}\n]+", rf"[^{escaped(sep)}\n]"
    return re.sub(rf"{quoted_field(sep)}|(?<!{end}){space}|{space}(?!{end})", r"\1", text)


def lines(text: str, sep: str, skipped: int) -> Iterator[Line]:
    """Those that are not empty."""
    text, number = tidied(text, sep) if sep == " " else text, skipped + 1
    reader = _csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True)
    try:
        for fields in reader:
            if fields:
                yield Line(number, fields)
            number = skipped + reader.line_num + 1
    except _csv.Error:  # The field has no end in sight.
        raise unclosed(number) from None


def split(text: str, sep: str, skipped: int = 0) -> Iterator[Line]:
    """Slower than `lines`, since it tidies the fields and marks those that are `Quoted`."""
    marked = re.sub(quoted_field(sep), lambda m: f'"{_MARK}{m[1][1:]}', tidied(text, sep))
    for number, fields in lines(marked + "\n", sep, skipped):
        yield Line(number, [Quoted(f[1:]) if f[:1] == _MARK else f for f in fields])


def bad_quotes(data: bytes, sep: str) -> dict[int, bool]:
    """The lines whose quotation marks are amiss, and whether a field then runs on."""
    text, found, line = tidied(data.decode(), sep) + "\n", dict[int, bool](), 1
    reader = _csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=True)
    while True:
        try:
            next(reader)
        except StopIteration:
            return found
        except _csv.Error as error:
            found[line] = reader.line_num > line or "expected after" not in str(error)
        line = reader.line_num + 1


def find_swallowed(text: str, sep: str, skipped: int, width: int) -> range | None:
    """Lines that quotation marks make one, although each has the fields of a whole row."""
    plain = text.split("\n")
    for number, some in lines(text, sep, skipped):
        joined = range(number, number + 1 + "".join(some).count("\n"))
        each = (plain[line - skipped - 1].split(None if sep == " " else sep) for line in joined)
        if len(joined) > 1 and all(len(fields) == width for fields in each):
            return joined
    return None


def unclosed(line: int) -> ReadError:
    return ReadError(f"a quotation mark on line {line} is not closed. Close it.")


def separator(head: str, words: bool) -> str:
    """The one that best splits the head, its last lines above all: they are below any title.

    ``words`` says that the fields may be any text, and not only labels beside numbers.
    """
    head = re.sub(r'(?<![^\t;,| \n])"[^"]*(?:""[^"]*)*"', lambda m: m[0].replace("\n", " "), head)
    some = [line for line in head.split("\n") if line.strip()]
    some = list(dropwhile(lambda line: line[0] == "#", some[:-1])) + some[-1:]
    some = [line for line in some if not re.match(r"[#%]+(\s|\w*$)", line)] or some
    text, fits = "\n".join(some[: _SEEN * words] + some[_SEEN * words :][-_SEEN:]), {}
    for sep in filter(text.count, SEPARATORS):
        rows = [line.fields for line in split(text, sep) if any(line.fields)]
        fits[sep] = _fit_to_words(rows, sep, text) if words else (_fit_to_cells(rows, sep),)
    best = [sep for sep in fits if fits[sep] == max(fits.values())]
    if words and best[1:] and fits[best[0]][0]:
        raise ReadError("two separators fit.", "Pass {sep}.", sep=Either(best[:2]))
    return best[0] if best else "\t"


def _fit_to_cells(rows: list[list[str]], sep: str) -> float:
    """The share of fields that are cells. That of lines which are split at all breaks ties."""
    cells = Counter(field for fields in rows for field in fields[1:])
    values = sum(n for cell, n in cells.items() if meaning(cell) != Cell.TEXT)
    share = sum(len(fields) > 1 for fields in rows) / max(len(rows), 1)
    weight = 1 if sep != " " else 0.8 * (2 * share > 1)  # Spaces also occur inside labels.
    return weight * (values / max(cells.total(), 1) + share / 100)


def _fit_to_words(rows: list[list[str]], sep: str, text: str) -> tuple[float, ...]:
    """Labels may hold anything, so little can be asked but that the lines split alike."""
    widths = Counter(len(fields) for fields in rows if len(fields) > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    alike = widths[usual] + (usual > 2 and widths[usual - 1] > 0)  # A header may be one short.
    cuts_quotes = any(f.count('"') % 2 for row in rows for f in row if not isinstance(f, Quoted))
    in_prose = sep == "," and not re.search(r"[^\d\n],\S|,[^\d ]", text)  # Or in numbers.
    return 2 * alike > len(rows), not cuts_quotes, sep != " ", sep == "\t", alike, not in_prose
