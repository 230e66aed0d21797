"""Groups without labels, which are in the table's order. One lost line would shift them."""

from collections import Counter
from itertools import pairwise

import pandas as pd

from .._containers.cells import shown
from .._containers.labels import is_default_index
from .._containers.spelling import simplify
from .._display import counted
from .factors import Request, check_groups, choose_columns, collect_groups
from .options import Options, ReadError
from .sample_sheets import Sheet, is_comment
from .text import WHOLE_LINES
from .values import Cell, meaning

#: Spaces and bars may well stand within a group's name.
SURE_SEPARATORS = "\t", ";", ","


def is_in_order(sheet: Sheet, tried: list[Sheet], request: Request) -> bool:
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
        other.is_split and (all_differ or other.sep in SURE_SEPARATORS) for other in tried
    )


def read_in_order(sheet: Sheet, request: Request, options: Options) -> pd.DataFrame:
    count = len(request.labels)
    factors = [at for at in sheet.filled if at != sheet.row_numbers]
    lines = list(range(len(sheet.lines)))
    while len(lines) > count and is_comment(sheet.lines[lines[0]].fields[0]):
        del lines[0]
    first, *rest = (sheet.columns[factors[0]][n] for n in lines)
    surely_headed = bool(request.names) or not sheet.sep or sheet.row_numbers is not None
    span = sheet.lines[-1].number - sheet.lines[lines[0]].number + 1
    if len(lines) < span and count in (span, span - 1):
        numbers = (sheet.lines[n].number for n in lines)
        gap = next(before + 1 for before, after in pairwise(numbers) if after > before + 1)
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
    chosen = choose_columns(sheet, factors, names, lines, request)
    groups = collect_groups(sheet, chosen, lines)
    groups = groups if request.needed is None else groups[request.needed]
    return check_groups(groups, [names[at] for at in chosen], request, options)


def _may_be_a_header(first: str, rest: list[str]) -> bool:
    """For a first line that is found nowhere else: if few others are, or they are all numbers."""
    alone = sum(count == 1 for count in Counter(rest).values())
    above_numbers = meaning(first) == Cell.TEXT and Cell.TEXT not in map(meaning, set(rest))
    return above_numbers or 2 * alone < len(rest)
