import igraph as ig
import networkx as nx
import numpy as np
import pytest

import pyfastball as pf

WOMEN = nx.davis_southern_women_graph()
ROWS, COLUMNS = WOMEN.graph["top"], WOMEN.graph["bottom"]
CELLS = nx.bipartite.biadjacency_matrix(WOMEN, ROWS, COLUMNS).toarray()
FDSM = {"signed": True, "trials": 500, "trades": 200, "rng": 1}


def as_igraph(graph):
    made = ig.Graph.from_networkx(graph, vertex_attr_hashable="name")
    made.vs["type"] = made.vs["bipartite"]
    return made


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_networkx_comes_back_with_its_nodes(kind):
    graph = kind(WOMEN)
    graph.nodes[ROWS[0]]["age"] = 30
    result = pf.fastball(graph, rng=1)
    assert type(result) is kind
    assert list(result.nodes(data=True)) == list(graph.nodes(data=True))
    cells = nx.bipartite.biadjacency_matrix(result, ROWS, COLUMNS).toarray()
    assert np.array_equal(cells, pf.fastball(CELLS, rng=1))
    result.nodes[ROWS[0]]["age"] = 31
    assert graph.nodes[ROWS[0]]["age"] == 30 and set(graph.edges()) == set(WOMEN.edges())


def test_igraph_comes_back_with_its_nodes():
    result = pf.fastball(as_igraph(WOMEN), rng=1)
    assert result.vs["name"] == list(WOMEN)
    assert np.array_equal(result.get_biadjacency()[0], pf.fastball(CELLS, rng=1))


def test_directed_edges_keep_their_direction():
    graph = nx.DiGraph()
    graph.add_nodes_from(WOMEN.nodes(data=True))
    graph.add_edges_from((event, woman) for woman, event in WOMEN.edges(ROWS))
    assert dict(pf.fastball(graph, rng=1).in_degree) == dict(graph.in_degree)


def test_the_backbone_is_a_graph_of_the_rows():
    expected = pf.fdsm(CELLS, **FDSM).backbone
    assert {-1, 1} <= set(expected.ravel())
    graph = pf.fdsm(WOMEN, **FDSM).backbone
    assert list(graph) == ROWS
    assert np.array_equal(nx.to_numpy_array(graph, weight="sign"), expected)
    graph = pf.fdsm(as_igraph(WOMEN), **FDSM).backbone
    assert graph.vs["name"] == ROWS
    assert graph.get_adjacency(attribute="sign").data == expected.tolist()


def test_the_other_functions_take_graphs():
    assert pf.mixing(WOMEN).trades == pf.mixing(CELLS).trades
    assert dict(next(pf.sample(WOMEN, 1, rng=1)).degree) == dict(WOMEN.degree)
    assert pf.null_test(WOMEN, nx.number_of_edges, 9, rng=1).statistic == 89


@pytest.mark.parametrize("convert", [lambda graph: graph, as_igraph])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda graph: graph.add_node("new"), "node 'new' has no '(bipartite|type)' attribute"),
        (lambda graph: graph.add_edge(*ROWS[:2]), "within one side"),
        (lambda graph: graph.add_edge(ROWS[0], "E1"), "parallel edges between 'Evelyn.*'E1'"),
        (lambda graph: graph.add_edge(ROWS[0], "E14", weight=3), "weight 3"),
    ],
)
def test_refusals(convert, spoil, message):
    graph = nx.MultiGraph(WOMEN)
    spoil(graph)
    with pytest.raises(ValueError, match=message):
        pf.fastball(convert(graph))
