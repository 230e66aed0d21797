"""Splits a few lines of text into fields, and finds their separator."""

import csv
import io
import re
from collections import Counter
from itertools import dropwhile
from typing import Any

from .._advice import Either
from .options import ReadError
from .source import Line, Quoted
from .values import Cell, meaning

_SEPARATORS = "\t;,| "
_MARK = "\ufffe"  # No text holds this.


def escaped(sep: str) -> str:
    """For a character class. A space stands for any run of spaces and tabs."""
    return r" \t" if sep == " " else re.escape(sep)


def quoted_field(sep: str) -> str:
    """A pattern with one group, for a field in quotation marks."""
    return rf'(?<![^{escaped(sep)}\n]) *("[^"]*(?:""[^"]*)*")'


def tidied(text: str, sep: str) -> str:
    """Without the space round fields. That within quotation marks is kept."""
    if sep == " ":
        parts = re.split(quoted_field(sep), text)
        parts[::2] = (part.replace("\t", " ") for part in parts[::2])
        return re.sub(r"(?m)^ +| +$", "", "".join(parts))
    space, end = rf"[^\S{escaped(sep)}\n]+", rf"[^{escaped(sep)}\n]"
    return re.sub(rf"{quoted_field(sep)}|(?<!{end}){space}|{space}(?!{end})", r"\1", text)


def records(text: str, sep: str, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=strict)


def split(text: str, sep: str, skipped: int = 0) -> list[Line]:
    marked = re.sub(quoted_field(sep), lambda m: f'"{_MARK}{m[1][1:]}', tidied(text, sep))
    reader, lines, number = records(marked, sep), [], skipped + 1
    try:
        for fields in reader:
            lines.append(Line(number, [Quoted(f[1:]) if f[:1] == _MARK else f for f in fields]))
            number = skipped + reader.line_num + 1
    except csv.Error:  # The field has no end in sight.
        raise unclosed(number) from None
    return lines


def unclosed(line: int) -> ReadError:
    return ReadError(f"a quotation mark on line {line} is not closed. Close it.")


def separator(head: str, edges: bool) -> str:
    """The one that best splits the head, its last lines above all: they are below any title."""
    lines = [line for line in head.split("\n") if line.strip()]
    lines = list(dropwhile(lambda line: line[0] == "#", lines[:-1])) + lines[-1:]
    lines = [line for line in lines if not re.match(r"[#%]+(\s|\w*$)", line)] or lines
    lines = lines[:20] + lines[20:][-20:] if edges else lines[-20:]
    splits = {}
    for sep in _SEPARATORS:
        if any(sep in line for line in lines):
            fields = (line.fields for line in split("\n".join(lines), sep))
            splits[sep] = [some for some in fields if any(some)]
    if edges:
        return _between_ends(splits)

    def score(sep: str) -> float:
        cells = Counter(field for fields in splits[sep] for field in fields[1:])
        values = sum(n for cell, n in cells.items() if meaning(cell) != Cell.TEXT)
        share = sum(len(fields) > 1 for fields in splits[sep]) / max(len(splits[sep]), 1)
        # Spaces also occur inside labels, so they must do clearly better. The share breaks ties.
        weight = 1 if sep != " " else 0.8 * (2 * share > 1)
        return weight * (values / max(cells.total(), 1) + share / 100)

    return max(splits, key=score, default="\t")


def _between_ends(splits: dict[str, list[list[str]]]) -> str:
    """Labels may hold anything, so all that can be asked is that the lines split alike."""
    fits = {}
    for sep, lines in splits.items():
        widths = Counter(len(fields) for fields in lines if len(fields) > 1)
        usual = max(widths, key=lambda width: (widths[width], width), default=0)
        # Splitting at a mere character of the labels cuts into quoted fields.
        clean = not any(f.endswith('"') and f.count('"') % 2 for fields in lines for f in fields)
        if 2 * (alike := widths[usual] + (usual > 2) * min(widths[usual - 1], 1)) > len(lines):
            fits[sep] = clean, sep != " " or len(splits) == 1, sep == "\t", alike
    best = [sep for sep in fits if fits[sep] == max(fits.values())]
    if best == [";", ","] and not any(
        re.search(r"\D,\S|,[^\d ]", f) for row in splits[";"] for f in row
    ):
        return ";"  # The commas are in prose, or in numbers.
    if len(best) > 1:
        raise ReadError("two separators fit.", "Pass {sep}.", sep=Either(best[:2]))
    return best[0] if best else ","
