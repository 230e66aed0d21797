"""Reads some of a table's row labels, from a list or from a column of a sample sheet."""

from itertools import islice

import pandas as pd

from .._containers.cells import shown
from .encodings import as_utf8, is_unicode
from .formats import File, reading
from .options import Options, ReadError
from .sample_sheets import Sheet, is_comment, open_sheets
from .values import Cell, meaning

#: A column with more different fields than this is not one of 0s and 1s.
_SPELLINGS = 10


def read_labels(path: File, labels: pd.Index, encoding: str | None, sep: str | None) -> list[str]:
    """As text. A label that the table lacks is kept, to be refused: it may be misspelt."""
    options = Options()
    with reading(path, options) as data:
        if (lines := _read_plain_list(data, labels, encoding)) is not None:
            return lines
        sheets = []
        for sheet in open_sheets(data, labels, encoding, sep):
            sheets.append(sheet)
            # A space may cut a label down to another that the table has, so that is never final.
            all_found = sheet.found >= max(len(sheet.lines) - 1, 1) and sheet.sep != " "
            if all_found and not sheet.is_one_of_several:
                break
        # If no label is found, each whole line is named in the error.
        most = max(sheet.found for sheet in sheets)
        best = [sheet for sheet in sheets if sheet.found == most]
        if most and best[1:] and best[0].is_one_of_several:
            raise ReadError("several sheets have the table's labels. Save the list by itself.")
        return _read_column(best[0] if most else best[-1], options)


def _read_plain_list(data: bytes, labels: pd.Index, encoding: str | None) -> list[str] | None:
    """If each line is a label as it stands, no separator or quotation mark in it means anything."""
    if encoding is None and not is_unicode(data):
        return None
    try:
        text = as_utf8(data, None if is_unicode(data) else encoding).decode()
    except ReadError:
        return None
    lines = [line for line in text.split("\n") if line]
    return lines if set(map(str, labels.tolist())).issuperset(lines) else None


def _read_column(sheet: Sheet, options: Options) -> list[str]:
    if not sheet.filled:
        return []
    at, *rivals = sheet.label_columns or sheet.filled[:1]
    if any(set(sheet.columns[each][1:]) != set(sheet.columns[at][1:]) for each in rivals):
        raise ReadError("several columns have the table's labels. Keep one.")
    column = sheet.columns[at]
    lines = [n for n, line in enumerate(sheet.lines) if not is_comment(line.fields[0].strip())]
    lines = sorted({*lines, *(n for n, label in enumerate(column) if label in sheet.wanted)})
    if sheet.found:
        header = sheet.find_header(at)[0]
        if header is not None and sheet.sep and len(sheet.filled) == 1:
            # Nothing but its place tells a lone column's title or header from a misspelt label.
            above = [n for n in lines if column[n] not in sheet.wanted and n <= header + 1]
            header = above[-1] if above == lines[: len(above)] else header
        if header is not None and sheet.sep and column[header] != sheet.wanted_name:
            taken = f"line {sheet.lines[header].number} ({shown(column[header])})"
            options.assume(f"{taken} was taken for a header, since it is no row of the table.")
        lines = [n for n in lines if header is None or n > header]
    for other in sheet.filled:
        kinds = set(map(meaning, islice({sheet.columns[other][n] for n in lines}, _SPELLINGS)))
        if other not in (at, sheet.row_numbers) and kinds == {Cell.ZERO, Cell.ONE}:
            options.assume("every line was taken, even those with a 0. List only the rows to test.")
            break
    return [column[n] for n in lines if column[n]]
