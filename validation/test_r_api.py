"""The documented likenesses and differences, shown on both sides."""

import inspect
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pyfastball as pf
from pyfastball.r._session import call

pytestmark = pytest.mark.tier("live backbone")

M = np.array([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [1, 0, 1, 0, 1, 0]])


def in_r(code, matrix=M):
    return call(f"function(M) {{ fastball <- backbone::fastball; set.seed(1); {code} }}", matrix)


def ours(*arguments):
    return pf.fastball(*arguments, rng=pf.RStream(1))


def formals(name):
    return dict(zip(*in_r(f"f <- formals({name}); list(names(f), as.character(f))"), strict=True))


def test_fastball_has_rs_arguments():
    assert formals("fastball") == {"M": "", "trades": "5 * nrow(M)"}
    parameters = inspect.signature(pf.fastball).parameters.values()
    assert [p.name for p in parameters if p.kind != p.KEYWORD_ONLY] == ["M", "trades"]
    assert np.array_equal(ours(M), ours(M, 5 * len(M)))


def test_fdsm_has_rs_arguments_and_defaults():
    theirs = formals("backbone::backbone_from_projection")
    for name in ("model", "narrative", "backbone_only"):
        del theirs[name]
    assert theirs["missing_as_zero"] == "FALSE"
    theirs["missing_as_zero"] = "NULL"  # On R's stream, None is R's False.
    spelled = {inspect.Parameter.empty: "", False: "FALSE", None: "NULL"}
    parameters = list(inspect.signature(pf.fdsm).parameters.values())[: len(theirs)]
    assert [(p.name, spelled.get(p.default, str(p.default))) for p in parameters] == [
        *theirs.items()
    ]


def test_r_drops_names_and_type_and_we_keep_them():
    assert in_r("rownames(M) <- 1:3; r <- fastball(M > 0); is.double(r) && is.null(dimnames(r))")
    frame = pd.DataFrame(M > 0, list("abc"))
    assert list(ours(frame).index) == list("abc")
    assert set(ours(frame).dtypes) == {np.dtype(bool)}


@pytest.mark.parametrize("trades", [0, 2.9, 1e4])
def test_both_truncate_trades(trades):
    assert np.array_equal(in_r(f"fastball(M, {trades})"), ours(M, trades))


@pytest.mark.parametrize(("spelled", "trades"), [("-1", -1), ("NA", np.nan)])
def test_r_ignores_bad_trades_and_we_refuse_them(spelled, trades):
    assert np.array_equal(in_r(f"fastball(M, {spelled})"), M)
    with pytest.raises(ValueError, match="trades"):
        ours(M, trades)


def test_r_gives_up_past_its_largest_integer():
    """tests/run/test_robustness.py shows that we go on trading."""
    assert in_r("tryCatch(fastball(M, 2^31), warning = function(w) TRUE)").tolist() == [1]
    assert np.array_equal(in_r("suppressWarnings(fastball(M, 2^31))"), M)


@pytest.mark.parametrize("value", [2, -1, 0.5, np.nan])
def test_r_reads_other_cells_as_zero_and_we_refuse_them(value):
    odd = M.astype(float)
    odd[0, 0] = value
    assert in_r("fastball(M, 0)", odd)[0, 0] == 0
    with pytest.raises(ValueError, match="row 0, column 0"):
        ours(odd)


def test_r_hangs_on_one_row_and_we_copy_it():
    script = 'f <- backbone::fastball; cat("start"); flush(stdout()); f(matrix(c(1, 0), 1))'
    with subprocess.Popen(["Rscript", "-e", script], stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.read(5) == b"start"
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(2)
        finally:
            child.kill()
    assert ours([[1, 0]]) == [[1, 0]]


def test_r_fails_on_no_rows_and_we_copy_them():
    assert "subscript" in in_r("tryCatch(fastball(M[0, ]), error = conditionMessage)")[0]
    assert ours(M[:0]).shape == (0, 6)


@pytest.mark.parametrize(
    ("made_in_r", "made"),
    [("as.data.frame(M)", pd.DataFrame), ("Matrix::Matrix(M, sparse = TRUE)", sparse.csr_array)],
)
def test_r_gives_a_list_for_other_tables_and_we_keep_their_kind(made_in_r, made):
    assert in_r(f"class(fastball({made_in_r}))") == ["list"]
    assert isinstance(ours(made(M)), made)


def test_r_ignores_trades_for_a_list_and_we_honour_them():
    rows = {"a": [1, 2, 3], "b": [4, 5, 6], "c": [1, 6]}
    theirs = [row.tolist() for row in in_r("fastball(list(1:3, 4:6, c(1, 6)), 0)")]
    assert theirs == list(ours(rows).values()) != list(rows.values())
    assert ours(rows, 0) == rows


def test_r_accepts_a_column_twice_and_we_refuse_it():
    assert len(in_r("fastball(list(c(1, 1), 2:3))")) == 2
    with pytest.raises(ValueError, match="twice"):
        ours({"a": [1, 1], "b": [2, 3]})
