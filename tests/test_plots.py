import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import pyfastball as pf
from validation import matrices

WOMEN = matrices.real("southern_women")
BACKBONE = pf.fdsm(WOMEN, signed=True, trials=500, rng=1)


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
@pytest.mark.filterwarnings("ignore:the statistic is the same")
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


def test_an_element_is_picked_by_its_labels_and_the_legend_is_clear(ax):
    def shared(table):
        return table @ table.T

    result = pf.null_test(WOMEN, shared, 9, rng=1)
    result.plot(ax, index=("Evelyn Jefferson", "Laura Mandeville")).figure.canvas.draw()
    assert ax.get_xlabel() == "shared: Evelyn Jefferson, Laura Mandeville"
    assert ax.lines[0].get_xdata()[0] == 6
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())


def test_labels_cover_neither_nodes_nor_each_other():
    ax = BACKBONE.plot()
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    nodes = ax.transData.transform(BACKBONE.positions().to_numpy())
    assert len(boxes) == 18 and not any(box.count_contains(nodes) for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_positions_labels_isolates_and_colours(ax):
    pos = BACKBONE.positions() * 2
    sparse_result = BACKBONE.retest(0.02, signed=False)
    tied = sparse_result.backbone.any().to_numpy()
    sparse_result.plot(
        ax=ax, pos=pos[::-1], isolates=False, colors=["red"], labels={WOMEN.index[tied][0]: "here"}
    )
    assert np.array_equal(ax.collections[-1].get_offsets(), pos[tied]) and not tied.all()
    assert ax.collections[-1].get_facecolor().tolist() == [[1, 0, 0, 1]]
    assert [text.get_text() for text in ax.texts] == ["here"]


def test_groups_by_a_node_attribute(ax):
    graph = nx.davis_southern_women_graph()
    nx.set_node_attributes(graph, {name: name[0] < "M" for name in graph}, "early")
    result = pf.fdsm(graph, trials=200, rng=1)
    assert legend(result.plot("early", ax=ax))[-2:] == ["True", "False"]
    with pytest.raises(ValueError, match="no row's node has an attribute 'late'"):
        result.plot("late")
    with pytest.raises(ValueError, match="was not a graph"):
        BACKBONE.plot("early")


def test_blocks_show_in_both_views(ax):
    order = np.random.default_rng(0).permutation(45)
    result, block = pf.fdsm(matrices.blocks(3, 15, 60)[order], trials=300, rng=1), order // 15
    shown = [
        int(text.get_text()) for text in result.plot_matrix(ax=ax, labels=True).get_yticklabels()
    ]
    assert np.count_nonzero(np.diff(block[shown])) == 2
    assert np.array_equal(ax.images[0].get_array(), result.backbone[np.ix_(shown, shown)])
    xy = result.positions().to_numpy()
    nearest = np.linalg.norm(xy[:, None] - xy, axis=2).argsort()[:, 1]
    assert np.array_equal(block[nearest], block)


@pytest.mark.parametrize("shape", [(0, 0), (1, 3), (2, 3), (5, 3)])
@pytest.mark.parametrize("raw", [False, True])
def test_a_backbone_without_ties_can_be_drawn(ax, shape, raw):
    result = pf.fdsm(np.ones(shape), trials=50)
    assert result.plot(ax=ax, raw=raw) is ax and len(result.plot_matrix(raw=raw).images) == 1
