"""How to read a file, how large it may be, and the error if it cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .._arguments import flag, whole_number

MAX_BYTES = 2**30
MAX_CELLS = 10**8
MAX_ROWS = 10**7
MAX_COLUMNS = 10**6


class ReadError(ValueError):
    """A file cannot be read as a 0/1 table, or could be read in two ways. The message says how
    to go on."""

    __module__ = "pyfastball"


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`."""

    edges: bool | tuple[str | int, ...]
    header: bool | None
    index: bool | str | None
    drop: tuple[str, ...] | None
    sep: str | None
    encoding: str | None
    skip: int
    name: str | None
    blank_as_absent: bool
    counts_as_present: bool
    blank_as_missing: bool = False

    @property
    def takes_blanks(self) -> bool:
        return self.blank_as_absent or self.blank_as_missing

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        edges, drop, sep = given["edges"], given["drop"], given["sep"]
        if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
            raise ValueError(f"sep must be one character, such as ';', not {sep!r}")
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
        given.setdefault("blank_as_missing", False)
        for name, others in [
            ("edges", tuple),
            ("header", type(None)),
            ("index", str | None),
            ("blank_as_absent", ()),
            ("counts_as_present", ()),
            ("blank_as_missing", ()),
        ]:
            if not isinstance(given[name], others):  # type: ignore[arg-type]
                given[name] = flag(given[name], name)
        if given["blank_as_absent"] and given["blank_as_missing"]:
            raise ValueError("pass blank_as_absent=True or blank_as_missing=True, not both")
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
    raise ReadError(f"the file has {fault}. Pass name= with one of {', '.join(map(repr, names))}.")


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
        raise ReadError(
            f"the file holds something that cannot be read here ({error}). Save the table by "
            "itself, or as CSV."
        ) from error
    except Exception as error:
        raise ReadError(verdict.format(f"{type(error).__name__}: {error}")) from error
