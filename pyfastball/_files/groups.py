"""Reads a group for each of a table's rows or columns from a sample sheet."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .._advice import Either
from .._array_types import Mask
from .._containers.cells import listed, shown
from .._containers.labels import is_default_index
from .._containers.spelling import describe_twins, find_twins, simplify
from .._display import counted
from .formats import File, reading
from .options import Options, ReadError
from .sample_sheets import Sheet, is_comment, open_sheets
from .text import WHOLE_LINES
from .values import Cell, meaning

#: How R and spreadsheets write a missing value. Others, such as "null", may be a group's name.
_MISSING = "", "NA", "#N/A"
#: Spaces and bars may well stand within a group's name.
_SURE_SEPARATORS = "\t", ";", ","
#: Columns that an error offers as the groups. More would bury the rest of it.
_MOST_OFFERED = 4


class Request(NamedTuple):
    labels: pd.Index
    #: "row" or "column".
    side: str
    #: The columns of groups, if the user has chosen them, and the option that does so.
    names: Sequence[str]
    option: str
    #: The labels that need a group, if not all do.
    needed: Mask | None = None

    @property
    def needed_labels(self) -> pd.Index:
        return self.labels if self.needed is None else self.labels[self.needed]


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
            mostly = 2 * sheet.found > len(sheet.wanted) and sheet.sep in _SURE_SEPARATORS
            if (complete or (mostly and sheet.is_split)) and not sheet.is_one_of_several:
                break
        if complete:
            return _by_label(_choose_worksheet(complete, request), request)
        for sheet in tried:
            if _is_in_order(sheet, tried, request):
                return _in_order(sheet, request, options)
        raise _explain_absent(max(tried, key=lambda each: each.found), request)


def _choose_worksheet(sheets: list[Sheet], request: Request) -> Sheet:
    """The table itself may be on one, beside the sheet of its samples."""

    def has_groups(sheet: Sheet) -> bool:
        at = sheet.label_columns[0]
        if request.names:
            return set(request.names) <= set(sheet.find_header(at)[1])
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


def _by_label(sheet: Sheet, request: Request) -> pd.DataFrame:
    at, *rivals = sheet.label_columns
    header, names = sheet.find_header(at)
    if rivals and names[at] in request.names:
        at, *rivals = rivals
    body, labels = 0 if header is None else header + 1, sheet.columns[at]
    for rival in rivals if len(sheet.filled) > 2 else ():
        if names[rival] not in request.names and sheet.columns[rival][body:] != labels[body:]:
            both = listed([names[each] or each for each in (at, rival)])
            raise ReadError(f"the columns {both} both have the table's labels. Remove one.")

    lines = [n for n in range(body, len(labels)) if labels[n] in sheet.wanted]
    if is_default_index(request.labels):
        _refuse_other_positions(labels[body:], request)
    chosen = _choose_columns(sheet, _find_factors(sheet, at), names, lines, request)
    groups = _collect(sheet, chosen, lines)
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
    return _checked(groups, [names[each] for each in chosen], request)


def _refuse_other_positions(labels: list[str], request: Request) -> None:
    """Beside a table without labels, another number suggests that they count from 1."""
    count = len(request.labels)
    if beyond := [label for label in labels if label.isdecimal() and int(label) >= count]:
        raise ReadError(
            f"it has the label {beyond[0]}, but the table has no {request.side} labels, only "
            f"positions from 0 to {count - 1:,}. Correct or remove that line."
        )


def _collect(sheet: Sheet, chosen: list[int], lines: list[int]) -> pd.DataFrame:
    """Those fields, with the lines' numbers in the file as the index."""
    fields = {at: [sheet.columns[at][n] for n in lines] for at in chosen}
    return pd.DataFrame(fields, [sheet.lines[n].number for n in lines], dtype=object)


def _choose_columns(
    sheet: Sheet, factors: list[int], names: list[str], lines: list[int], request: Request
) -> list[int]:
    if not request.names and len(factors) == 1:
        return factors
    places = {str(at): at for at in sheet.filled} | {
        name: at for at, name in enumerate(names) if names.count(name) == 1 and name
    }
    unknown = [name for name in request.names if name not in places]
    if request.names and not unknown:
        return list(dict.fromkeys(places[name] for name in request.names))

    def is_likely(at: int) -> bool:
        values = {sheet.columns[at][n] for n in lines}
        return 1 < len(values) < len(lines) and values.isdisjoint(_MISSING)

    def name(at: int) -> str:
        return names[at] if places.get(names[at]) == at else str(at)

    likely = list(filter(is_likely, factors))
    every = listed([name(at) for at in dict.fromkeys(likely + factors)], 3 * _MOST_OFFERED)
    fault = f"no one column is called {shown(unknown[0])}" if unknown else "it has several columns"
    offered = {request.option: Either([name(at)] for at in likely[:_MOST_OFFERED])}
    cure = f"Choose with {{{request.option}}}."
    raise ReadError(f"{fault}. The groups could be {every}.", cure, **offered if likely else {})


