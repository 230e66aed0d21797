"""What the tests of several folders share: sample files, and ways to read them."""

import io
from pathlib import Path

import pandas as pd

import pyfastball as pf

FILES = Path(__file__).parent / "data" / "files"
E, C = {"edges": True}, {"counts_as_present": True}
TABLE = pd.DataFrame(
    [[1, 0, 1], [0, 1, 1], [1, 1, 0]], ["NA", "007", 'Zoë "Z", Jr.'], ["2004", "a b", "x;y"]
)
PLAIN = {"x": {"a": 1, "b": 0}, "y": {"a": 0, "b": 1}}


def read(content, **options):
    return pf.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


def following_advice(content, options, truth):
    """Take each cure that is offered, but answer a question as ``truth`` does."""
    for _ in range(6):
        try:
            return read(content, **options)
        except pf.ReadError as error:
            cures = getattr(error.args[0], "cures", [])
            if "may not hold the cell" in str(error):
                truth = {**truth, "edges": cures[0][1]}
            cures = [c for c in cures if c != ("drop", []) or "every cell" in str(error)]
            fitting = [c for c in cures if truth.get(c[0], c[1]) == c[1] != options.get(c[0])]
            assert fitting, error
            options = options | dict([next((c for c in fitting if c[0] in truth), fitting[0])])
    raise AssertionError(f"the advice goes on for ever: {options}")


#: A file, the options to start with, the user's answers, and the right rows, columns and cells.
CASES = [
    ("ratings.csv", C, {"edges": True}, "1 2 3", "10 11 12", "110 101 011"),
    ("count_line_triples.txt", E, {}, "1 2 3", "10 11 12", "110 101 011"),
    (
        "semicolon_in_label.csv",
        E,
        None,
        "Bacteria;Firmicutes Bacteria;Proteo Archaea;Eury",
        "s1 s2",
        "11 10 01",
    ),
    ("first_edge_like_header.csv", E, {"header": False}, "v1 v4", "v2 v3 v5", "110 101"),
    ("header_like_edge.csv", E, {"header": True}, "ann bob cy", "python tag r", "100 010 001"),
    ("comment_among_edges.txt", E, None, "a b", "x y", "11 10"),
    ("numeric_header.csv", C, {"header": True}, "a b c", "1 2 3 1 2 3", "011011 100100 110011"),
    ("numeric_ids.csv", C, {"index": True}, "1 1 2 3", "a b", "01 10 11 01"),
    ("r_numeric_ids.csv", C, {"index": "site"}, "101 102 103", "w x y z", "1010 0110 1101"),
    ("yes_no_header.csv", {}, None, "ann bob cy", "yes no", "10 01 10"),
    ("row_total.csv", C, {}, "x y z", "a b", "10 01 11"),
    ("total_first.csv", C, {}, "x y z", "a b", "10 01 11"),
    (
        "abundance_row.csv",
        C,
        {},
        "'plant x' 'plant y' 'plant z'",
        "'bird a' 'bird b' 'bird c'",
        "011 100 110",
    ),
    ("quoted_spaces.csv", {}, None, "' a' 'a ' a b", "' a' 'a ' a b", "1010 0110 1101 0011"),
    ("array_formula.xlsx", {}, None, "x y z", "a b", "10 01 11"),
    ("r_row_numbers.csv", {}, None, "oak elm ash", "a b c", "101 010 110"),
    ("pandas_row_numbers.csv", {}, None, "a b c d", "x y", "10 01 11 10"),
    ("otu_taxonomy.tsv", {}, {}, "o1 o2 o3", "A B C", "101 010 110"),
    ("long.csv", {}, {"edges": True}, "rose lily iris", "bee fly moth", "110 100 000"),
    ("konect.txt", E, None, "1 2 3", "1 2 3", "110 010 101"),
    ("one_percent.mtx", {}, None, "0 1 2", "0 1 2", "100 010 001"),
    ("own_output.csv", {}, None, "0 1 2 3", "0 1 2 3", "1010 0110 1101 0011"),
    ("empty_formula.xlsx", {"blank_as_absent": True}, None, "x y z", "a b", "10 01 11"),
    ("far_styled_cell.xlsx", {}, None, "x y z", "a b", "10 01 11"),
    ("pajek_matrix.net", {}, {}, "0 1 2", "0 1", "10 11 01"),
]
