"""Records of whole tables in the user's kind, and of the rows that a backbone keeps of one."""

from typing import Any

import pandas as pd
from scipy import sparse

from .._containers import arrays, columnar, edges, frames, graphs, mappings, spmatrices
from .._containers.long_columnar import Library
from .._containers.nodes import Nodes
from .._containers.packed import Packed
from .._files import EdgeList
from .fields import Fields, Record, record_matrix, restore_matrix, unless_none
from .labels import record_index, record_values, restore_index, restore_values

_SQUARES = {
    "array": arrays.make_square,
    "nested list": arrays.make_nested_square,
    "frame": frames.make_square,
    "sparse": spmatrices.make_square,
    "mapping": mappings.make_square,
    "networkx": graphs.make_networkx_square,
    "igraph": graphs.make_igraph_square,
    "columnar": columnar.make_square,
    "edge list": edges.make_square,
}
_NODES = Fields.of("count", "options", "attributes")
_PACKED = Fields.of("library", "data")


def record_nodes(nodes: Nodes) -> Record:
    return _NODES.record(nodes) | {
        "kind": next(kind for kind, make in _SQUARES.items() if make is nodes.make_square),
        "labels": unless_none(record_index, nodes.labels),
        "own": None if nodes.own is EdgeList else nodes.own,
    }


def restore_nodes(record: Record) -> Nodes:
    kind, own = record["kind"], record["own"]
    return Nodes(
        **_NODES.read(record),
        labels=unless_none(restore_index, record["labels"]),
        make_square=_SQUARES[kind],
        own=EdgeList if own is None and kind == "edge list" else own,
    )


def record_table(table: Any) -> Record:
    """A number, an array, or a table of another library is stored as it is."""
    if isinstance(table, pd.Series):
        index, values = record_index(table.index), record_values(table)
        return {"kind": "series", "index": index, "values": values, "name": table.name}
    if isinstance(table, pd.DataFrame):
        axes = {"index": record_index(table.index), "columns": record_index(table.columns)}
        values_by_column = [record_values(column) for _, column in table.items()]
        return {"kind": "frame", **axes, "values": values_by_column, "attrs": table.attrs}
    if isinstance(table, Packed):
        return {"kind": "packed"} | _PACKED.record(table)
    return (
        record_table(Packed.of(table))
        if columnar.is_table(table)
        else {"kind": "plain", "value": table}
    )


def restore_table(record: Record) -> Any:
    """A Polars or Arrow table stays packed."""
    if record["kind"] == "series":
        series = restore_values(record["values"]).set_axis(restore_index(record["index"]))
        series.name = record["name"]
        return series
    if record["kind"] == "frame":
        index, columns = restore_index(record["index"]), restore_index(record["columns"])
        values = dict(enumerate(map(restore_values, record["values"])))
        frame = (
            pd.DataFrame(values, None if values else index)
            .set_axis(index)
            .set_axis(columns, axis=1)
        )
        frame.attrs = record["attrs"]
        return frame
    return Packed(**_PACKED.read(record)) if record["kind"] == "packed" else record["value"]


def record_edge_list(edge_list: EdgeList) -> Record:
    library, square = edge_list._library, edge_list._square
    return {
        "matrix": record_matrix(edge_list._matrix),
        "axes": [record_index(axis) for axis in edge_list._axes],
        "lines": record_table(edge_list._lines),
        "types": None if library is None else _PACKED.record(library.pack()),
        "given": record_table(edge_list._given),
        "square": None if square is None else (square.data, square.indices, square.indptr),
    }


def restore_edge_list(record: Record) -> EdgeList:
    matrix, (rows, columns) = restore_matrix(record["matrix"]), map(restore_index, record["axes"])
    types = _PACKED.restore_any(Packed, record["types"])
    library = None if types is None else Library(types.library, types)
    made = EdgeList._of(matrix, (rows, columns), restore_table(record["lines"]), library)
    made._given = restore_table(record["given"])
    if record["square"] is not None:
        made._square = sparse.csr_array(record["square"], matrix.shape)
    return made
