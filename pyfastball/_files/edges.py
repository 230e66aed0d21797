"""Makes a sparse table of the body of an edge list."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import listed, shown
from .._containers.spelling import describe_twins
from .._run.machine import thread_count
from .cells import Entries, sparse_table
from .codes import MOST_CODES, decode, find_marks
from .options import Options, ReadError, advise_dropping
from .refusals import INSTEAD_OF_COUNTS, find_ones
from .source import Body, Layout, Source
from .values import numbers

#: Counts leave many cells 0, so a table that is fuller than this was more likely one of codes. Roll
#: calls list nearly every member for every vote.
_FULLEST_FROM_COUNTS = 0.9
#: Lines that are enough to show that a column holds many different words.
_SEEN = 1000


def edges_from(body: Body, source: Source, layout: Layout, options: Options) -> Entries:
    names = [str(layout.names[at]) if layout.names else "" for at in layout.labels]
    if "" in names or names[0] == names[1]:
        names = ["row", "column"]
    with ThreadPoolExecutor(min(thread_count(None), 2)) as pool:
        (i, rows), (j, columns) = pool.map(_numbered, body.labels)
    for side, ends in zip((rows, columns), body.labels, strict=True):
        if ends.dtype.kind != "i":
            _mention_twins(side, options)

    complete = None
    if (rows == "").any() or (columns == "").any():
        complete = (rows != "")[i] & (columns != "")[j]
        if not (options.blank_as_absent or options.filled_as_present):
            line = source.look_up(layout, int(complete.argmin()), 0)[0]
            cure = "Complete it, or if it records that nothing was found, pass {blank_as_absent}."
            raise ReadError(f"the edge on {line} lacks an end.", cure, blank_as_absent=True)
        (i, rows), (j, columns) = _without_blank(i, rows), _without_blank(j, columns)
    ones, counts = _read_cells(body.cells, rows, source, layout, options)
    if complete is not None:
        ones = complete if ones is None else ones & complete

    found = sparse_table(i, j, ones, (rows.rename(names[0]), columns.rename(names[1])), options)
    fill = found.matrix.ones / max(found.matrix.shape[0] * found.matrix.shape[1], 1)
    if counts and fill > _FULLEST_FROM_COUNTS and min(found.matrix.shape) > 1:
        share = "every cell is 1" if fill == 1 else f"{fill:.0%} of the cells are 1"
        doubt = f"{share} once counts are read as presence, so these may not be counts."
        options.assumed.append(Advice.joined(doubt, INSTEAD_OF_COUNTS))
    return found


def _numbered(ends: pd.Series) -> tuple[NDArray[Any], pd.Index]:
    """Each line's place among the labels, and those as text in order of first appearance."""
    if ends.dtype.kind != "i" or ends.empty or ends.min() < 0 or ends.max() > len(ends):
        codes, distinct = ends.factorize()
    else:  # Small ids need no hashing.
        ids = ends.to_numpy()
        first = np.full(ids.max() + 1, len(ids), np.int32)
        np.minimum.at(first, ids, np.arange(len(ids), dtype=np.int32))
        distinct = pd.Index(ids[np.sort(first[first < len(ids)])])
        first[distinct] = np.arange(len(distinct))
        codes = first[ids]
    return codes.astype(np.int32, copy=False), distinct.astype(str)


def _without_blank(places: NDArray[Any], labels: pd.Index) -> tuple[NDArray[Any], pd.Index]:
    """The lines that had the blank label are left with a place that means nothing."""
    kept = np.asarray(labels != "")
    if not kept.any():
        raise ReadError("every line lacks an end.", "Name the right columns with {edges}.")
    return (kept.cumsum() - 1).clip(0)[places], labels[kept]


def _mention_twins(labels: pd.Index, options: Options) -> None:
    """Such as two labels that differ only by a no-break space."""
    forms: dict[str, str] = {}
    for label in labels if labels.str.contains("[^ -~]").any() else ():
        if (twin := forms.setdefault(unicodedata.normalize("NFKC", label), label)) != label:
            fault = f"{describe_twins([(label, twin)])} differ only in ways that do not show."
            return options.assume(f"{fault} They were kept apart. If they are one, correct them.")


