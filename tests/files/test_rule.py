"""The reader decides where only one reading is possible, and otherwise asks."""

import contextlib
import csv
import io
import pickle
import re
import resource
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main

from ..helpers import FILES, C, E, following_advice, read

P = {"present": ["x"]}


@pytest.mark.parametrize(
    ("text", "options", "header", "index"),
    [
        ("oak,elm,1 / 0,1,1", {}, True, False),
        ('"0","1" / 1,0', {}, True, False),
        ("007,1,1 / 008,0,1", {}, False, True),
        ("yes,no / 1,0", {}, True, False),
        ("1,0,1 / 0,1,1", {}, False, False),
        ("2004,2005 / 1,0", {}, True, False),
        (",1,2 / oak,1,0", C, True, True),
        (",0,1 / 0,1,1 / 1,0,1", {}, True, True),
        ("0,1,2 / 1,0,1", {}, True, False),
        ("7,0,7 / 0,1,0 / 7,2,1 / 0,0,3", C, False, False),
        ("x,-,x / -,x,x / x,x,- / x,-,-", P, False, False),
        ("1,6,1 / 6,1,1 / 1,1,6 / 1,6,6", {"present": [1]}, False, False),
        (",a,b / 1,12,0 / 2,7,2 / 3,30,1 / 4,7,0", C, True, True),
    ],
)
def test_only_one_reading_is_possible(text, options, header, index):
    content = text.replace(" / ", "\n")
    assert read(content, **options).equals(read(content, **options, header=header, index=index))


@pytest.mark.parametrize(
    ("text", "options", "option"),
    [
        ("oak,0,1 / 1,0,1 / 0,1,1", {}, "header"),
        ("0,1 / 1,0", {}, "header"),
        ("id,0,1 / 7,1,0 / 8,0,1", {}, "header"),
        ("site,2004,2005 / a,3,0", C, "header"),
        ("x,- / -,x / x,- / x,x", P, "header"),
        ("oak,,elm / x,-,x", P, "header"),
        ("a,b / 7,0 / 2,1 / 7,3", C, "index"),
        ("a,b / 0,0 / 0,1 / 1,3 / 2,0", C, "index"),
        (",a,b,c / 1,1,0,3 / 2,2,1,0 / 3,1,0,0 / 4,2,4,0", C, "index"),
        ("0,1 / 0,2", E, "header"),
        ("V1,V2 / P1,G3", E, "header"),
        ("bill,golf / ann,golf", E, "header"),
        ("ann,p1 / bob,p2", E, "header"),
        ("ann,tax,x / bob,war,x", E | P, "header"),
        ("2,3 / 1,1 / 1,2 / 2,1", E, "skip"),
    ],
)
def test_two_readings_are_a_question(text, options, option):
    with pytest.raises(pf.ReadError, match=f"{option}=") as raised:
        read(text.replace(" / ", "\n"), **options)
    assert option in raised.value.args[0].remedies[0]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("user,item / 1,7", True),
        ("from,to / ann,golf", True),
        ("s1,p1,count / s2,p2,1", True),
        ("1,7 / 2,8", False),
        ("u1,p7 / u2,p8", False),
        ("ann,golf / ann,yoga / bob,golf", False),
        ("ann,p1 / bob,p2 / ann,p3", False),
        ("ann,golf,1 / bob,yoga,1", False),
    ],
)
def test_an_edge_lists_first_line_is_its_header_unless_it_looks_like_an_edge(text, header):
    content = text.replace(" / ", "\n")
    assert read(content, **E).to_numpy().sum() == text.count("/") + (not header)


@pytest.mark.parametrize(
    ("name", "options", "shape", "ones"),
    [
        ("flag.csv", {"edges": ("author", "paper"), "drop": ["corresponding"]}, (3, 3), 6),
        ("flag.csv", {"edges": ("author", "paper"), "drop": []}, (3, 3), 6),
        ("flag.csv", {"edges": ("author", "paper", "corresponding")}, (3, 3), 3),
        ("year_first.csv", {"edges": ("site", "species")}, (3, 3), 5),
        ("id_first.csv", {"edges": ("user", "item")}, (3, 3), 5),
        ("r_counts.csv", C, (5, 3), 10),
        ("long.csv", E | C, (3, 3), 3),
        ("plant_visitor.csv", E, (5, 4), 8),
        ("comments.maf", {"edges": ("gene", "tumour")}, (2, 2), 3),
        ("colons.dat", {"sep": "::", "edges": (0, 1)}, (2, 2), 3),
    ],
)
def test_a_clear_file_is_read(name, options, shape, ones):
    table = pf.read(FILES / name, **options)
    assert (table.shape, table.to_numpy().sum()) == (shape, ones)


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("flag.csv", {"edges": ("author", "paper")}, r"drop=\['corresponding'\]"),
        ("flag.csv", E, r"drop=\['corresponding'\]"),
        ("sex.csv", {"edges": ("who", "what")}, r"not edges.*drop=\['sex'\]"),
        ("year_first.csv", E | C, "'species', may or may not hold the cell.*edges="),
        ("id_first.csv", E | C, "If it is an end"),
        ("pandas_default_header.csv", E, "header=True"),
        ("sum_species.csv", C, r"drop=\['Sum', 'Species'\]"),
        ("summe_arten.csv", C, r"drop=\['Summe', 'Arten'\]"),
        ("total_after_subset.csv", C, r"drop=\['Total'\]"),
        ("edges_nbsp.csv", E, r"\\xa0.*exact_labels=True"),
        ("r_counts_unlabelled.csv", C, "index=True or index=False"),
        ("ratings.csv", C | {"index": True}, "every cell would be 1.*edges=True"),
        ("bill.csv", E, "a header or an edge"),
    ],
)
def test_a_doubtful_file_is_refused(name, options, said):
    with pytest.raises(pf.ReadError, match=said):
        pf.read(FILES / name, **options)


