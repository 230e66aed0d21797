"""The rules by which an argument is matched with the matrix's labels."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._backbone.among import chosen_rows
from pyfastball._cli import main
from pyfastball._constraints import constrained
from pyfastball._containers.adapter import label_index
from pyfastball._containers.labels import align, in_matrix_order
from pyfastball._plotting import nodes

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
        ("aba", "ab", "lookup", "since it has the row label 'a' more than once"),
        ("ab", "aba", "one-to-one", "the matrix has the row label 'a' more than once"),
        ([("a", 1)], "ab", "membership", r"\('a', 1\), which is no row"),
        (
            [True, False],
            [0, 1],
            "one-to-one",
            "2 labels that are no row of the matrix: True, False",
        ),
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
    by_position, in_order = pd.Series(groups)[::-1].to_dict(), pd.Series(groups, list("fedcba"))
    assert sample(by_position) == sample(in_order) == sample(pa.array(groups)) == sample(groups)
    with pytest.raises(TypeError, match="It is a set"):
        sample(set(range(6)))


def test_rows_that_share_a_label_are_chosen_coloured_and_labelled_alike():
    rows = label_index("aba")
    assert chosen_rows({"a"}, rows, 3).tolist() == [True, False, True]
    assert nodes.colouring({"z": "z", "b": "y", "a": "x"}, None, rows).rank.tolist() == [0, 1, 0]
    assert nodes.texts({"a": "A"}, rows, 3) == ["A", "", "A"]


@pytest.mark.parametrize("theirs", [None, np.nan, pd.NA])
@pytest.mark.parametrize("ours", [None, np.nan, pd.NA])
def test_among_finds_a_row_whose_label_is_missing(ours, theirs):
    rows = pd.Index([ours, "a", "b", "c"], dtype=object)
    assert chosen_rows([theirs, "a", "b"], rows, 4).tolist() == [True, True, True, False]
    assert chosen_rows(["a", "b"], rows, 4).tolist() == [False, True, True, False]


def test_a_series_labels_a_picture_as_a_mapping_does():
    rows = label_index("aba")
    assert nodes.texts(pd.Series(["A", "B", "C"], rows), rows, 3) == ["A", "B", "C"]
    assert nodes.texts(pd.Series({"b": None, "a": 7}, dtype=object), rows, 3) == ["7", "", "7"]
    assert nodes.texts({"b": np.nan, "c": "C"}, ROWS, 2, np.array([False, True, True])) == ["", "C"]
    with pytest.raises(ValueError, match="it has the row label 'a' more than once"):
        nodes.texts(pd.Series(["A", "B"], ["a", "a"]), ROWS, 3)


def test_a_picture_takes_a_set_or_one_column():
    for groups in ({"x", "y", "z"}, pd.DataFrame({"group": list("xyz")}, ROWS[::-1])):
        assert len(nodes.colouring(groups, None, ROWS).key) == 3


CELLS = np.eye(6, dtype=int)
PLOTS = pd.DataFrame(CELLS, list("abcdef"), list("abcdef"))
SOIL = pd.Series(list("xxxyyy"), PLOTS.index)
BY_SOIL = [0, 0, 0, 1, 1, 1]
#: Sorted by soil, so its index is 0, 2, 4, 1, 3, 5.
SORTED = pd.DataFrame({"soil": list("xyxyxy"), "year": 1}).sort_values("soil", kind="stable")
BARE = [CELLS, sparse.csr_array(CELLS), CELLS.tolist()]
DEFAULT_INDEX = [pd.DataFrame(CELLS), pd.DataFrame(CELLS, list(range(6)), list(range(6)))]
both_sides = pytest.mark.parametrize("side", ["rows", "columns"])


def strata_of(table, groups, side="rows"):
    arguments = (groups, None) if side == "rows" else (None, groups)
    return getattr(constrained(table, *arguments, None)[2], side).tolist()


@both_sides
@pytest.mark.parametrize("table", BARE + DEFAULT_INDEX)
def test_a_sorted_frames_column_is_refused_and_both_cures_work(table, side):
    soil, by_index = SORTED["soil"], [0, 1] * 3
    with pytest.raises(ValueError, match=r"\.to_numpy\(\).*\.to_dict\(\)"):
        strata_of(table, soil, side)
    with pytest.raises(ValueError, match=r"\.reset_index\(drop=True\).*\.sort_index\(\)"):
        strata_of(table, SORTED, side)
    for in_order in (soil.to_numpy(), SORTED.reset_index(drop=True)):
        assert strata_of(table, in_order, side) == BY_SOIL
    for labelled in (soil.to_dict(), soil.sort_index(), SORTED.sort_index()):
        assert strata_of(table, labelled, side) == by_index


def test_a_polars_frame_has_no_row_labels():
    with pytest.raises(ValueError, match="two ways"):
        pf.fastball(pl.DataFrame(CELLS), strata=SORTED["soil"], rng=1)


def test_an_order_that_leaves_no_doubt_is_silent():
    assert strata_of(pd.DataFrame(CELLS, SORTED.index), SORTED["soil"]) == BY_SOIL
    assert strata_of(CELLS, pd.Series(list("xxxyyy"))[::-1]) == BY_SOIL
    assert strata_of(CELLS, SOIL.set_axis([9, 2, 4, 1, 3, 5])) == BY_SOIL
    assert strata_of(CELLS, SOIL.to_frame()) == BY_SOIL


def test_a_sorted_frames_booleans_in_among():
    wanted, in_order = SORTED["soil"] == "x", [True] * 3 + [False] * 3
    assert chosen_rows(wanted, SORTED.index, 6).tolist() == in_order
    default = pd.RangeIndex(6)
    for labels in (None, default):
        with pytest.raises(ValueError, match=r"\.to_numpy\(\).*\.to_dict\(\)"):
            chosen_rows(wanted, labels, 6)
    assert chosen_rows(wanted.to_numpy(), default, 6).tolist() == in_order
    for labelled in (wanted.to_dict(), wanted.sort_index()):
        assert chosen_rows(labelled, default, 6).tolist() == [True, False] * 3


@pytest.mark.parametrize("labels", [None, pd.RangeIndex(6), PLOTS.index])
@pytest.mark.parametrize("number", [int, float])
@pytest.mark.parametrize(
    "form", [list, np.array, pd.Series, pl.Series, pa.array, lambda each: dict(enumerate(each))]
)
def test_among_refuses_a_0_or_1_for_each_row(form, number, labels):
    with pytest.raises(ValueError, match="== 1"):
        chosen_rows(form(list(map(number, BY_SOIL))), labels, 6)


@pytest.mark.parametrize("rows", [2, 3, 6])
def test_among_takes_rows_0_and_1(rows):
    assert np.flatnonzero(chosen_rows([0, 1], None, rows)).tolist() == [0, 1]


def test_among_counts_the_labels_that_the_table_lacks():
    said = "5 labels that are no row of the matrix: 'v', 'w', 'x' and 2 more. Correct or drop them"
    with pytest.raises(ValueError, match=said):
        pf.fdsm(PLOTS, among=list("abvvwxyz"))


@both_sides
def test_groups_may_name_more_than_a_labelled_table_has(side):
    more = pd.concat([pd.Series(["z", None, "z"], ["blank", "blank", "g"]), SOIL[::-1]])
    for groups in (more, more.to_dict(), more.to_frame()):
        assert strata_of(PLOTS, groups, side) == BY_SOIL
    from_one = pd.DataFrame(CELLS, range(1, 7), range(1, 7))
    assert strata_of(from_one, pd.Series(list("zxxxyyy")), side) == BY_SOIL
    with pytest.raises(ValueError, match=r"no entry for \w+ 'a'\. It does have 'A'"):
        strata_of(PLOTS, SOIL.rename({"a": "A"}), side)
    with pytest.raises(ValueError, match="'a' more than once"):
        strata_of(PLOTS, pd.concat([more, SOIL[:1]]), side)


@both_sides
@pytest.mark.parametrize("table", BARE + DEFAULT_INDEX)
def test_groups_may_not_name_more_positions_than_there_are(table, side):
    longer = pd.Series(list("xxxyyyy"))
    for groups in (longer, longer.to_dict(), longer.to_frame()):
        with pytest.raises(ValueError, match=r"7 groups|label 6, which is no"):
            strata_of(table, groups, side)


@pytest.mark.parametrize(
    ("ours", "theirs", "said"), [(int, str, "numbers"), (str, int, "text"), (str, float, "text")]
)
def test_numbers_against_text(ours, theirs, said):
    table = PLOTS.set_axis([theirs(label) for label in range(1, 7)])
    groups = SOIL.set_axis([ours(label) for label in table.index])
    with pytest.raises(ValueError, match=rf"has {said} for labels.*\.rename\({theirs.__name__}\)"):
        strata_of(table, groups)
    assert strata_of(table, groups.rename(theirs)) == BY_SOIL
    with pytest.raises(ValueError, match=rf"has {said} for labels.*with {theirs.__name__}\(\)"):
        pf.fdsm(table, among=groups.index[:2])


def test_no_conversion_is_advised_that_would_fail():
    with pytest.raises(ValueError, match=r"numbers for labels.*text, such as 'a'.*values alone"):
        strata_of(PLOTS, SOIL.reset_index(drop=True))


@both_sides
@pytest.mark.parametrize(
    "frame",
    [lambda data: pd.DataFrame(data, PLOTS.index)[::-1], pl.DataFrame, pa.table, pa.record_batch],
)
def test_each_combination_of_factors_is_a_stratum(frame, side):
    factors = {"soil": list("xxxxyy"), "year": [1, 2, 1, 2, 1, 1]}
    assert strata_of(PLOTS, frame(factors), side) == [0, 1, 0, 1, 2, 2]
    with pytest.raises(ValueError, match=r"missing for \w+ 'c', in its column 'year'"):
        strata_of(PLOTS, frame(factors | {"year": [1, 2, None, 2, 1, 1]}), side)
    with pytest.raises(ValueError, match="has no columns"):
        strata_of(PLOTS, frame({}), side)


@both_sides
def test_a_measurement_as_strata_warns(side):
    with pytest.warns(pf.PyfastballWarning, match=f"4 of 6 {side} alone.*a few classes"):
        strata_of(PLOTS, [5.1, 5.1, 6.2, 6.9, 7.3, 7.4], side)
    for sound in ("aabbcc", "aaaabc", "aaabcd"):
        strata_of(PLOTS, list(sound), side)


@pytest.mark.parametrize(
    ("flag", "lines", "status", "said"),
    [
        ("--strata", "0,x 2,x 4,x 1,y 3,y 5,y", 0, None),
        ("--strata", "0,x 2,x 4,x 1,y 3,y 5,y 6,y", 2, "it has the label 6"),
        ("--strata", "0,x 2,x 4,x 1,y 3,y 5,y 5,x", 2, "'5' more than once"),
        ("--column-strata", "a,x b,x c,x d,y e,y f,y g,y", 0, None),
        ("--column-strata", "a,x b,x", 2, "--column-strata has no entry for column 'c'"),
        ("--column-strata", "1 1 2 3 4 5", 0, "warning: --column-strata leaves 4 of 6"),
        ("--among-file", "0 1", 0, None),
        ("--among-file", "0 1 1 0 1 0", 2, "List the labels"),
        ("--among-file", "8 9", 2, "--among-file has 2 labels that are no row of the matrix: 8, 9"),
    ],
)
def test_the_command_speaks_of_flags(flag, lines, status, said, tmp_path, capsys):
    table, side_file = tmp_path / "table.csv", tmp_path / "side.csv"
    PLOTS.to_csv(table, index=False)
    side_file.write_text(lines.replace(" ", "\n"))
    assert main(["fdsm", str(table), flag, str(side_file), "--seed", "1"]) == status
    printed = capsys.readouterr().err
    assert said in printed if said else "warning" not in printed
    assert "==" not in printed and "strata=" not in printed and "among=" not in printed


def test_the_command_refuses_a_0_or_1_for_each_row_that_is_labelled_by_numbers(tmp_path, capsys):
    PLOTS.reset_index(drop=True).to_csv(tmp_path / "table.csv")
    (tmp_path / "rows.txt").write_text("0\n1\n1\n0\n1\n0\n")
    among = ["--among-file", str(tmp_path / "rows.txt")]
    assert main(["fdsm", str(tmp_path / "table.csv"), *among]) == 2
    assert "List the labels" in capsys.readouterr().err
