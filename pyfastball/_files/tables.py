"""Parses the body of a file by its layout, and checks it in bulk."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import shown
from .._run.machine import thread_count
from .._warnings import PyfastballWarning, warn
from .cells import Entries, axis, check_dropped, dense_table, entries, present
from .grid import ask
from .layout import are_labels, decide
from .options import Options, ReadError, check_size
from .source import Layout, Source
from .values import as_text

Table: TypeAlias = "pd.DataFrame | Entries"


def table_from(source: Source, options: Options) -> Table:
    layout = decide(source, options)
    if options.edges:
        check_size(0, 0, source.height)
    labels: list[list[pd.Series]] = [[] for _ in layout.labels]
    blocks, done, known = [], 0, dict[str, str]()
    for block in source.body(layout):
        outside = np.argwhere(~np.isnan(block.values[:, len(layout.cells) :]))
        if len(outside):
            line = source.look_up(layout, done + int(outside[0, 0]), 0)[0]
            raise ReadError(f"line {line} has a field outside the table's columns. Remove it.")
        for parts, some in zip(labels, block.labels, strict=True):
            parts.append(_shared(some, known) if some.dtype == object else some)
        blocks.append(block.values[:, : len(layout.cells)])
        done += len(block.values)
    if not blocks:
        raise ReadError("there are no rows below the header")
    values = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
    build = _edges if options.edges else _table
    with ThreadPoolExecutor(min(thread_count(None), 2)) as pool:
        numbered = list((pool.map if done > 10**5 else map)(_joined, labels))
    return build(values, numbered, source, layout, options)


Numbered: TypeAlias = tuple[NDArray[Any], pd.Index]


def _shared(labels: pd.Series, known: dict[str, str]) -> pd.Series:
    """With one Python string for each label in the whole file, which saves most of the memory."""
    codes, distinct = pd.factorize(labels.to_numpy())
    kept = [known.setdefault(label, label) for label in map(str, distinct.tolist())]
    return pd.Series(np.array(kept, object)[codes], dtype=object)


def _joined(parts: list[pd.Series]) -> Numbered:
    """Each line's place among the labels, and those as text in order of first appearance."""
    if len({part.dtype for part in parts}) > 1:
        parts = [part.astype(str) for part in parts]
    labels = pd.concat(parts, ignore_index=True)
    if labels.dtype.kind != "i" or labels.empty or labels.min() < 0 or labels.max() > len(labels):
        codes, distinct = labels.factorize()
    else:  # Small ids need no hashing.
        ids = labels.to_numpy()
        first = np.full(ids.max() + 1, len(ids), np.int32)
        np.minimum.at(first, ids, np.arange(len(ids), dtype=np.int32))
        distinct = ids[np.sort(first[first < len(ids)])]
        first[distinct] = np.arange(len(distinct))
        codes = first[ids]
    is_text = isinstance(distinct.dtype, pd.StringDtype)
    return codes.astype(np.int32), distinct if is_text else pd.Index(
        list(map(str, distinct.tolist()))
    )


def _table(
    values: NDArray[Any], labels: list[Numbered], source: Source, layout: Layout, options: Options
) -> Table:
    names = layout.names
    rows = labels[0][1].take(labels[0][0]).tolist() if labels else None
    if not labels and options.index is None and len(values) >= len(source.head):
        # The head may have shown only the first of some labels.
        first = list(map(as_text, values[:, 0].tolist())) if values[:, 0].max() > 1 else []
        if np.isfinite(values[:, 0]).all() and are_labels(first, options) is not False:
            raise ask("the first column", first, "row labels or cells", "index")
    check_dropped([*(rows or ()), *(names or ())], options)
    table = dense_table(
        values,
        axis(rows, len(values), names[layout.labels[0]] if names and labels else None),
        axis(names and [names[at] for at in layout.cells], len(layout.cells)),
        options,
        lambda i, j: source.look_up(layout, i, layout.cells[j]),
    )
    if options.counts_as_present and table.size > 1 and table.to_numpy().all() and values.max() > 1:
        doubt = "every cell is 1 once counts are read as presence, so these may not be counts."
        told = options.header is not None and options.index is not None
        if not told and not (labels and table.index.is_unique):
            raise ReadError(f"{doubt} If each line is an edge, pass edges=True.")
        warn(f"{doubt} Check the file's layout.", PyfastballWarning)
    return table


def _edges(
    values: NDArray[Any], labels: list[Numbered], source: Source, layout: Layout, options: Options
) -> Table:
    def place(row: int) -> str:
        line = source.look_up(layout, row, 0)[0]
        return f"row {row + 1}" if line is None else f"line {line}"

    blanks = [int((some == "")[codes].argmax()) for codes, some in labels if (some == "").any()]
    if blanks:
        raise ReadError(f"the edge on {place(min(blanks))} lacks an end. Complete it or remove it.")
    names = layout.names or [""] * layout.width
    check_dropped(
        [*labels[0][1], *labels[1][1], *(layout.names or ())] if options.drop else [], options
    )
    ends = [str(names[at]) for at in layout.labels]
    if "" in ends or ends[0] == ends[1]:
        ends = ["row", "column"]

    ones = None
    if (cell := _cell_column(values, layout, options)) is not None:
        name = names[layout.cells[cell]]

        def describe(row: int) -> tuple[str, Any]:
            return place(row), source.look_up(layout, row, layout.cells[cell])[1]

        ignore = f"drop={[name]!r}" if name else f"edges={tuple(layout.labels)}"
        ones = present(
            values[:, cell], describe, options, f" To ignore that column, pass {ignore}."
        )
    axes = [some.rename(end) for (_, some), end in zip(labels, ends, strict=True)]
    return entries(labels[0][0], labels[1][0], ones, axes[0], axes[1], options)


def _cell_column(values: NDArray[Any], layout: Layout, options: Options) -> int | None:
    """Beside two named ends, other columns are passed over unless they could undo an edge."""
    named = options.edges if isinstance(options.edges, tuple) else ()
    if len(named) != 2:
        return 0 if layout.cells else None
    numeric = [at for at, column in enumerate(values.T) if not np.isinf(column).any()]
    if len(layout.cells) == 1 and numeric and layout.names:
        return 0
    for at in numeric:
        if (values[:, at] == 0).any():
            cell = layout.names[layout.cells[at]] if layout.names else layout.cells[at]
            other = f", or drop={[cell]!r} if not" if layout.names else ", or remove it if not"
            raise ReadError(
                f"column {shown(cell)} holds 0s, so it may say which edges are absent. Pass "
                f"edges={(*named, cell)!r} if it does{other}."
            )
    return None
