"""Which lines of an edge list are edges. A line may also record that something was not found."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._advice import Advice
from .._array_types import Integers, Mask
from .._containers.cells import keyed, shown
from .._containers.melted import SHARE_OF_ZEROS
from .._containers.spelling import simplify
from .cells import FOR_COUNTS, MOST_CODES, PLAINLY_ABSENT, decode, find_ones, refuse_as_too_full
from .grid import Grid
from .options import Options, ReadError, advise_dropping
from .tables import Axes, name_cell
from .values import as_code, as_text, is_word

#: Names under which a column holds the cell, whatever its values.
_CELL = re.compile(
    r"(?i)^(n|(individual|total).?count|counts?|number|abundance|cover|freq(uency)?|value|weight"
    r"|rating|visits|presen(t|ce)|found|cell)$"
)
#: Counts leave many cells 0, so a fuller table than this was more likely one of codes. Roll calls
#: list nearly every member for every vote.
_FULLEST_FROM_COUNTS = 0.9
#: Lines that are enough to show that a column holds many different words.
_LINES_SEEN = 1000


class Records(NamedTuple):
    """The lines of an edge list, whose ends have been read."""

    body: Grid
    names: list[str] | None
    #: The columns of the two ends and perhaps of the cell, and those that have no use.
    chosen: list[list[int]]
    others: list[int]
    #: Each line's row and column, which is -1 if it lacks that end.
    ends: tuple[Integers, Integers]
    axes: Axes

    @property
    def fill(self) -> float:
        """The lines, as a share of the table's cells. It is 1 or more for a melted table."""
        height, width = map(len, self.axes)
        return len(self.body) / (height * width) if min(height, width) > 1 else 0

    def name(self, at: int) -> str | int:
        """A column as ``edges=`` takes it: by its label if it has its own, or else by position."""
        label = str(self.names[at]) if self.names else ""
        return label if label and self.names and self.names.count(label) == 1 else at

    def as_option(self, chosen: list[list[int]]) -> tuple[Any, ...]:
        return tuple(list(map(self.name, end)) if end[1:] else self.name(end[0]) for end in chosen)

    def advise_ignoring(self, at: int, options: Options) -> Advice:
        if isinstance(name := self.name(at), str):
            return advise_dropping([name], options, "To ignore that column, pass")
        cure = "To ignore that column, pass {edges} and {drop}."
        return Advice("", cure, edges=self.as_option(self.chosen[:2]), drop=[])

    def repeated(self, i: int, j: int, how: str = "more than once", cure: str = FOR_COUNTS) -> Any:
        """Raises the error for a cell with several lines. Another column may tell them apart."""
        fault = f"the cell at {name_cell(self.axes, i, j)} is given {how}."
        pairs, splits = pd.factorize(keyed(*self.ends))[0], {}
        for at in self.others:
            column = self.body.fields[:, at].compact().places
            if column.max() + 1 < len(pairs) and pd.Index(keyed(pairs, column)).is_unique:
                splits[at] = column.max()
        if not splits:
            raise ReadError(Advice.joined(fault, cure))
        at = min(splits, key=splits.__getitem__)
        # It most likely belongs to the nearer end, and in a tie to the one after it.
        side = min((0, 1), key=lambda side: abs(self.chosen[side][0] - at - 0.5))
        chosen = [sorted([*end, at]) if n == side else end for n, end in enumerate(self.chosen)]
        fault += f" Its lines differ in the column {shown(self.name(at))}."
        split = Advice(
            fault, "If that is part of the label, pass {edges}.", edges=self.as_option(chosen)
        )
        raise ReadError(Advice.joined(split, cure and "Otherwise they are merged.", cure))


