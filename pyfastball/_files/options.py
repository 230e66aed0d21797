"""How to read a file, how large it may be, and the error if it cannot be read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from .._advice import Advice
from .._arguments import flag, whole_number

MAX_BYTES = 2**30
MAX_CELLS = 10**8
MAX_ROWS = 10**7
MAX_COLUMNS = 10**6
# The options that are True or False, and what else each may be.
_FLAGS: dict[str, Any] = {"edges": tuple, "header": type(None), "index": str | None}
_FLAGS |= dict.fromkeys(["blank_as_absent", "blank_as_missing", "counts_as_present"], bool)


class ReadError(ValueError):
    """A file cannot be read as a 0/1 table, or could be read in two ways. The message says how
    to go on."""

    __module__ = "pyfastball"

    def __init__(self, fault: str = "", cure: str = "", **options: Any) -> None:
        super().__init__(Advice(fault, cure, **options) if cure else fault)


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`."""

    edges: bool | tuple[str | int, ...] = False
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
    #: What the reading has taken as likely. It makes one warning, if the file is read.
    assumed: list[Advice] = field(default_factory=list)
    #: Those of ``drop`` that have been met.
    dropped: set[str] = field(default_factory=set)

    def assume(self, fault: str, cure: str = "", **options: Any) -> None:
        self.assumed.append(Advice(fault, cure, **options))

    def drops(self, label: str) -> bool:
        """A stray quotation mark need not be typed."""
        met = {label, label.strip('" ')}.intersection(self.drop or ())
        self.dropped.update(met)
        return bool(met)

    @property
    def takes_blanks(self) -> bool:
        return self.blank_as_absent or self.blank_as_missing

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Picks them out of a caller's arguments, and checks them."""
        given = {name: arguments[name] for name in arguments.keys() & cls.__annotations__.keys()}
        edges, drop, sep = given["edges"], given["drop"], given["sep"]
        if sep is not None and (not isinstance(sep, str) or not sep or set(sep) & set('"\r\n')):
            raise ValueError(f"sep must be text such as ';' or '::', not {sep!r}")
        if isinstance(edges, tuple | list):
            given["edges"] = tuple(edges)
            named = all(isinstance(end, str) or type(end) is int for end in edges)
            if not named or len(edges) not in (2, 3) or len(set(edges)) < len(edges):
                raise ValueError(
                    "edges must name two different columns, and perhaps a third for the cell, by "
                    f"their labels or their positions from 0. It is {edges!r}."
                )
        if drop is not None:
            given["drop"] = tuple(map(str, [drop] if isinstance(drop, str | int) else drop))
        for name in _FLAGS.keys() & given.keys():
            if not isinstance(given[name], _FLAGS[name]):
                given[name] = flag(given[name], name)
        if given["blank_as_absent"] and given.get("blank_as_missing"):
            raise ValueError(
                Advice("", "pass only one of {blank_as_absent} and {blank_as_missing}")
            )
        given["skip"] = whole_number(given["skip"], "skip")
        return cls(**given)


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
    fault = f"more than one {what}" if wanted is None else f"no {what} {wanted!r}"
    cure = Advice(f"the file has {fault}.", "Pass {name} with one of")
    raise ReadError(Advice.joined(cure, f"{preview(names, 50)}."))


def preview(fields: Sequence[str], most: int = 6) -> str:
    return ", ".join([*(repr(str(f)) for f in fields[:most]), *["..."][: len(fields) > most]])


@contextmanager
def library_errors(
    verdict: str = "the file is damaged or cut short ({}). Save it again.",
) -> Iterator[None]:
    """Round a library's own work on a file. Each reports what it cannot take in many ways."""
    try:
        yield
    except (ReadError, ImportError, MemoryError):
        raise
    except NotImplementedError as error:
        fault = f"the file holds something that cannot be read here ({error})."
        raise ReadError(f"{fault} Save the table by itself, or as CSV.") from error
    except Exception as error:
        raise ReadError(verdict.format(f"{type(error).__name__}: {error}")) from error
