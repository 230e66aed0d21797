"""Reads a group for each of a table's rows or columns from a sample sheet."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Either
from .._array_types import Integers, Mask
from .._containers.cells import listed, shown
from .._containers.labels import align, is_default_index
from .._containers.spelling import describe_twins, find_twins, simplify
from .._display import counted
from .cells import FOR_FORMULAS
from .formats import File, reading
from .grid import Grid
from .options import Options, ReadError
from .sheets import Sheet, is_comment, open_sheets
from .values import is_formula, is_word, number

#: An empty field, and a spreadsheet's errors. Others, such as NA, might be a group's name.
_MISSING = "", "#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"
#: Columns that an error offers as the groups. More would bury the rest of it.
_MOST_OFFERED = 4


class Request(NamedTuple):
    labels: pd.Index
    #: The labels that need a group.
    needed: Mask
    #: "row" or "column".
    side: str
    #: The option that names the sheet, and the columns of groups if the user has chosen them.
    option: str
    names: Sequence[str]


def read_groups(path: File, request: Request, options: Options) -> pd.DataFrame:
    """A line for each needed label, in their order, and a column for each chosen factor."""
    with reading(path) as data:
        sheet = _choose_worksheet(
            open_sheets(data, request.labels[request.needed], options), request
        )
        find = _find_in_order if _is_in_order(sheet, request) else _find_by_label
        lines, chosen = find(sheet, request)
        groups = sheet.fields[lines][:, chosen]
        for factor in groups.T:
            _check_groups(factor, sheet.grid[lines], request, options)
        return pd.DataFrame(groups, dtype=object)


def _choose_worksheet(sheets: list[Sheet], request: Request) -> Sheet:
    """The table itself may be on one, beside the sheet of its samples."""

    def has_groups(sheet: Sheet) -> bool:
        if not sheet.found:
            return _is_in_order(sheet, request)
        at = sheet.find_labels(request.names)
        if request.names:
            return set(request.names) <= set(sheet.find_header(at, request.names)[1])
        return len(_find_factors(sheet, at)) == 1

    sheets = [sheet for sheet in sheets if sheet.found == max(each.found for each in sheets)]
    if sheets[1:] and len(sheets := list(filter(has_groups, sheets))) != 1:
        cure = (
            f"Choose a column that only one has with {{{request.option}_name}}, or save it alone."
        )
        raise ReadError("several sheets could hold the groups.", cure)
    if not sheets[0].columns:
        raise ReadError(f"it is empty. Give each {request.side}'s label and group on a line.")
    return sheets[0]


def _is_in_order(sheet: Sheet, request: Request) -> bool:
    """Whether it has no labels, but gives the groups in the table's order."""
    is_complete, unlabelled = sheet.found == len(sheet.wanted), is_default_index(request.labels)
    if sheet.columns[1:] and is_complete:
        return False
    if unlabelled and request.names and sheet.columns[1:]:
        return sheet.is_numbered or 2 * sheet.matches[0] <= len(sheet.wanted)
    if sheet.is_numbered:  # The numbers must count the lines, and not be some of the labels.
        counts_lines = (np.diff(sheet.fields[1:, 0].astype(float)) == 1).all()
        return len(sheet.columns) == 2 and counts_lines and (unlabelled or not sheet.matches[0])
    # Lines that all differ are more likely labels, or labels that do not match beside their groups.
    return len(sheet.columns) == 1 and not pd.Index(sheet.fields[:, sheet.columns[0]]).is_unique