def _checked(groups: pd.DataFrame, names: list[str], request: Request) -> pd.DataFrame:
    missing = groups.isin(_MISSING).to_numpy()
    if missing.any():
        line, at = divmod(int(missing.argmax()), missing.shape[1])
        label, written = shown(request.needed_labels[line]), groups.iat[line, at]
        others = missing.any(axis=1).sum() - 1
        raise ReadError(
            f"{request.side} {label} has no group on line {groups.index[line]}"
            + f", and nor do {others:,} more" * bool(others)
            + f". Give it one, or drop that {request.side} from the table."
            + " If NA is a group's name, spell it out." * (written == "NA")
        )
    return groups.set_axis(names, axis=1).reset_index(drop=True)


def _is_in_order(sheet: Sheet, tried: list[Sheet], request: Request) -> bool:
    """Whether it has no labels, but gives the groups in the table's order."""
    if is_default_index(request.labels) and request.names and sheet.sep != WHOLE_LINES:
        return len(sheet.filled) > 1 and (
            not sheet.found or sheet.label_columns != [0] or sheet.row_numbers == 0
        )
    if len([at for at in sheet.filled if at != sheet.row_numbers]) != 1:
        return False
    if sheet.row_numbers is not None:  # They must count the lines, and not be some of the labels.
        counts = (list(map(str, range(n, n + len(sheet.lines) - 1))) for n in (0, 1))
        return sheet.columns[0][1:] in counts and (
            not sheet.found or is_default_index(request.labels)
        )
    # Lines that a separator splits, or that all differ, are more likely labels that do not match.
    lines = sheet.columns[sheet.filled[0]]
    all_differ = len(set(lines)) == len(lines)
    return sheet.is_one_of_several or not any(
        other.is_split and (all_differ or other.sep in _SURE_SEPARATORS) for other in tried
    )


def _in_order(sheet: Sheet, request: Request, options: Options) -> pd.DataFrame:
    count = len(request.labels)
    factors = [at for at in sheet.filled if at != sheet.row_numbers]
    lines = list(range(len(sheet.lines)))
    while len(lines) > count and is_comment(sheet.lines[lines[0]].fields[0]):
        del lines[0]
    first, *rest = (sheet.columns[factors[0]][n] for n in lines)
    surely_headed = bool(request.names) or not sheet.sep or sheet.row_numbers is not None
    span = sheet.lines[-1].number - sheet.lines[lines[0]].number + 1
    if len(lines) < span and count in (span, span - 1):
        numbers = {line.number for line in sheet.lines}
        gap = next(
            n for n in range(sheet.lines[lines[0]].number, span + max(numbers)) if n not in numbers
        )
        raise ReadError(f"line {gap} is empty, where a {request.side}'s group should be. Fill it.")

    recurs = simplify(first) in set(map(simplify, set(rest)))
    has_header = surely_headed or (len(lines) == count + 1 and not recurs)
    if (given := len(lines) - has_header) != count:
        raise ReadError(
            f"it has {counted(given, 'group')} and no labels, but the table has "
            f"{counted(count, request.side)}. Give one for each, best beside its label."
        )
    if not has_header and not recurs and _may_be_a_header(first, rest):
        options.assume(
            f"its first line, {shown(first)}, was taken for the group of the first {request.side} "
            "alone. If it is a header, a line is missing and the groups are shifted. Put each "
            f"{request.side}'s label beside its group."
        )

    names = [""] * len(sheet.columns)
    if has_header:
        header = [field.strip() for field in sheet.lines[lines.pop(0)].fields]
        short = sheet.row_numbers is not None and len(header) < len(names)
        names = ([""] * short + header + names)[: len(names)]
    chosen = _choose_columns(sheet, factors, names, lines, request)
    groups = _collect(sheet, chosen, lines)
    groups = groups if request.needed is None else groups[request.needed]
    return _checked(groups, [names[at] for at in chosen], request)


def _may_be_a_header(first: str, rest: list[str]) -> bool:
    """For a first line that is found nowhere else: if few others are, or they are all numbers."""
    alone = sum(count == 1 for count in Counter(rest).values())
    above_numbers = meaning(first) == Cell.TEXT and Cell.TEXT not in map(meaning, set(rest))
    return above_numbers or 2 * alone < len(rest)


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