@pytest.mark.parametrize("header", ["site,species", "author,paper", "user_id,item_id", "Wer,Was"])
@pytest.mark.parametrize("body", ["ann,p1\nbob,p2", "ann,oak\nann,elm\nbob,oak"])
def test_an_ordinary_header_is_taken_for_one(header, body):
    assert list(read(f"{header}\n{body}\n", **E).index) == ["ann", "bob"]


def test_a_column_of_ids_from_zero_removes_no_edge():
    assert read("id,who,what\n0,a,x\n1,a,y\n2,b,x\n", edges=("who", "what")).to_numpy().sum() == 3


def test_the_advice_for_two_headers_keeps_the_real_labels():
    table = following_advice((FILES / "two_headers.csv").read_bytes(), {}, {})
    assert list(table) == ["F1", "F2", "M1", "M2"] and len(table) == 3


def test_the_advice_for_baskets_reads_them():
    with pytest.raises(pf.ReadError, match="adjacency list") as caught:
        pf.read(path := FILES / "baskets.csv")
    code = re.search(r"dict\(enumerate.*?path\)\)\)", str(caught.value))[0]
    baskets = eval(code, {"path": path, "open": lambda p: p.read_text().splitlines()})
    assert len(baskets) == 12 and sum(map(len, baskets.values())) == 34
    assert len(set().union(*baskets.values())) == 8


def test_ordinary_files_are_read_without_a_question():
    rng, silent = np.random.default_rng(0), 0
    for number in range(120):
        cells = rng.poisson(rng.choice([0.3, 2, 20], 6), (9, 6))
        frame = pd.DataFrame(cells, [f"site {i}" for i in range(9)], list("abcdef"))
        frame = frame.reset_index(drop=True) if number % 3 else frame
        quoting = csv.QUOTE_NONNUMERIC if number % 2 else csv.QUOTE_MINIMAL
        with contextlib.suppress(pf.ReadError):
            assert np.array_equal(read(frame.to_csv(quoting=quoting), **C), cells > 0)
            silent += 1
    assert silent > 100


def test_an_error_keeps_its_cure_as_data():
    with pytest.raises(pf.ReadError) as caught:
        read("a,x\nb,x\n", **E)
    assert pickle.loads(pickle.dumps(caught.value)).args[0].cures[:2] == [
        ("header", True),
        ("header", False),
    ]


def test_the_command_leaves_a_users_text_alone(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(",x,y\nskip=3 {sep},2,0\nb,0,1\n")
    assert main(["shuffle", str(tmp_path / "a.csv")]) == 2
    assert re.search("row 'skip=3 {sep}'.*pass --counts-as-present", capsys.readouterr().err)


def test_a_workbook_whose_main_part_has_another_name():
    pd.DataFrame([[1, 0], [0, 1]], list("ab"), list("xy")).to_excel(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            renamed = old.read(name).replace(b"workbook.xml", b"main.xml")
            new.writestr(name.replace("workbook.xml", "main.xml"), renamed)
    assert read(file.getvalue()).shape == (2, 2)


def test_a_failed_workbook_is_one_line_that_names_it(tmp_path):
    done = subprocess.run(
        [
            sys.executable,
            "-B",
            "-m",
            "pyfastball",
            "shuffle",
            FILES / "r_row_numbers.csv",
            "-n",
            "200",
            "-o",
            tmp_path / "out.xlsx",
        ],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "out.xlsx" in done.stderr


def test_a_wrong_call_names_the_public_class():
    with pytest.raises(TypeError, match=r"^EdgeList\."):
        pf.EdgeList(pd.DataFrame())
