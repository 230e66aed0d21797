"""Reads some of a table's row labels, from a list or from a column of a sample sheet."""

import numpy as np
import pandas as pd

from .._containers.cells import shown
from .formats import File, reading
from .options import Options, ReadError
from .sheets import Sheet, is_comment, open_sheets
from .values import is_word, number

#: What people and programs call a lone column of labels. Another word may be a misspelt label.
_HEADERS = {"id", "name", "label", "row", "x", "gene", "species", "taxon", "site", "sample"}


def read_row_list(path: File, labels: pd.Index, options: Options) -> list[str]:
    """The listed labels, as text. A label that the table lacks is kept, to be refused later."""
    with reading(path) as data:
        sheet, *others = sorted(open_sheets(data, labels, options), key=lambda each: -each.found)
        if others and others[0].found == sheet.found > 0:
            raise ReadError("several sheets have the table's labels. Save the list by itself.")
        if not sheet.columns:
            return []
        at = sheet.find_labels() if sheet.found else sheet.columns[sheet.is_numbered]
        kept = sheet.is_label[:, at] | ~np.array(list(map(is_comment, sheet.fields[:, 0])))
        kept[: _find_first_label(sheet, at)] = False
        for other in set(sheet.columns[sheet.is_numbered :]) - {at}:
            marks = {
                np.nan_to_num(number(field), posinf=2) for field in set(sheet.fields[kept, other])
            }
            if 0 in marks and marks <= {0, 1} and sheet.fields[kept, other].any():
                raise ReadError(
                    "a column beside the labels marks some rows with 0, or not at all. List only "
                    "the rows to test, and leave that column out."
                )
        texts = sheet.grid.fields[kept, at].texts()
        return [str(text) for text in texts if text.strip()]


def _find_first_label(sheet: Sheet, at: int) -> int:
    """The line below the header. Nothing but its place may tell a header from a misspelt label."""
    above = sheet.fields[: sheet.is_label[:, at].argmax(), at].tolist()
    known = [x == sheet.label_name or x.lower() in _HEADERS for x in above]
    if any(known):
        return known.index(True) + 1
    header, names = sheet.find_header(at)
    if header < 0 or not sheet.found or sheet.grid.has_header or not names[0]:
        return (header + 1) * bool(sheet.found)
    # The other columns of a header are unlike the fields below them.
    others = [sheet.fields[header:, other] for other in sheet.columns if other != at]
    are_unlike = all(c[0] not in c[1:] and is_word(c[0]) for c in others)
    if are_unlike and any(len(set(c[1:])) < len(c[1:]) or not is_word(c[1]) for c in others):
        return header + 1
    raise ReadError(
        f"{sheet.grid.name_line(header)} has {shown(names[at])}, which is no row of the table. "
        "Correct it, or if it is a header, remove that line."
    )