def _find_in_order(sheet: Sheet, request: Request) -> tuple[Integers, list[int]]:
    """The lines and columns of groups that have no labels. One lost line would shift all the
    groups, so the count of lines must leave no doubt."""
    count, side = len(request.labels), request.side
    factors, lines = sheet.columns[sheet.is_numbered :], np.arange(len(sheet.fields))
    while len(lines) > count and is_comment(sheet.fields[lines[0], 0]):
        lines = lines[1:]
    numbers = sheet.grid.line_numbers[lines]
    if (gaps := np.diff(numbers) > 1).any() and np.ptp(numbers) in (count - 1, count):
        gap = numbers[gaps.argmax()] + 1
        raise ReadError(f"line {gap} is empty, where a {side}'s group should be. Fill it.")

    first, *rest = sheet.fields[lines, factors[0]]
    recurs = simplify(first) in set(map(simplify, set(rest)))
    headed = bool(request.names) or sheet.grid.has_header or sheet.is_numbered
    headed = headed or (len(lines) == count + 1 and not recurs)
    if (given := len(lines) - headed) != count:
        raise ReadError(
            f"it has {counted(given, 'group')} and no labels, but the table has "
            f"{counted(count, side)}. Give one for each, best beside its label."
        )
    few_are_alone = 2 * list(Counter(rest).values()).count(1) < len(rest)
    if not (headed or recurs) and (few_are_alone or (is_word(first) and not is_word(rest[0]))):
        raise ReadError(
            f"its first line, {shown(first)}, may be the first {side}'s group. It may also be a "
            f"header, and then a line is missing. Put each {side}'s label beside its group."
        )
    names = sheet.fields[lines[0]].tolist() if headed else [""] * sheet.grid.width
    names = [""] * int(sheet.is_numbered and sheet.grid.widths[0] < sheet.grid.widths[1]) + names
    lines = lines[headed:]
    return lines[request.needed], _choose_columns(sheet, factors, names, lines, request)


def _find_by_label(sheet: Sheet, request: Request) -> tuple[Integers, list[int]]:
    side, wanted = request.side, request.labels[request.needed].astype(str).str.strip()
    if (across := sheet.is_label.sum(axis=1)).max() > max(sheet.found, len(wanted) / 2, 2):
        raise ReadError(
            f"the labels run along {sheet.grid.name_line(across.argmax())}. Turn the sheet, so "
            f"that each {side} of the table has a line of its own."
        )
    if not sheet.found:
        first = sheet.fields[:, sheet.columns[sheet.is_numbered]].tolist()
        raise ReadError(
            f"no column has the table's labels, such as {shown(wanted[0])}. The first has "
            f"{listed(first)}. A spreadsheet may have turned the labels into numbers or dates. "
            "Write them as the table does."
        )
    at = sheet.find_labels(request.names)
    header, names = sheet.find_header(at, request.names)
    labels = sheet.fields[header + 1 :, at]
    beyond = (x for x in labels if x.isdecimal() and int(x) >= len(request.labels))
    if is_default_index(request.labels) and (label := next(beyond, None)):  # They count from 1.
        raise ReadError(
            f"it has the label {label}, but the table has no {side} labels, only positions from 0 "
            f"to {len(request.labels) - 1:,}. Correct or remove that line."
        )
    if not (factors := _find_factors(sheet, at)):
        raise ReadError(f"it has the labels, but no groups. Give each {side}'s beside its label.")

    lines = header + 1 + np.flatnonzero(sheet.is_label[header + 1 :, at])
    _check_widths(sheet, lines, names, [])  # A field too many would pass for one more column.
    chosen = _choose_columns(sheet, factors, names, lines, request)
    _check_widths(sheet, lines, names, chosen)
    lines = lines[~pd.DataFrame(sheet.fields[lines][:, [at, *chosen]]).duplicated().to_numpy()]
    if not (given := pd.Index(sheet.fields[lines, at])).is_unique:
        again = shown(given[given.duplicated()][0])
        raise ReadError(f"it has {again} more than once, in different groups. Correct that.")
    # The other labels are passed too, so that an error can show one that is misspelt.
    given = given.append(pd.Index(labels).difference([*given, ""], sort=False))
    return lines[
        align(given, wanted, request.option, side, match="lookup", allow_extra=True)[0]
    ], chosen


