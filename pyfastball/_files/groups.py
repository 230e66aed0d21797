"""Reads a group for each of a table's rows or columns from a sample sheet."""

import pandas as pd

from .._containers.cells import listed, shown
from .._containers.labels import is_default_index
from .._containers.spelling import describe_twins, find_twins
from .factors import Request, check_groups, choose_columns, collect_groups
from .formats import File, reading
from .group_lists import SURE_SEPARATORS, is_in_order, read_in_order
from .options import Options, ReadError
from .sample_sheets import Sheet, open_sheets


def read_groups(
    path: File, request: Request, encoding: str | None, sep: str | None
) -> pd.DataFrame:
    """A line for each needed label, in their order, and a column for each chosen factor."""
    options = Options()
    with reading(path, options) as data:
        tried, complete = [], []
        for sheet in open_sheets(data, request.needed_labels, encoding, sep):
            tried.append(sheet)
            if len(sheet.filled) > 1 and sheet.found == len(sheet.wanted):
                complete.append(sheet)
            mostly = 2 * sheet.found > len(sheet.wanted) and sheet.sep in SURE_SEPARATORS
            if (complete or (mostly and sheet.is_split)) and not sheet.is_one_of_several:
                break
        if complete:
            return _by_label(_choose_worksheet(complete, request), request, options)
        best = max(tried, key=lambda each: each.found)
        lists = [sheet for sheet in tried if is_in_order(sheet, tried, request)]
        # Among several worksheets, a lone column may be anything if another has labels.
        if lists and not (best.is_one_of_several and (best.found or lists[1:])):
            return read_in_order(lists[0], request, options)
        raise _explain_absent(best, request)


def _choose_worksheet(sheets: list[Sheet], request: Request) -> Sheet:
    """The table itself may be on one, beside the sheet of its samples."""

    def has_groups(sheet: Sheet) -> bool:
        at = sheet.label_columns[0]
        if request.names:
            return set(request.names) <= set(sheet.find_header(at, request.names)[1])
        return len(_find_factors(sheet, at)) == 1

    fitting = sheets if len(sheets) == 1 else list(filter(has_groups, sheets))
    if len(fitting) != 1:
        cure = f"Choose a column that only one has with {{{request.option}}}, or save it by itself."
        raise ReadError("several sheets have the table's labels.", cure)
    return fitting[0]


def _find_factors(sheet: Sheet, at: int) -> list[int]:
    """The other columns that say something of the table's rows, and do not repeat their labels."""
    labels = sheet.columns[at]
    lines = [n for n, label in enumerate(labels) if label in sheet.wanted]
    others = [each for each in sheet.filled if each != at]
    others = [each for each in others if each != sheet.row_numbers] or others
    telling = [
        each for each in others if any(sheet.columns[each][n] not in ("", labels[n]) for n in lines)
    ]
    return telling or others[:1]


def _by_label(sheet: Sheet, request: Request, options: Options) -> pd.DataFrame:
    at, *rivals = sheet.label_columns
    header, names = sheet.find_header(at, request.names)
    if rivals and names[at] in request.names:
        at, *rivals = rivals
    body, labels = 0 if header is None else header + 1, sheet.columns[at]
    for rival in rivals if len(sheet.filled) > 2 else ():
        if names[rival] not in request.names and sheet.columns[rival][body:] != labels[body:]:
            both = listed([names[each] or each for each in (at, rival)])
            raise ReadError(
                f"the columns {both} could both hold the table's labels. Remove one, or give the "
                "right one the header that the table's labels have."
            )

    lines = [n for n in range(body, len(labels)) if labels[n] in sheet.wanted]
    if is_default_index(request.labels):
        _refuse_other_positions(labels[body:], request)
    sheet.check_widths(lines, names, [])  # A field too many would pass for one more column.
    chosen = choose_columns(sheet, _find_factors(sheet, at), names, lines, request)
    sheet.check_widths(lines, names, chosen)
    groups = collect_groups(sheet, chosen, lines)
    keys = [str(label).strip() for label in request.needed_labels.tolist()]
    if (listed_keys := [labels[n] for n in lines]) != keys:
        if not (found := pd.Index(listed_keys, dtype=object)).is_unique:
            kept = ~groups.assign(label=listed_keys).duplicated().to_numpy()
            groups, found = groups[kept], found[kept]
        if not found.is_unique:
            again = shown(found[found.duplicated()][0])
            raise ReadError(f"it has {again} more than once, in different groups. Correct that.")
        if (absent := (places := found.get_indexer(pd.Index(keys, dtype=object))) < 0).any():
            raise _explain_absent(sheet, request, [keys[absent.argmax()]])
        groups = groups.iloc[places]
    return check_groups(groups, [names[each] for each in chosen], request, options)


def _refuse_other_positions(labels: list[str], request: Request) -> None:
    """Beside a table without labels, another number suggests that they count from 1."""
    count = len(request.labels)
    if beyond := [label for label in labels if label.isdecimal() and int(label) >= count]:
        raise ReadError(
            f"it has the label {beyond[0]}, but the table has no {request.side} labels, only "
            f"positions from 0 to {count - 1:,}. Correct or remove that line."
        )


def _explain_absent(sheet: Sheet, request: Request, absent: list[str] | None = None) -> ReadError:
    side = request.side
    if not sheet.filled:
        return ReadError(f"it is empty. Give each {side}'s label and group on a line.")
    at = (sheet.label_columns or [each for each in sheet.filled if each != sheet.row_numbers])[0]
    have = dict.fromkeys(sheet.columns[at])
    absent = absent or [
        x for x in map(str.strip, map(str, request.needed_labels.tolist())) if x not in have
    ]
    unused = [label for label in have if label and label not in sheet.wanted]
    if not absent:
        return ReadError(f"it has the labels, but no groups. Give each {side}'s beside its label.")
    for line in sheet.lines if sheet.found == 1 else ():
        if 2 * len(sheet.wanted.intersection(map(str.strip, line.fields))) > len(sheet.wanted) + 1:
            return ReadError(
                f"the labels run along line {line.number}. Turn the sheet, so that each {side} of "
                "the table has a line of its own."
            )
    fault = f"it has no entry for {side} {shown(absent[0])}"
    fault += f", nor for {len(absent) - 1:,} more." if absent[1:] else "."
    if unused and (twins := find_twins(absent, unused)):
        return ReadError(
            f"{fault} These differ: {describe_twins(twins)}. Write them as the table does."
        )
    if not sheet.found:
        return ReadError(
            f"{fault} No column has the table's labels: the first has {listed(unused)}. Write them "
            "as the table does. A spreadsheet may have turned them into numbers or dates."
        )
    return ReadError(f"{fault} Add a line for each, or drop them from the table.")
