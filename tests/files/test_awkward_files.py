"""Awkward files give the right table or an error, and an error's advice leads to that table."""

import csv
import io
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfastball as pf
from pyfastball._cli import main

from ..helpers import CASES, FILES, C, E, following_advice, read


@pytest.mark.parametrize(("name", "options", "truth", "rows", "columns", "cells"), CASES)
def test_awkward_files(name, options, truth, rows, columns, cells):
    """Where there is no ``truth``, no question may be asked."""
    content = (FILES / name).read_bytes()
    table = read(content, **options) if truth is None else following_advice(content, options, truth)
    assert [list(map(str, side)) for side in table.axes] == [
        shlex.split(rows),
        shlex.split(columns),
    ]
    assert ["".join(map(str, row)) for row in table.to_numpy()] == cells.split()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("na_edge.csv", E, "line 4 lacks an end. Complete it"),
        ("adjacency.txt", {}, "adjacency list.*mapping"),
        ("adjacency.txt", E, "adjacency list.*mapping"),
        ("ucinet.dl", {}, r"UCINET DL.*skip=\d+"),
        ("long.csv", E | C | {"drop": ["visit"]}, "no row or column has that label"),
        ("row_total.csv", {"index": "site"}, "the header has 's', 'a'"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(pf.ReadError, match=message):
        pf.read(FILES / name, **options)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("abundance_row.csv", "--drop 'Abundance\"'"),
        ("r_numeric_ids.csv", "--index-name site"),
        ("pajek_matrix.net", "--skip 7"),
    ],
)
def test_the_commands_advice_is_in_its_own_flags(name, flags, capsys):
    arguments = ["shuffle", str(FILES / name), "--counts-as-present"]
    assert main(arguments) == 2 and flags in capsys.readouterr().err
    assert main(arguments + shlex.split(flags)) == 0


NAMES = st.sampled_from(
    [
        ["a", "b", "c", "d", "e"],
        ["101", "102", "103", "104", "105"],
        ["1", "2", "3", "4", "5"],
        ["1", "1", "2", "2", "3"],
        ["NA", "x y", "p;q", "r,s", 'say "t"'],
        ["sp. 1", "sp. 2", "#3", "%4", "é5"],
    ]
)


def written(frame, writer, **options):
    if writer == "xlsx":
        frame.to_excel(file := io.BytesIO(), **options)
        return file.getvalue()
    sep, quoting = writer
    return frame.to_csv(sep=sep, quoting=quoting, **options).encode()


WRITERS = st.tuples(
    st.sampled_from(",;\t |"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC])
)


@settings(max_examples=600)
@given(
    seed=st.integers(0, 10**6),
    names=st.tuples(NAMES, NAMES),
    writer=st.one_of(WRITERS, WRITERS, WRITERS, st.just("xlsx")),
    header=st.booleans(),
    index=st.sampled_from([False, True, "id"]),
    most=st.sampled_from([1, 9]),
)
def test_a_saved_table_comes_back_or_is_a_question(seed, names, writer, header, index, most):
    rng = np.random.default_rng(seed)
    cells = (
        rng.integers(1, most + 1, (5, 5)) * (rng.random((5, 5)) < 0.5) * (1 - np.eye(5, dtype=int))
    )
    frame = pd.DataFrame(cells, pd.Index(names[0], name="id"), names[1])
    if (
        numbered := index == "id" and header
    ):  # As R and pandas write a frame that has a label column.
        frame = frame.reset_index()
    content = written(frame, writer, header=header, index=bool(index))
    truth = {"header": header, "index": "id" if numbered else bool(index), "edges": False}
    table = following_advice(content, C if most > 1 else {}, truth)
    assert np.array_equal(table, cells > 0)
    assert (not index or list(table.index) == names[0]) and (not header or list(table) == names[1])


@settings(max_examples=400)
@given(
    seed=st.integers(0, 10**6),
    names=st.tuples(NAMES, NAMES),
    writer=WRITERS,
    header=st.sampled_from([False, ["source", "target"], ["plant", "visitor"], ["who", "what"]]),
    numbered=st.booleans(),
    weighted=st.booleans(),
)
def test_saved_edges_come_back_or_are_a_question(seed, names, writer, header, numbered, weighted):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({side: rng.choice(names[side], 9) for side in (0, 1)}).drop_duplicates()
    if weighted:
        frame[2], header = rng.integers(3, size=len(frame)), header and [*header, "weight"]
    content = written(frame, writer, header=header, index=numbered and bool(header))
    table = following_advice(content, E | C, {"header": bool(header), "sep": writer[0]})
    found = {(table.index[i], table.columns[j]) for i, j in np.argwhere(table.to_numpy())}
    assert found == {row[:2] for row in frame.itertuples(index=False) if row[2:] != (0,)}
