"""The rules that tell labels from cells. In each list, the first that applies decides.

A rule's verdict is clear; or likely, which is read with a warning; or a toss-up, which is a
question. In an example, " / " ends a line.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from .source import Quoted
from .values import Cell, meaning

Facts = TypeVar("Facts")


class Verdict(Enum):
    """On whether some fields are labels."""

    YES, LIKELY, TOSS_UP, UNLIKELY, NO = range(5)


YES, LIKELY, TOSS_UP, UNLIKELY, NO = Verdict


@dataclass(frozen=True)
class Rule(Generic[Facts]):
    name: str
    example: str
    verdict: Verdict
    applies: Callable[[Facts], object]


def first_of(rules: Sequence[Rule[Facts]], facts: Facts) -> Verdict | None:
    return next((rule.verdict for rule in rules if rule.applies(facts)), None)


class Fields:
    """A first line or a first column of a table, and some of the cells beside it."""

    def __init__(
        self, fields: Sequence[str], cells: Sequence[str], counts: bool, codes: bool = False
    ) -> None:
        """``counts`` and ``codes`` say whether numbers, and words, may be cells."""
        self.codes = codes
        self.fields, self.cells, self.counts = fields, [cell for cell in cells if cell], counts
        kinds = Counter(map(meaning, fields))
        self.words, self.zeros = kinds[Cell.TEXT], kinds[Cell.ZERO]
        self.numbers = kinds[Cell.COUNT] + kinds[Cell.NEGATIVE]
        self.binary = kinds[Cell.ZERO] + kinds[Cell.ONE]
        self.distinct = list(dict.fromkeys(fields))
        self.repeats = len(self.distinct) < len(fields)

    def verdict(self) -> Verdict:
        return first_of(LABELS, self) or TOSS_UP

    def are_quoted(self) -> bool:
        """Whether the file writes these as text, and the cells as numbers."""
        marked = all(isinstance(field, Quoted) for field in self.fields)
        bare = not any(isinstance(cell, Quoted) for cell in self.cells)
        return marked and bare and bool(self.cells and self.words + self.numbers + self.binary)

    def are_codes(self) -> bool:
        """Whether most are blank or are found among the cells, where words may be cells."""
        cells = {"", *self.cells}
        alike = sum(field in cells for field in self.fields)
        return self.codes and self.words > 0 and 2 * alike > len(self.fields)

    def have_a_gap(self) -> bool:
        """Where words may be cells, a blank among them is as a cell would be."""
        return self.codes and self.are_words() and not all(self.fields)

    def are_words(self) -> bool:
        digits = sum(meaning(field) <= Cell.ONE and not field.isalpha() for field in self.fields)
        return self.words > 0 and 2 * digits < len(self.fields)

    def are_spelled_out(self) -> bool:
        words = len(self.fields) > 1 and not self.repeats and all(map(str.isalpha, self.fields))
        return words and bool(self.cells) and all(cell[0].isdigit() for cell in self.cells)

    def are_padded(self) -> bool:
        return any(re.fullmatch(r"0\d+", field) for field in self.distinct)

    def count_up(self) -> bool:
        return self.distinct == list(map(str, range(len(self.distinct))))

    def are_in_order(self) -> bool:
        """As ids that count up are, whether each is repeated or they all start again."""
        steps = [int(after) - int(before) for before, after in pairwise(self.fields)]
        return min(steps) >= 0 or 0 not in steps

    def repeat_like_cells(self) -> bool:
        return self.repeats and (not self.numbers or (self.zeros > 0 and not self.count_up()))

    def are_too_large(self) -> bool:
        mostly = self.numbers > max(self.binary, 1) and not (self.binary and self.repeats)
        return mostly and not self.counts


#: For a first column, or a first line that `HEADER` leaves open. Anything else is a toss-up.
LABELS: list[Rule[Fields]] = [
    Rule(
        "codes that repeat",
        "x,-,x / -,x,x",
        NO,
        lambda f: f.are_codes() and f.repeats and all(f.fields),
    ),
    Rule("codes, or labels", "x,- / -,x", TOSS_UP, Fields.are_codes),
    Rule("words with a gap", "oak,,elm / x,-,x", LIKELY, Fields.have_a_gap),
    Rule("words", "oak,elm,1", YES, Fields.are_words),
    Rule("quoted", '"0","1" / 1,0', YES, lambda f: f.are_quoted() and not f.repeat_like_cells()),
    Rule("a word among cells", "oak,0,1", TOSS_UP, lambda f: f.words),
    Rule("leading zeros", "007,1,1", YES, Fields.are_padded),
    Rule("spelled out beside digits", "yes,no / 1,0", LIKELY, Fields.are_spelled_out),
    Rule("only cells", "1,0,NA", NO, lambda f: not f.numbers),
    Rule("numbers where no counts are", "2004,2005", YES, Fields.are_too_large),
    Rule("repeats and a zero", "7,0,7", NO, Fields.repeat_like_cells),
    Rule("counts that repeat", "7,2,7", UNLIKELY, lambda f: f.repeats and f.counts),
]


class Top(NamedTuple):
    """The first line of a table, whole and without its corner, and the column below that corner."""

    line: Fields
    rest: Fields
    column: list[str]
    #: Whether that column may hold labels.
    labelled: bool

    @property
    def names(self) -> Fields:
        return self.rest if self.labelled or not self.line.fields[0] else self.line

    def verdict(self) -> Verdict:
        return first_of(HEADER, self) or self.names.verdict()

    def has_an_empty_corner(self) -> bool:
        if self.line.fields[0]:
            return False
        if self.labelled:
            return not self.line.repeats or self.rest.verdict() not in (NO, UNLIKELY)
        return self.rest.fields == self.column == ["0", "1"]

    def names_the_ids(self) -> bool:
        word = meaning(self.line.fields[0]) == Cell.TEXT
        ids = bool(self.column) and Cell.TEXT not in map(meaning, self.column)
        return self.labelled and self.rest.fields == ["0", "1"] and word and ids

    def counts_up(self) -> bool:
        return len(self.line.fields) > 1 and not self.line.repeats and self.line.count_up()

    def cannot_be_cells(self) -> bool:
        return self.counts_up() and self.line.numbers > 0 and not self.line.counts


HEADER: list[Rule[Top]] = [
    Rule("quoted above numbers", '"0","1" / 1,0', YES, lambda top: top.line.are_quoted()),
    Rule("an empty corner", ",1,2 / oak,1,0", YES, Top.has_an_empty_corner),
    Rule("a word above numbers", "id,0,1 / 7,1,0 / 8,0,1", LIKELY, Top.names_the_ids),
    Rule("pandas' names", "0,1,2 / 1,0,1", YES, Top.cannot_be_cells),
    Rule("pandas' names, or cells", "0,1 / 1,0", TOSS_UP, Top.counts_up),
    Rule("spelled out above digits", "yes,no / 1,0", YES, lambda top: top.names.are_spelled_out()),
]


class Edge(NamedTuple):
    """The first line of an edge list: its ends and perhaps a cell, and the fields below each."""

    fields: list[str]
    below: list[list[str]]
    #: For each end, whether its label comes again.
    again: list[bool]
    #: The lines that follow.
    edges: int

    def verdict(self) -> Verdict:
        return first_of(EDGE_HEADER, self) or TOSS_UP

    def is_above_numbers(self) -> bool:
        for field, others in zip(self.fields, self.below, strict=True):
            kinds = set(map(meaning, others)) - {Cell.BLANK}
            bare = not any(isinstance(other, Quoted) for other in others)
            word = meaning(field) == Cell.TEXT and not self.again[0]
            if kinds and Cell.TEXT not in kinds and (word or (bare and isinstance(field, Quoted))):
                return True
        return False

    def counts_the_rest(self) -> bool:
        return self.edges > 2 and self.fields[-1] == str(self.edges) and self.fields[0].isdigit()

    def is_numbers(self) -> bool:
        cell = self.fields[2:] and meaning(self.fields[2]) != Cell.TEXT
        return bool(cell) or all(map(str.isdigit, self.fields[:2]))

    def is_default(self) -> bool:
        return ",".join(self.fields[:2]).lower() in _DEFAULTS

    def alike(self) -> list[bool]:
        """For each end, whether it is spelled in the pattern of a label below it."""
        ends = zip(self.fields[:2], self.below, strict=False)
        return [_pattern(field) in map(_pattern, set(others)) for field, others in ends]

    def is_coded(self) -> bool:
        return all(self.alike()) and all("9" in _pattern(field) for field in self.fields[:2])

    def may_be_labels(self) -> bool:
        return self.is_default() and (any(self.again) or self.is_coded())

    def is_odd(self) -> bool:
        return self.edges > 1 and not all(self.alike())

    def stands_out(self) -> bool:
        uniform = all(len(set(map(_pattern, set(others)))) == 1 for others in self.below[:2])
        return uniform and self.edges > 2 and not any(self.alike())

    def others_repeat(self) -> bool:
        return self.edges > 2 and all(len(set(others)) < len(others) for others in self.below[:2])


# What igraph, NetworkX, Gephi, R and this package call the two ends.
_DEFAULTS = {"source,target", "from,to", "row,column", "row,col", "v1,v2", "x1,x2", "var1,var2"}


def _pattern(label: str) -> str:
    """Such as "Aa a9" for "Rosa sp12"."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "9", label)))


