import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import pdist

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
    assert ax.collections[-1].get_facecolor().tolist() == [[1, 0, 0, 1]] * tied.sum()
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
@pytest.mark.filterwarnings("ignore:no other matrix has these")
def test_a_backbone_without_ties_can_be_drawn(ax, shape, raw):
    result = pf.fdsm(np.ones(shape), trials=50)
    assert result.plot(ax=ax, raw=raw) is ax and len(result.plot_matrix(raw=raw).images) == 1


def colours(ax):
    return [tuple(rgba) for rgba in ax.collections[-1].get_facecolor()]


@pytest.mark.parametrize("seed", range(4))
def test_tied_nodes_are_close_and_ties_miss_other_nodes(seed):
    result = pf.fdsm(WOMEN, 0.05 + seed / 30, signed=True, missing_as_zero=True, rng=seed)
    xy, ties = result.positions(), result.edges()
    for tie in ties.itertuples():
        a, b = xy.loc[tie.source].to_numpy(), xy.loc[tie.target].to_numpy()
        others = xy.drop([tie.source, tie.target]).to_numpy()
        along = ((others - a) @ (b - a) / ((b - a) @ (b - a))).clip(0, 1)
        assert np.linalg.norm(others - a - along[:, None] * (b - a), axis=1).min() > 0.04
        assert tie.sign < 0 or np.linalg.norm(b - a) < 0.5


def test_one_sign_is_drawn_alone(ax):
    negative = BACKBONE.edges().query("sign < 0")
    BACKBONE.plot(ax=ax, sign=-1, isolates=False)
    assert legend(ax) == ["negative tie"] and len(ax.collections[0].get_segments()) == len(negative)
    assert len(colours(ax)) == len({*negative["source"], *negative["target"]})
    assert BACKBONE.plot_matrix(sign=1).images[0].get_array().min() == 0


def test_a_nodes_area_follows_its_size(ax):
    events = WOMEN.sum(axis=1)
    areas = BACKBONE.plot(ax=ax, sizes=events[::-1]).collections[-1].get_sizes()
    assert np.allclose(areas / areas.max(), np.sort(events)[::-1] / events.max())
    assert set(BACKBONE.plot(sizes=25).collections[-1].get_sizes()) == {25}


def test_no_colour_stands_for_two_groups(ax):
    groups = [*"aaabbcdefghijklmno"]
    with pytest.warns(pf.PyfastballWarning, match="15 groups.*5 smallest are grey"):
        BACKBONE.plot(groups, ax=ax)
    assert legend(ax)[2:] == [*"abcdefghij", "5 other groups"] and len(set(colours(ax))) == 11
    assert len(set(colours(BACKBONE.plot(groups, colors=plt.cm.tab20.colors)))) == 15


@pytest.mark.parametrize("values", [np.arange(18), np.linspace(0, 1, 18), [np.nan, *range(17)]])
def test_a_quantity_gets_a_colour_bar(ax, values):
    BACKBONE.plot(pd.Series(values, WOMEN.index, name="$age"), ax=ax)
    assert len(legend(ax)) <= 3 and ax.figure.axes[-1].get_ylabel() == "$age"
    assert len(set(colours(ax))) == 18


@pytest.mark.parametrize("form", [lambda s: s, pd.Series.to_frame, lambda s: s.array])
def test_the_legend_has_a_categoricals_order(ax, form):
    kinds = pd.Categorical(["mid", None, "high", "low", "low", "mid"] * 3, ["low", "mid", "high"])
    for draw in (BACKBONE.plot, BACKBONE.plot_matrix):
        assert legend(draw(form(pd.Series(kinds, WOMEN.index))))[2:] == [
            "low",
            "mid",
            "high",
            "nan",
        ]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"groups": WOMEN}, "DataFrame. Pass one of its columns"),
        ({"groups": 3}, "one value for each row"),
        ({"sizes": [-1] * 18}, "sizes must be"),
        ({"sizes": ["large"] * 18}, "sizes must be"),
        ({"sign": 0}, "sign must be"),
        ({"sign": 1, "raw": True}, "no signs"),
        ({"labels": ["Nobody"]}, "'Nobody', which is no row"),
    ],
)
def test_bad_options(options, said):
    with pytest.raises((TypeError, ValueError), match=said):
        BACKBONE.plot(**options)


