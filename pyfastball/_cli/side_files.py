"""The small files that go with a table: rows to test, and each row's or column's group."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import pandas as pd

from .._advice import Advice
from .._files.encodings import as_utf8

_SEPARATORS = "\t;,"  # The first that most lines have is the one.


def _text(path: str, encoding: str | None) -> str:
    try:
        return as_utf8(Path(path).read_bytes(), encoding).decode()
    except ValueError as error:
        raise ValueError(Advice.joined(f"{path}:", error.args[0])) from None


def as_labels(texts: list[str], labels: pd.Index) -> list[Any]:
    """A label that is a number, or a position, is typed as it is written."""
    written = {text: label for label in labels for text in (str(label).strip(), str(label))}
    if labels.inferred_type == "integer":  # So an error about one that is absent shows a number.
        written |= {text: int(text) for text in texts if re.fullmatch("0|-?[1-9][0-9]*", text)}
    return [written.get(text, text) for text in texts]


def lines(path: str, encoding: str | None) -> list[str]:
    return [line for line in _text(path, encoding).split("\n") if line]


def _trimmed(row: list[str]) -> list[str]:
    """Without the space round its fields, or empty ones at its end."""
    fields = [field.strip() for field in row]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def groups(path: str, encoding: str | None, labels: pd.Index) -> Any:
    """From a label and a group on each line, or a group alone. A header is optional."""
    text = _text(path, encoding).strip("\n")
    try:
        tables = [list(csv.reader(io.StringIO(text), delimiter=sep)) for sep in _SEPARATORS]
    except csv.Error as error:
        raise ValueError(f"{path} is no table of groups ({error}). Save it as CSV.") from None
    # Lines with nothing in them are passed over, except among groups alone, where one is a gap.
    filled = ([row for row in map(_trimmed, table) if row] for table in tables)
    alone = [_trimmed(row) or [""] for row in tables[-1]]
    rows = next(
        (each for each in filled if 2 * sum(len(row) > 1 for row in each) > len(each)), alone
    )
    rows = rows if rows is alone else [row + [""] * (2 - len(row)) for row in rows]
    if len(widths := set(map(len, rows))) != 1 or max(widths) > 2:
        raise ValueError(
            f"{path} must have a label and a group on each line, or on each a group alone"
        )
    named = max(widths) == 2
    header = (
        rows[0][0] not in {str(label).strip() for label in labels}
        if named
        else len(rows) == len(labels) + 1
    )
    values = [None if row[-1] in ("", "NA") else row[-1] for row in rows[header:]]
    if not named:
        return values
    by_label = pd.Series(values, as_labels([row[0] for row in rows[header:]], labels), object)
    # A mapping says that the labels are meant, even if they are positions. It would hide a repeat.
    return by_label.to_dict() if by_label.index.is_unique else by_label
