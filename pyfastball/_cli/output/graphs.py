"""Writes a backbone for Gephi, igraph or Cytoscape."""

import io
import json
from typing import Any

import pandas as pd

from ..._backbone.graphs import check_node_labels
from ..._containers.cells import shown
from ..._extras import require
from ..._writing.saving import NOT_XML, save_as, suffix_of

FORMATS = (".graphml", ".gexf")


def check_labels(labels: pd.Index) -> None:
    """Find out before long work whether they can name the nodes of a file."""
    require("networkx", "graphs")
    check_node_labels(labels)
    if odd := next(filter(NOT_XML.search, map(str, labels)), None):
        raise ValueError(
            f"a graph file cannot hold the label {shown(odd)}. Correct it, or write CSV."
        )


def write_graph(graph: Any, path: str) -> None:
    networkx, file = require("networkx", "graphs"), io.BytesIO()
    if suffix_of(path) == ".gexf":
        # Its name is the only attribute of the graph that NetworkX writes.
        graph.graph["name"] = json.dumps(graph.graph)
        networkx.write_gexf(graph, file)
    else:  # Gephi shows a node's label, and igraph its name.
        for attribute in ("label", "name"):
            networkx.set_node_attributes(graph, {node: str(node) for node in graph}, attribute)
        writer = networkx.GraphMLWriter(graph, named_key_ids=True)
        # NetworkX spells booleans as Python does, but XML Schema allows only lower case.
        booleans = {key.get("id") for key in writer.xml.iterfind("key[@attr.type='boolean']")}
        for element in writer.xml.iter("data"):
            element.text = element.text.lower() if element.get("key") in booleans else element.text
        writer.dump(file)
    save_as([file.getvalue()], path)
