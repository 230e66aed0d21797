"""Bipartite NetworkX and igraph graphs. Side 0, or False, gives the rows."""

from abc import abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._extras import require
from .adapter import Adapter, label_index
from .cells import from_positions, positions, shown
from .nodes import Nodes


class _GraphAdapter(Adapter):
    """What the libraries have in common, with nodes numbered in the graph's own order."""

    lists_its_ones = True

    def __init__(self, names: Sequence[Any], sides: Sequence[Any], attribute: str) -> None:
        for name, side in zip(names, sides, strict=True):
            if not isinstance(side, int | float | np.number | np.bool_) or side not in (0, 1):
                found = "no" if side is None else f"{shown(side)} as its"
                raise ValueError(
                    f"node {shown(name)} has {found} '{attribute}' attribute. Set it on every "
                    "node: 0 or False for rows, 1 or True for columns."
                )
        self._names = names
        self._is_column = np.array(sides, bool)
        self._row_nodes = np.flatnonzero(~self._is_column)
        self._column_nodes = np.flatnonzero(self._is_column)
        self.rows = label_index(names[node] for node in self._row_nodes.tolist())
        self.columns = label_index(names[node] for node in self._column_nodes.tolist())
        self._from_columns = False

    def read(self, edges: Sequence[Any], weights: Sequence[Any], directed: bool) -> _core.Matrix:
        def between(u: int, v: int) -> str:
            return f"between {shown(self._names[u])} and {shown(self._names[v])}"

        ends = np.array(edges, np.int64).reshape(-1, 2)
        sides = self._is_column[ends]
        if (within := sides[:, 0] == sides[:, 1]).any():
            raise ValueError(
                f"the edge {between(*ends[within.argmax()])} lies within one side. "
                "Remove it, or correct a node's side."
            )
        for edge, weight in zip(edges, weights, strict=False):
            if weight is not None and weight != 1:
                raise ValueError(
                    f"the edge {between(*edge)} has weight {shown(weight)}, but edges must be "
                    "unweighted. To count each as present, delete the 'weight' attribute."
                )
        self._from_columns = bool(directed and sides[:, 0].any())
        if self._from_columns and not sides[:, 0].all():
            raise ValueError(
                f"the edge {between(*ends[sides[:, 0].argmax()])} points from a column to a row, "
                "and others point the other way. Pass an undirected graph."
            )
        place = np.where(self._is_column, self._is_column.cumsum(), (~self._is_column).cumsum()) - 1

        def repeated(i: int, c: int) -> str:
            pair = between(int(self._row_nodes[i]), int(self._column_nodes[c]))
            return f"there are parallel edges {pair}. Keep one edge for each pair of nodes."

        shape = len(self._row_nodes), len(self._column_nodes)
        return from_positions(shape, place[ends[~sides]], place[ends[sides]], repeated)

    @abstractmethod
    def _attributes(self, nodes: list[int]) -> list[dict[str, Any]]: ...

    def list_attributes(self, axis: int) -> list[dict[str, Any]]:
        return self._attributes((self._row_nodes, self._column_nodes)[axis].tolist())

    def _edges(self, matrix: _core.Matrix) -> list[tuple[int, int]]:
        rows, columns = positions(matrix)
        tails, heads = self._row_nodes[rows], self._column_nodes[columns]
        return _pairs(heads, tails) if self._from_columns else _pairs(tails, heads)


def _pairs(first: NDArray[Any], second: NDArray[Any]) -> list[tuple[int, int]]:
    return list(zip(first.tolist(), second.tolist(), strict=True))


