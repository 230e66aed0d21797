"""What we rely on in pandas, Polars and Arrow, and what happens when it changes."""

import importlib
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyfastball as pf
from pyfastball._containers import frames
from validation import matrices

WOMEN = matrices.real("southern_women")
SHUFFLED = pf.fastball(WOMEN, rng=1)


class Without:
    """Stands for a module or class as our code sees it, with one name gone or changed."""

    def __init__(self, real, path, stand_in):
        self.real, self.path, self.stand_in = real, path, stand_in

    def __call__(self, *given, **options):
        return self.real(*given, **options)

    def __instancecheck__(self, value):
        return isinstance(value, self.real)

    def __getattr__(self, name):
        if name != self.path[0]:
            return getattr(self.real, name)
        if len(self.path) > 1:
            return Without(getattr(self.real, name), self.path[1:], self.stand_in)
        if self.stand_in is None:
            raise AttributeError(name)
        return self.stand_in


@pytest.mark.parametrize("stand_in", [None, lambda: None])
@pytest.mark.parametrize("name", ["IntIndex", "arrays.SparseArray._simple_new"])
def test_sparse_frames_do_without_each_private_name(name, stand_in, monkeypatch):
    table = WOMEN.astype("Sparse[int8]")
    expected = pf.fastball(table, rng=1), pf.fdsm(table, rng=1).projection
    if name == "IntIndex":
        moved = lambda module: Without(importlib.import_module(module), [name], stand_in)  # noqa: E731
        monkeypatch.setattr(frames, "import_module", moved)
    else:
        monkeypatch.setattr(frames, "pd", Without(pd, name.split("."), stand_in))
    pd.testing.assert_frame_equal(pf.fastball(table, rng=1), expected[0], check_frame_type=False)
    pd.testing.assert_frame_equal(
        pf.fdsm(table, rng=1).projection, expected[1], check_frame_type=False
    )


@pytest.mark.parametrize("table", [WOMEN, WOMEN.astype("Sparse[int8]")], ids=["dense", "sparse"])
def test_frames_are_the_same_where_pandas_cannot_make_them_from_blocks(table, monkeypatch):
    expected = pf.fastball(table, rng=1)
    monkeypatch.setattr(frames, "_from_blocks", None)
    pd.testing.assert_frame_equal(pf.fastball(table, rng=1), expected)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(list("abcd")),
        pd.RangeIndex(4),
        pd.CategoricalIndex(list("abcd")),
        pd.date_range("2020-01-01", periods=4),
        pd.MultiIndex.from_product([["a", "b"], [1, 2]]),
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_a_sample_can_be_changed_without_its_input_or_other_samples(labels):
    table = pd.DataFrame(np.eye(4, dtype=int), labels, labels)
    first, second = pf.sample(table, 2, trades=9, rng=1)
    before = table.copy(deep=True), second.copy(deep=True)
    first.index.names = first.columns.names = [f"level {n}" for n in range(labels.nlevels)]
    first.iloc[:] = 7
    first.insert(0, first.columns[0], 1, allow_duplicates=True)
    assert first.shape == (4, 5) and first.to_numpy().sum() == 16 * 7 + 4
    for frame, copy in zip((table, second), before, strict=True):
        assert not any([*frame.index.names, *frame.columns.names])
        pd.testing.assert_frame_equal(frame, copy)


def test_frames_are_read_without_their_blocks_or_sparse_indices():
    assert frames._read_blocks(Without(WOMEN, ["_mgr"], None)) is None
    for column in (pd.arrays.SparseArray([0, 1, 0, 1]), np.array([0, 1, 0, 1])):  # With no index.
        assert [each.tolist() for each in frames._stored(column)] == [[1, 3], [1, 1]]


