"""Files that would be misread in silence are refused, and an option then gives the right table."""

import io
import re

import numpy as np
import openpyxl
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball._cli import main

from ..helpers import FILES, C, E, read

SURVEY = {"edges": ("site", "species")}
MOSSES = {"edges": ("moss", "plot", "found")}
YEA = {"present": ["yea"]}


def measure(file, **options):
    table = read(file, **options) if "\n" in file else pf.read(FILES / file, **options)
    return (*table.shape, table.to_numpy().sum())


@pytest.mark.parametrize(
    ("file", "options", "cure", "right"),
    [
        (
            "absent_records.tsv",
            SURVEY,
            {"edges": ("site", "species", "status"), "present": ["PRESENT"]},
            (3, 2, 3),
        ),
        ("unknown_counts.csv", SURVEY, {"drop": ["count"]}, (2, 2, 4)),
        (
            "site,species,year,count\na,x,1,3\na,y,1,NA\nb,z,2,2\n",
            SURVEY,
            {"drop": ["count"]},
            (2, 3, 3),
        ),
        (
            "site,species,year,cover\na,x,1,.3\na,y,1,0\nb,z,2,.2\n",
            SURVEY,
            {"drop": ["cover"]},
            (2, 3, 3),
        ),
        (
            "flag_is_no_cell.csv",
            {"edges": ("author", "paper")},
            {"drop": ["corresponding"]},
            (3, 3, 6),
        ),
        ("votes_disagree.csv", {"edges": (0, 1, 2)} | YEA, C, (3, 2, 3)),
        ("site,species,found\na,x,1\na,x,0\nb,y,1\n", E, C, (2, 2, 2)),
        ("latitude.csv", C, {"drop": ["lat"]}, (5, 3, 8)),
        ("latitude.csv", C, {"drop": []}, (5, 4, 13)),
        ("exact_total.csv", C, {"drop": ["Suma"]}, (7, 2, 10)),
        ("s,a,b,c\nx,3,0,1\ny,1,2,0\nSuma,4,2,1\n", C, {"drop": ["Suma"]}, (2, 3, 4)),
        ("twin_labels.csv", E, {"exact_labels": True}, (3, 3, 4)),
        ("from,to\nsp 1,x\nsp1,y\n", E, {"exact_labels": True}, (2, 2, 2)),
        ("s,x,y\na,Aa,AA\nb,aa,Aa\n", {"present": ["Aa"]}, {"exact_labels": True}, (2, 2, 2)),
        ("records_as_table.csv", {}, {"edges": ("bird", "seed")}, (3, 4, 7)),
        (
            "site_in_two_columns.csv",
            MOSSES,
            {"edges": ("moss", ["bog", "plot"], "found")},
            (3, 4, 6),
        ),
        ("gene,a,b\nx,1,,\ny,,1,\n", {"blank_as_absent": True}, {"index": "gene"}, (2, 2, 2)),
        ("gene,a,b\nx,1,,\ny,,1,\n", {"blank_as_absent": True}, {"index": True}, (2, 3, 2)),
    ],
    ids=lambda value: str(value)[:24],
)
def test_the_option_that_an_error_names_gives_the_right_table(file, options, cure, right):
    with pytest.raises(pf.ReadError) as raised:
        measure(file, **options)
    assert cure in raised.value.args[0].remedies
    assert measure(file, **options | cure) == right


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        ("votes_in_two_cases.csv", YEA, (3, 3, 4)),
        ("votes_in_two_cases.csv", YEA | {"exact_labels": True}, (3, 3, 2)),
        ("dashes.csv", {"filled_as_present": True}, (3, 3, 4)),
        ("short_header_last_empty.txt", {"filled_as_present": True}, (4, 4, 6)),
        ("table_in_list.RData", C | {"name": "counts"}, (3, 4, 6)),
        ("trap,species\nA,vole\nB,\nC,shrew\n", E | {"blank_as_absent": True}, (3, 2, 2)),
        ("from,to\n1 11,x\n11 1,y\n", E, (2, 2, 2)),
    ],
    ids=lambda value: str(value)[:24],
)
def test_files_that_have_one_reading(file, options, right):
    assert measure(file, **options) == right