class NetworkxAdapter(_GraphAdapter):
    def __init__(self, graph: Any) -> None:
        super().__init__(list(graph), [s for _, s in graph.nodes(data="bipartite")], "bipartite")
        self._empty = graph.__class__()
        self._empty.graph.update(graph.graph)
        self._empty.add_nodes_from(graph.nodes(data=True))

    def _attributes(self, nodes: list[int]) -> list[dict[str, Any]]:
        return [self._empty.nodes[self._names[node]] for node in nodes]

    def rebuild(self, matrix: _core.Matrix) -> Any:
        graph = self._empty.copy()
        graph.add_edges_from((self._names[u], self._names[v]) for u, v in self._edges(matrix))
        return graph

    def nodes(self, count: int) -> Nodes:
        empty = self._empty
        cls = empty.to_undirected_class() if empty.is_directed() else type(empty)
        own = None if cls.__module__.startswith("networkx.") else cls
        names = [self._names[node] for node in self._row_nodes.tolist()]
        options = {"multigraph": empty.is_multigraph(), "keys": names}
        return Nodes(count, self.rows, make_networkx_square, options, self.list_attributes(0), own)


def make_networkx_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    networkx, keys = require("networkx", "graphs"), nodes.options["keys"]
    graph = (
        nodes.own or (networkx.MultiGraph if nodes.options["multigraph"] else networkx.Graph)
    )()
    graph.add_nodes_from(zip(keys, nodes.attributes or [], strict=True))
    ties = sparse.triu(values, 1, "coo")
    graph.add_edges_from(
        (keys[i], keys[j], {name: value})
        for (i, j), value in zip(_pairs(ties.row, ties.col), ties.data.tolist(), strict=True)
    )
    return graph


def _one_mode_error() -> ValueError:
    return ValueError(
        "this graph is not two-mode: it has a cycle of odd length, so its nodes cannot be divided "
        "into rows and columns. pyfastball has no null model for undirected one-mode networks: "
        "use igraph's rewire. For a directed one, pass its adjacency matrix with "
        'fixed="diagonal".'
    )


def unpack_networkx(graph: Any) -> tuple[_core.Matrix, Adapter]:
    lacks_sides = any(side is None for _, side in graph.nodes(data="bipartite"))
    if lacks_sides and not import_module("networkx").is_bipartite(graph):
        raise _one_mode_error()
    adapter = NetworkxAdapter(graph)
    number = {node: n for n, node in enumerate(graph)}
    edges = list(graph.edges(data="weight"))
    ends = [(number[u], number[v]) for u, v, _ in edges]
    return adapter.read(ends, [weight for *_, weight in edges], graph.is_directed()), adapter


class IgraphAdapter(_GraphAdapter):
    def __init__(self, graph: Any) -> None:
        count, attributes = graph.vcount(), graph.vs.attributes()
        super().__init__(
            graph.vs["name"] if "name" in attributes else range(count),
            graph.vs["type"] if "type" in attributes else [None] * count,
            "type",
        )
        self._empty = graph.copy()
        self._empty.delete_edges(range(graph.ecount()))
        for attribute in graph.es.attributes():
            del self._empty.es[attribute]

    def _attributes(self, nodes: list[int]) -> list[dict[str, Any]]:
        return [self._empty.vs[node].attributes() for node in nodes]

    def rebuild(self, matrix: _core.Matrix) -> Any:
        graph = self._empty.copy()
        graph.add_edges(self._edges(matrix))
        return graph

    def nodes(self, count: int) -> Nodes:
        cls = type(self._empty)
        own = None if cls is import_module("igraph").Graph else cls
        return Nodes(count, self.rows, make_igraph_square, {}, self.list_attributes(0), own)


def make_igraph_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    ties, attributes = sparse.triu(values, 1, "coo"), nodes.attributes or []
    graph = (nodes.own or require("igraph", "graphs").Graph)(
        nodes.count, _pairs(ties.row, ties.col)
    )
    for key in attributes[0] if attributes else ():
        graph.vs[key] = [each[key] for each in attributes]
    graph.es[name] = ties.data.tolist()
    return graph


def unpack_igraph(graph: Any) -> tuple[_core.Matrix, Adapter]:
    lacks_sides = "type" not in graph.vs.attributes() or None in graph.vs["type"]
    if lacks_sides and not graph.is_bipartite():
        raise _one_mode_error()
    adapter = IgraphAdapter(graph)
    weights = graph.es["weight"] if "weight" in graph.es.attributes() else []
    return adapter.read(graph.get_edgelist(), weights, graph.is_directed()), adapter
