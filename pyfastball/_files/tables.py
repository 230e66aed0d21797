"""Parses the body of a file by its layout, and checks it in bulk."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import shown
from .._run.machine import thread_count
from .cells import Entries, axis, check_dropped, dense_table, entries, present
from .layout import are_row_labels, decide
from .options import Options, ReadError, check_size
from .rules import Fields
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
        first = (
            values[:, 0]
            if np.isfinite(values[:, 0]).all() and not options.assumed
            else values[:0, 0]
        )
        column = Fields(
            list(map(as_text, first.tolist())) if first.max(initial=0) > 1 else [],
            [],
            options.counts_as_present,
        )
        if are_row_labels(column, options):
            raise ReadError(
                "the first column holds labels, though it starts like cells.",
                "Pass {index}.",
                index=True,
            )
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
        options.assume(doubt, "If each line is an edge, pass {edges}.", edges=True)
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

        def describe(row: int) -> tuple[str, Any]:
            return place(row), source.look_up(layout, row, layout.cells[cell])[1]

        name, hint = names[layout.cells[cell]], " To ignore that column, pass {%s}."
        ignore = {"drop": [name]} if name else {"edges": tuple(layout.labels)}
        ones = present(values[:, cell], describe, options, hint % next(iter(ignore)), **ignore)
        _say_if_unnamed(values[:, cell], ones, labels[0][1], layout, options)
    axes = [some.rename(end) for (_, some), end in zip(labels, ends, strict=True)]
    for side in axes:
        _say_if_labels_look_alike(side, options)
    return entries(labels[0][0], labels[1][0], ones, axes[0], axes[1], options)


def _names_of(places: list[int], layout: Layout) -> tuple[Any, ...]:
    """As ``edges=`` takes them."""
    names = [layout.names[at] for at in places] if layout.names else [""]
    return tuple(map(str, names)) if all(names) else tuple(places)


def _cell_column(values: NDArray[Any], layout: Layout, options: Options) -> int | None:
    """Beside two named ends, only a lone column that reads as cells can remove an edge."""
    if not isinstance(options.edges, tuple) or len(options.edges) == 3:
        return 0 if layout.cells else None
    for at, column in enumerate(values.T):
        absent = (column == 0) | (np.isnan(column) & options.blank_as_absent)
        if np.isinf(column).any() or not absent.any():
            continue
        reads = (absent | (column == 1) | ((column > 0) & options.counts_as_present)).all()
        if reads and len(layout.cells) == 1 and layout.names:
            return at
        named = _names_of([*layout.labels, layout.cells[at]], layout)
        fault = f"column {shown(named[2])} was passed over, though its 0s may mark absent edges."
        options.assume(fault, "If they do, pass {edges}.", edges=named)
    return None


def _say_if_unnamed(
    cells: NDArray[Any], ones: NDArray[Any], rows: pd.Index, layout: Layout, options: Options
) -> None:
    """A column that the user did not name as the cell may be something else."""
    if isinstance(options.edges, tuple) and len(options.edges) == 3:
        return
    named = _names_of([*layout.labels, *layout.cells], layout)
    fault = f"column {shown(named[2])} was taken for the cell"
    if not ones.all():
        ignore = {"drop": [named[2]]} if isinstance(named[2], str) else {}
        cure = "Pass {edges} if that is right" + ", or {drop} to keep them all" * bool(ignore)
        options.assume(
            f"{fault}, so {(~ones).sum():,} lines are not edges.", f"{cure}.", edges=named, **ignore
        )
    elif cells.max(initial=0) > 1 and (
        cells.min() > 1 or (layout.names and all(map(str.isdigit, rows[:100])))
    ):
        options.assume(
            f"{fault}, but may be an end.", "Name the columns, as in {edges}.", edges=named
        )


def _say_if_labels_look_alike(labels: pd.Index, options: Options) -> None:
    """Such as two that differ only by a no-break space."""
    odd = labels[labels.str.contains("[^ -~]")] if len(labels) else labels
    plain = odd.map(lambda label: unicodedata.normalize("NFKC", label))
    if len(twins := odd[(plain != odd) & (plain.isin(labels) | plain.duplicated(keep=False))]):
        fault = f"{twins[0]!a} differs from another label only in ways that do not show."
        options.assume(f"{fault} They were kept apart. If they are one, correct the file.")
