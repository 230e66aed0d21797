"""Results in a notebook, and a user's script under a type checker."""

import re
import subprocess
import sys

import pytest

import pyfastball as pf
from validation import matrices

RISKY = "<script>&$x$"
WOMEN = matrices.real("southern_women").rename(index={"Evelyn Jefferson": RISKY})
LONG = WOMEN.stack().loc[lambda cells: cells == 1].rename_axis([RISKY, "event"]).reset_index()


@pytest.mark.parametrize(
    "make",
    [
        lambda: pf.fdsm(WOMEN, trials=2000, rng=1),
        lambda: pf.null_test(WOMEN, lambda df: df @ df.T, 9, rng=1),
        lambda: pf.EdgeList(LONG, RISKY, "event"),
    ],
)
def test_labels_are_shown_and_stay_text(make):
    html = make()._repr_html_()
    assert "&lt;script&gt;&amp;$x$" in html and "<script>" not in html and html.count("<tr") < 20


@pytest.mark.parametrize("function", [pf.plan, pf.mixing])
def test_html_says_what_the_repr_does(function):
    result = function(WOMEN)
    assert f"<strong>{repr(result).splitlines()[0]}</strong>" in result._repr_html_()


def test_a_table_of_statistics_prints_with_its_labels():
    assert re.search(r"Flora Price +2 ", repr(pf.null_test(WOMEN, lambda df: df @ df.T, 9, rng=1)))


def test_a_backbones_summary():
    result = pf.fdsm(WOMEN, signed=True, trials=2000, rng=1)
    (line,) = result.summary().itertuples()
    signs = result.edges()["sign"]
    assert (line.positive, line.negative) == ((signs > 0).sum(), (signs < 0).sum())
    assert (line.nodes, line.tests, line.trials, line.side) == (18, 153, 2000, "columns")


def test_a_notebook_without_widgets_gets_a_bar_and_no_warning(child):
    code = """
        import sys, types, warnings
        import pyfastball as pf
        sys.modules["ipykernel"] = types.ModuleType("ipykernel")
        warnings.simplefilter("error")
        list(pf.sample([[0, 1], [1, 0]], 3, progress=True))
    """
    assert "3/3" in child(code)


SCRIPT = """
import numpy as np
import pandas as pd
from typing_extensions import assert_type

import pyfastball as pf


def analysed(table: pd.DataFrame, rng: pf.Rng) -> pf.Backbone:
    result = pf.fdsm(table, mtc="holm", trials=1e4, trades=3 * pf.plan(table), rng=rng)
    assert_type(result.backbone, pd.DataFrame)
    assert_type(result.retest(0.01).upper, pd.DataFrame)
    assert_type(pf.fastball(table, "auto"), pd.DataFrame)
    assert_type(pf.fdsm(np.eye(3)).upper, np.typing.NDArray[np.float64])
    pf.fdsm({"a": [1]}, trials="auto").backbone["a"]
    pf.null_test(table, pf.statistics.nodf, 1e3, alternative="less").summary()
    pf.fdsm(table, mtc="bonferoni")  # wrong
    pf.null_test(table, "nodf", alternative="two.sided")  # wrong
    pf.null_test(table, "NODF")  # wrong
    pf.fastball(table, rng="seed")  # wrong
    pf.fastball(table, 3 * pf.null_test(table, "nodf").plan)
    pf.fastball(table, 3 * result.plan)
    pf.get_stream().runif(1)
    pf.get_stream().no_such_draw(1)  # wrong
    return result
"""


def test_a_users_script_under_mypy(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {matrices.ROOT}\nfollow_imports = silent"
    )
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    wrong = {n for n, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script.py:(\d+): error", said))) == wrong, said
