"""Every cure that is offered works on the file that raised it, in Python and in the command."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main
from pyfastball._cli.wording import as_flags

from ..helpers import CASES, FILES, C, E

#: Characters: five lines of a terminal.
LONGEST = 500
BLANKS = {"blank_as_absent": True}


def table_of(rows, columns, cells):
    return [shlex.split(rows), shlex.split(columns), cells.split()]


def ends(*names):
    return {"edges": names}


#: A file, the options that a user starts with, the right table, and the user's answers to
#: questions.
FOLLOWED = [
    *((name, options, table_of(*right), truth or {}) for name, options, truth, *right in CASES),
    (
        "status_absent.tsv",
        ends("species", "site"),
        table_of("newt frog toad", "p1 p2 p3", "100 010 101"),
        {},
    ),
    *(
        (
            "mark_x_long.csv",
            start,
            table_of("wren rook lark", "L1 L2 L3", "110 100 011"),
            {"header": True},
        )
        for start in (E, E | C)
    ),
    (
        "names_as_cells.csv",
        {"drop": ["Annotation"]},
        table_of("gA gB gC gD", "iso1 iso2 iso3", "110 011 100 101"),
        {},
    ),
    ("names_as_cells.csv", {}, table_of("gA gB gC gD", "iso1 iso2 iso3", "110 011 100 101"), {}),
    *(
        (name, start, table_of(*right), {})
        for name, *right in [
            (
                "total_unlabelled_row.csv",
                "north south east west ridge",
                "oak ash elm yew",
                "1010 0101 1001 0110 1100",
            ),
            (
                "covariates_coordinates.csv",
                "A B C D E",
                "cod dab ling sole",
                "1001 0100 1010 0101 1010",
            ),
            (
                "numbered_counts.csv",
                "1 2 3 4 5 6",
                "eel dace chub pike",
                "0101 0110 1010 1101 1010 0001",
            ),
            ("rownames_integer.rds", "4 3 2 1", "jug bowl urn", "101 110 100 111"),
            ("shared_like.tsv", "s1 s2 s3 s4", "taxA taxB taxC taxD", "1010 0101 1100 0011"),
            ("labels_last.csv", "wren jay tit", "marsh wood heath", "101 011 110"),
            ("possums.csv", "fox owl Possums", "creek ridge flat", "100 010 111"),
            (
                "two_sites_and_total.csv",
                " ".join(f"art{n}" for n in range(1, 13)),
                "Wald Wiese",
                "11 11 11 11 01 11 01 11 11 11 11 01",
            ),
        ]
        for start in ({}, C)
    ),
    (
        "traps.csv",
        ends("species", "trap"),
        table_of("vole shrew mouse", "A B C", "101 010 100"),
        {},
    ),
    *(
        (text, {}, table_of("a b c d", "x y z", "101 010 110 001"), truth)
        for text, truth in [
            (
                "s,x,y,z\na,PRESENT,ABSENT,PRESENT\nb,ABSENT,PRESENT,ABSENT\nc,PRESENT,PRESENT,ABSENT\nd,ABSENT,ABSENT,PRESENT",
                {},
            ),
            ("s,x,y,z\na,x,,x\nb,,x,\nc,x,x,\nd,,,x", BLANKS),
            ("s,x,y,z\na,x,,x\nb,,X,\nc,x,+,\nd,,,x", {}),
            ("s,x,y,z\na,3,-,1\nb,-,2,-\nc,7,1,-\nd,-,-,4", {}),
            ("s,x,y,z\na,X,0,2\nb,0,1,0\nc,X,1,0\nd,0,0,1", {}),
            ("s,x,y,z,\na,3,0,1,4\nb,0,2,0,2\nc,1,4,0,5\nd,0,0,3,3", {}),
            (",x,y,z,\na,3,0,1,4\nb,0,2,0,2\nc,1,4,0,5\nd,0,0,3,3", {}),
            ("s,x,y,z,long\na,1,0,1,-3.5\nb,0,1,0,-3.1\nc,1,1,0,2.5\nd,0,0,1,-1", {}),
            ("s,year,x,y,z\na,2019,1,0,1\nb,2019,0,1,0\nc,2020,1,1,0\nd,2021,0,0,1", {}),
            ("x,y,z,name,note\n1,0,1,a,wet\n0,1,0,b,wet\n1,1,0,c,dry\n0,0,1,d,wet", {}),
        ]
    ),
    ("site,x,y\n,1,0\n,0,1\n,1,1", {}, table_of("0 1 2", "x y", "10 01 11"), {}),
    ("site,x,y\n,1,0\n,0,1\n,1,1", BLANKS, table_of("0 1 2", "x y", "10 01 11"), {}),
    (
        "s,x,y\na,Yea,nay\nb,nay,yea\nc,yea,yea",
        {"present": ["yea"]},
        table_of("a b c", "x y", "10 01 11"),
        {},
    ),
]


def in_python(path, options):
    """The table, or the message."""
    try:
        table = pf.read(path, **options)
    except pf.ReadError as error:
        return error.args[0]
    if options.get("edges"):  # The advice holds for this reader too.
        assert np.array_equal(pf.EdgeList.read(path, **options).to_table(), table)
    cells = ["".join(map(str, row)) for row in table.to_numpy()]
    return [*(list(map(str, side)) for side in table.axes), cells]


def in_the_command(path, options, capsys):
    flags = shlex.split(" ".join(as_flags(*option) for option in options.items()))
    status = main(["shuffle", str(path), "--trades", "0", "--write-edges", *flags])
    return status, *capsys.readouterr()


def is_true(remedy, truth):
    """A question has a cure for each answer. An unknown blank, or an edge list, is one."""
    if remedy == {"drop": []} or "exact_labels" in remedy:  # They say that the doubt is wrong.
        return False
    answers = {"blank_as_missing": False, "edges": False} | truth
    asks = {name for name, value in remedy.items() if name != "edges" or value is True}
    return all(answers.get(name, remedy[name]) == remedy[name] for name in asks)


def follow(path, options, right, truth, capsys, depth=0):
    found = in_python(path, options)
    status, out, err = in_the_command(path, options, capsys)
    if isinstance(found, list):
        assert found == right and (status, err) == (0, ""), options
        rows, columns, cells = right
        ones = {
            (rows[i], columns[j])
            for i, row in enumerate(cells)
            for j, x in enumerate(row)
            if x == "1"
        }
        assert set(pd.read_csv(io.StringIO(out), dtype=str).itertuples(False, None)) == ones
        return
    assert depth < 5 and len(found) - len(str(path)) < LONGEST, found
    remedies = [each for each in found.remedies if is_true(each, truth)]
    if (
        "the cell." in found or "not edges." in found
    ):  # The other answer is that it is not the cell.
        remedies = remedies[:1]
    if truth.get("edges") and not options.get("edges"):
        remedies = [each for each in remedies if "edges" in each]
    assert remedies, found
    for remedy in remedies:
        assert all(as_flags(*option) in err for option in remedy.items()), err
        assert options | remedy != options, found
        follow(path, options | remedy, right, truth, capsys, depth + 1)


@pytest.mark.parametrize(("file", "options", "right", "truth"), FOLLOWED, ids=lambda x: str(x)[:30])
def test_each_cure_ends_with_the_right_table(file, options, right, truth, tmp_path, capsys):
    path = FILES / file
    if "\n" in file:
        (path := tmp_path / "table.csv").write_text(file)
    follow(path, options, right, truth, capsys)


@pytest.mark.parametrize("name", ["numbered_counts.csv", "rownames_integer.rds", "possums.csv"])
def test_an_ordinary_table_of_counts_is_read_in_silence(name):
    assert isinstance(in_python(FILES / name, C), list)


def test_codes_that_were_read_as_counts(capsys):
    path = FILES / "votes_coded.csv"
    said = in_the_command(path, E | C, capsys)[2]
    assert "every cell would be 1" in said and "--present" in said
    assert "present=" in in_python(path, E)
    votes = pd.read_csv(path).pivot(index="member", columns="motion", values="code") == 1
    assert np.array_equal(pf.read(path, edges=True, present=[1]), votes)


def test_ids_and_alleles_are_not_put_forward_as_the_cell():
    said = in_python(FILES / "calls.tsv", ends("gene", "tumour"))
    assert said.remedies[1] == {"drop": ["gene_id"]} or "gene_id" not in said
    alleles = b"gene,tumour,strand,base\nx,p,+,A\ny,q,-,C\ny,p,+,-\n"
    assert pf.read(io.BytesIO(alleles), edges=("gene", "tumour")).shape == (2, 2)


def test_stray_quotation_marks_that_swallow_rows():
    assert "joins lines 2 to 4" in in_python(FILES / "quote_swallows.tsv", ends("species", "site"))
    assert "joins lines 2 to 3" in in_python(io.StringIO('s,x,y\n"a,1,0\nb",0,1\nc,1,1\n'), {})


@pytest.mark.parametrize("line", ["dry, then wet; rocky\n", 'a "" b\tc\n', "x" * 50 + "\n"])
@pytest.mark.parametrize("size", [70_000, 300_000])
def test_long_quoted_notes_near_the_top(line, size):
    note = line * (size // len(line))
    text = f'who,what,note\nann,oak,"{note}"\nbob,elm,"short"\nann,elm,\n'
    assert pf.read(io.StringIO(text), edges=("who", "what")).to_numpy().tolist() == [[1, 1], [0, 1]]
    text = f'who,oak,elm,note\nann,1,1,"{note}"\nbob,0,1,short\n'
    assert pf.read(io.StringIO(text), drop=["note"]).to_numpy().tolist() == [[1, 1], [0, 1]]
    assert len(in_python(io.StringIO(text), {})) < LONGEST


WIDE = ",".join(f"isolate number {n}" for n in range(3000))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"gene,n,{WIDE}\na,1,{WIDE}\nb,0,{WIDE.upper()}\n", {}),
        (f"gene,{WIDE}\na,{WIDE}\nb,{WIDE.upper()}\n", {"present": ["x"]}),
        (f"gene,{WIDE}\na,{WIDE}\n", E),
        (f"gene,{WIDE}\na,{WIDE}\n", {"index": "y" * 9000}),
        (f"s,{'x' * 9000},y\na,{'z' * 9000},1\nb,w,0\n", {}),
        (f"s,x,y\n{'a' * 9000},2,1\nb,1,0\n", {}),
        ("s,x,y\na,1,1\nb,1,0\n", {"drop": ["q" * 9000]}),
    ],
    ids=range(7),
)
def test_no_message_is_long(text, options):
    said = in_python(io.StringIO(text), options)
    assert isinstance(said, str) and len(said) < LONGEST
