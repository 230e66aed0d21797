"""How to read a file, how large it may be, and the error if it cannot be read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NoReturn, TypeAlias

import numpy as np

from .._advice import Advice
from .._arguments import flag, whole_number
from .._containers.cells import listed, shown
from .._display import clipped
from .._extras import is_incidental
from .values import as_text, is_word

#: A column of an edge list, by label or position, or several that make one label.
End: TypeAlias = str | int | Sequence[str | int]

MAX_BYTES = 2**30
MAX_CELLS = 10**8
MAX_ROWS = 10**7
MAX_COLUMNS = 10**6
# The options that are True or False, and what else each may be.
_FLAGS: dict[str, Any] = {"edges": tuple, "header": type(None), "index": str | None}
_FLAGS |= dict.fromkeys(["blank_as_absent", "blank_as_missing", "counts_as_present"], bool)
_FLAGS |= dict.fromkeys(["filled_as_present", "exact_labels"], bool)
#: Characters of flags that a cure spells out. Roary's thirteen columns of notes just fit.
_LONGEST_CURE = 360
#: Characters of a library's own message, which is about two lines.
_LONGEST_QUOTED = 200


class ReadError(ValueError):
    """A file cannot be read as a 0/1 table, or could be read in two ways.

    It is a ValueError, whose message says how to go on.

    See Also
    --------
    read : Has the options that the message names.

    Examples
    --------
    >>> import io, pyfastball as pf
    >>> try:
    ...     pf.read(io.StringIO("site,bee,fly\\nrose,4,0\\nlily,0,1"))
    ... except pf.ReadError as error:
    ...     print("counts_as_present=True" in str(error))
    True
    """

    __module__ = "pyfastball"

    def __init__(self, fault: str = "", cure: str = "", **options: Any) -> None:
        super().__init__(Advice(fault, cure, **options) if cure else fault)

    def or_else(self, cure: str, **options: Any) -> "ReadError":
        """The same error, with another way forward."""
        more = cure if isinstance(cure, Advice) else Advice("", cure, **options)
        return ReadError(Advice.joined(self.args[0], more))


class SeveralTablesError(ReadError):
    """The file has several sheets or objects, and none was chosen."""

    names: list[str]


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`."""

    edges: bool | tuple[Any, ...] = False
    header: bool | None = None
    index: bool | str | None = None
    drop: tuple[str, ...] | None = None
    sep: str | None = None
    encoding: str | None = None
    skip: int = 0
    name: str | None = None
    blank_as_absent: bool = False
    blank_as_missing: bool = False
    counts_as_present: bool = False
    present: tuple[str, ...] | None = None
    filled_as_present: bool = False
    exact_labels: bool = False
    #: Whether it is a sheet that describes a table's rows or columns, and has no cells.
    sample_sheet: bool = False
    #: Those of ``drop`` that have been met.
    dropped: set[str] = field(default_factory=set)

    def drops(self, label: str) -> bool:
        """A stray quotation mark need not be typed."""
        met = {label, label.strip('" ')}.intersection(self.drop or ())
        self.dropped.update(met)
        return bool(met)

    @property
    def doubts(self) -> bool:
        """Whether to refuse what may not be data. ``drop=[]`` says that all of it is."""
        return self.drop != ()

    @property
    def takes_blanks(self) -> bool:
        return self.blank_as_absent or self.blank_as_missing or self.filled_as_present

    @property
    def has_codes(self) -> bool:
        """Whether a cell may be any word or number."""
        return self.present is not None or self.filled_as_present

    @property
    def takes_numbers(self) -> bool:
        """Whether numbers other than 0 and 1 may be cells, and so need not be labels."""
        return self.counts_as_present or not all(map(is_word, self.present or ()))

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Picks them out of a caller's arguments, and checks them."""
        given = {name: arguments[name] for name in arguments.keys() & cls.__annotations__.keys()}
        edges, drop, sep = given["edges"], given["drop"], given["sep"]
        if sep is not None and (not isinstance(sep, str) or not sep or set(sep) & set('"\r\n')):
            raise ValueError(f"sep must be text such as ';' or '::', not {sep!r}")
        if isinstance(edges, tuple | list):
            given["edges"] = _checked_edges(edges)
        if drop is not None:
            given["drop"] = tuple(map(str, [drop] if isinstance(drop, str | int) else drop))
        if given["present"] is not None:
            given["present"] = _checked_present(given["present"])
        for name in _FLAGS.keys() & given.keys():
            if not isinstance(given[name], _FLAGS[name]):
                given[name] = flag(given[name], name)
        for one, other in [
            ("blank_as_absent", "blank_as_missing"),
            ("present", "filled_as_present"),
        ]:
            if given[one] and given.get(other):
                raise ValueError(Advice("", f"pass only one of {{{one}}} and {{{other}}}"))
        given["skip"] = whole_number(given["skip"], "skip")
        return cls(**given)


