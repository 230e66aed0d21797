"""The rules by which an argument is matched with the matrix's labels."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyfastball as pf
from pyfastball._backbone.among import chosen_rows
from pyfastball._backbone.pictures import nodes
from pyfastball._containers.adapter import label_index
from pyfastball._containers.labels import align, in_matrix_order

DATES = pd.date_range("2020-01-01", periods=2)
ROWS = label_index("abc")


def aligned(given, known, **rules):
    return [each.tolist() for each in align(label_index(given), label_index(known), "x", **rules)]


@pytest.mark.parametrize("match", ["one-to-one", "lookup"])
@pytest.mark.parametrize("known", ["ab", DATES, [1.5, np.nan], [("a", 1), ("a", 2)]])
def test_labels_are_paired_in_any_order(known, match):
    assert sorted(zip(*aligned(known[::-1], known, match=match), strict=True)) == [(0, 1), (1, 0)]


@pytest.mark.parametrize(
    ("given", "known", "rules", "expected"),
    [
        ("aab", "aab", {}, [[0, 1, 2], [0, 1, 2]]),
        (["2020-01-02", "2020-01-01"], DATES, {}, [[0, 1], [1, 0]]),
        ("bza", "ab", {"allow_extra": True}, [[0, 2], [1, 0]]),
        ("c", "abc", {"allow_absent": True}, [[0], [2]]),
        ("ba", "aab", {"match": "lookup"}, [[1, 1, 0], [0, 1, 2]]),
        (
            "bz",
            "abb",
            {"match": "lookup", "allow_extra": True, "allow_absent": True},
            [[0, 0], [1, 2]],
        ),
        ("bbb", "abb", {"match": "membership", "allow_absent": True}, [[0, 1, 2], [1, 2]]),
        ([True, 2], [2, 1], {"match": "membership"}, [[0, 1], [0, 1]]),
    ],
)
def test_what_matches(given, known, rules, expected):
    assert aligned(given, known, **rules) == expected


@pytest.mark.parametrize(
    ("given", "known", "match", "said"),
    [
        ("abz", "ab", "lookup", "'z', which is no row"),
        ("a", "ab", "lookup", "no entry for row 'b'"),
        ("aba", "ab", "lookup", "x has the row label 'a' more than once"),
        ("ab", "aba", "one-to-one", "the matrix has the row label 'a' more than once"),
        ([("a", 1)], "ab", "membership", r"\('a', 1\), which is no row"),
        ([True, False], [0, 1], "one-to-one", "True, which is no row"),
    ],
)
def test_what_is_refused(given, known, match, said):
    with pytest.raises(ValueError, match=said):
        aligned(given, known, match=match)


@pytest.mark.parametrize("form", [list, iter, np.array, pd.Categorical, pl.Series])
def test_a_sequence_is_read_in_order(form):
    assert in_matrix_order(form(list("yxy")), ROWS, "x").tolist() == list("yxy")


def test_strata_beside_a_bare_array():
    def sample(strata):
        return pf.fastball(np.eye(6, dtype=int), 50, strata=strata, rng=1).tolist()

    groups = list("xxyyyy")
    by_position, in_order = pd.Series(groups)[::-1], pd.Series(groups, list("fedcba"))
    assert sample(by_position) == sample(in_order) == sample(pa.array(groups)) == sample(groups)
    with pytest.raises(TypeError, match="It is a set"):
        sample(set(range(6)))


def test_rows_that_share_a_label_are_chosen_coloured_and_labelled_alike():
    rows = label_index("aba")
    assert chosen_rows({"a"}, rows, 3).tolist() == [True, False, True]
    assert nodes.colouring({"z": "z", "b": "y", "a": "x"}, None, rows).rank.tolist() == [0, 1, 0]
    assert nodes.texts({"a": "A"}, rows, 3) == ["A", "", "A"]


def test_a_picture_takes_a_set_or_one_column():
    for groups in ({"x", "y", "z"}, pd.DataFrame({"group": list("xyz")}, ROWS[::-1])):
        assert len(nodes.colouring(groups, None, ROWS).key) == 3
