import io
import os
import resource
import signal
import subprocess
import sys
import time
from functools import partial

import openpyxl
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main
from pyfastball._writing.tables import Escape
from validation import matrices

EXAMPLE = str(matrices.ROOT / "examples" / "southern_women.csv")
WOMEN = pf.read(EXAMPLE)
FORMULAS = ",=1+1,y\n=A1,1,0\n-b,0,1\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "formulas.csv").write_text(FORMULAS)
    (tmp_path / "counts.csv").write_text(",x,y\na,1,0\nb,3,1\n")

    def command(line):
        try:
            status = main([EXAMPLE if word == "WOMEN" else word for word in line.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command


@pytest.mark.parametrize(("flag", "make_rng"), [("--seed", int), ("--r-seed", pf.RStream)])
def test_shuffle_is_fastball(run, flag, make_rng):
    status, out, err = run(f"shuffle WOMEN {flag} 3 --trades 50")
    assert (status, err) == (0, "")
    assert pd.read_csv(io.StringIO(out), index_col=0).equals(
        pf.fastball(WOMEN, 50, rng=make_rng(3))
    )


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.csv.gz", "a.xlsx", "a.parquet"])
def test_every_output_reads_back(run, name):
    assert run(f"shuffle WOMEN --trades 0 -o {name}") == (0, "", "")
    pd.testing.assert_frame_equal(pf.read(name), WOMEN)


def test_among_and_effects(tmp_path, capsys):
    (tmp_path / "rows.txt").write_bytes("\ufeffOlivia Carleton\r\n\r\nNora Fayette\r\n".encode())
    among = ["--among", "Flora Price", "--among-file", str(tmp_path / "rows.txt")]
    assert main(["fdsm", EXAMPLE, *among, "--effects", "--all-pairs", "--seed", "1"]) == 0
    said = capsys.readouterr()
    assert said.out.splitlines()[0].endswith('"sign","approximate","bounded","expected","sd","z"')
    assert len(said.out.splitlines()) == 4 and "among 3 nodes" in said.err
    for flags in (["--r-seed", "1"], ["--trades", "500"], ["--matrix"]):
        with pytest.raises(SystemExit):
            main(["fdsm", EXAMPLE, "--effects", *flags])
        assert "--effects" in capsys.readouterr().err


def test_edges_go_out_and_come_back(run):
    assert run("shuffle WOMEN --trades 0 --write-edges -o edges.csv")[0] == 0
    assert pf.read("edges.csv", edges=True)[WOMEN.columns].sparse.to_dense().equals(WOMEN)
    assert run("shuffle edges.csv --edges")[1].count("\n") == 90


def test_fdsm_writes_ties_and_warns_on_standard_error(run):
    status, out, err = run("fdsm WOMEN --signed --trials 500 --trades 200 --seed 1 --mtc BH")
    with pytest.warns(pf.TrialsWarning):
        expected = pf.fdsm(WOMEN, signed=True, trials=500, trades=200, rng=1, mtc="BH")
    assert status == 0 and "pyfastball: warning: 500 trials" in err and repr(expected) in err
    assert out.count("\n") == len(expected.edges()) + 1
    options = "fdsm WOMEN --trials 500 --trades 200 --seed 1"
    expected = pf.fdsm(WOMEN, trials=500, trades=200, rng=1)
    assert pf.read(io.StringIO(run(f"{options} --matrix")[1])).equals(expected.backbone)
    edges = pd.read_csv(io.StringIO(run(f"{options} --all-pairs")[1]))
    pd.testing.assert_frame_equal(edges, expected.edges(all_pairs=True))


def test_mixing(run, tmp_path):
    assert run("mixing WOMEN --plot curve.png -o curve.csv") == (0, f"{pf.mixing(WOMEN)}\n", "")
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")
    assert list(pd.read_csv("curve.csv")) == ["trades", "overlap", "sd"]


@pytest.mark.tier("live backbone")
def test_cross_check(run):
    status, out, _ = run("cross-check WOMEN --r-seed 9")
    assert status == 0 and out.startswith("IDENTICAL")


def test_formulas_stay_text(run):
    run("shuffle formulas.csv -o out.xlsx")
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=A1", "s")
    assert list(pf.read("out.xlsx").index) == ["=A1", "-b"]
    _, out, err = run("shuffle formulas.csv --no-escape-formulas")
    assert '\n"=A1",' in out and not err
    _, out, err = run("shuffle formulas.csv")
    by_default = pf.read(io.StringIO(out))
    assert [*by_default.index, *by_default] == ["'=A1", "-b", "'=1+1", "y"]
    assert "put ' before '=1+1', '=A1'" in err and "--no-escape-formulas" in err
    escaped = pf.read(io.StringIO(run("shuffle formulas.csv --escape-formulas")[1]))
    assert [*escaped.index, *escaped] == ["'=A1", "'-b", "'=1+1", "y"]


@pytest.mark.parametrize(
    ("label", "is_run"),
    [
        *((label, False) for label in ["-", "-1.5", "+1e-3", "@ann", "+ control", "a=b"]),
        *((label, True) for label in ["-2+3", "+cmd|' /C calc'!A0", "@SUM(1)", "=", "\t=1"]),
    ],
)
def test_only_what_a_spreadsheet_would_run_is_escaped(label, is_run):
    assert Escape(None)(label) == "'" * is_run + label


@pytest.mark.parametrize("label", ["a_x0041_", "_x005F_", "_x000D__x0041_x0042_", "#N/A", "a_xyz_"])
def test_a_workbook_keeps_a_label_that_looks_like_a_code(run, label):
    pd.DataFrame([[1, 0], [0, 1]], [label, "b"], ["x", "y"]).to_csv("in.csv")
    assert run("shuffle in.csv -o out.xlsx")[0] == 0
    assert pf.read("out.xlsx").index[0] == label


def test_standard_input_is_not_replaced_by_the_output(run, tmp_path, monkeypatch):
    with open("formulas.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        status, _, err = run("shuffle - -o formulas.csv")
    assert status == 2 and "is the input" in err
    assert (tmp_path / "formulas.csv").read_text() == FORMULAS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("shuffle nowhere.csv", "nowhere.csv: No such file"),
        ("shuffle .", "Is a directory"),
        ("shuffle counts.csv -o out.csv", "pass --counts-as-present"),
        ("shuffle WOMEN --seed 1 --r-seed 1", "not allowed with"),
        ("shuffle WOMEN --seed -1", "at least 0"),
        ("shuffle WOMEN --r-seed 9999999999", "R seed"),
        ("shuffle WOMEN --trades lots", "neither a number nor auto"),
        ("shuffle WOMEN --trades -1", "trades must be"),
        ("shuffle WOMEN --encoding klingon", "no encoding"),
        ("shuffle WOMEN -o out.doc", "cannot write .doc"),
        ("shuffle WOMEN -o no/out.csv", "folder is missing"),
        ("shuffle formulas.csv -o ./formulas.csv", "is the input"),
        ("fdsm WOMEN --alpha 5", "alpha must be"),
        ("fdsm WOMEN --trials nan", "trials must be"),
        ("mixing WOMEN --plot out.doc", "not supported"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
    assert sorted(os.listdir()) == ["counts.csv", "formulas.csv"]


def test_a_failed_write_keeps_the_old_file(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert run("shuffle WOMEN -o formulas.csv")[0] == 2
    assert (tmp_path / "formulas.csv").read_text() == FORMULAS and len(os.listdir()) == 2


@pytest.mark.parametrize("command", ["", "shuffle", "null-test", "fdsm", "mixing", "cross-check"])
def test_help_has_examples(run, command):
    assert f"examples:\n  pyfastball {command}" in run(f"{command} --help")[1]


def test_the_module_reads_standard_input():
    command = [sys.executable, "-m", "pyfastball", "shuffle", "-", "--trades", "0"]
    assert subprocess.check_output(command, input=b"1 0 1\n0 1 1\n") == b"1,0,1\n0,1,1\n"


def test_fastball_is_shuffle_and_can_transpose(run):
    out = run("fastball WOMEN --transpose --r-seed 2")[1]
    assert pf.read(io.StringIO(out)).equals(pf.fastball(WOMEN.T, rng=pf.RStream(2)))


@pytest.mark.parametrize("name", ["a.csv", "a.parquet", "a.xlsx"])
def test_many_samples_in_one_file(run, name):
    assert run(f"shuffle WOMEN -n 3 --trades auto --seed 1 -o {name}")[0] == 0
    load = {"csv": pd.read_csv, "xlsx": partial(pd.read_excel, engine="openpyxl")}.get(name[2:])
    found = load(name, index_col=[0, 1]) if load else pd.read_parquet(name)
    for number, expected in enumerate(pf.sample(WOMEN, 3, rng=1), 1):
        assert found.loc[number].to_dict() == expected.to_dict()
    lines = run("shuffle WOMEN -n 2 --write-edges")[1].splitlines()
    assert (lines[0], lines[-1][:2], len(lines)) == ('"sample","row","column"', "2,", 179)


def test_null_test_writes_its_summary(run, tmp_path):
    status, out, _ = run(
        "null-test WOMEN c_score -n 99 --alternative greater --seed 1 --plot a.svg"
    )
    expected = pf.null_test(WOMEN, "c_score", 99, alternative="greater", rng=1).summary()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out), index_col=0), expected)
    assert status == 0 and "<svg" in (tmp_path / "a.svg").read_text()


def test_fdsm_on_named_columns_of_edges(run, tmp_path):
    long = WOMEN.rename_axis(index="who", columns="event").stack().rename("went").reset_index()
    long.to_csv("long.csv")
    flags = "--trials auto --seed 1 --errors --plot a.png"
    expected = run(f"fdsm WOMEN {flags}")
    assert run(f"fdsm long.csv --row who --column event --cell went {flags}") == expected
    assert '"settled"' in expected[1] and (tmp_path / "a.png").exists()


COMMAND = [sys.executable, "-m", "pyfastball", "shuffle", EXAMPLE]


@pytest.mark.parametrize("unbuffered", ["1", ""])
def test_a_short_write_is_an_error(tmp_path, unbuffered):
    with open(tmp_path / "out", "wb") as out:
        done = subprocess.run(
            COMMAND,
            stdout=out,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1) and b"too large" in done.stderr


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_temporary_file(tmp_path, ending):
    with subprocess.Popen(
        [*COMMAND, "-n", "1e9", "-o", tmp_path / "out.csv"],
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),
    ) as process:
        while not os.listdir(tmp_path) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(ending)
    assert process.returncode == 128 + ending and not os.listdir(tmp_path)


def test_a_closed_pipe_is_status_141():
    with subprocess.Popen([*COMMAND, "-n", "1e9"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 141


def test_a_notice_of_long_work_names_flags(monkeypatch, capsys):
    monkeypatch.setattr("pyfastball._run.progress.LONG", 0)
    assert main(["fdsm", EXAMPLE, "--r-seed", "1", "--trials", "3000", "--trades", "99"]) == 0
    assert "pass --seed an int, or lower --trials." in capsys.readouterr().err


def test_a_figure_that_is_undefined_is_written_as_nan(run):
    pd.DataFrame([[1, 1, 0], [1, 0, 1]]).to_csv("two.csv", header=False, index=False)
    assert run("null-test two.csv c_score -n 9")[1].splitlines()[1].startswith('"c_score",1.0,nan,')
    assert run("null-test two.csv c_score -n 9 -o a.xlsx")[0] == 0
    assert pd.read_excel("a.xlsx", engine="openpyxl")["ses"].isna().all()
