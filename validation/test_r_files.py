"""Files that R writes read right, and files that we write read back in R."""

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main
from pyfastball.r._session import call
from validation import matrices

pytestmark = pytest.mark.tier("live R")

ROWS, COLUMNS = ["NA", "007", 'Zoë "Z", Jr.'], ["2004", "a b", "x;y", "T"]
CELLS = np.array([[1, 0, 1, 0], [0, 1, 1, 0], [1, 1, 0, 0]])
SETUP = """dimnames(M) <- list(c("NA", "007", 'Zo\\u00eb "Z", Jr.'), c("2004", "a b", "x;y", "T"))
    D <- as.data.frame(M); S <- Matrix::Matrix(M, sparse = TRUE)
    locale <- Sys.getlocale("LC_CTYPE"); on.exit(Sys.setlocale("LC_CTYPE", locale))
    Sys.setlocale("LC_CTYPE", "C.UTF-8")"""


@pytest.fixture
def written(tmp_path):
    def write(code):
        call(f"function(M, f) {{ {SETUP}; {code}; NULL }}", CELLS, str(tmp_path / "table"))
        return tmp_path / "table"

    return write


@pytest.mark.parametrize(
    "code",
    [
        "write.csv(M, f)",
        "write.csv(M > 0, f)",
        "write.csv2(M, f)",
        "write.csv2(format(M, nsmall = 1, decimal.mark = ','), f, quote = numeric())",
        "write.csv(M, gzfile(f))",
        "write.table(M, f)",
        "write.table(D, f, sep = ',')",
        "write.table(M, f, sep = '\\t', quote = FALSE)",
        "write.table(M, f, sep = '\\t', col.names = NA)",
        "write.csv(data.frame(id = rownames(M), D, row.names = NULL, check.names = F), f)",
        "write.table(data.frame(id = rownames(M), D, row.names = NULL, check.names = F), f)",
        "saveRDS(M, f)",
        "saveRDS(M > 0, f, compress = 'xz')",
        "saveRDS(as.table(M), f, compress = 'bzip2')",
        "saveRDS(D, f, version = 2)",
        "saveRDS(D, f, ascii = TRUE)",
        "saveRDS(data.frame(id = factor(rownames(M)), D, row.names = NULL, check.names = F), f)",
        "saveRDS(S, f, compress = FALSE)",
        "saveRDS(S > 0, f)",
        "saveRDS(as(S, 'nMatrix'), f)",
        "saveRDS(as(S, 'TsparseMatrix'), f)",
        "saveRDS(as(S, 'RsparseMatrix'), f)",
        "saveRDS(Matrix::Matrix(M, sparse = FALSE), f)",
        "saveRDS(list(note = 'text', table = M), f)",
        "note <- 'text'; g <- function(x) x; save(note, M, g, file = f)",
    ],
)
def test_labelled_tables(written, code):
    table = pf.read(written(code))
    assert (list(table.index), list(table.columns)) == (ROWS, COLUMNS)
    assert np.array_equal(table, CELLS)


@pytest.mark.parametrize(
    "code",
    [
        "write.table(M, f, row.names = FALSE, col.names = FALSE)",
        "write.csv(unname(M), f)",
        "write.csv(M, f, row.names = FALSE)",
        "saveRDS(unname(M), f)",
        "rownames(M) <- NULL; saveRDS(M, f)",
        "dimnames(M) <- list(1:3, 1:4); saveRDS(M, f)",
        "saveRDS(as.data.frame(unname(M)), f)",
        "Matrix::writeMM(S, f)",
    ],
)
def test_tables_without_labels(written, code):
    assert np.array_equal(pf.read(written(code)), CELLS)


@pytest.mark.parametrize("sparse", ["TRUE", "FALSE"])
@pytest.mark.parametrize("cells", [[[0, 1], [1, 1]], [[1, 1], [0, 1]], [[1, 0], [0, 1]]])
def test_matrix_classes_that_store_only_a_part(written, cells, sparse):
    made = f"Matrix::Matrix(matrix(c{tuple(np.ravel(cells, 'F').tolist())}, 2), sparse = {sparse})"
    assert np.array_equal(pf.read(written(f"saveRDS({made}, f)")), cells)


