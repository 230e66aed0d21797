"""Parses the body of a file by its layout, and makes a table or edges of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._advice import Advice
from .cells import Table, axis, dense_table
from .codes import INSTEAD_OF_FILLED
from .edges import edges_from
from .layout import are_row_labels, edge_layout, table_layout
from .options import Options, ReadError
from .refusals import INSTEAD_OF_COUNTS
from .rules import Fields
from .source import Body, Layout, Source
from .values import as_text, numbers


def table_from(source: Source, options: Options) -> Table:
    if options.edges:
        layout = edge_layout(source, options)
    else:
        layout = table_layout(source, options, _has_unlabelled_line(source, options))
    labels, fields = source.body(layout)
    if len(outside := np.argwhere(~np.isnan(numbers(fields[:, len(layout.cells) :])))):
        line = source.look_up(layout, int(outside[0, 0]), 0)[0]
        raise ReadError(f"{line} has a field outside the table's columns. Remove it.")
    body = Body(labels, fields[:, : len(layout.cells)])
    return (edges_from if options.edges else _table)(body, source, layout, options)


def _has_unlabelled_line(source: Source, options: Options) -> bool:
    """If so, an empty label in ``drop`` means that row or column, and not the column of labels,
    whose header is often empty too."""
    if "" not in (options.drop or ()):
        return False
    trial = replace(options, assumed=[], dropped=set())
    layout = table_layout(source, trial, keep_corner=True)
    labels = source.body(layout).labels
    return "" in trial.dropped or bool(labels and 0 < (labels[0] == "").mean() < 1)


def _table(body: Body, source: Source, layout: Layout, options: Options) -> Table:
    (labels, cells), names = body, layout.names
    if not labels and options.index is None and options.present is None:
        _check_for_late_labels(numbers(cells[:, 0]), len(source.head) - 1, options)
    name = names[layout.labels[0]] if names and labels else None
    rows = axis(labels[0].tolist() if labels else None, len(cells), name)
    columns = axis(names and [names[at] for at in layout.cells], len(layout.cells))

    def look_up(i: int, j: int) -> tuple[str, Any]:
        return source.look_up(layout, i, layout.cells[j])

    table = dense_table(cells, (rows, columns), options, look_up, layout.skip * bool(source.sep))
    lenient = options.counts_as_present or options.filled_as_present
    all_ones = lenient and table.size > 1 and (table.to_numpy() == 1).all()
    if all_ones and options.filled_as_present:
        if not any(each.endswith(INSTEAD_OF_FILLED) for each in options.assumed):
            options.assumed.append(
                Advice.joined("every cell is filled, so is 1.", INSTEAD_OF_FILLED)
            )
    elif all_ones and numbers(cells).max() > 1:
        doubt = "every cell is 1 once counts are read as presence, so these may not be counts."
        edges = Advice("", "If each line is an edge, pass {edges}.", edges=True)
        narrow = len(layout.labels + layout.cells) <= 3
        options.assumed.append(Advice.joined(doubt, INSTEAD_OF_COUNTS, edges if narrow else ""))
    return table


def _check_for_late_labels(first: Any, seen: int, options: Options) -> None:
    """The head may have shown only the first labels, which were 0 and 1."""
    if first[:seen].max(initial=0) <= 1 < first.max(initial=0) < np.inf:
        column = Fields(list(map(as_text, first.tolist())), [], options.takes_numbers)
        if are_row_labels(column, options):
            raise ReadError("the first column holds labels.", "Pass {index}.", index=True)
