"""The reader's rules: each has its example, and what is only likely is said."""

import csv
import io
import pickle
import re
import resource
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main
from pyfastball._files import fields, rules

from .test_read_advice import FILES, C, E, following_advice
from .test_read_text import read


def reading(content, **options):
    """The table, and the warning if there was one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = read(content, **options)
    assert len(caught) <= 1 and all(each.category is pf.LayoutWarning for each in caught)
    return table, str(caught[0].message) if caught else ""


def deciding(some, facts):
    return next((rule for rule in some if rule.applies(facts)), None)


@pytest.mark.parametrize("rule", rules.LABELS, ids=lambda rule: rule.name)
def test_each_rule_for_labels_decides_its_example(rule):
    line, *below = (x.fields for x in fields.split(rule.example.replace(" / ", "\n"), ","))
    facts = [
        rules.Fields(line, below[0] if below else [], *takes)
        for takes in ((False, False), (True, False), (False, True))
    ]
    assert rule in [deciding(rules.LABELS, each) for each in facts]


@pytest.mark.parametrize("rule", rules.HEADER + rules.EDGE_HEADER, ids=lambda rule: rule.name)
def test_each_rule_for_a_header_decides_its_example(rule, monkeypatch):
    def spy(*given):
        used.append(deciding(*given))
        return used[-1] and used[-1].verdict

    used = []
    monkeypatch.setattr(rules, "first_of", spy)
    try:
        reading(rule.example.replace(" / ", "\n"), edges=rule in rules.EDGE_HEADER)
    except pf.ReadError:
        assert rule.verdict is rules.TOSS_UP
    assert rule in used


@pytest.mark.parametrize(
    ("name", "options", "shape", "ones", "said"),
    [
        ("flag.csv", {"edges": ("author", "paper")}, (3, 3), 3, r"drop=\['corresponding'\]"),
        ("flag.csv", {"edges": ("author", "paper"), "drop": ["corresponding"]}, (3, 3), 6, "^$"),
        ("flag.csv", {"edges": ("author", "paper", "corresponding")}, (3, 3), 3, "^$"),
        (
            "sex.csv",
            {"edges": ("who", "what")},
            (2, 2),
            0,
            r"3 lines are not edges.*drop=\['sex'\]",
        ),
        ("year_first.csv", E | C, (2, 3), 3, "'species' .* may be an end.*edges="),
        ("year_first.csv", {"edges": ("site", "species")}, (3, 3), 5, "^$"),
        ("id_first.csv", E | C, (5, 3), 5, "may be an end"),
        ("id_first.csv", {"edges": ("user", "item")}, (3, 3), 5, "^$"),
        ("pandas_default_header.csv", E, (4, 3), 6, "taken for an edge.*header=True"),
        ("sum_species.csv", C, None, 0, r"drop=\['Sum', 'Species'\]"),
        ("summe_arten.csv", C, (5, 6), 20, r"drop=\['Summe', 'Arten'\]"),
        ("total_after_subset.csv", C, (5, 5), 15, r"drop=\['Total'\]"),
        ("edges_nbsp.csv", E | {"header": True}, (6, 4), 8, r"\\xa0.*do not show"),
        ("r_counts.csv", C, (5, 3), 10, "'ant' .* taken for cells.*index='ant' or index=True"),
        ("r_counts_unlabelled.csv", C, (5, 3), 10, "taken for cells.*index=True"),
        ("ratings.csv", C | {"index": True}, (6, 2), 12, "every cell is 1.*edges=True"),
        ("bill.csv", E, (4, 3), 5, "taken for an edge"),
        ("plant_visitor.csv", E, (5, 4), 8, "^$"),
        ("comments.maf", {"edges": ("gene", "tumour")}, (2, 2), 3, "^$"),
        ("colons.dat", {"sep": "::", "edges": (0, 1)}, (2, 2), 3, "^$"),
    ],
)
def test_a_file_is_read_rightly_or_says_what_was_assumed(name, options, shape, ones, said):
    content = (FILES / name).read_bytes()
    if shape is None:
        with pytest.raises(pf.ReadError, match=said):
            read(content, **options)
        return
    table, warning = reading(content, **options)
    assert (table.shape, table.to_numpy().sum()) == (shape, ones) and re.search(said, warning)


@pytest.mark.parametrize("header", ["site,species", "author,paper", "user_id,item_id", "Wer,Was"])
@pytest.mark.parametrize("body", ["ann,p1\nbob,p2", "ann,oak\nann,elm\nbob,oak"])
def test_an_ordinary_header_is_taken_for_one(header, body):
    table, _ = reading(f"{header}\n{body}\n", **E)
    assert list(table.index) == ["ann", "bob"]


def test_a_column_of_ids_from_zero_removes_no_edge():
    table, warning = reading("id,who,what\n0,a,x\n1,a,y\n2,b,x\n", edges=("who", "what"))
    assert table.to_numpy().sum() == 3 and "passed over" in warning


def test_the_advice_for_two_headers_keeps_the_real_labels():
    table = following_advice((FILES / "two_headers.csv").read_bytes(), {}, {})
    assert list(table) == ["F1", "F2", "M1", "M2"] and len(table) == 3


def test_the_advice_for_baskets_reads_them():
    with pytest.raises(pf.ReadError, match="adjacency list") as caught:
        pf.read(path := FILES / "baskets.csv")
    code = re.search(r"dict\(enumerate.*?\)\)\)", str(caught.value))[0]
    baskets = eval(code, {"csv": csv, "path": path, "open": lambda p: p.read_text().splitlines()})
    assert len(baskets) == 12 and sum(map(len, baskets.values())) == 34
    assert len(set().union(*baskets.values())) == 8


def test_ordinary_files_are_read_without_a_question():
    rng, silent = np.random.default_rng(0), 0
    for number in range(120):
        cells = rng.poisson(rng.choice([0.3, 2, 20], 6), (9, 6))
        frame = pd.DataFrame(cells, [f"site {i}" for i in range(9)], list("abcdef"))
        frame = frame.reset_index(drop=True) if number % 3 else frame
        quoting = csv.QUOTE_NONNUMERIC if number % 2 else csv.QUOTE_MINIMAL
        table, warning = reading(frame.to_csv(quoting=quoting), **C)
        assert np.array_equal(table, cells > 0)
        silent += not warning
    assert silent > 60


def test_an_error_keeps_its_cure_as_data():
    with pytest.raises(pf.ReadError) as caught:
        read("a,x\nb,y\n", **E)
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