#: Anything else, such as "ann,golf / bob,yoga", is a toss-up.
EDGE_HEADER: list[Rule[Edge]] = [
    Rule("a word above numbers", "user,item / 1,7", YES, Edge.is_above_numbers),
    Rule("pandas' names", "0,1 / 0,2", UNLIKELY, lambda e: e.fields in (["0", "1"], [*"012"])),
    Rule("a count of the lines", "2,3 / 1,1 / 1,2 / 2,1", UNLIKELY, Edge.counts_the_rest),
    Rule("numbers", "1,7 / 2,8", NO, Edge.is_numbers),
    Rule("a default name, or labels", "V1,V2 / P1,G3", LIKELY, Edge.may_be_labels),
    Rule("a default name", "from,to / ann,golf", YES, Edge.is_default),
    Rule("both labels again", "ann,golf / ann,yoga / bob,golf", NO, lambda e: all(e.again)),
    Rule("codes like the rest", "u1,p7 / u2,p8", NO, Edge.is_coded),
    Rule("one label again", "bill,golf / ann,golf", UNLIKELY, lambda e: any(e.again)),
    Rule("unlike both columns", "site,bird / A1,Jay / A2,Owl / A3,Tit", YES, Edge.stands_out),
    Rule("unlike a column", "author,paper / ann,p1 / bob,p2", LIKELY, Edge.is_odd),
    Rule("alone in not repeating", "site,tree / a,oak / a,elm / b,oak", LIKELY, Edge.others_repeat),
]
