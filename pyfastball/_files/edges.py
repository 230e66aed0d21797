"""Makes a sparse table of a grid that has a line for each edge."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._advice import Advice
from .._array_types import Integers, Mask
from .._containers.cells import listed, shown
from .._containers.spelling import describe_twins, find_case_twins
from .grid import Fields, Grid
from .options import Options, ReadError, advise_keeping
from .records import Records, read_cells
from .rule import EITHER, is_header_of_edges, settle
from .sparse import Entries, make_entries
from .tables import find_column
from .trimming import Trimmed, trim
from .values import Quoted, as_text, is_word

#: Lines that are enough to show what a column of an edge list holds.
_LINES_SEEN = 1000


def read_edges(whole: Grid, options: Options) -> Entries:
    trimmed = trim(whole, options)
    grid, columns = trimmed.grid, list(trimmed.columns)
    named = options.edges if isinstance(options.edges, tuple) else ()
    named = tuple(end if isinstance(end, tuple) else (end,) for end in named)
    if any(isinstance(at, int) and not 0 <= at < grid.width for end in named for at in end):
        raise ReadError(f"the file has {grid.width} columns, counted from 0.", "Correct {edges}.")

    # R and pandas write a frame's row names too, with no name above them.
    numbered = len(columns) > 2 and not grid.line(0)[columns[0]] and options.header is not False
    numbered = numbered and len(set(grid.fields[1:_LINES_SEEN, columns[0]].texts())) == len(
        grid[1:_LINES_SEEN]
    )
    headed = _has_header(trimmed, named, numbered, options)
    names, body = grid.line(0) if headed else None, grid[int(headed) :]
    if not len(body) and not grid.has_header:
        raise ReadError(
            "there are no edges below the header.", "If it is one, pass {header}.", header=False
        )
    columns = [at for at in columns[numbered:] if not (names and options.drops(names[at]))]

    chosen = [
        [at if isinstance(at, int) else find_column(at, names, "edges") for at in end]
        for end in named
    ] or _choose_columns(columns, names)
    (i, rows), (j, column_labels) = (_read_end(body, end, names, options) for end in chosen[:2])
    if not (rows.name and column_labels.name) or rows.name == column_labels.name:
        rows, column_labels = rows.rename("row"), column_labels.rename("column")
    others = [at for at in columns if not any(at in end for end in chosen)]
    records = Records(body, names, chosen, others, (i, j), (rows, column_labels))
    return make_entries(i, j, read_cells(records, options), records.axes, options, records.repeated)


def _has_header(
    trimmed: Trimmed, named: Sequence[Sequence[str | int]], numbered: bool, options: Options
) -> bool:
    grid, first = trimmed.grid, trimmed.grid.line(0)
    places = [end[0] for end in named if isinstance(end[0], int)] or list(trimmed.columns[:3])
    what, filled = f"{grid.name_line(0)} ({listed(first, 6)})", list(filter(None, first))
    if grid.has_header or options.header is not None:
        headed = grid.has_header or bool(options.header)
    elif len(grid) > 3 and all(map(str.isdigit, filled)) and filled[-1] == str(len(grid) - 1):
        skip = int(grid.line_numbers[0])
        error = ReadError(f"{what} may count the edges.", "If so, pass {skip}.", skip=skip)
        is_edge = Advice("", "If it is an edge, pass {header}.", header=False)
        raise error if trimmed.was_short else error.or_else(is_edge)
    elif numbered or any(isinstance(at, str) for end in named for at in end) or not places[1:]:
        headed = True
    else:
        line = [first[at] for at in places]
        below = [grid.fields[1:_LINES_SEEN, at].texts() for at in places]

        def comes_again(label: str) -> bool:
            return any(grid.fields[1:, at].equal(label).any() for at in places[:2])

        verdict = is_header_of_edges(line, below, comes_again)
        if verdict is None and any(map(options.drops, first)):
            verdict = True
        headed = settle(verdict, f"{what} may be a header or an edge.", options, header=EITHER)
    if not headed:
        trimmed.check_no_row_was_lost(options)
    return headed


def _choose_columns(columns: list[int], names: list[str] | None) -> list[list[int]]:
    if len(columns) < 2:
        raise ReadError("an edge list has two columns, and this has one.", "Pass its {sep}.")
    if len(columns) > 3:
        found = listed([names[at] for at in columns], 12) if names else "counted from 0"
        fault = f"an edge list has two columns, or three with the cell, and this has {len(columns)}"
        raise ReadError(f"{fault}: {found}.", "Name the row's and the column's with {edges}.")
    return [[at] for at in columns]


def _read_end(
    body: Grid, columns: list[int], names: list[str] | None, options: Options
) -> tuple[Integers, pd.Index]:
    """The labels in order of first appearance, and each line's place among them.

    The place is -1 where a line lacks this end. Several columns make one label.
    """
    places, labels = _read_labels(body, columns[0], options)
    for at in columns[1:]:
        inner_places, inner = _read_labels(body, at, options)
        lacking, size = (places < 0) | (inner_places < 0), len(inner)
        pairs = places.astype(np.int64) * size + inner_places
        places[~lacking], pairs = pd.factorize(pairs[~lacking])
        places[lacking], labels = -1, labels[pairs // size] + " " + inner[pairs % size]
    if columns[1:] and not labels.is_unique:
        raise ReadError(
            f"different labels would both become {shown(labels[labels.duplicated()][0])} when "
            "their columns are joined. Change one of them."
        )
    return places, labels.rename(" ".join(names[at] for at in columns) if names else None)


def _read_labels(body: Grid, at: int, options: Options) -> tuple[Integers, pd.Index]:
    column = body.fields[:, at].compact()
    fields = column.spellings.tolist()
    texts = list(map(str, fields if body.sep else map(as_text, fields)))
    if "NA" in texts and _quotes_all_text(body):  # R does, and then its bare NA is a missing value.
        texts = ["" if field == "NA" and type(field) is str else str(field) for field in fields]
    merged, labels = pd.Index(texts, dtype=str).factorize()
    if (blank := np.flatnonzero(labels == "")).size:
        merged, labels = (
            np.where(merged == blank, -1, merged - (merged > blank)),
            labels.delete(blank),
        )
    places = merged.astype(np.int32)[column.places]
    if not options.exact_labels and (twins := find_case_twins(texts)):
        raise ReadError(
            f"these labels differ only in case or spacing: {describe_twins(twins)}.",
            "Spell them alike, or if they are meant to differ, pass {exact_labels}.",
            exact_labels=True,
        )
    if (merged < 0).any():
        _check_missing_ends(body, at, places < 0, len(labels), options)
    return places, labels


def _quotes_all_text(body: Grid) -> bool:
    fields: Fields = body.fields[:_LINES_SEEN]
    bare = [field for field in fields.texts() if not isinstance(field, Quoted)]
    return bool(body.sep) and not any(map(is_word, bare))


def _check_missing_ends(body: Grid, at: int, lacking: Mask, labels: int, options: Options) -> None:
    """A line may record that nothing was found. But a label may also hold for the lines below it,
    as in a spreadsheet's merged cells. It is then in the first column, or most lines lack it."""
    fault = f"the edge on {body.name_line(int(lacking.argmax()))} lacks an end."
    if lacking.all():
        raise ReadError("every line lacks an end.", "Name the right columns with {edges}.")
    heads_blocks = labels == (~lacking).sum() and not lacking[0]
    heads_blocks = heads_blocks and not body.fields[lacking, at].equal("NA").any()
    if (
        options.doubts
        and heads_blocks
        and (body.fields[:, :at].equal("")[lacking].all() or lacking.mean() > 0.5)
    ):
        cure = (
            f"{fault} Each label seems to be written once for a block of lines. Write it on each."
        )
        raise ReadError(cure).or_else(advise_keeping(options, "If those lines have no edge"))
    if not (options.blank_as_absent or options.filled_as_present):
        cure = "Complete it, or if it records that nothing was found, pass {blank_as_absent}."
        raise ReadError(fault, cure, blank_as_absent=True)
