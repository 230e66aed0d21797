"""What goes in comes back in kind, with the same cells whatever the kind."""

import collections

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from validation.matrices import short_rows, uniform

M = uniform(6, 70, 0.5)
M[0] = True  # So that a mapping names every column.
EXPECTED = pf.fastball(M, rng=1)
FRAME = pd.DataFrame(M.astype(np.int64), list("abcdef"), [f"c{c}" for c in range(70)])


@pytest.mark.parametrize("dtype", [*"?bBhiqQefdgFDO", ">i4", ">f8"])
@pytest.mark.parametrize(
    "arrange",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        lambda m: np.repeat(m, 2, axis=1)[:, ::2],
        lambda m: m[::-1, ::-1].copy()[::-1, ::-1],
    ],
)
def test_arrays(dtype, arrange):
    array = arrange(M.astype(dtype))
    array.flags.writeable = False
    result = pf.fastball(array, rng=1)
    assert result.dtype == array.dtype and result.flags.writeable
    assert np.array_equal(result, EXPECTED)


def test_unusual_forms_of_zero_and_one():
    assert np.array_equal(pf.fastball(np.where(M, 1.0, -0.0), rng=1), EXPECTED)
    assert np.array_equal(pf.fastball((M * np.uint8(255)).view(bool), rng=1), EXPECTED)
    assert isinstance(pf.fastball(np.ma.array(M), rng=1), np.ma.MaskedArray)


@pytest.mark.parametrize("kind", [bool, int, float])
def test_nested_lists(kind):
    result = pf.fastball(M.astype(kind).tolist(), rng=1)
    assert result == EXPECTED.tolist() and type(result[0][0]) is kind


MIXED = ["int8", "float32", "bool", "Int64", "boolean", "int64[pyarrow]", "Sparse[int]", "object"]


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        pd.DataFrame({name: column.copy() for name, column in FRAME.items()}),
        FRAME.iloc[:, ::-1].copy().iloc[:, ::-1],
        pd.concat([FRAME.iloc[:, 1::2], FRAME.iloc[:, ::2]], axis=1)[FRAME.columns],
        *(FRAME.astype(dtype) for dtype in [*MIXED, "bool[pyarrow]", "category"]),
        FRAME.astype(pd.SparseDtype(float, np.nan)),
        FRAME.astype(pd.SparseDtype(int, 1)),
        FRAME.astype(pd.SparseDtype(bool, False)),
        FRAME.astype(dict(zip(FRAME, MIXED * 9, strict=False))),
        FRAME.astype({"c3": "int32"}).set_axis(["same"] * 70, axis=1).set_axis([0] * 6),
        FRAME.set_axis(pd.MultiIndex.from_product([["x", "y"], [1, 2, 3]], names=["p", "q"])),
    ],
)
def test_frames(frame):
    before = frame.copy()
    result = pf.fastball(frame, rng=1)
    assert np.array_equal(result.to_numpy().astype(bool), EXPECTED)
    assert list(result.dtypes) == list(frame.dtypes)
    pd.testing.assert_index_equal(result.index, frame.index)
    pd.testing.assert_index_equal(result.columns, frame.columns)
    result.index.names = ["changed"] * result.index.nlevels
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_sparse(form, family):
    table = getattr(sparse, f"{form}_{family}")(M.astype(np.float32))
    result = pf.fastball(table, rng=1)
    assert (type(result), result.dtype) == (type(table), table.dtype)
    assert np.array_equal(result.toarray(), EXPECTED)


def test_stored_zeros_and_unsorted_or_repeated_indices():
    data, indices = [1, 0, 0.5, 0.5, 1], [2, 1, 0, 0, 3]
    table = sparse.csr_array((data, indices, [0, 4, 5]), shape=(2, 4))
    dense = pf.fastball(np.array([[1, 0, 1, 0], [0, 0, 0, 1]]), rng=2)
    assert np.array_equal(pf.fastball(table, rng=2).toarray(), dense)
    assert (table.data.tolist(), table.indices.tolist()) == (data, indices)