@pytest.mark.parametrize("rows", [18, 90])
def test_long_labels_stay_in_the_figure(ax, rows):
    table = pd.DataFrame(matrices.blocks(3, rows // 3, 20)).rename(lambda n: f"Senator {n:018}")
    result = pf.fdsm(table, trials=200, rng=1)
    for drawn in (result.plot(labels=True), result.plot(labels=True, ax=ax)):
        drawn.figure.canvas.draw()
        corners = np.vstack([text.get_window_extent().corners() for text in drawn.texts])
        assert drawn.figure.bbox.count_contains(corners) == 4 * rows


def test_a_pixel_is_shaded_by_the_share_of_ties(ax):
    result = pf.fdsm(matrices.uniform(600, 60, 0.3), alpha=0.3, trials=200, rng=1)
    image = result.plot_matrix(ax=ax).images[0]
    assert image.get_array().shape == (200, 200) and image.get_clim() == (-1, 1)
    assert image.get_array().mean() == pytest.approx(result.backbone.mean(), rel=0.03)


def test_many_parts_do_not_overlap_and_show_in_the_matrix(ax):
    pairs = np.repeat(np.eye(1500, dtype=bool), 2, axis=0).repeat(2, axis=1)
    result = pf.fdsm(pairs, trials=50, rng=1)
    xy = result.positions().to_numpy()
    apart = np.linalg.norm(xy[::2, None] + xy[1::2, None] - xy[::2] - xy[1::2], axis=2) / 2
    assert np.sort(apart)[:, 1].min() > np.linalg.norm(xy[::2] - xy[1::2], axis=1).max()
    image = result.plot_matrix(ax=ax).images[0]
    assert image.get_array().diagonal().min() >= image.get_clim()[1] > 0


TESTED = np.arange(18) % 3 != 0
AMONG = pf.fdsm(WOMEN, 0.2, signed=True, missing_as_zero=True, among=TESTED, trials=500, rng=1)


@pytest.mark.parametrize("raw", [False, True])
def test_only_tested_rows_are_drawn_and_positions_has_all(ax, raw):
    AMONG.plot(np.where(TESTED, "in", "out"), ax=ax, raw=raw)
    xy = AMONG.positions(raw=raw)
    assert xy.index.equals(WOMEN.index) and np.isfinite(xy.to_numpy()).all()
    assert np.array_equal(ax.collections[-1].get_offsets(), xy[TESTED])
    assert "out" not in legend(ax) and AMONG.summary()["nodes"].item() == 12
    assert [text.get_text() for text in ax.texts] == list(WOMEN.index[TESTED])


@pytest.mark.parametrize("options", [{}, {"trades": 100}, {"missing_as_zero": True}])
def test_the_raw_matrix_is_the_projection_of_the_tested_rows(ax, options):
    result = pf.fdsm(WOMEN, among=TESTED, trials=200, rng=1, **options)
    result.plot_matrix(ax=ax, raw=True)
    order = [text.get_text() for text in ax.get_yticklabels()]
    assert sorted(order) == sorted(WOMEN.index[TESTED])
    shared = result.projection.loc[order, order] * (1 - np.eye(12))
    assert np.array_equal(ax.images[0].get_array(), shared)


@pytest.mark.parametrize("argument", ["groups", "sizes", "pos", "colors"])
def test_arguments_cover_the_tested_rows_or_all(ax, argument):
    values = {"pos": [(at, at**2) for at in range(18)], "colors": [f"C{at}" for at in range(18)]}
    every = pd.Series(values.get(argument, range(18)), WOMEN.index)
    forms = [list(every), list(every[TESTED])]
    if argument != "colors":
        forms += [every, every[::-1], every[TESTED], every[TESTED].to_dict()]
    looks = set()
    for form in forms:
        dots = AMONG.plot(ax=ax, labels=False, **{argument: form}).collections[-1]
        looks.add(np.c_[dots.get_offsets(), dots.get_sizes(), dots.get_facecolors()].tobytes())
    assert len(looks) == 1
    with pytest.raises(ValueError, match=f"{argument}= has 5 .* 12 tested rows.* 18 rows"):
        AMONG.plot(ax=ax, **{argument: list(every[:5])})


def test_a_node_attribute_that_only_tested_rows_have(ax):
    graph, chosen = nx.davis_southern_women_graph(), list(WOMEN.index[TESTED])
    for name in chosen:
        graph.nodes[name].update(club="a", age=len(name))
    result = pf.fdsm(graph, among=chosen, trials=200, rng=1)
    result.plot("club", sizes="age", labels=list(WOMEN.index[:2]), ax=ax)
    assert legend(ax)[-1] == "a" and len(ax.texts) == 1


def two_camps_and_a_couple():
    """Two dense camps that avoid each other, a separate pair, and two rows with no tie."""
    rng = np.random.default_rng(0)
    camps = rng.random((28, 200)) < np.kron(np.eye(2), np.full((14, 100), 0.6)) + 0.1
    couple = np.tile(np.arange(200) % 4 == 0, (2, 1))
    return np.vstack([camps, couple, np.eye(2, 200, dtype=bool)]).astype(int)


def test_no_small_part_is_drawn_inside_the_largest():
    result = pf.fdsm(two_camps_and_a_couple(), signed=True, mtc="holm", rng=1)
    xy = result.positions().to_numpy()
    assert not result.backbone[28:, :28].any()
    assert (Delaunay(xy[:28]).find_simplex(xy[28:]) < 0).all()


def test_sized_nodes_do_not_overlap():
    result = pf.fdsm(two_camps_and_a_couple(), signed=True, mtc="holm", rng=1)
    ax = result.plot(sizes=[1] * 32)
    ax.figure.canvas.draw()
    dots = ax.collections[-1]
    points = ax.transData.transform(dots.get_offsets()) * 72 / ax.figure.dpi
    assert pdist(points).min() > np.sqrt(dots.get_sizes().max())
