"""A backbone as a graph of NetworkX or igraph."""

from typing import Any

import pandas as pd

from .._containers.cells import shown
from .._extras import require


def as_networkx(labels: pd.Index, nodes: list[dict[str, Any]], ties: pd.DataFrame) -> Any:
    """``ties`` has the positions of each tie's ends, and then its attributes."""
    graph, names = require("networkx", "graphs").Graph(), labels.tolist()
    check_node_labels(labels)
    graph.add_nodes_from(zip(names, nodes, strict=True))
    for tie in ties.to_dict("records"):
        graph.add_edge(names[tie.pop("source")], names[tie.pop("target")], **tie)
    return graph


def check_node_labels(labels: pd.Index) -> None:
    if labels.has_duplicates:
        raise ValueError(
            f"two rows have the label {shown(labels[labels.duplicated()][0])}, and would become "
            "one node. Give each row its own label."
        )
    if labels.hasnans:
        raise ValueError("a row's label is missing, so it cannot name a node. Give it one.")


def as_igraph(labels: pd.Index | None, nodes: list[dict[str, Any]], ties: pd.DataFrame) -> Any:
    columns = ties.to_dict("list")
    ends = list(zip(columns.pop("source"), columns.pop("target"), strict=True))
    graph = require("igraph", "graphs").Graph(len(nodes), ends, edge_attrs=columns)
    for name in dict.fromkeys(name for node in nodes for name in node):
        graph.vs[str(name)] = [node.get(name) for node in nodes]
    if labels is not None:
        graph.vs["name"] = labels.tolist()
    return graph
