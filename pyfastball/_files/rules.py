"""The rules that tell labels from cells. In each list, the first that applies decides.

A rule's verdict is clear; or likely, which is read with a warning; or a toss-up, which is a
question. In an example, " / " ends a line.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Generic, NamedTuple, TypeVar

from .source import Quoted
from .values import Cell, meaning

Facts = TypeVar("Facts")

_NAME_OR_CELL = {"t", "f", "no", "na", "nan", "null"}


class Verdict(Enum):
    """On whether some fields are labels."""

    YES, LIKELY, TOSS_UP, UNLIKELY, NO = range(1, 6)


YES, LIKELY, TOSS_UP, UNLIKELY, NO = Verdict


@dataclass(frozen=True)
class Rule(Generic[Facts]):
    name: str
    example: str
    #: None leaves it to `LABELS`.
    verdict: Verdict | None
    applies: Callable[[Facts], object]


def first_of(rules: Sequence[Rule[Facts]], facts: Facts) -> Rule[Facts]:
    return next(rule for rule in rules if rule.applies(facts))


class Fields:
    """A first line or a first column of a table, and some of the cells beside it."""

    def __init__(self, fields: Sequence[str], cells: Sequence[str], counts: bool) -> None:
        self.fields, self.cells, self.counts = fields, [cell for cell in cells if cell], counts
        kinds = Counter(map(meaning, fields))
        self.words, self.zeros = kinds[Cell.TEXT], kinds[Cell.ZERO]
        self.numbers = kinds[Cell.COUNT] + kinds[Cell.NEGATIVE]
        self.binary = kinds[Cell.ZERO] + kinds[Cell.ONE]
        self.digits = sum(meaning(field) <= Cell.ONE and not field.isalpha() for field in fields)
        self.distinct = list(dict.fromkeys(fields))
        self.repeats = len(self.distinct) < len(fields)

    def is_quoted(self) -> bool:
        """Whether the file writes these as text, and the cells as numbers."""
        marked = all(isinstance(field, Quoted) for field in self.fields)
        bare = not any(isinstance(cell, Quoted) for cell in self.cells)
        return marked and bare and bool(self.cells and self.words + self.numbers + self.binary)

    def spell_cells(self) -> bool:
        """As T and F do, each once."""
        return len(self.fields) > 1 and not self.repeats and all(map(str.isalpha, self.fields))

    def count_up(self) -> bool:
        return self.distinct == list(map(str, range(len(self.distinct))))

    def is_a_run(self) -> bool:
        """As 101, 102, 103 is."""
        numbers = [int(field) for field in self.fields if field.isdecimal()]
        return len(numbers) > 2 and numbers == list(
            range(numbers[0], numbers[0] + len(self.fields))
        )

    def are_beside_digits(self) -> bool:
        return self.spell_cells() and bool(self.cells) and all(c[0].isdigit() for c in self.cells)


def _is_padded(field: str) -> bool:
    return bool(re.fullmatch(r"0\d+", field))


LABELS: list[Rule[Fields]] = [
    Rule("mostly words", "oak,elm,1", YES, lambda f: f.words and 2 * f.digits < len(f.fields)),
    Rule("a word among cells", "oak,0,1", TOSS_UP, lambda f: f.words),
    Rule(
        "words that may be cells",
        "T,F",
        TOSS_UP,
        lambda f: f.spell_cells() and {x.lower() for x in f.fields} <= _NAME_OR_CELL,
    ),
    Rule("leading zeros", "007,1,1", YES, lambda f: any(map(_is_padded, f.distinct))),
    Rule("only cells", "1,0,NA", NO, lambda f: not f.numbers),
    Rule(
        "numbers where no counts are",
        "2004,2005",
        YES,
        lambda f: not f.counts and f.numbers > max(f.binary, 1) and not (f.binary and f.repeats),
    ),
    Rule("repeats and a zero", "7,0,7", NO, lambda f: f.repeats and f.zeros and not f.count_up()),
    Rule("counts that repeat", "7,2,7", UNLIKELY, lambda f: f.repeats and f.counts),
    Rule("other numbers", "7,2,1", TOSS_UP, lambda f: True),
]


def judged(fields: Fields) -> Verdict:
    return first_of(LABELS, fields).verdict or TOSS_UP


#: For a first column that has a name, or no header above it.
INDEX: list[Rule[Fields]] = [
    Rule(
        "quoted beside numbers",
        '"0",1 / "1",0',
        YES,
        lambda f: f.is_quoted() and (not f.repeats or judged(f) is not NO),
    ),
    Rule(
        "yes and no beside digits",
        "yes,1 / no,0",
        TOSS_UP,
        lambda f: judged(f) is NO and f.binary == 2 and f.are_beside_digits(),
    ),
    Rule("otherwise", "oak,1 / elm,0", None, lambda f: True),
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

    def has_an_empty_corner(self) -> bool:
        if self.line.fields[0]:
            return False
        if self.labelled:
            return not self.line.repeats or judged(self.rest) not in (NO, UNLIKELY)
        return judged(self.rest) is YES or self.rest.fields == self.column == ["0", "1"]

    def has_pandas_names(self) -> bool:
        return len(self.line.fields) > 1 and not self.line.repeats and self.line.count_up()

    def starts_with_a_word(self) -> bool:
        return not self.labelled and meaning(self.line.fields[0]) == Cell.TEXT


HEADER: list[Rule[Top]] = [
    Rule("quoted above numbers", '"0","1" / 1,0', YES, lambda t: t.line.is_quoted()),
    Rule("an empty corner", ",1,2 / oak,1,0", YES, Top.has_an_empty_corner),
    Rule(
        "pandas' names",
        "0,1,2 / 1,0,1",
        YES,
        lambda t: t.has_pandas_names() and t.line.numbers and not t.line.counts,
    ),
    Rule("pandas' names, or cells", "0,1 / 1,0", TOSS_UP, Top.has_pandas_names),
    Rule(
        "a word above cells",
        "n,2004,2005 / 1,0,1",
        YES,
        lambda t: t.starts_with_a_word() and judged(t.rest) is YES,
    ),
    Rule(
        "yes and no above digits",
        "yes,no / 1,0",
        YES,
        lambda t: (
            judged(t.names) is NO
            and t.names.binary == len(t.names.fields)
            and t.names.are_beside_digits()
        ),
    ),
    Rule("otherwise", "1,1 / 1,0", None, lambda t: True),
]


class Edge(NamedTuple):
    """The first line of an edge list: its ends and perhaps a cell, and the fields below each."""

    fields: list[str]
    below: list[list[str]]
    #: For each end, whether its label comes again.
    again: list[bool]
    #: The lines that follow.
    edges: int

    def ends(self) -> list[tuple[str, list[str]]]:
        return list(zip(self.fields, self.below, strict=True))[:2]

    def stands_above_numbers(self) -> bool:
        for field, others in zip(self.fields, self.below, strict=True):
            kinds = set(map(meaning, others)) - {Cell.BLANK}
            bare = not any(isinstance(other, Quoted) for other in others)
            word = meaning(field) == Cell.TEXT and not self.again[0]
            if kinds and Cell.TEXT not in kinds and (word or (bare and isinstance(field, Quoted))):
                return True
        return False

    def is_numbered_from_0(self) -> bool:
        return self.fields == list(map(str, range(len(self.fields))))

    def counts_the_rest(self) -> bool:
        """As the number of nodes and then that of edges would."""
        nodes, rows = self.fields[0], self.below[0]
        if self.fields[-1] != str(self.edges) or not all(map(str.isdigit, [nodes, *rows])):
            return False
        return self.edges > 2 and max(map(int, rows)) <= int(nodes)

    def is_numbers(self) -> bool:
        cell = self.fields[2:] and meaning(self.fields[2]) != Cell.TEXT
        return bool(cell) or all(map(str.isdigit, self.fields[:2]))

    def is_a_default(self) -> bool:
        return ",".join(self.fields[:2]).lower() in _DEFAULT_HEADERS

    def alike(self) -> list[bool]:
        """For each end, whether it is spelled in the pattern of a label below it."""
        return [_pattern(field) in map(_pattern, set(others)) for field, others in self.ends()]

    def is_coded_alike(self) -> bool:
        return all(self.alike()) and all("9" in _pattern(field) for field in self.fields[:2])

    def breaks_both_patterns(self) -> bool:
        uniform = all(len(set(map(_pattern, set(others)))) == 1 for others in self.below[:2])
        return uniform and self.edges > 2 and not any(self.alike())

    def others_repeat(self) -> bool:
        return self.edges > 2 and all(len(set(others)) < len(others) for others in self.below[:2])


# What igraph, NetworkX, Gephi, R and this package call the two ends.
_DEFAULT_HEADERS = {
    "source,target",
    "from,to",
    "row,column",
    "row,col",
    "v1,v2",
    "x1,x2",
    "var1,var2",
}


def _pattern(label: str) -> str:
    """Such as "Aa a9" for "Rosa sp12"."""
    return re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", re.sub(r"\d+", "9", label)))


EDGE_HEADER: list[Rule[Edge]] = [
    Rule("a word above numbers", "user,item / 1,7", YES, Edge.stands_above_numbers),
    Rule(
        "pandas' names, found again",
        "0,1 / 0,2",
        UNLIKELY,
        lambda e: e.is_numbered_from_0() and any(e.again),
    ),
    Rule("pandas' names", "0,1 / 4,2", TOSS_UP, Edge.is_numbered_from_0),
    Rule("a count of the lines", "2,3 / 1,1 / 1,2 / 2,1", UNLIKELY, Edge.counts_the_rest),
    Rule("numbers", "1,7 / 2,8", NO, Edge.is_numbers),
    Rule(
        "a default name like the labels",
        "V1,V2 / P1,G3",
        LIKELY,
        lambda e: e.is_a_default() and (any(e.again) or e.is_coded_alike()),
    ),
    Rule("a default name", "from,to / ann,golf", YES, Edge.is_a_default),
    Rule("both labels again", "ann,golf / ann,yoga / bob,golf", NO, lambda e: all(e.again)),
    Rule("codes like the rest", "u1,p7 / u2,p8", NO, Edge.is_coded_alike),
    Rule("one label again", "bill,golf / ann,golf", UNLIKELY, lambda e: any(e.again)),
    Rule(
        "unlike both columns",
        "site,bird / A1,Jay / A2,Owl / A3,Tit",
        YES,
        Edge.breaks_both_patterns,
    ),
    Rule(
        "unlike a column",
        "author,paper / ann,p1 / bob,p2",
        LIKELY,
        lambda e: e.edges > 1 and not all(e.alike()),
    ),
    Rule("alone in not repeating", "site,tree / a,oak / a,elm / b,oak", LIKELY, Edge.others_repeat),
    Rule("like the rest", "ann,golf / bob,yoga", TOSS_UP, lambda e: True),
]
