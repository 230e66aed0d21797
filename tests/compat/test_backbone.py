"""`compat.backbone`. The harness compares its results with R's."""

import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball.compat import backbone
from validation import hard_cases, looser_models, matrices, tail_bound

WOMEN = matrices.real("southern_women")
CAMPS = pd.DataFrame(looser_models.make_table(0, 12).astype(int), list("abcdefghijkl"))
MODELS = looser_models.MODELS


def extract(table, **options):
    return backbone.backbone_from_projection(table, backbone_only=False, **options)


@pytest.mark.filterwarnings("ignore::pyfastball.MixingWarning")
def test_the_samplers_draw_from_the_seeded_stream_or_a_fresh_one():
    pf.set_seed(3)
    table, result = backbone.fastball(WOMEN), extract(WOMEN, model="fdsm", trials=200)
    stream = pf.RStream(3)
    assert table.equals(pf.fastball(WOMEN, rng=stream))
    assert result.upper.equals(pf.fdsm(WOMEN, trials=200, rng=stream).upper)
    assert np.array_equal(pf.get_stream().state, stream.state) and result.model == "fdsm"

    pf.set_seed(None)
    assert not backbone.fastball(WOMEN).equals(backbone.fastball(WOMEN))
    assert extract(WOMEN, model="fdsm", trials=200).trades == 5 * 14 and pf.get_stream() is None


@pytest.mark.parametrize("model", ["fixedfill", "fixedrow"])
def test_exact_models_agree_with_enumeration(model):
    table = np.array([[1, 1, 0, 1], [1, 1, 0, 0], [0, 0, 1, 1]])
    every = np.array([np.isin(range(12), ones) for ones in combinations(range(12), 7)])
    every = every.reshape(-1, 3, 4)
    if model == "fixedrow":
        every = every[(every.sum(axis=2) == table.sum(axis=1)).all(axis=1)]
    edges = extract(table, model=model, missing_as_zero=True).edges(all_pairs=True, effects=True)
    assert len(edges) == 3
    for edge in edges.itertuples():
        weights = (every[:, edge.source] & every[:, edge.target]).sum(axis=1)
        tails = (weights >= edge.weight).mean(), (weights <= edge.weight).mean()
        found = edge.p_upper, edge.p_lower, edge.expected, edge.sd
        assert found == pytest.approx((*tails, weights.mean(), weights.std()))


def test_the_fit_has_the_observed_sums_and_gives_forced_cells_their_values():
    rng = np.random.default_rng(0)
    for _ in range(150):
        shape = rng.integers(1, 30, 2)
        odds = np.add.outer(*(rng.normal(0, rng.choice([1, 5, 30]), size) for size in shape))
        table = rng.logistic(size=shape) < odds
        chances = backbone.bicm(table)
        for axis in (0, 1):
            assert chances.sum(axis) == pytest.approx(table.sum(axis), abs=1e-8)

    table = np.block([[np.ones((3, 3)), np.eye(3)], [np.eye(3), np.zeros((3, 3))]])
    assert backbone.bicm(table) == pytest.approx(np.kron([[1, 1 / 3], [1 / 3, 0]], np.ones((3, 3))))
    nested = np.tril(np.ones((5, 5)))
    assert np.array_equal(backbone.bicm(nested), nested) and extract(nested).tests == 0
    assert all(map(pd.Index.equals, backbone.bicm(WOMEN).axes, WOMEN.axes))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 4), (4, 1), (3, 3)])
@pytest.mark.parametrize("cell", [0, 1])
@pytest.mark.filterwarnings("error")
def test_degenerate_tables_have_no_ties(model, shape, cell):
    table = np.full(shape, cell)
    result = extract(table, model=model, signed=True, missing_as_zero=True, mtc="holm")
    assert result.backbone.shape == (shape[0],) * 2 and not result.backbone.any()
    assert np.array_equal(backbone.bicm(table), table) and "0 positive" in result.narrative


@pytest.mark.parametrize("model", MODELS)
def test_results_have_edges_graphs_pictures_and_a_narrative(model, capsys):
    square = backbone.backbone_from_projection(CAMPS, 0.1, model, True, missing_as_zero=True)
    result = extract(CAMPS, model=model, missing_as_zero=True, narrative=True)
    assert capsys.readouterr().err == result.narrative + "\n"
    result = pickle.loads(pickle.dumps(result)).retest(0.1, signed=True)
    assert result.backbone.equals(square) and result.model == model
    edges = result.edges(errors=True, effects=True)
    assert len(edges) == abs(square).sum().sum() / 2 == nx.number_of_edges(result.to_networkx()) > 5
    assert edges["settled"].all() and (np.sign(edges["z"]) == edges["sign"]).all()
    assert result.plot().collections and result.plot_matrix().images
    assert "Neal, Z. P., Domagalski" in result.narrative
    assert ("Saracco, F." in result.narrative) == (model == "sdsm")
    for word in ("fixed degree", "trade", "random matrices", "trials"):
        assert word not in result.narrative.splitlines()[0] + repr(result)


def test_a_sparse_table_gives_a_sparse_backbone():
    found = backbone.backbone_from_projection(sparse.csr_array(CAMPS))
    assert np.array_equal(found.toarray(), backbone.backbone_from_projection(CAMPS))


@pytest.mark.filterwarnings("ignore::pyfastball.CorrectionWarning")
def test_ties_that_only_the_approximation_makes_get_a_warning():
    table = hard_cases.random_coauthors()
    with pytest.warns(pf.ApproximationWarning, match=r"929 of these 929 ties.*pyfastball\.fdsm"):
        result = extract(table, mtc="holm")
    # By the model's exact distribution, not even the strongest is a tie.
    tie = result.edges().sort_values(["weight", "p_upper"], ascending=[False, True]).iloc[0]
    both = backbone.bicm(table)[[int(tie["source"]), int(tie["target"])]].prod(axis=0)
    law = np.ones(1)
    for chance in both:
        law = np.convolve(law, [1 - chance, chance])
    assert law[int(tie["weight"]) :].sum() * result.tests > 0.05 > tie["pvalue"]

    uncorrected = extract(table)
    with pytest.warns(pf.ApproximationWarning):
        uncorrected.retest(mtc="holm")


def test_sound_use_gets_no_warning():
    table = tail_bound.planted(40, 200, 0, noise=0.15)
    assert len(extract(table, mtc="holm").edges()) > 100


def test_r_s_correction_gets_its_warning():
    with pytest.warns(pf.CorrectionWarning, match="keeps 1,969 ties"):
        extract(hard_cases.random_coauthors(), model="fixedrow", mtc="BH")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"model": "poisson"}, ValueError, "model must be one of 'fdsm', 'sdsm'"),
        ({"alpha": 2}, ValueError, "alpha"),
        ({"mtc": "sidak"}, ValueError, "mtc"),
        ({"trials": "auto", "model": "fdsm"}, TypeError, "trials must be a whole number"),
        ({"narrative": "yes"}, TypeError, "narrative must be True or False"),
        ({"B": WOMEN * 10}, ValueError, "is 10, but every cell must be 0 or 1"),
    ],
)
def test_bad_input_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        backbone.backbone_from_projection(**{"B": WOMEN} | options)
