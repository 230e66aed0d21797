"""Long data that also lists the 0s."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyfastball as pf
from validation import matrices

WOMEN = matrices.real("southern_women").rename_axis(index="woman", columns="event")
MELTED = WOMEN.stack().rename("went").reset_index()
EDGES = MELTED[MELTED["went"] == 1].drop(columns="went").reset_index(drop=True)
ENDS = "woman", "event"
RANDOM = np.random.default_rng(1)
COUNTS = MELTED["went"] * RANDOM.integers(1, 9, len(MELTED))

each_library = pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas, pa.table])
CELLS = {
    "0 and 1": MELTED["went"],
    "bools": MELTED["went"] == 1,
    "nullable": MELTED["went"].astype("Int8"),
    "objects": MELTED["went"].astype(object),
    "digits": MELTED["went"].astype(str),
    "counts": COUNTS,
    "cover": COUNTS / 7,
}


def is_the_women(edges):
    return np.array_equal(edges.to_table().loc[WOMEN.index, WOMEN.columns], WOMEN)


@each_library
@pytest.mark.parametrize("name", CELLS)
@pytest.mark.parametrize("every_pair", [True, False])
def test_a_melted_table_is_refused_until_its_cell_is_named(kind, name, every_pair):
    frame = MELTED.assign(note="x", went=CELLS[name])
    frame = kind(frame if every_pair else frame.drop(index=frame.index[MELTED["went"] == 0][:40]))
    with pytest.raises(ValueError, match="pass cell='went'.*'woman', 'event'"):
        pf.EdgeList(frame, *ENDS)
    edges = pf.EdgeList(frame, *ENDS, cell="went")
    assert is_the_women(edges)
    assert len(edges) == len(edges.frame) == 89
    assert type(edges.frame) is type(frame)
    assert is_the_women(pf.EdgeList(edges.frame, *ENDS))


def test_the_two_ends_alone_make_every_line_an_edge():
    flagged = EDGES.assign(hostess=np.arange(89) % 2)
    with pytest.raises(ValueError, match=r"frame\[\['woman', 'event'\]\]"):
        pf.EdgeList(flagged, *ENDS)
    assert is_the_women(pf.EdgeList(flagged[["woman", "event"]], *ENDS))


@pytest.mark.parametrize("cells", [MELTED["went"].replace(0, np.nan), COUNTS + (COUNTS.index != 6)])
def test_with_a_line_for_every_pair_a_gap_or_a_rare_zero_is_enough(cells):
    with pytest.raises(ValueError, match="cell='went'"):
        pf.EdgeList(MELTED.assign(went=cells), *ENDS)


def test_words_must_be_made_true_or_false():
    frame = MELTED.assign(went=MELTED["went"].map({0: "no", 1: "yes"}))
    with pytest.raises(ValueError, match="cell='went'"):
        pf.EdgeList(frame, *ENDS)
    with pytest.raises(ValueError, match="True on each line"):
        pf.EdgeList(frame, *ENDS, cell="went")
    assert is_the_women(pf.EdgeList(frame.assign(went=frame["went"] == "yes"), *ENDS, "went"))


OTHERS = {
    "row numbers": np.arange(89),
    "hours": np.arange(89) % 24,
    "ratings": np.arange(89) % 6,
    "ones": np.ones(89, int),
    "counts": np.arange(89) % 3 + 1,
    "differences": np.arange(89) % 3 - 1,
    "measurements with gaps": np.where(np.arange(89) % 2, np.nan, 3.5),
    "dates": pd.date_range("1970-01-01", periods=89),
    "lists": [[0, 1]] * 89,
    "words": ["a", "b"] * 44 + [None],
}


@each_library
@pytest.mark.parametrize("name", OTHERS)
def test_other_columns_are_passed_over(kind, name):
    assert is_the_women(pf.EdgeList(kind(EDGES.assign(other=OTHERS[name])), *ENDS))


def test_two_row_numbers_are_no_cells():
    assert len(pf.EdgeList(EDGES[:2].reset_index(), *ENDS)) == 2


@each_library
def test_a_row_with_only_zeros_keeps_its_place(kind):
    frame = MELTED.assign(went=MELTED["went"] * (MELTED["woman"] != WOMEN.index[0]))
    table = pf.fastball(pf.EdgeList(kind(frame), *ENDS, cell="went"), 100, rng=1).to_table()
    assert list(table.index) == list(WOMEN.index)
    assert table.sum(axis=1).tolist() == [0, *WOMEN.sum(axis=1)[1:]]


@each_library
@pytest.mark.parametrize(("value", "message"), [(np.nan, "missing at .* 5"), (-1, "is -1 at .* 5")])
def test_a_bad_cell_is_named(kind, value, message):
    frame = MELTED.assign(went=MELTED["went"].mask(MELTED.index == 5, value))
    with pytest.raises(ValueError, match=message):
        pf.EdgeList(kind(frame), *ENDS, cell="went")


def test_a_pair_may_not_have_two_cells():
    with pytest.raises(ValueError, match="more than once"):
        pf.EdgeList(pd.concat([MELTED, MELTED[:1].assign(went=0)]), *ENDS, cell="went")


@pytest.mark.parametrize("cell", ["woman", "gone"])
def test_the_cell_is_a_third_column(cell):
    with pytest.raises(ValueError, match="cell must name one column"):
        pf.EdgeList(MELTED, *ENDS, cell=cell)
