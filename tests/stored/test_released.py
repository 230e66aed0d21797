"""Results that the first releases stored still answer as they did."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import pyfastball as pf
from validation import matrices

from ..released import samples

FOLDER = Path(__file__).parents[1] / "released"
SECOND_RELEASE = json.loads((FOLDER / "0.2.0-backbones.json").read_text())


def stored(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("kind", ["frame", "array", "sparse"])
def test_a_stored_backbone(kind):
    result = stored("0.1.0")[f"fdsm {kind}"]
    assert (result.trials, result.trades, result.tests, result.mtc) == (20_000, 168, 139, "BH")
    assert result.backbone.shape == result.projection.shape == result.upper.shape == (18, 18)
    edges = result.edges(all_pairs=True)
    edges["p_adjusted"] = samples.find_one_tailed_pvalues(result)
    sums = edges[["weight", "p_upper", "p_lower", "p_adjusted"]].sum().tolist()
    assert sums == pytest.approx([322, 82.59605, 97.52835, 84.724408])
    assert len(result.retest(0.05, signed=False, mtc="none").edges()) == 5
    assert "20,000" in repr(result) and "between rows" in result.narrative


def test_a_stored_correction_keeps_its_verdicts():
    result = stored("0.1.0-corrected")
    assert result.plan.side == "columns" and "pyfastball 0.1.0" in result.narrative
    assert (result.edges(errors=True)["pvalue"] < result.alpha).all()
    assert len(result.edges()) == len(pickle.loads(pickle.dumps(result)).edges()) == 254


@pytest.mark.parametrize(("name", "then"), SECOND_RELEASE.items())
def test_a_backbone_from_the_second_release_says_what_it_said(name, then):
    result = stored("0.2.0")[name]
    edges = result.edges(all_pairs=True, errors=True)
    edges["p_adjusted"] = samples.find_one_tailed_pvalues(result)
    assert {column: float(edges[column].sum()) for column in then["sums"]} == pytest.approx(
        then["sums"]
    )
    lines = [line.replace("too close to call", "unsettled") for line in then["repr"]]
    lines[0] += "; 14 skipped for sharing nothing" * result.signed
    assert repr(result).splitlines()[1:] == lines and not edges["bounded"].any()
    assert result.backbone.shape == result.projection.shape == result.lower.shape == (18, 18)
    assert "pyfastball 0.2.0" in result.narrative and result.by_chance is None


def test_a_stored_plan_makes_the_matrix_that_it_made():
    plan, women = stored("0.2.0")["plan"], matrices.real("southern_women")
    cells = np.packbits(pf.fastball(women, plan, rng=1).to_numpy()).tobytes().hex()
    assert cells == "2ed88ed5fa0ee4850826105902c0604a0e009a0ae80f56df016c004404810400"
    assert plan.groups == 1 and pf.null_test(women, "nodf", 9, trades=plan).plan == plan


def test_the_other_stored_results():
    results = stored("0.1.0")
    mixing, test = results["mixing"], results["null_test"]
    assert (mixing.trades, mixing.needed, mixing.default_trades) == (168, 84, 90)
    assert "168 row trades" in repr(mixing)
    assert test.null_distribution.shape == (99, 18) and test.pvalue["Ruth DeSand"] == 0.1
    assert "99 random matrices" in test.narrative and pf.__version__ not in test.narrative
    assert "Flora Price" in repr(test)
    assert np.round(results["stream"].runif(), 8) == 0.20021445