def _checked_edges(given: Sequence[Any]) -> tuple[Any, ...]:
    ends = tuple(tuple(end) if isinstance(end, list | tuple) else end for end in given)
    columns = [at for end in ends for at in (end if isinstance(end, tuple) and end else [end])]
    named = all(isinstance(at, str) or type(at) is int for at in columns)
    if not named or len(ends) not in (2, 3) or len(set(columns)) < len(columns):
        raise ValueError(
            "edges must name two different columns, and perhaps a third for the cell, by their "
            f"labels or their positions from 0. An end may be a list of columns. It is {given!r}."
        )
    return ends


def _checked_present(given: Any) -> tuple[str, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values or not all(isinstance(value, str | Real | np.bool_) for value in values):
        raise ValueError(
            f"present must be the words or numbers that mean a 1, such as ['yea', 1], not "
            f"{shown(given)}"
        )
    return tuple(as_text(value).strip() for value in values)


def advise_dropping(labels: Iterable[str], options: Options, start: str = "Pass") -> Advice:
    """Advises a ``drop`` that also has the labels which are dropped already."""
    drop = list(dict.fromkeys([*(options.drop or ()), *map(str, labels)]))
    if sum(len(f" --drop '{label}'") for label in drop[len(options.drop or ()) :]) > _LONGEST_CURE:
        return Advice("", f"{start} {{drop}} with each, or remove them from the file.")
    return Advice("", f"{start} {{drop}}.", drop=drop)


def advise_keeping(options: Options, condition: str) -> Advice:
    if options.drop:  # The one option cannot say both.
        cure = "remove what you drop from the file itself, and pass {drop}."
        return Advice.joined(f"{condition},", Advice("", cure, drop=[]))
    return Advice("", f"{condition}, pass {{drop}}.", drop=[])


def refuse_as_no_data(fault: str, labels: Iterable[str], options: Options) -> NoReturn:
    dropping = advise_dropping(labels, options, "To leave that out, pass")
    raise ReadError(Advice.joined(fault, dropping, advise_keeping(options, "If it is data")))


def check_size(rows: int, columns: int, stored: int | None = None) -> None:
    """``stored`` is the number of entries in a sparse table."""
    cells = rows * columns if stored is None else stored
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        raise ReadError(
            f"the table is {rows:,} x {columns:,} with {cells:,} stored cells, past the limit of "
            f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} stored cells. Read a "
            "list of its edges with EdgeList.read, or load it yourself as a SciPy sparse array."
        )


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise ReadError(
            f"the file holds more than the limit of {MAX_BYTES:,} bytes. Save it as an edge list "
            "or in Matrix Market form."
        )


def choose(names: list[str], wanted: str | None, what: str) -> str:
    """The sheet or object that the user named, or the only one."""
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is not None and wanted in names:
        return wanted
    if not names:
        raise ReadError(f"the file has no {what} that holds a table")
    fault = f"more than one {what}" if wanted is None else f"no {what} {shown(wanted)}"
    cure = Advice(f"the file has {fault}.", "Pass {name} with one of")
    error = SeveralTablesError(Advice.joined(cure, f"{listed(names, 50)}."))
    error.names = names
    raise error


@contextmanager
def library_errors(
    verdict: str = "the file is damaged or cut short ({}). Save it again.",
) -> Iterator[None]:
    """Turns the many errors by which a library rejects a file into a `ReadError`."""
    try:
        yield
    except (ReadError, ImportError):
        raise
    except NotImplementedError as error:
        said = clipped(str(error), _LONGEST_QUOTED)
        fault = f"the file holds something that cannot be read here ({said})."
        raise ReadError(f"{fault} Save the table by itself, or as CSV.") from error
    except Exception as error:
        if is_incidental(error):
            raise
        said = clipped(f"{type(error).__name__}: {error}", _LONGEST_QUOTED)
        raise ReadError(verdict.format(said)) from error
