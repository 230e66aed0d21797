"""Chooses a sample sheet's columns of groups, and checks that no group is missing."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .._advice import Either
from .._array_types import Mask
from .._containers.cells import listed, shown
from .options import Options, ReadError
from .refusals import FOR_FORMULAS
from .sample_sheets import Sheet
from .values import Cell, is_formula, meaning

#: How R and spreadsheets write a missing value or an error. Others that are blank in a table, such
#: as "null", may be a group's name.
_MISSING = "", "NA", "#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"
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


def collect_groups(sheet: Sheet, chosen: list[int], lines: list[int]) -> pd.DataFrame:
    """Those fields, with the lines' numbers in the file as the index."""
    fields = {at: [sheet.columns[at][n] for n in lines] for at in chosen}
    for column in fields.values() if sheet.is_workbook else ():
        if formula := next(filter(is_formula, column), None):
            line = sheet.lines[lines[column.index(formula)]].number
            raise ReadError(f"the group on line {line} is {shown(formula)}. {FOR_FORMULAS}")
    return pd.DataFrame(fields, [sheet.lines[n].number for n in lines], dtype=object)


def choose_columns(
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


def check_groups(
    groups: pd.DataFrame, names: list[str], request: Request, options: Options
) -> pd.DataFrame:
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
    found = pd.unique(groups.to_numpy().ravel())
    if blank := [name for name in found if meaning(name) == Cell.BLANK]:
        options.assume(
            f"{listed(blank)} was taken for a group's name. If it means that the group is unknown, "
            f"give those {request.side}s one, or drop them from the table."
        )
    return groups.set_axis(names, axis=1).reset_index(drop=True)