def test_a_sparse_input_is_never_made_dense():
    table = short_rows(10**5, 10**8, 3)  # A terabyte, even as bits.
    result = pf.fastball(table, 1000, rng=1)
    assert np.array_equal(np.sort(result.indices), np.sort(table.indices))
    assert (result != table).nnz


@pytest.mark.parametrize("outer", [dict, collections.OrderedDict, pd.Series])
@pytest.mark.parametrize("inner", [list, tuple, set, np.array])
def test_mappings(outer, inner):
    def rows(cells, order):
        return [[f"c{c:02}" for c in np.flatnonzero(row)[::order]] for row in cells]

    table = outer(dict(zip("fedcba", map(inner, rows(M, -1)), strict=True)))
    result = pf.fastball(table, rng=1)
    assert (type(result), type(result["a"])) == (type(table), type(table["a"]))
    assert [sorted(result[key]) for key in "fedcba"] == rows(EXPECTED, 1)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 3)])
@pytest.mark.parametrize("kind", [np.array, pd.DataFrame])
def test_nothing_to_trade_gives_a_copy(shape, kind):
    table = kind(np.ones(shape))
    for trades in (None, "auto"):
        result = pf.fastball(table, trades, rng=pf.RStream(1))
        assert result is not table and np.array_equal(result, table)


def spoiled(value, dtype):
    frame = FRAME.astype(object)
    frame.loc["b", "c7"] = value
    return frame.astype(dtype)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (spoiled(2, int), "row 'b', column 'c7' is 2.*.(df > 0.).astype.(int.)"),
        (spoiled(-1, "Sparse[int]"), "row 'b', column 'c7' is -1"),
        (spoiled(0.5, float), "row 'b', column 'c7' is 0.5"),
        (spoiled(np.nan, float), "row 'b', column 'c7' is missing.*fillna"),
        (spoiled(None, "Int64"), "row 'b', column 'c7' is missing"),
        (spoiled(None, "int64[pyarrow]"), "row 'b', column 'c7' is missing"),
        (FRAME.reset_index(), "column 'index' is 'a'.*set_index"),
        (FRAME.reset_index(drop=True).reset_index(), r"set_index\('index'\)"),
        (np.array([[1, 256]]), "row 0, column 1 is 256.*M > 0.*only True or False"),
        (np.array([[1j]]), "row 0, column 0 is 1j"),
        (np.array([["1"]]), "not a number"),
        (np.ma.array([[1, 0]], mask=[[0, 1]]), "row 0, column 1 is masked.*filled"),
        (np.ones(3), r"two dimensions.*\(3,\)"),
        (np.ones((2, 2, 2)), "two dimensions"),
        (pd.Series([0, 1]), "two dimensions"),
        ([0, 1], "two dimensions"),
        ([[1, 0], [1]], "ragged.*mapping"),
        ([[1, None]], "row 0, column 1 is missing"),
        (sparse.coo_array(([1, 1], ([0, 0], [1, 1]))), "row 0, column 1, stored 2 times"),
        (sparse.coo_array((10**9, 2)), "limit is 100,000,000"),
        (np.broadcast_to(False, (2, 2**31)), "limit is 2,147,483,647"),
        ({"a": [1, 1]}, "row 'a' lists column 1 twice"),
        ({"a": [1, None]}, "missing value"),
        ({"a": "xy"}, "not to a list or set"),
    ],
)
def test_refusals_name_the_cause_and_the_cure(table, message):
    with pytest.raises(ValueError, match=message):
        pf.fastball(table)


@pytest.mark.parametrize(
    ("table", "message"), [("table.csv", "read"), (None, "NoneType"), ({0: [1, "a"]}, "sortable")]
)
def test_wrong_types(table, message):
    with pytest.raises(TypeError, match=message):
        pf.fastball(table)
