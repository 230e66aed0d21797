import matplotlib.pyplot as plt
import numpy as np
import pytest

import pyfastball as pf
from validation import matrices

WOMEN = matrices.real("southern_women")
BACKBONE = pf.fdsm(WOMEN, signed=True, trials=500, trades=200, rng=1)


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    figure.canvas.draw()
    plt.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_mixing_curve_marks_rs_default(ax):
    result = pf.mixing(WOMEN)
    assert result.plot(ax=ax) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), result.curve["overlap"])
    assert "R's default: 90" in legend(ax)
    assert pf.mixing([[1]]).plot() is not ax


@pytest.mark.parametrize("statistic", [lambda df: df.iloc[0] @ df.iloc[1], lambda df: 1])
def test_the_histogram_holds_every_sample(ax, statistic):
    assert pf.null_test(WOMEN, statistic, 99, rng=1).plot(ax=ax) is ax
    assert sum(bar.get_height() for bar in ax.patches) == 99


def test_an_array_statistic_needs_an_index(ax):
    result = pf.null_test(WOMEN, lambda df: df @ df.iloc[0], 9, rng=1)
    with pytest.raises(ValueError, match="index="):
        result.plot(ax)
    assert result.plot(ax, index=1).lines[0].get_xdata()[0] == 6


def test_the_network_has_every_tie_and_group(ax):
    groups = {name: "$a_$" if "e" in name[:3] else "b" for name in WOMEN.index[::-1]}
    assert BACKBONE.plot(groups, ax=ax) is ax
    assert sum(len(lines.get_segments()) for lines in ax.collections[:2]) == len(BACKBONE.edges())
    assert legend(ax) == ["negative tie", "positive tie", "$a_$", "b"]


def test_groups_must_cover_the_rows():
    with pytest.raises(ValueError, match="no entry for row 'Evelyn Jefferson'"):
        BACKBONE.plot({"nobody": 1})
