"""Parses the body of a file by its layout, and makes a table or edges of it."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import shown
from .._run.machine import thread_count
from .cells import Table, axis, dense_table, present, sparse_table
from .layout import are_row_labels, edge_layout, table_layout
from .options import Options, ReadError
from .rules import Fields
from .source import Body, Layout, Source
from .values import as_text


def table_from(source: Source, options: Options) -> Table:
    layout = (edge_layout if options.edges else table_layout)(source, options)
    labels, values = source.body(layout)
    if len(outside := np.argwhere(~np.isnan(values[:, len(layout.cells) :]))):
        line = source.look_up(layout, outside[0, 0], 0)[0]
        raise ReadError(f"{line} has a field outside the table's columns. Remove it.")
    body = Body(labels, values[:, : len(layout.cells)])
    return (_edges if options.edges else _table)(body, source, layout, options)


def _table(body: Body, source: Source, layout: Layout, options: Options) -> Table:
    (labels, values), names = body, layout.names
    first, seen = values[:, 0], len(source.head) - 1
    late = first[:seen].max(initial=0) <= 1 < first.max(initial=0) < np.inf
    if late and not labels and options.index is None:  # The head showed only the first labels.
        column = Fields(list(map(as_text, first.tolist())), [], options.counts_as_present)
        if are_row_labels(column, options):
            raise ReadError("the first column holds labels.", "Pass {index}.", index=True)
    name = names[layout.labels[0]] if names and labels else None
    rows = axis(labels[0].tolist() if labels else None, len(values), name)
    columns = axis(names and [names[at] for at in layout.cells], len(layout.cells))

    def look_up(i: int, j: int) -> tuple[str, Any]:
        return source.look_up(layout, i, layout.cells[j])

    table = dense_table(values, (rows, columns), options, look_up, layout.skip * bool(source.sep))
    if options.counts_as_present and table.size > 1 and table.to_numpy().all() and values.max() > 1:
        doubt = "every cell is 1 once counts are read as presence, so these may not be counts."
        options.assume(doubt, "If each line is an edge, pass {edges}.", edges=True)
    return table


def _edges(body: Body, source: Source, layout: Layout, options: Options) -> Table:
    names = [str(layout.names[at]) if layout.names else "" for at in layout.labels]
    if "" in names or names[0] == names[1]:
        names = ["row", "column"]
    with ThreadPoolExecutor(min(thread_count(None), 2)) as pool:
        (i, rows), (j, columns) = pool.map(_numbered, body.labels)
    if (rows == "").any() or (columns == "").any():
        line = source.look_up(layout, int(((rows == "")[i] | (columns == "")[j]).argmax()), 0)[0]
        raise ReadError(f"the edge on {line} lacks an end. Complete it or remove it.")
    for side, ends in zip((rows, columns), body.labels, strict=True):
        if ends.dtype.kind != "i":
            _mention_twins(side, options)
    ones = _are_edges(body.values, rows, source, layout, options)
    return sparse_table(i, j, ones, (rows.rename(names[0]), columns.rename(names[1])), options)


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


def _mention_twins(labels: pd.Index, options: Options) -> None:
    """Such as two labels that differ only by a no-break space."""
    forms: dict[str, str] = {}
    for label in labels if labels.str.contains("[^ -~]").any() else ():
        if (twin := forms.setdefault(unicodedata.normalize("NFKC", label), label)) != label:
            fault = f"{label!a} and {twin!a} differ only in ways that do not show."
            return options.assume(f"{fault} They were kept apart. If they are one, correct them.")


def _are_edges(
    values: NDArray[Any], rows: pd.Index, source: Source, layout: Layout, options: Options
) -> Mask | None:
    """Which lines are, if a column holds the cell. One that the user did not name is mentioned."""
    given = len(options.edges) if isinstance(options.edges, tuple) else 0
    for at, cells in zip(layout.cells, values.T, strict=True):
        places = (*layout.labels, at)
        names = tuple(str(layout.names[each]) if layout.names else "" for each in places)
        named: tuple[Any, ...] = names if all(names) else places
        column = f"column {shown(named[2])}"
        if given == 2:  # Then only a lone column that reads as cells can remove an edge.
            absent = (cells == 0) | (np.isnan(cells) & options.blank_as_absent)
            if np.isinf(cells).any() or not absent.any():
                continue
            reads = absent | (cells == 1) | ((cells > 0) & options.counts_as_present)
            if not (reads.all() and len(layout.cells) == 1 and layout.names):
                fault = f"{column} was passed over, though its 0s may mark absent edges."
                options.assume(fault, "If they do, pass {edges}.", edges=named)
                continue

        ignore = Advice("", "To ignore that column, pass {edges}.", edges=places[:2])
        if names[2]:
            ignore = Advice("", "To ignore that column, pass {drop}.", drop=[names[2]])
        ones = present(cells, partial(source.look_up, layout, column=at), options, ignore)
        ids = layout.names and all(map(str.isdigit, rows[:100]))
        if given < 3 and not ones.all():
            fault = f"{column} was taken for the cell, so {(~ones).sum():,} lines are not edges."
            options.assume(fault, "If that is right, pass {edges}.", edges=named)
            options.assumed.append(ignore)
        elif given < 3 and cells.max(initial=0) > 1 and (cells.min() > 1 or ids):
            fault = f"{column} was taken for the cell, but may be an end."
            options.assume(fault, "Name the columns, as in {edges}.", edges=named)
        return ones
    return None