@pytest.mark.parametrize(
    ("file", "options", "said"),
    [
        ("stray_quotes.csv", {}, "joins lines 2 to 4"),
        ("czech.csv", {}, "line 2 is not text in UTF-8. Pass encoding="),
        ("label_once.csv", {"edges": (0, 1)}, "once for a block"),
        ("label_once.csv", {"edges": (0, 1), "blank_as_absent": True}, "once for a block"),
        ("label_once.csv", {"edges": (1, 0), "blank_as_absent": True}, "once for a block"),
        ("header_line_breaks.xlsx", {}, r"\(row 3\)"),
        ("table_in_list.RData", C, "name= with one of 'counts', 'traits'"),
        ("r,a,b\nx,p q,r\ny,p,q r\n", {"edges": ("r", ["a", "b"])}, "both become 'p q r'"),
        ("who,bill,code\na,x,1\na,x,6\nb,y,1\n", E | {"present": [1]}, "as 0. Keep one line"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_files_that_must_be_corrected(file, options, said):
    with pytest.raises(pf.ReadError, match=said):
        measure(file, **options)


def test_a_short_header_names_the_cells_as_in_r():
    table = pf.read(FILES / "short_header_last_empty.txt", filled_as_present=True)
    assert table.sum().to_dict() == {"T1": 2, "T2": 2, "T3": 2, "T4": 0}


def test_several_columns_make_one_label(capsys):
    path = FILES / "site_in_two_columns.csv"
    edges = pf.EdgeList.read(path, "moss", ["bog", "plot"], cell="found")
    assert list(edges.to_table()) == ["east 1", "east 2", "west 1", "west 2"]
    flags = ["--row", "moss", "--column", "plot", "--cell", "found"]
    assert main(["shuffle", str(path), *flags]) == 2
    advised = re.search(r"pass (--row .*?)\. ", capsys.readouterr().err)[1]
    assert advised == "--row moss --column bog --column plot --cell found"
    assert main(["shuffle", str(path), *advised.split()]) == 0
    assert capsys.readouterr().out.count("\n") == 7


def test_the_command_can_say_that_everything_is_data(capsys):
    command = ["shuffle", str(FILES / "latitude.csv"), "--counts-as-present"]
    assert main(command) == 2
    assert "If it is data, pass --drop-none" in capsys.readouterr().err
    assert main([*command, "--drop-none"]) == 0


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


@pytest.mark.parametrize(
    "make", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.dia_array]
)
def test_scipys_sparse_files(make):
    cells = np.array([[1, 0, 0], [0, 3, 1]])
    assert np.array_equal(read(saved(sparse.save_npz, make(cells)), **C), cells > 0)


def test_npz_files_that_hold_no_sound_matrix():
    with pytest.raises(pf.ReadError, match="not a sparse matrix from scipy"):
        read(saved(np.savez, np.eye(2)))
    parts = {"format": b"csr", "shape": [2, 2], "data": [1], "indices": [9], "indptr": [0, 1, 1]}
    with pytest.raises(pf.ReadError, match="not a sparse matrix from scipy"):
        read(saved(np.savez, **parts))
    with pytest.raises(pf.ReadError, match="past the limit"):
        read(saved(sparse.save_npz, sparse.coo_array((10**9, 10**9))))


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [("B2", "#DIV/0!", "is '#DIV/0!'"), ("XFD1048576", 1, "past the limit")],
)
def test_a_workbook_with_an_error_or_a_far_cell(place, value, said):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y"], ["a", 1, 0], ["b", 0, 1], ["c", 1, 1]):
        book.active.append(row)
    book.active[place] = value
    with pytest.raises(pf.ReadError, match=said):
        read(saved(book.save), blank_as_absent=True)
