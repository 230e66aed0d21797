"""Tables that other programs wrote or hold, and a shell whose streams are closed or full."""

import io
import os
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import Executor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import io as scipy_io
from scipy import sparse

import pyfastball as pf
from pyfastball._cli import main
from pyfastball._run import executors
from pyfastball.r._session import call
from validation import matrices

from ..helpers import FILES, read

WOMEN = matrices.real("southern_women")
SMALL = pd.DataFrame([[1, 0], [0, 1], [1, 1]], list("abc"), list("xy"))


@pytest.mark.parametrize("ids", [pd.RangeIndex(1, 19, name="id"), pd.RangeIndex(40, 4, -2)])
def test_an_arrow_table_keeps_a_range_of_ids(ids):
    frame = WOMEN.set_axis(ids)
    table = pa.Table.from_pandas(frame)
    found, right = (pf.fdsm(each, trials=3000, rng=1).edges() for each in (table, frame))
    assert found.equals(right) and len(right)
    assert pf.fastball(table, rng=1).to_pandas().equals(pf.fastball(frame, rng=1))


def rewritten(frame, change):
    frame.to_excel(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return file.getvalue()


def test_formulas_that_were_never_computed():
    frame = SMALL.assign(y=["=1-B2", "=1-B3", "=B4"])

    def saved_as(*results):
        def change(part):
            for result in results:
                part = part.replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
                part = part.replace(b"<v></v>", b"<v>%d</v>" % result, 1)
            return part

        return rewritten(frame, change)

    for options in ({}, {"filled_as_present": True}, {"present": [1]}):
        with pytest.raises(pf.ReadError, match="'=1-B2'. That is a formula with no saved result"):
            read(saved_as(0, 0, 0), **options)
    assert read(saved_as(0, 1, 1)).equals(SMALL)
    assert read(saved_as(0, 0, 0), drop=["y"]).equals(SMALL[["x"]])


def test_a_strict_workbook():
    def change(part):
        old = b"http://schemas.openxmlformats.org/"
        for kind, rest in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
            part = part.replace(
                old + kind + b"/2006/" + rest, b"http://purl.oclc.org/ooxml/%b/%b" % (kind, rest)
            )
        return part

    assert read(rewritten(SMALL, change)).equals(SMALL)


@pytest.mark.parametrize("make", [np.asarray, sparse.coo_array])
def test_unsigned_matrix_market(make):
    scipy_io.mmwrite(file := io.BytesIO(), make(SMALL.to_numpy(np.uint64)))
    assert b"unsigned-integer" in file.getvalue() and np.array_equal(read(file.getvalue()), SMALL)


def test_zstandard():
    assert read(pa.compress(SMALL.to_csv().encode(), "zstd", asbytes=True)).equals(SMALL)
    with pytest.raises(pf.ReadError, match="damaged or cut short"):
        read(pa.compress(SMALL.to_csv().encode(), "zstd", asbytes=True)[:-4])


@pytest.mark.tier("live R")
@pytest.mark.parametrize(("kind", "columns"), [("indMatrix", [2, 3, 2, 1]), ("pMatrix", [2, 3, 1])])
def test_index_matrices(kind, columns, tmp_path):
    save = """function(kind, columns, path) {
      loadNamespace("Matrix")
      saveRDS(as(as.integer(columns), kind), path, compress = FALSE)
    }"""
    call(save, kind, np.array(columns), str(path := tmp_path / "m.rds"))
    for data in (path.read_bytes(), pa.compress(path.read_bytes(), "zstd", asbytes=True)):
        assert np.array_equal(read(data), np.eye(3)[np.array(columns) - 1])


@pytest.mark.parametrize("name", ["*", "^a.*$"])
def test_a_polars_column_whose_name_is_a_pattern(name):
    with pytest.raises(ValueError, match="for a pattern"):
        pf.fastball(pl.DataFrame({"a": [1, 0], name: [0, 1]}))


@pytest.mark.parametrize(
    ("methods", "cure"),
    [(["compute", "to_dataframe", "to_pandas"], "to_pandas"), (["to_dataframe"], "to_dataframe")],
)
def test_the_cure_for_xarray_and_biom_gives_a_frame(methods, cure):
    with pytest.raises(TypeError, match=rf"Pass M\.{cure}\(\)"):
        pf.fastball(type("Table", (), dict.fromkeys(methods))())


def test_workers_that_arrive_late_are_used(monkeypatch):
    busy, most = set(), [0]

    def statistic(table):
        busy.add(threading.get_ident())
        most.append(len(busy))
        time.sleep(0.02)
        busy.discard(threading.get_ident())
        return table.iloc[0, 0]

    monkeypatch.setattr(executors, "_SECONDS_BETWEEN_COUNTS", 0)
    with ThreadPoolExecutor(16) as pool:

        class Cluster(Executor):
            submit = staticmethod(pool.submit)
            _client = SimpleNamespace(nthreads=lambda: {"w": 16 if len(most) > 3 else 1})

        pf.null_test(WOMEN, statistic, 600, executor=Cluster(), rng=1)
    assert max(most) > 8


def test_a_progress_bar_leaves_the_start_method_open(child):
    code = """
        import multiprocessing, numpy as np, pyfastball as pf
        pf.null_test(np.eye(5), lambda m: m[0, 0], 50, progress=True)
        multiprocessing.set_start_method("spawn")
        print(multiprocessing.get_start_method())
    """
    assert child(code) == "spawn"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a POSIX shell and /dev/full")
@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("$T --progress 2>&-", 0, ""),
        ("$T --progress 2>/dev/full", 0, ""),
        ("missing.csv 2>/dev/full", 2, ""),
        ("missing.csv 2>&-", 2, ""),
        ("- <&-", 2, "standard input is closed"),
        ("$T >&-", 2, "standard output is closed"),
    ],
)
def test_streams_that_are_closed_or_full(arguments, status, said, capsys):
    table = str(FILES / "plots.csv")
    done = subprocess.run(
        ["sh", "-c", f'"$P" -m pyfastball fdsm --seed 1 --all-pairs --trials 50 {arguments}'],
        env={**os.environ, "T": table, "P": sys.executable},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status and said in done.stderr and "Traceback" not in done.stderr
    main(["fdsm", table, "--seed", "1", "--all-pairs", "--trials", "50"])
    assert done.stdout == (capsys.readouterr().out if status == 0 else "")


@pytest.mark.parametrize("odd", ["\ufffe", "\uffff", "\x01"])
def test_a_label_that_no_workbook_can_hold(odd, tmp_path, capsys):
    SMALL.rename({"a": f"a{odd}b"}).to_csv(table := tmp_path / "table.csv")
    assert main(["shuffle", str(table), "-o", str(tmp_path / "out.xlsx")]) == 2
    assert "cannot hold the label" in capsys.readouterr().err and len([*tmp_path.iterdir()]) == 1
