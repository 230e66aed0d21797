"""Calls whose answer would be suspect are refused, and the way forward gives the right one."""

import io
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._null_model import NullModel
from pyfastball.compat import backbone, vegan
from validation import matrices

WOMEN = matrices.real("southern_women")
KARATE = nx.to_pandas_adjacency(nx.karate_club_graph(), weight=None, dtype=int)
NAMED = KARATE.rename(index="n{}".format, columns="n{}".format)
SHUFFLED = np.random.default_rng(0).permutation(18)
PLAIN = [WOMEN.to_numpy(), pd.DataFrame(WOMEN.to_numpy())]


def pairs(result):
    return {*result.edges(all_pairs=True)[["source", "target"]].to_numpy().ravel().tolist()}


@pytest.mark.parametrize("table", PLAIN)
def test_groups_whose_index_may_be_positions(table):
    groups = pd.Series(np.arange(18) // 6, SHUFFLED)
    with pytest.raises(ValueError, match=r"two ways.*\.to_numpy\(\).*\.to_dict\(\)"):
        pf.fastball(table, strata=groups)
    for given, meant in [(groups.to_numpy(), groups), (groups.to_dict(), groups.sort_index())]:
        made = pf.fastball(table, strata=given, rng=1)
        sums = (pd.DataFrame(each).groupby(meant.to_numpy()).sum() for each in (made, table))
        assert pd.DataFrame.equals(*sums)


@pytest.mark.parametrize("table", PLAIN)
def test_among_whose_index_may_be_positions(table):
    chosen, run = pd.Series(np.arange(18) < 4, SHUFFLED), partial(pf.fdsm, table, rng=1)
    with pytest.raises(ValueError, match=r"two ways.*\.to_numpy\(\).*\.to_dict\(\)"):
        run(among=chosen)
    assert pairs(run(among=chosen.to_numpy(), missing_as_zero=True)) == {0, 1, 2, 3}
    assert pairs(run(among=chosen.to_dict(), missing_as_zero=True)) == {*SHUFFLED[:4]}


@pytest.mark.parametrize("table", PLAIN)
def test_a_mask_whose_index_may_be_positions(table):
    mask = pd.DataFrame(np.arange(18)[:, None] < np.full(14, 4), SHUFFLED)
    with pytest.raises(ValueError, match=r"two ways.*\.to_numpy\(\).*\.sort_index\(\)"):
        pf.fastball(table, fixed=mask)
    for given, rows in [(mask.to_numpy(), np.arange(4)), (mask.sort_index(), SHUFFLED[:4])]:
        made = np.asarray(pf.fastball(table, fixed=given, rng=1))
        assert np.array_equal(made[rows], WOMEN.to_numpy()[rows])


@pytest.mark.parametrize(
    "among",
    [([0, 1], [2, 3]), ((0, 1), (2, 3)), [{0, 1}, {2, 3}], (np.arange(2), np.arange(2, 5))],
    ids=["lists", "tuples", "sets", "arrays"],
)
def test_among_takes_one_list(among):
    with pytest.raises(TypeError, match=r"one list of rows.*\[\*first, \*second\]"):
        pf.fdsm(PLAIN[0], among=among)
    joined = [*among[0], *among[1]]
    assert pairs(pf.fdsm(PLAIN[0], among=joined, missing_as_zero=True, rng=1)) == {*joined}


def test_tuples_that_are_labels_are_one_list():
    table = WOMEN.set_axis(pd.MultiIndex.from_product([range(3), range(6)]))
    assert pf.fdsm(table, among=[(0, 1), (0, 2)], rng=1).tests == 1


def test_a_node_that_is_spelled_in_two_ways():
    names = ["sp a", "sp b", "sp c", "sp d", "sp e"]
    web = pd.DataFrame(np.roll(np.eye(5, dtype=int), 1, 1), names, [*names[:2], "sp.c", *names[3:]])
    for table in (web, web.assign(detritus=0)):
        with pytest.raises(ValueError, match="'sp c' and 'sp.c'.*Correct the labels"):
            pf.fastball(table, fixed="diagonal")
    samples = pf.sample(web.set_axis(names, axis=1), 50, fixed="diagonal", rng=1)
    assert not any(np.trace(each) for each in samples)


@pytest.mark.parametrize(
    "table",
    [
        KARATE.to_numpy(),
        sparse.csr_array(KARATE),
        NAMED.iloc[:, ::-1],
        NAMED.assign(outsider=0),
        KARATE + np.eye(34, dtype=int),
        pf.EdgeList(NAMED.stack().rename("tie").reset_index(), "level_0", "level_1", "tie"),
    ],
    ids=["array", "sparse", "reordered", "not square", "with loops", "edges"],
)
def test_an_undirected_network_has_no_null(table):
    with pytest.raises(ValueError, match="symmetric.*igraph's rewire.*mask of the diagonal"):
        pf.null_test(table, "nodf", fixed="diagonal")


def test_a_mask_of_the_diagonal_asks_for_the_directed_null():
    made = pf.fastball(KARATE, fixed=np.eye(34), rng=1)
    assert np.trace(made) == 0
    assert made.sum().equals(KARATE.sum())
    assert not made.equals(made.T)


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.cycle_graph(5, nx.DiGraph), igraph.Graph.Famous("Zachary")]
)
def test_a_graph_with_an_odd_cycle(graph):
    with pytest.raises(ValueError, match="not two-mode"):
        pf.fastball(graph)


