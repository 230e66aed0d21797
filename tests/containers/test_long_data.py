"""EdgeList, and the tables of Polars and Arrow."""

import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import pyfastball as pf
from validation import matrices

WIDE = matrices.real("southern_women").rename_axis(index="who", columns="event")
LONG = WIDE.stack().loc[lambda cells: cells == 1].index.to_frame(index=False)
WIDE = WIDE[LONG["event"].unique()]
EDGES = pf.EdgeList(LONG, "who", "event")


def test_an_edge_list_is_its_table():
    pd.testing.assert_frame_equal(EDGES.to_table(), WIDE)
    pd.testing.assert_frame_equal(EDGES.T.to_table(sparse=True).sparse.to_dense(), WIDE.T)
    assert EDGES.frame.equals(LONG) and (len(EDGES), EDGES.shape) == (89, (18, 14))
    assert repr(pickle.loads(pickle.dumps(EDGES))) == "EdgeList: 89 edges, 18 'who' by 14 'event'"


def test_results_come_as_edge_lists():
    random = pf.fastball(EDGES, rng=pf.RStream(1))
    assert random.to_table().equals(pf.fastball(WIDE, rng=pf.RStream(1)))
    assert random.frame.dtypes.equals(LONG.dtypes) and isinstance(random, pf.EdgeList)
    assert pf.statistics.nodf(EDGES) == pf.statistics.nodf(WIDE)
    long, wide = (pf.fdsm(table, signed=True, trials=999, rng=1) for table in (EDGES, WIDE))
    assert long.backbone.frame.equals(wide.edges()[["source", "target", "sign"]])
    assert np.array_equal(long.backbone.to_table(), wide.backbone)
    assert np.array_equal(long.projection.to_table(), wide.projection)


def test_categories_give_the_order_and_the_empty_rows():
    frame = pd.DataFrame({"r": pd.Categorical(["a", "b"], ["c", "b", "a"]), "c": [7, 8], "n": 1})
    edges = pf.EdgeList(frame, "r", "c")
    frame.loc[0, "c"] = 9
    assert edges.to_table().to_numpy().tolist() == [[0, 0], [0, 1], [1, 0]]
    assert pf.fastball(edges).frame.dtypes.equals(frame.dtypes[:2]) and edges.frame["c"][0] == 7


def test_a_vast_edge_list_stays_long():
    ends = np.arange(200_000)
    edges = pf.fastball(pf.EdgeList(pd.DataFrame({0: ends, 1: ends}), 0, 1), rng=1)
    assert len(edges.frame) == 200_000 and (edges.frame[0] != edges.frame[1]).any()
    with pytest.raises(ValueError, match="sparse=True"):
        edges.to_table()


def test_reading_keeps_the_files_names_and_order():
    shuffled = LONG.sample(frac=1, random_state=1, ignore_index=True)
    text = shuffled.assign(note="x").to_csv()
    assert pf.EdgeList.read(io.StringIO(text), "who", "event").frame.equals(shuffled)


@pytest.mark.parametrize(
    ("frame", "names", "message"),
    [
        (pd.concat([LONG, LONG[3:4]]), ("who", "event"), "listed more than once.*drop_duplicates"),
        (
            LONG.assign(event=LONG["event"].mask(LONG.index == 5)),
            ("who", "event"),
            "index 5 has no",
        ),
        (LONG, ("who", "when"), "must each name one column"),
        (LONG, ("who", "who"), "not the same"),
    ],
)
def test_bad_edges(frame, names, message):
    with pytest.raises(ValueError, match=message):
        pf.EdgeList(frame, *names)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.assign(n=2, note="x"),
        LONG.astype("category"),
        LONG.rank(method="dense").astype(int),
    ],
)
def test_a_long_frame_is_pointed_to_edge_list(frame):
    with pytest.raises(ValueError, match=r"EdgeList\(df, 'who', 'event'\)") as caught:
        pf.fastball(frame)
    assert "set_index" not in str(caught.value)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
@pytest.mark.parametrize("labelled", [False, True])
def test_polars_and_arrow(convert, labelled):
    def made(frame):
        first, second = frame.columns[:2]
        return convert(
            frame.astype({first: bool, second: "float32"}).reset_index(drop=not labelled)
        )

    table = made(WIDE)
    random = pickle.loads(pickle.dumps(pf.fastball(table, rng=1)))
    assert type(random) is type(table) and random.equals(made(pf.fastball(WIDE, rng=1)))
    ours, theirs = (pf.fdsm(t, trials=500, rng=1) for t in (table, WIDE))
    assert np.array_equal(ours.backbone.to_pandas().iloc[:, int(labelled) :], theirs.backbone)
    assert ours.edges().equals(theirs.edges()) == labelled


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_a_null_in_such_a_table_is_named(make):
    with pytest.raises(ValueError, match="row 'b', column 'x' is missing"):
        pf.fastball(make({"id": ["a", "b"], "x": [True, None]}))


@pytest.mark.parametrize(
    ("table", "name"),
    [
        (pl.LazyFrame({"x": [0, 1]}), "polars.lazyframe.frame.LazyFrame"),
        (pa.RecordBatch.from_pydict({"x": [0, 1]}), "pyarrow.lib.RecordBatch"),
        (iter([[0], [1]]), "list_iterator"),
    ],
)
def test_other_things_are_refused_with_advice_that_works(table, name):
    with pytest.raises(TypeError, match=f"not {name}. Pass") as caught:
        pf.fastball(table)
    cure = str(caught.value).split("Pass ")[1].split()[0].rstrip(".")
    assert len(pf.fastball(eval(cure, {"M": table}))) == 2


class Survey(pd.DataFrame):
    _metadata = ["year"]  # noqa: RUF012

    @property
    def _constructor(self):
        return Survey


def test_a_frame_is_kept_as_its_copy_is():
    frame = Survey(WIDE).set_flags(allows_duplicate_labels=False)
    frame.year, frame.attrs["notes"] = 1936, ["wet"]
    first, second = pf.sample(frame, 2)
    first.attrs["notes"].append("cold")
    assert (type(second), second.year, second.flags) == (Survey, 1936, frame.flags)
    assert second.attrs == frame.attrs == {"notes": ["wet"]}


def test_many_samples_of_sparse_columns_are_advised_against():
    with pytest.warns(pf.PyfastballWarning, match="to_dense"):
        pf.sample(WIDE.astype("Sparse[int]"), 10**5)


def test_diagonals_do_not_become_dense():
    random = pf.fastball(sparse.dia_array((np.ones((2, 5000)), [0, 1]), shape=(5000, 5000)))
    assert (random.format, random.nnz) == ("csr", 9999)


def test_from_degrees_can_be_sparse():
    sums = np.arange(40_000) % 3
    table = pf.from_degrees(sums, sums, sparse=True, rng=1)
    assert np.array_equal(table.sum(axis=0), sums) and np.array_equal(table.sum(axis=1), sums)