def read_cells(records: Records, options: Options) -> Mask:
    """The lines that are edges."""
    complete: Mask = (records.ends[0] >= 0) & (records.ends[1] >= 0)
    cell = records.chosen[2] if records.chosen[2:] else records.others * options.has_codes
    if len(cell) > 1 or (not cell and options.present):
        raise ReadError("it is not clear which column holds the cell.", "Name it, as in {cell}.")
    if not cell:
        for at in records.others if options.doubts else ():
            _check_unused_column(records, at, options)
        return complete

    cells = records.body.fields[:, cell[0]]
    values, by_default = decode(cells, options), options.edges is True
    # Where a column has 0s, or was named as the cell, ignoring it would make edges of them.
    may_ignore = by_default and not (values == 0).any() and not _find_marks(records, cell[0])
    hint = records.advise_ignoring(cell[0], options) if may_ignore else ""
    ones = find_ones(cells, values, records.body.name_line, options, hint)
    if by_default and options.doubts and not options.has_codes:
        _check_third_column(records, values, options)
    is_full = records.fill * ones.mean() > _FULLEST_FROM_COUNTS if len(ones) else False
    if options.doubts and is_full and np.nanmax(values) > 1:
        refuse_as_too_full("nearly every cell would be 1", options)
    if not options.counts_as_present and not ones.all():
        _check_agreement(records, ones & complete, ~ones & complete, options)
    return ones & complete


def _check_agreement(records: Records, ones: Mask, zeros: Mask, options: Options) -> None:
    pairs = pd.Index(keyed(*records.ends))
    if (both := pairs[zeros].isin(pairs[ones])).any():
        # That option would also make 1s of codes that are numbers.
        are_numbers = any(not isinstance(as_code(code), str) for code in options.present or ())
        cure = Advice("", "If any 1 will do, pass {counts_as_present}.", counts_as_present=True)
        i, j = divmod(int(pairs[zeros][both][0]), 2**32)
        records.repeated(i, j, "both as 1 and as 0", "Keep one line." if are_numbers else cure)


def _check_third_column(records: Records, values: Any, options: Options) -> None:
    """Asks whether the third column is the cell, as ``edges=True`` has it. It may instead be a
    flag, or an end that follows a column of ids."""
    name = records.name(at := records.chosen[2][0])
    if _CELL.match(str(name)) or records.fill >= 1 or not len(values):
        return
    has_ids = records.names and all(map(str.isdigit, records.axes[0][:_LINES_SEEN]))
    is_flag = records.names and not options.counts_as_present and (values == 0).any()
    if is_flag or (np.nanmax(values) > 1 and (values.min() > 1 or has_ids)):
        fault = f"the third column, {shown(name)}, may or may not hold the cell."
        error = ReadError(
            fault, "If it does, pass {edges}.", edges=records.as_option(records.chosen)
        )
        if is_flag:
            raise error.or_else(records.advise_ignoring(at, options))
        raise error.or_else("If it is an end, name the two ends with {edges}.")


def _find_marks(records: Records, at: int) -> list[str]:
    """The words that mean present, in a column of a few words of which some plainly mean absent."""
    column = records.body.fields[:, at]
    if len(set(column[:_LINES_SEEN].texts())) > MOST_CODES + 1:
        return []
    words = list(filter(is_word, dict.fromkeys(map(as_text, column.compact().spellings))))
    marks = [word for word in words if simplify(word) not in PLAINLY_ABSENT]
    return marks if len(marks) < len(words) <= MOST_CODES else []


def _check_unused_column(records: Records, at: int, options: Options) -> None:
    """Refuses a column that was not named, if as the cell it would say that a line is no edge."""
    edges, name = records.as_option([*records.chosen, [at]]), records.name(at)
    cure = Advice("", "If it does, pass {edges}.", edges=edges)
    if marks := _find_marks(records, at):
        named = {"present": marks} if len(marks) == 1 else {}
        cure = Advice("", "If it does, pass {edges} and {present}.", edges=edges, **named)
    else:
        column = records.body.fields[:, at]
        if sum(map(is_word, seen := column[:_LINES_SEEN].texts())) > len(seen) / 2:
            return
        values = column.numbers()
        known = values[np.isfinite(values)]
        zeros, blanks = (known == 0).sum(), np.isnan(values).sum()
        are_ids = (
            zeros == 1
            and len(known) > 2
            and np.array_equal(np.sort(values), np.arange(len(values)))
        )
        is_likely = len(records.others) == 1 or records.fill >= 1 or _CELL.match(str(name))
        many_zeros = zeros > SHARE_OF_ZEROS * len(known) and not (known % 1).any()
        is_flag = np.isin(known, (0, 1)).all()
        if (
            are_ids
            or not len(known)
            or not zeros + blanks
            or not (is_likely or many_zeros or is_flag)
        ):
            return
    fault = f"the column {shown(name)} may say that some lines are not edges."
    raise ReadError(Advice.joined(fault, cure, records.advise_ignoring(at, options)))
