"""A backbone as a graph of NetworkX or igraph."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._array_types import Mask
from .._containers.cells import shown
from .._containers.nodes import Nodes
from .._extras import require
from .._warnings import PyfastballWarning, warn

#: The columns of `Backbone.edges` that a tie does not carry.
_NOT_EXPORTED = ["p_upper", "p_lower", "trials", "p_error"]


class GraphParts(NamedTuple):
    """What a graph of either library is made from."""

    #: By node, its row's label, or its row's position if the table has no labels.
    names: pd.Index
    #: By node, its attributes.
    nodes: list[dict[str, Any]]
    #: The places in ``nodes`` of each tie's ``source`` and ``target``, and then its attributes.
    ties: pd.DataFrame
    #: Whether ``names`` are labels.
    labelled: bool
    #: Whether rows with no tie are nodes too.
    isolates: bool
    #: The graph's own attributes: how the backbone was made.
    settings: dict[str, Any]


def build_graph_parts(
    source: Nodes, among: Mask | None, edges: pd.DataFrame, isolates: bool, settings: dict[str, Any]
) -> GraphParts:
    """``edges`` is as from `Backbone.edges` with errors, but has row positions for labels."""
    count, labels = source.count, source.labels
    names = source.get_labels().to_flat_index()
    tested = np.ones(count, bool) if among is None else among
    rows = np.arange(count) if isolates else np.union1d(edges["source"], edges["target"])

    attributes = source.attributes or [{}] * count
    nodes = [dict(attributes[row]) for row in rows]
    _add_attribute(nodes, "tested", tested[rows].tolist())

    ties = edges.drop(columns=_NOT_EXPORTED).rename(columns={"weight": "shared"})
    for end in ("source", "target"):
        ties[end] = np.searchsorted(rows, ties[end])
    return GraphParts(names.take(rows), nodes, ties, labels is not None, isolates, settings)


def _add_attribute(nodes: list[dict[str, Any]], name: str, values: list[Any]) -> None:
    """An attribute of that name from the input graph is kept under another, with a warning."""
    taken = {key for node in nodes for key in node}
    if name in taken:
        spare = f"input_{name}"
        while spare in taken:
            spare = f"input_{spare}"
        warn(
            f"the nodes' own attribute {name!r} is called {spare!r} in this graph, since the "
            f"backbone sets {name!r}. To choose the name, rename it before running fdsm.",
            PyfastballWarning,
        )
        for node in nodes:
            if name in node:
                node[spare] = node.pop(name)
    for node, value in zip(nodes, values, strict=True):
        node[name] = value


def as_networkx(parts: GraphParts) -> Any:
    graph, names = require("networkx", "graphs").Graph(**parts.settings), parts.names.tolist()
    check_node_labels(parts.names)
    graph.add_nodes_from(zip(names, parts.nodes, strict=True))
    for tie in parts.ties.to_dict("records"):
        ends = names[tie.pop("source")], names[tie.pop("target")]
        known = {name: value for name, value in tie.items() if not math.isnan(value)}
        graph.add_edge(*ends, **known)
    return graph


def check_node_labels(labels: pd.Index) -> None:
    if labels.has_duplicates:
        raise ValueError(
            f"two rows have the label {shown(labels[labels.duplicated()][0])}, and would become "
            "one node. Give each row its own label."
        )
    if labels.hasnans:
        raise ValueError("a row's label is missing, so it cannot name a node. Give it one.")


def as_igraph(parts: GraphParts) -> Any:
    # NaN stays, and igraph's GraphML leaves it out. A column of None would be written as false.
    nodes, columns = parts.nodes, parts.ties.to_dict("list")
    ends = list(zip(columns.pop("source"), columns.pop("target"), strict=True))
    attributes = {"graph_attrs": parts.settings, "edge_attrs": columns}
    graph = require("igraph", "graphs").Graph(len(nodes), ends, **attributes)
    if not (parts.labelled or parts.isolates):
        _add_attribute(nodes, "row", parts.names.tolist())
    for name in dict.fromkeys(name for node in nodes for name in node):
        graph.vs[str(name)] = [node.get(name) for node in nodes]
    if parts.labelled:
        graph.vs["name"] = parts.names.tolist()
    return graph