@pytest.mark.parametrize("writer", ["write.csv", "write.table", "saveRDS"])
def test_edge_lists(written, writer):
    code = f"{writer}(data.frame(who = c('a', 'a', 'b'), what = c(7, 8, 7)), f)"
    assert pf.read(written(code), edges=True).to_dict() == {
        "7": {"a": 1, "b": 1},
        "8": {"a": 1, "b": 0},
    }


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("M[2, 2] <- NA; saveRDS(M > 0, f)", "row '007', column 'a b' is blank"),
        ("M[2, 2] <- NA; write.csv(M, f)", r"row '007', column 'a b' \(line 3\) is blank"),
        ("saveRDS(S * 2, f)", "counts_as_present"),
        ("save(M, D, file = f)", "name= with one of 'M', 'D'"),
        ("saveRDS(list(1), f)", r"no matrix.*class list.*x\[\[1\]\]"),
        ("g <- structure(list(1), class = 'igraph'); save(g, file = f)", "g is of class igraph"),
        ("saveRDS(1:2e8, f)", "limit"),
        ("saveRDS(Matrix::spMatrix(2e7, 2e7), f)", "limit"),
    ],
)
def test_refusals(written, code, message):
    with pytest.raises(ValueError, match=message):
        pf.read(written(code))


@pytest.mark.parametrize("other", ["as.raw(1:3)", "stats::lm", "binomial()", "new.env()", "1i"])
def test_a_valid_workspace_is_never_called_damaged(written, other):
    try:
        assert np.array_equal(pf.read(written(f"x <- {other}; save(M, x, file = f)")), CELLS)
    except pf.ReadError as error:
        assert "saveRDS" in str(error) or "by itself" in str(error)
        assert "damaged" not in str(error)


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        ("c(11, 12, 13)", ["13", "11"]),
        ("as.Date('2020-01-01') + 0:2", ["2020-01-03", "2020-01-01"]),
        (
            "as.POSIXct('2020-01-01 09:30', tz = 'Asia/Tokyo') + 0:2",
            ["2020-01-01 09:30:02", "2020-01-01 09:30:00"],
        ),
    ],
)
def test_a_subset_of_a_frame_is_labelled_by_its_first_column(written, ids, labels):
    path = written(f"saveRDS(data.frame(id = {ids}, unname(M))[c(3, 1), ], f)")
    table = pf.read(path, index=True, counts_as_present=True)
    assert list(table.index) == labels and np.array_equal(table, CELLS[[2, 0]])


def test_our_output_reads_back_in_r(tmp_path):
    frame = pd.DataFrame(CELLS, ["a, b", 'say "c"', "-d"], COLUMNS)
    frame.to_csv(tmp_path / "in.csv")
    assert main(["shuffle", f"{tmp_path}/in.csv", "--seed", "1", "-o", f"{tmp_path}/out.csv"]) == 0
    cells, labels = call(
        """function(f) {
          M <- as.matrix(read.csv(f, row.names = 1, check.names = FALSE))
          list(M, dimnames(M))
        }""",
        f"{tmp_path}/out.csv",
    )
    assert labels == [list(frame.index), COLUMNS]
    assert np.array_equal(cells, pf.fastball(frame, rng=1))


def test_r_reads_the_table_in_a_saved_result(tmp_path):
    women = matrices.real("southern_women").rename('Zoë, "{}"'.format)
    result, test = pf.fdsm(women, signed=True, rng=1), pf.null_test(women, "nodf", 9, rng=1)
    result.save(tmp_path / "ties.zip")
    test.save(tmp_path / "null.zip")
    same = """function(folder, source, pvalue, null) {
      ties <- read.csv(unz(file.path(folder, "ties.zip"), "ties.csv"), encoding = "UTF-8")
      drawn <- read.csv(unz(file.path(folder, "null.zip"), "null.csv"))
      stopifnot(ties$source[1] == source, is.logical(ties$bounded), is.numeric(ties$z))
      stopifnot(all.equal(ties$pvalue, c(pvalue)), all.equal(drawn$nodf, c(null)))
      nrow(ties)
    }"""
    edges = result.edges()
    given = edges["source"][0], edges["pvalue"].to_numpy(), test.null_distribution
    assert call(same, str(tmp_path), *given)[0] == len(edges)