@pytest.mark.parametrize("graph", [nx.cycle_graph(6), igraph.Graph.Ring(6)])
def test_a_two_mode_graph_only_lacks_its_sides(graph):
    with pytest.raises(ValueError, match="Set it on every node"):
        pf.fastball(graph)


CODED = pd.read_csv(
    io.StringIO("1,1,1,0,0,0\n10,10,0,1,1,0\n0,0,1,1,0,11\n1,0,0,0,1,1\n0,1,0,1,0,0"), header=None
).rename(columns=str)


@pytest.mark.parametrize("table", [CODED, CODED.to_numpy(), pl.from_pandas(CODED)])
def test_structural_codes_lead_to_fixed_cells(table):
    with pytest.raises(ValueError, match=r"fdsm\((df|M) % 10, fixed=(df|M) >= 10\)") as refusal:
        backbone.backbone_from_projection(table)
    assert "> 0" not in str(refusal.value)


def test_the_advice_for_structural_codes_keeps_those_cells():
    assert pf.fdsm(CODED % 10, fixed=CODED >= 10, rng=1).projection.iloc[2, 3] == 1
    for made in pf.sample(CODED % 10, 20, fixed=CODED >= 10, rng=1):
        assert made.to_numpy()[CODED >= 10].tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        (lambda m: m.iloc[0].sort_values(), "in another order, with 'E\\d+' where .* has 'E\\d+'"),
        (lambda m: m.iloc[0][m.iloc[0] > 0], "lacks 'E\\d+'.* which it has for the observed"),
        (lambda m: np.zeros(1 + m.equals(WOMEN)), r"the shape \(1,\), .* matrix \(2,\)"),
    ],
)
def test_a_statistic_whose_labels_change(statistic, message):
    with pytest.raises(ValueError, match=message):
        pf.null_test(WOMEN, statistic, 20, rng=1)


def test_reindexing_such_a_statistic_gives_its_test():
    tests = (
        pf.null_test(WOMEN, statistic, 20, rng=1)
        for statistic in (
            lambda m: m.iloc[0].sort_values().reindex(WOMEN.columns),
            lambda m: m.iloc[0],
        )
    )
    assert np.array_equal(*(test.null_distribution for test in tests))


@pytest.mark.parametrize(
    "call",
    [
        lambda: backbone.bicm(sparse.eye(1_600_000, 2_200_000, format="csr")),
        lambda: vegan.simulate(vegan.nullmodel(WOMEN, "r0"), nsim=10**12),
        lambda: vegan.oecosimu(WOMEN, "nodf", "r0", nsimul=10**12),
        lambda: pf.null_test(WOMEN, "nodf", 10**18),
    ],
)
def test_a_result_that_cannot_fit_in_memory(call):
    with pytest.raises(ValueError, match="GB, which is more than this machine has"):
        call()


def test_too_many_pairs_are_refused_before_the_trades_are_sought(monkeypatch):
    monkeypatch.delattr(NullModel, "sampler")
    ring = sparse.eye(30_000, k=1, format="csr")
    with pytest.raises(ValueError, match="more than 250,000,000 pairs.*among="):
        pf.fdsm(ring, fixed="diagonal", missing_as_zero=True, rng=1)
