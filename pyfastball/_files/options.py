"""How to read a file, and how large it may be."""

from dataclasses import dataclass

MAX_BYTES = 2**30
MAX_CELLS = 10**8
MAX_ROWS = 10**7
MAX_COLUMNS = 10**6


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`."""

    edges: bool
    header: bool | None
    index: bool | None
    sep: str | None
    encoding: str | None
    skip: int
    name: str | None
    blank_as_absent: bool
    counts_as_present: bool


def check_size(rows: int, columns: int, stored: int | None = None) -> None:
    """``stored`` is the number of entries in a sparse table."""
    cells = rows * columns if stored is None else stored
    if rows > MAX_ROWS or columns > MAX_COLUMNS or cells > MAX_CELLS:
        raise ValueError(
            f"the table is {rows:,} x {columns:,} with {cells:,} stored cells, past the limit of "
            f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} stored cells. Load it "
            "yourself as a SciPy sparse array."
        )


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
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
        raise ValueError(f"the file has no {what} that holds a table")
    fault = f"more than one {what}" if wanted is None else f"no {what} {wanted!r}"
    raise ValueError(f"the file has {fault}. Pass name= with one of {', '.join(map(repr, names))}.")