def _find_factors(sheet: Sheet, at: int) -> list[int]:
    """The other columns that say something of the table's rows, and do not repeat their labels."""
    fields, others = sheet.fields[sheet.is_label[:, at]], [c for c in sheet.columns if c != at]
    others = [column for column in others if column or not sheet.is_numbered] or others
    tells = ((fields != "") & (fields != fields[:, [at]])).any(axis=0)
    return [column for column in others if tells[column]] or others[:1]


def _check_widths(sheet: Sheet, lines: Integers, names: list[str], chosen: list[int]) -> None:
    """A field too many or too few would shift those after it into other columns.

    Some programs leave out a line's last fields if they are empty. So an odd line passes if all its
    fields have names, and its groups, in the ``chosen`` columns, are also a usual line's.
    """
    fields, widths = sheet.fields[lines], sheet.grid.widths[lines]
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    named = max(usual, *(at + 1 for at, name in enumerate(names) if name), 2)
    is_usual = (widths >= usual) & (fields[:, usual:] == "").all(axis=1)
    odd = (fields[:, named:] != "").any(axis=1)
    for at in (at for at in chosen if at < usual):
        odd |= ~pd.Index(fields[:, at]).isin(["", *fields[is_usual, at]])
    if odd.any():
        width, line = widths[odd.argmax()], sheet.grid.name_line(lines[odd.argmax()])
        cure = "If one holds the separator, put it in quotation marks."
        cure = cure if width > usual else "Put in the one that is missing, even if it is empty."
        raise ReadError(f"{line} has {width} fields where most have {usual}. {cure}")


def _choose_columns(
    sheet: Sheet, factors: list[int], names: list[str], lines: Integers, request: Request
) -> list[int]:
    if not request.names and len(factors) == 1:
        return factors
    name = {
        at: names[at] if names[at] and names.count(names[at]) == 1 else str(at)
        for at in sheet.columns
    }
    places = {str(at): at for at in name} | {label: at for at, label in name.items()}
    unknown = [label for label in request.names if label not in places]
    if request.names and not unknown:
        return list(dict.fromkeys(places[label] for label in request.names))

    groups = {at: set(sheet.fields[lines, at]) for at in factors}
    likely = [
        at
        for at in factors
        if 1 < len(groups[at]) < len(lines) and groups[at].isdisjoint([*_MISSING, "NA"])
    ]
    every = listed([name[at] for at in dict.fromkeys(likely + factors)], 3 * _MOST_OFFERED)
    fault = f"no one column is called {shown(unknown[0])}" if unknown else "it has several columns"
    option = f"{request.option}_name"
    offered = {option: Either([name[at]] for at in likely[:_MOST_OFFERED])} if likely else {}
    raise ReadError(
        f"{fault}. The groups could be {every}.", f"Choose with {{{option}}}.", **offered
    )


def _check_groups(groups: NDArray[Any], lines: Grid, request: Request, options: Options) -> None:
    """Refuses a group that is missing, or that seems to be a slip. ``groups`` is one factor."""
    for group in (distinct := dict.fromkeys(groups)):
        is_missing = group in _MISSING or (not lines.sep and is_formula(group))
        if not is_missing and (options.exact_labels or not np.isnan(number(group))):
            continue
        at = int((groups == group).argmax())
        if is_formula(group):
            raise ReadError(f"the group on {lines.name_line(at)} is {shown(group)}. {FOR_FORMULAS}")
        label = shown(request.labels[request.needed][at])
        but = f", but {shown(group)}" if group else ""
        error = ReadError(
            f"{request.side} {label} has no group on {lines.name_line(at)}{but}. Give it one, or "
            f"drop that {request.side} from the table."
        )
        keep = "If that is a group's name, pass {exact_labels}."
        raise error if is_missing else error.or_else(keep, exact_labels=True)
    if not options.exact_labels and (twins := find_twins(distinct)):
        raise ReadError(
            f"these groups differ only in case, spacing or punctuation: {describe_twins(twins)}.",
            "Spell them alike, or if they are meant to differ, pass {exact_labels}.",
            exact_labels=True,
        )
