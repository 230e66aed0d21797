"""Delimited text reads right, or is refused with the option that settles it."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfastball as pf
from pyfastball._files import dialects, text

from ..helpers import PLAIN, TABLE, read


@pytest.mark.parametrize("sep", ",;\t |")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("dtype", [int, float, bool])
def test_as_pandas_writes_it(sep, encoding, dtype):
    content = TABLE.rename_axis("site").astype(dtype).to_csv(sep=sep, decimal=".,"[sep == ";"])
    found = read(content.encode(encoding), encoding=None if "8" in encoding else encoding)
    pd.testing.assert_frame_equal(found, TABLE.rename_axis("site"))


@pytest.mark.parametrize(
    "content",
    [
        ",x,y\r\na,1,0\r\nb,0,1\r\n",
        ",x,y\ra,1,0\rb,0,1",
        "x y\na 1 0\nb 0 1\n",
        "    x   y\n a  1   0\n b  0   1  \n",
        " , x , y \n a , 1 , 0 \n b , 0 , 1 \n",
        "Visits in May\n\n,x,y\n\na,1,0\n,,\nb,0,1\n\n\n",
        "Visits in May,,\n,x,y\na,1,0\nb,0,1\n",
        "# made by a script, in 2020, by us, today\n,x,y\na,1,0\nb,0,1\n",
        "sep=;\n;x;y\na;1;0\nb;0;1\n",
        ",x,y,\na,1,0,\nb,0,1,\n",
        ",x,y\na,1,0,\nb,0,1,\n",
        ",,,\n,,x,y\n,a,1,0\n,b,0,1\n",
        ",x,y\na,true,F\nb,no,1.000e+00\n",
        '"","x","y"\n"a","1,0","0,0"\n"b","0,0","1,0"\n',
        gzip.compress(b",x,y\na,1,0\nb,0,1\n", mtime=0),
    ],
)
def test_untidy_files(content):
    assert read(content).to_dict() == PLAIN


LABELS = st.sampled_from(
    [
        ["a", "b", "c", "d", "e"],
        ["2004", "2005", "2006", "2007", "2008"],
        ["1", "2", "3", "4", "5"],
        ["0", "1", "2", "3", "4"],
        ["001", "002", "003", "004", "005"],
        ["NA", "null", "b c", "d,e", "f;g"],
        ["T", "F", "G", "H", "I"],
        ["Bombus sp. 1", "Bombus sp. 2", "Apis m. 1", "Apis m. 0", "#5"],
    ]
)


@settings(max_examples=1500)
@given(
    cells=st.integers(2, 5).flatmap(
        lambda n: st.lists(st.lists(st.booleans(), min_size=n, max_size=n), min_size=2, max_size=5)
    ),
    labels=st.tuples(LABELS, LABELS),
    sides=st.tuples(st.booleans(), st.booleans()),
    corner=st.sampled_from([None, "id", False]),
    sep=st.sampled_from(",;\t "),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC]),
)
def test_no_ordinary_file_is_silently_misread(cells, labels, sides, corner, sep, quoting):
    cells, (index, header) = np.array(cells, int), sides
    frame = pd.DataFrame(cells, labels[0][: len(cells)], labels[1][: cells.shape[1]])
    content = frame.to_csv(sep=sep, index=index, header=header, index_label=corner, quoting=quoting)
    told = read(content, header=header, index=index, sep=sep)
    assert np.array_equal(told, cells)
    try:
        found = read(content)
    except pf.ReadError as error:
        assert "header=" in str(error) or "index=" in str(error)
    else:
        # Labels that are all 0 or 1 look exactly like cells.
        disguised = (index and [*frame.index] == ["0", "1"]) or (header and [*frame] == ["0", "1"])
        assert disguised or found.equals(told)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        ("Zoë", "cp1252"),
        ("Пчела", "cp1251"),
        ("蜜蜂", "shift_jis"),
        ("a", "utf-16"),
        ("a", "utf-16-le"),
    ],
)
def test_any_encoding_but_utf_8_must_be_named(label, encoding):
    content = f",x,y\n{label},1,0\nb,0,1\n".encode(encoding)
    with pytest.raises(ValueError, match="encoding=.*cp1252 or utf-16"):
        read(content)
    assert read(content, encoding=encoding).index[0] == label


def test_blanks_and_counts_are_read_on_request():
    content = ",x,y\na,7,\nb,NA,0.5\n"
    assert read(content, blank_as_absent=True, counts_as_present=True).to_dict() == PLAIN


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1,,1\n,,\n,1,1\n", {}, [[1, 0, 1], [0, 0, 0], [0, 1, 1]]),
        ("x,y,z\n1,,1\n,1,1\n,,\n", {}, [[1, 0, 1], [0, 1, 1], [0, 0, 0]]),
        ("x,y,z\n,,\n1,,1\n,1,1\n", {}, [[0, 0, 0], [1, 0, 1], [0, 1, 1]]),
        ("1,,\n,1,\n1,1,\n", {"header": False}, [[1, 0, 0], [0, 1, 0], [1, 1, 0]]),
        (",x,y\na,1,\nb,,\n", {}, [[1, 0], [0, 0]]),
    ],
)
def test_blank_rows_and_columns_are_not_lost(content, options, expected):
    assert read(content, blank_as_absent=True, **options).to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",x,y\na,1,\nb,0,1\n", r"row 'a', column 'y' \(line 2\) is blank.*blank_as_absent"),
        (",x,y\na,1,0\nb,3,1\n", r"row 'b', column 'x' \(line 3\) is '3'.*counts_as_present"),
        (",x,y\na,1,0\nb,-1,1\n", "neither 0 nor 1 nor a count"),
        (",x,y\na,1,0\nb,?,1\nc,1,1\n", r"row 'b', column 'x' \(line 3\) is '\?'"),
        (",x,y\na,1,0\nb,0\nc,1,1\n", "line 3 has 2 fields"),
        ("1,0,1\n0,1\n1,1,0\n", "line 2 has 2 fields"),
        ("0,1\n1,0,1\n1,1,0\n", "line 1|header="),
        (',x,y\n"a,1,0\nb,0,1\n', "quotation mark"),
        ("0,1,0\n1,1,1\n2,0,1\n", "index=True or index=False"),
        ("ann,may\nbob,may\nbob,june\n", "edges=True"),
        (",x,y,note\na,1,0,seen\nb,0,1,heard\n", "column 'note'.*column of text"),
        ("oak,0,1\n1,0,1\n0,1,1\n", "header=True or header=False|index=True"),
        ("", "no table"),
        (",x,y\n", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not text"),
        (gzip.compress(b",x,y\na,1,0\n", mtime=0)[:-9], "damaged or cut short"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("counts_as_present", [False, True])
def test_totals_are_not_taken_for_data(counts_as_present):
    for content in (",x,y\na,1,0\nb,1,1\nTotal,2,1\n", ",x,y,All\na,1,0,1\nb,1,1,2\n"):
        with pytest.raises(ValueError, match="totals the others"):
            read(content, counts_as_present=counts_as_present)
    assert len(read(",x,y\na,1,0\nb,1,1\nTotal,5,0\n", counts_as_present=True)) == 3


def test_numbers_above_counts_are_ambiguous():
    content = "2,3,4\n1,0,5\n0,2,1\n"
    with pytest.raises(ValueError, match="header=True or header=False"):
        read(content, counts_as_present=True)
    assert read(content, counts_as_present=True, header=False, index=False).shape == (3, 3)


@pytest.mark.parametrize(
    "content",
    ["source,target\na,x\nb,y\n", "from\tto\na\tx\nb\ty\n", "Pairs\n,row,col\n1,a,x\n2,b,y\n"],
)
def test_edge_lists(content):
    assert read(content, edges=True).to_dict() == PLAIN


def test_an_edge_list_stays_sparse():
    table = read("".join(f"{n},{n % 5000}\n" for n in range(2, 10**5)), edges=True)
    assert table.shape == (99_998, 5000) and table.memory_usage(index=False).sum() < 2e6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,x\nb,x\n", "header=True or header=False"),
        ("a,x\na,x\n", "counts_as_present"),
        ("a,x\na,y\nb,\nb,x\n", "line 3 lacks an end"),
        ("a,x,1,1\na,y,0,1\n", "two columns"),
        ("a,x\na,y\n# later, more\nb,x\n", "line 3 may be a comment"),
        ("a;b,x\na;c,y\n", "sep=';' or sep=','"),
        ("1,7\n2,NA\n3,8\n", "line 2 lacks an end"),
    ],
)
def test_edge_list_refusals(content, message):
    with pytest.raises(ValueError, match=message):
        read(content, edges=True)


@pytest.mark.parametrize("ids", [["7", "07", "+7"], ["7", "7.0", "7e0"], ["0", "-0", "9" * 20]])
def test_labels_that_look_like_one_number_stay_apart(ids):
    many = "".join(f"{n},1\n" for n in range(10, 2000))
    table = read("from,to\n" + many + "".join(f"{label},2\n" for label in ids), edges=True)
    assert list(table.index[-3:]) == ids


@pytest.mark.parametrize("first", ["007", "7.0", "true"])
def test_labels_keep_their_spelling_where_text_starts_far_down(first):
    content = "from,to\n" + f"{first},1\n" * 2**20 + "x,1\n"
    assert list(read(content, edges=True, counts_as_present=True).index) == [first, "x"]


@pytest.mark.parametrize("odd", ["007", "x", "one\ntwo\nthree", "1.50"])
@pytest.mark.parametrize("piece", [5, 64])
def test_a_long_list_reads_the_same_wherever_it_is_cut(odd, piece, monkeypatch):
    for name in ("_NARROW_PIECE", "_FIRST_PIECE"):
        monkeypatch.setattr(text, name, piece)
    monkeypatch.setattr(text, "thread_count", lambda _: 2)
    for at in range(21):
        labels = [str(n) for n in range(100, 120)]
        labels.insert(at, odd)
        content = pd.DataFrame({"from": labels, "to": 1}).to_csv(index=False)
        assert list(read(content, edges=True).index) == labels


@pytest.mark.parametrize("inside", ",;|\t")
def test_a_separator_that_stands_only_within_quotation_marks_is_none(inside):
    content = f'from to\n"Lee{inside} A." x\n"Kim{inside} B." y\n"Lee{inside} A." y\n'
    table = read(content, edges=True)
    assert list(table.index) == [f"Lee{inside} A.", f"Kim{inside} B."] and list(table) == ["x", "y"]


def test_columns_of_a_long_table_can_be_named():
    content = "year,plant,note,visitor,n\n2004,a,wet,x,3\n2005,b,dry,y,1\n2005,b,dry,x,0\n"
    with pytest.raises(pf.ReadError, match=r"edges=\('plant', 'visitor', 'n'\).*drop=\['n'\]"):
        read(content, edges=("plant", "visitor"))
    assert read(content, edges=("plant", "visitor", "n"), counts_as_present=True).to_dict() == PLAIN
    assert read(content, edges=(1, 3), drop=["n"]).to_numpy().sum() == 3


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("z,1\n", "line 3002 has 2 fields"),
        ("z,1,0,1\n", "line 3002 has 4 fields"),
        ("z,1,?\n", r"row 'z', column 'y' \(line 3002\) is '\?'"),
        ("z,1,inf\n", "line 3002.*'inf'"),
        ('"z,1,0\n"w",1,0\n', "quotation mark on line 3002"),
    ],
)
def test_a_fault_far_below_the_head_is_found(bad, message):
    good = "".join(f"r{n},1,0\n" for n in range(3000))
    assert read(f",x,y\n{good}").shape == (3000, 2)
    with pytest.raises(pf.ReadError, match=message):
        read(f",x,y\n{good}{bad}{good}", blank_as_absent=True)


def test_ids_that_start_like_cells_are_a_question():
    content = "plot,x,y\n" + "1,0,1\n" * 1500 + "2,1,0\n"
    with pytest.raises(pf.ReadError, match="index=True or index=False"):
        read(content, counts_as_present=True)


def test_text_past_the_limit_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.setattr(dialects, "split_in_pieces", None)
    with pytest.raises(pf.ReadError, match="past the limit"):
        read((b"0,1," * 6000 + b"1\n") * 9000)


def test_a_line_past_the_limit_is_refused_wherever_it_stands(monkeypatch):
    monkeypatch.setattr(text, "split", None)
    with pytest.raises(pf.ReadError, match="past the limit"):
        read(b"a,b\n" + b"1,0\n" * 100 + b"0," * (3 * 10**6) + b"1\n")


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\n# a comment\n"])
def test_an_error_in_a_long_list_names_its_line(gap):
    lines = "from,to,n\n" + "".join(f"{n},x,1{gap}" for n in range(5000)) + "7,y,-1\n"
    with pytest.raises(pf.ReadError, match=f"line {lines.count(chr(10))} is '?-1"):
        read(lines, edges=True)


FIELDS = st.sampled_from(
    ["a", "b c", "7", "07", "-7", "7.0", "NA", "true", " d ", "e,f", 'g"h', "i\nj", "#k", "", "é"]
)


@settings(max_examples=300)
@given(
    rows=st.lists(st.tuples(FIELDS, FIELDS, FIELDS), min_size=1, max_size=12),
    sep=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    piece=st.sampled_from([1, 9, 999]),
    by_column=st.booleans(),
)
def test_the_grid_has_the_fields_that_csv_wrote(rows, sep, quoting, piece, by_column):
    csv.writer(
        file := io.StringIO(), delimiter=sep, quoting=quoting, lineterminator="\n"
    ).writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_PIECE", "_NARROW_PIECE", "_FIRST_PIECE"):
            patch.setattr(text, name, piece)
        ends = {0, 1, 2} if by_column else set()
        grid = text.split_in_pieces(file.getvalue().encode(), sep, 1, 3, ends)
    tidy = str if quoting == csv.QUOTE_ALL else str.strip
    assert grid.fields.texts() == [tidy(field) for row in rows for field in row]
    heights = [1 + "".join(row).count("\n") for row in rows]
    assert grid.line_numbers.tolist() == np.cumsum([1, *heights[:-1]]).tolist()