def test_an_enum_of_labels_can_be_joined_to_its_input():
    labels = pl.Series("woman", list(WOMEN.index), pl.Enum([*WOMEN.index[::-1], "unused"]))
    table = pl.from_pandas(WOMEN).insert_column(0, labels)
    for result in (pf.fastball(table, rng=1), pf.fdsm(table, rng=1).backbone):
        assert result.schema["woman"] == labels.dtype and len(result.join(table, on="woman")) == 18


@pytest.mark.parametrize(
    "index",
    [
        WOMEN.index,
        WOMEN.index.rename("woman"),
        pd.Index(np.arange(18) ** 2),
        pd.MultiIndex.from_product([["a", "b"], range(9)]),
    ],
)
def test_an_arrow_table_keeps_the_index_that_pandas_saved(index):
    table = pa.Table.from_pandas(WOMEN.set_axis(index))
    result = pf.fastball(table, rng=1)
    assert result.schema.equals(table.schema) and result.to_pandas().equals(
        SHUFFLED.set_axis(index)
    )
    assert set(pf.fdsm(table, rng=1).edges()["source"]) <= set(index)


@pytest.mark.parametrize(
    "table",
    [
        pa.table({name: pa.array(column).dictionary_encode() for name, column in WOMEN.items()}),
        pa.table({name: list(map(Decimal, column)) for name, column in WOMEN.items()}),
        pl.from_pandas(WOMEN).cast(pl.Int128),
        pl.from_pandas(WOMEN).cast(pl.Decimal(5, 1)),
    ],
)
def test_unusual_cells_come_back_as_they_were(table):
    result = pf.fastball(table, rng=1)
    columns = (
        result.to_pydict() if isinstance(result, pa.Table) else result.to_dict(as_series=False)
    )
    assert result.schema == table.schema and columns == SHUFFLED.to_dict("list")


@pytest.mark.parametrize(
    "table",
    [
        pl.DataFrame({"a": [1, 2**100]}, {"a": pl.Int128}),
        pa.table({"a": pa.array([1, 2]).dictionary_encode()}),
        pl.DataFrame({"a": [[1], [0]]}),
        pa.table({"a": pa.array([1, 0], pa.date32())}),
    ],
)
def test_their_bad_cells_get_our_error(table):
    with pytest.raises(ValueError, match="column 'a' is .*must be 0 or 1"):
        pf.fastball(table)


LONG = WOMEN.stack()[lambda cells: cells == 1].index.to_frame(index=False, name=["woman", "event"])
LONG["event"] = LONG["event"].str[1:].astype("int16")


@pytest.mark.parametrize(
    "frame",
    [
        pl.from_pandas(LONG),
        pl.from_pandas(LONG).cast({"woman": pl.Enum(list(WOMEN.index))}),
        pl.from_pandas(LONG).cast({"woman": pl.Categorical, "event": pl.Int128}),
        pa.Table.from_pandas(LONG),
        pa.table({"woman": pa.array(LONG["woman"]).dictionary_encode(), "event": LONG["event"]}),
    ],
)
def test_an_edge_list_returns_the_frame_that_it_took(frame):
    def lines(each):
        return each.to_pylist() if isinstance(each, pa.Table) else each.to_dicts()

    edges, plain = (pf.EdgeList(each, "woman", "event") for each in (frame, LONG))
    result = pickle.loads(pickle.dumps(pf.fastball(edges, rng=1))).frame
    assert (
        edges.frame.equals(frame) and type(result) is type(frame) and result.schema == frame.schema
    )
    assert lines(result) == pf.fastball(plain, rng=1).frame.to_dict("records")
    for ours, theirs in ((edges, plain), (edges.T, plain.T)):
        ties = pf.fdsm(ours, rng=1).backbone.frame
        assert lines(ties) == pf.fdsm(theirs, rng=1).backbone.frame.to_dict("records")


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_their_bad_edges_get_our_errors(make):
    for ends, said in [(["a", None], "has no 'x'"), (["a", "a"], "more than once. Keep one")]:
        with pytest.raises(ValueError, match=said):
            pf.EdgeList(make({"x": ends, "y": [1, 1]}), "x", "y")
