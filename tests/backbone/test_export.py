"""A backbone as a graph: in NetworkX, in igraph and in a file."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main
from validation import matrices

WOMEN = matrices.real("southern_women")
RESULT = pf.fdsm(WOMEN, signed=True, rng=1)
EFFECTS = ["expected", "sd", "z", "pvalue"]
FLAGS = ["approximate", "bounded", "settled"]


def as_networkx(graph):
    return graph if isinstance(graph, nx.Graph) else graph.to_networkx(vertex_attr_hashable="name")


@pytest.mark.parametrize("method", ["to_networkx", "to_igraph"])
@pytest.mark.parametrize("sign", [None, 1, -1])
def test_every_node_and_each_tie_with_its_figures(method, sign):
    graph, ties = (
        as_networkx(getattr(RESULT, method)(sign)),
        RESULT.edges(effects=True, errors=True),
    )
    ties = ties if sign is None else ties[ties["sign"] == sign]
    assert list(graph) == list(WOMEN.index) and len(graph.edges) == len(ties) > 0
    for tie in ties.rename(columns={"weight": "shared"}).to_dict("records"):
        found = graph.edges[tie["source"], tie["target"]]
        found.pop("_igraph_index", None)
        assert found == {name: tie[name] for name in ["shared", "sign", *EFFECTS, *FLAGS]}
        assert all(type(found[name]) is bool for name in FLAGS)


def test_a_result_without_effects_or_labels():
    result = pf.fdsm(WOMEN.to_numpy(), trials=200, rng=pf.RStream(1))
    graph = result.to_igraph()
    assert graph.es.attributes() == ["shared", "pvalue", "sign", *FLAGS]
    assert graph.vs.attributes() == ["tested"] and graph.vs["tested"] == [True] * 18
    assert np.array_equal(nx.to_numpy_array(result.to_networkx()), result.backbone)
    assert np.array_equal(graph.get_adjacency().data, result.backbone)


@pytest.mark.parametrize("source", [nx.Graph, igraph.Graph])
def test_nodes_keep_their_attributes_and_the_result_is_not_shared(source):
    graph = nx.davis_southern_women_graph()
    for name, node in graph.nodes(data=True):
        node.update(letters=len(name), type=node["bipartite"])
    if source is igraph.Graph:
        graph = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    result = pf.fdsm(graph, trials=200, rng=1)
    result.to_networkx().nodes["Flora Price"]["letters"] = 0
    assert result.to_networkx().nodes["Flora Price"]["letters"] == 11
    assert result.to_igraph().vs.find("Flora Price")["letters"] == 11


def test_refusals():
    with pytest.raises(ValueError, match="signed=True"):
        pf.fdsm(WOMEN, rng=1).to_networkx(-1)
    with pytest.raises(ValueError, match="sign must be"):
        RESULT.to_igraph(True)
    twins = pf.fdsm(WOMEN.rename({"Flora Price": "Helen Lloyd"}), trials=200, rng=1)
    with pytest.raises(ValueError, match="two rows have the label 'Helen Lloyd'"):
        twins.to_networkx()
    assert twins.to_igraph().vcount() == 18


@pytest.mark.parametrize("name", ["a.graphml", "a.gexf", "a.GraphML.gz"])
def test_the_command_writes_graphs_whose_labels_stay_text(tmp_path, name):
    labels = ["007", "7", "NA", '<a href="x">&amp;', "=1+1", "Zoë\tB", *WOMEN.index[6:]]
    WOMEN.set_axis(labels).to_csv(table := tmp_path / "in.csv", quoting=2)
    assert main(["fdsm", str(table), "--signed", "--seed", "1", "-o", str(tmp_path / name)]) == 0
    graph = (nx.read_gexf if "gexf" in name else nx.read_graphml)(tmp_path / name)
    assert list(graph) == [label for _, label in graph.nodes(data="label")] == labels
    for attribute in ("sign", "shared", "z"):
        found, made = (
            nx.to_numpy_array(g, weight=attribute) for g in (graph, RESULT.to_networkx())
        )
        assert np.array_equal(found, made)
    assert not nx.get_edge_attributes(graph, "weight")
    if name == "a.graphml":
        assert igraph.Graph.Read_GraphML(str(tmp_path / name)).vs["name"] == labels


@pytest.mark.parametrize(
    ("labels", "flags", "said"),
    [
        (["a", "a", "b"], [], "two rows have the label"),
        (["a", "b\x07", "c"], [], "cannot hold the label"),
        (["a", "b", "c"], ["--all-pairs"], "make tables"),
    ],
)
def test_the_command_refuses_what_a_graph_cannot_hold(tmp_path, capsys, labels, flags, said):
    pd.DataFrame(np.eye(3, dtype=int), labels, list("xyz")).to_csv(table := tmp_path / "in.csv")
    assert main(["fdsm", str(table), "-o", str(tmp_path / "a.gexf"), *flags]) == 2
    assert said in capsys.readouterr().err and not (tmp_path / "a.gexf").exists()


@pytest.mark.parametrize("method", ["to_networkx", "to_igraph"])
def test_nodes_say_whether_they_were_tested_and_isolates_can_go(method):
    export = getattr(
        pf.fdsm(WOMEN, 0.2, signed=True, missing_as_zero=True, among=WOMEN.index[3:], rng=1), method
    )
    tested = [value for _, value in as_networkx(export()).nodes(data="tested")]
    assert tested == [False] * 3 + [True] * 15 and {type(value) for value in tested} == {bool}
    for sign in (None, 1, -1):
        whole, tied = (as_networkx(export(sign, isolates=keep)) for keep in (True, False))
        assert list(tied) == [node for node in whole if whole.degree[node]]
        assert list(tied.edges) == list(whole.edges) != []


def test_positions_survive_leaving_out_isolates():
    result = pf.fdsm(WOMEN.to_numpy(), rng=1)
    graph, ties = result.to_igraph(isolates=False), result.edges()[["source", "target"]]
    assert [graph.vs[ends]["row"] for ends in graph.get_edgelist()] == ties.to_numpy().tolist()
    assert list(result.to_networkx(isolates=False)) == graph.vs["row"]
    untied = pf.fdsm(np.eye(3, dtype=int), rng=1)
    assert untied.to_igraph(isolates=False).vcount() == len(untied.to_networkx(isolates=False)) == 0


def test_a_nodes_own_attribute_called_tested_is_kept():
    graph = nx.davis_southern_women_graph()
    graph.nodes["Flora Price"]["tested"] = "in May"
    result = pf.fdsm(graph, trials=200, rng=1)
    for export in (result.to_networkx, result.to_igraph):
        with pytest.warns(pf.PyfastballWarning, match="'input_tested'"):
            exported = export()
        node = (
            exported.nodes["Flora Price"]
            if isinstance(exported, nx.Graph)
            else exported.vs.find("Flora Price")
        )
        assert node["tested"] is True and node["input_tested"] == "in May"


@pytest.mark.filterwarnings("ignore::pyfastball.TrialsWarning")
def test_files_have_booleans_and_no_nan(tmp_path):
    cells = np.eye(300, dtype=int).repeat(2, axis=0)
    result = pf.fdsm(cells, trials=100, rng=1)
    unknown = result.edges(effects=True)["z"].isna().sum()
    assert sum("z" not in tie for *_, tie in result.to_networkx().edges(data=True)) == unknown > 0
    result.to_igraph().write_graphml(str(tmp_path / "igraph.graphml"))
    pd.DataFrame(cells).rename(index="r{}".format, columns="c{}".format).to_csv(
        table := tmp_path / "in.csv"
    )
    for name in ("a.graphml", "a.gexf"):
        assert (
            main(["fdsm", str(table), "--trials", "100", "--seed", "1", "-o", str(tmp_path / name)])
            == 0
        )
    for name in ("a.graphml", "a.gexf", "igraph.graphml"):
        text = (tmp_path / name).read_text()
        assert "nan" not in text.lower() and "True" not in text and "False" not in text
        graph = (nx.read_gexf if "gexf" in name else nx.read_graphml)(tmp_path / name)
        ties = [tie for *_, tie in graph.edges(data=True)]
        assert sum("z" not in tie for tie in ties) == unknown
        assert {type(tie[flag]) for tie in ties for flag in FLAGS} == {bool}
        assert all(tested is True for _, tested in graph.nodes(data="tested"))