def _name_columns(layout: Layout, at: int) -> tuple[Any, ...]:
    """The two ends and that cell, as ``edges=`` takes them: by label if each has its own."""
    places = (*layout.labels, at)
    names = tuple(str(layout.names[each]) if layout.names else "" for each in places)
    unique = all(name and layout.names and layout.names.count(name) == 1 for name in names)
    return names if unique else places


def _read_cells(
    cells: NDArray[Any], rows: pd.Index, source: Source, layout: Layout, options: Options
) -> tuple[Mask | None, bool]:
    """Which lines are edges, if a column holds the cell, and whether it held counts.

    A column that the user did not name is mentioned.
    """
    given = len(options.edges) if isinstance(options.edges, tuple) else 0
    if options.has_codes and len(layout.cells) != 1:
        if options.present is None and not layout.cells:
            return None, False
        raise ReadError("it is not clear which column holds the cell.", "Name it, as in {cell}.")
    if not layout.cells:
        return None, False
    if given == 2 and not options.has_codes and not _is_lone_cell(cells, layout, options):
        _mention_passed_over(cells, layout, options)
        return None, False

    (at,), values = layout.cells, decode(cells[:, 0], options)
    named = _name_columns(layout, at)
    ignore = Advice("", "To ignore that column, pass {edges}.", edges=named[:2])
    if isinstance(named[2], str):
        ignore = advise_dropping(named[2:], options, "To ignore that column, pass")
    # Where a column has 0s, or was named as the cell, ignoring it would make edges of them.
    hint = "" if given == 3 or (values == 0).any() or find_marks(cells[:, 0]) else ignore
    ones = find_ones(cells[:, 0], values, partial(source.look_up, layout, column=at), options, hint)
    counts = bool(np.nanmax(values, initial=0) > 1)
    ids = layout.names and all(map(str.isdigit, rows[:100]))
    taken = f"column {shown(named[2])} was taken for the cell"
    if given < 3 and not ones.all() and not options.has_codes:
        fault = f"{taken}, so {(~ones).sum():,} lines are not edges."
        options.assume(fault, "If that is right, pass {edges}.", edges=named)
        options.assumed.append(ignore)
    elif given < 3 and counts and (values.min() > 1 or ids):
        options.assume(
            f"{taken}, but may be an end.", "Name the columns, as in {edges}.", edges=named
        )
    return ones, counts


def _is_lone_cell(cells: NDArray[Any], layout: Layout, options: Options) -> bool:
    """Whether the only other column has a name, and reads as cells with some 0s."""
    if len(layout.cells) != 1 or not layout.names:
        return False
    values = numbers(cells[:, 0])
    absent = (values == 0) | (np.isnan(values) & options.blank_as_absent)
    counts = (values > 0) & (values < np.inf) & options.counts_as_present
    return bool(absent.any() and (absent | (values == 1) | counts).all())


def _mention_passed_over(cells: NDArray[Any], layout: Layout, options: Options) -> None:
    """Columns that may say that some lines are not edges. Ids and counts also have 0s, so one is
    put forward as the cell only if it has nothing but 0s and 1s, or says so in words."""
    with_zeros = []
    for at, given in zip(layout.cells, cells.T, strict=True):
        named, values = _name_columns(layout, at), numbers(given)
        passed = f"column {shown(named[2])} was passed over, though it may mark absent edges."
        if np.isinf(values).any():
            # Most such columns are names, which their first lines show.
            marks = find_marks(given) if len(set(given[:_SEEN])) <= MOST_CODES + 1 else []
            if len(marks) == 1 and not np.isfinite(values).any():
                cure = "If it does, pass {edges} and {present}."
                return options.assume(passed, cure, edges=named, present=marks)
            if marks:
                return options.assume(passed, "If it does, pass {cell} and {present}.")
        elif ((values == 0) | (np.isnan(values) & options.blank_as_absent)).any():
            if (values == 1).any() and np.isin(values[~np.isnan(values)], (0, 1)).all():
                return options.assume(passed, "If it does, pass {edges}.", edges=named)
            with_zeros.append(named[2])
    if with_zeros:
        fault = f"{listed(with_zeros)} had 0s, and {'was' if len(with_zeros) == 1 else 'were'}"
        options.assume(f"{fault} passed over.", "If a 0 means no edge, pass {cell}.")
