"""Cells that are words or codes, and columns that are no data."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

import pyfastball as pf
from pyfastball.r._session import call
from validation import matrices

from ..helpers import read

RIGHT = pd.DataFrame([[1, 0, 1], [0, 1, 0], [1, 1, 0], [0, 0, 1]], list("abcd"), list("xyz"))
WRITERS = {
    "csv": lambda frame: frame.to_csv().encode(),
    "semicolons": lambda frame: frame.to_csv(sep=";", decimal=",").encode("utf-8-sig"),
    "parquet": lambda frame: frame.to_parquet(),
    "xlsx": lambda frame: (frame.to_excel(file := io.BytesIO()), file.getvalue())[1],
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(
    ("one", "zero", "options"),
    [
        (1, 6, {"present": [1]}),
        (1, 6, {"present": "1.0"}),
        (2.5, -1.0, {"present": 2.5}),
        (0, 9, {"present": [0, 7]}),
        (" yea ", "nay", {"present": ["yea", 1]}),
        ("TRUE", "unsure", {"present": ["TRUE"]}),
        (True, False, {"present": [True]}),
        ("T", "yes", {"present": ["T"]}),
        ("NA", "EU", {"present": ["NA"]}),
        ("seen, twice", None, {"present": ["seen, twice"], "blank_as_absent": True}),
        ("gene 12", None, {"filled_as_present": True}),
        (-3, 0, {"filled_as_present": True}),
        ("x", "no", {"filled_as_present": True}),
    ],
)
def test_codes_in_every_format(one, zero, options, writer):
    coded = RIGHT.apply(lambda column: column.map({1: one, 0: zero}))
    assert read(WRITERS[writer](coded), **options).equals(RIGHT)
    long = coded.rename_axis("row").reset_index().melt("row").set_index("row")
    found = read(WRITERS[writer](long), edges=("row", "variable", "value"), **options)
    assert np.array_equal(found, RIGHT)


def test_blanks_and_counts_go_by_their_own_options():
    text = "s,x,y\na,X,\nb,3,no\n"
    with pytest.raises(pf.ReadError, match="blank or missing"):
        read(text, present=["X"])
    assert read(text, present=["X"], blank_as_absent=True).sum().sum() == 1
    both = read(text, present=["X"], counts_as_present=True, blank_as_missing=True)
    assert np.array_equal(both, [[1, np.nan], [1, 0]], equal_nan=True)


def test_a_first_line_or_column_of_codes_is_not_taken_for_labels():
    text = "yea,nay,yea\nnay,yea,nay\nyea,yea,nay\nnay,nay,yea\n"
    assert np.array_equal(read(text, present=["yea"]), RIGHT)
    assert np.array_equal(read("x,y,z\n" + text, present=["yea"]), RIGHT)
    with pytest.raises(pf.ReadError, match="may be row labels or cells"):
        read("x,y,z\ng1,,g5\n,g3,\n,g4,\n,,g6\ng2,,\n", filled_as_present=True)


def test_a_sparse_matrix_of_codes():
    scipy_io.mmwrite(file := io.BytesIO(), sparse.coo_array([[1, 6], [0, 1]]))
    assert read(file.getvalue(), present=[6]).to_numpy().tolist() == [[0, 1], [0, 0]]
    with pytest.raises(pf.ReadError, match="does not list its 0s"):
        read(file.getvalue(), present=[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"present": ["yes"]}, "no cell is 'yes'. The cells are 'yea', 'nay'"),
        ({"present": []}, "present must be"),
        ({"present": [None]}, "present must be"),
        ({"present": ["yea"], "filled_as_present": True}, "only one of"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        read("s,x,y\na,yea,nay\nb,nay,yea\n", **options)
    with pytest.raises(pf.ReadError, match="which column holds the cell"):
        read("a,b,c,d\np,q,yea,1\n", edges=("a", "b"), present=["yea"])


def test_a_column_of_notes_beside_codes_is_refused():
    text = "s,party,x,y\na,D,yea,nay\nb,R,nay,yea\nc,R,yea,yea\nd,D,nay,nay\n"
    with pytest.raises(pf.ReadError, match=r"drop=\['party'\]"):
        read(text, present=["yea"])
    assert read(text.replace(",D,", ",nay,").replace(",R,", ",nay,"), present=["yea"]).shape == (
        4,
        3,
    )


def pangenome(genomes, seed):
    """Laid out as by Roary: 13 columns that describe each gene, and then its id in each genome."""
    rng = np.random.default_rng(seed)
    has = rng.random((500, genomes)) < np.linspace(1, 0.05, 500)[:, None]
    has = pd.DataFrame(has[has.any(axis=1)]).rename(index="group_{}".format, columns="G{}".format)

    def some(values, share):
        return np.where(rng.random(len(has)) < share, rng.choice(values, len(has)), None)

    notes = {
        "Non-unique Gene name": some(["dnaA", "yfcE_2"], 0.2),
        "Annotation": some(["hypothetical protein", "Invasin", "50S ribosomal protein L2"], 0.95),
        **dict.fromkeys(["No. isolates", "No. sequences"], has.sum(axis=1)),
        "Avg sequences per isolate": some([1, 1.02], 1),
        **dict.fromkeys(["Genome Fragment", "Order within Fragment"], some(range(1, 900), 1)),
        **dict.fromkeys(["Accessory Fragment", "Accessory Order with Fragment"], some([3, 7], 0.6)),
        "QC": some(["Investigate"], 0.01),
        **{f"{x} group size nuc": some(range(200, 3000), 1) for x in ("Min", "Max", "Avg")},
    }
    ids = has.apply(lambda column: column.name + "_" + column.index.str[6:]).where(has)
    return pd.DataFrame(notes, has.index).join(ids).rename_axis("Gene"), has


@pytest.mark.parametrize("notes", [2, 13])
@pytest.mark.parametrize("genomes", [5, 60])
def test_the_notes_beside_a_pangenome_are_named_and_no_genome_is(genomes, notes):
    frame, has = pangenome(genomes, notes)
    text = frame.drop(columns=frame.columns[notes:13]).to_csv()
    with pytest.raises(pf.ReadError, match="filled_as_present=True"):
        read(text)
    with pytest.raises(pf.ReadError) as caught:
        read(text, filled_as_present=True)
    cure = caught.value.args[0].remedies[0]
    assert cure == {"drop": list(frame.columns[:notes])}
    assert np.array_equal(read(text, filled_as_present=True, **cure), has)


@pytest.mark.parametrize(
    "marks", [["+", "r", "1", "2a", "3"], ["dnaA", "rpoB2", "tet 4", "ORF of phage"], ["x"]]
)
def test_cells_of_several_kinds_are_not_taken_for_notes(marks):
    rng = np.random.default_rng(len(marks))
    for _ in range(30):
        has = rng.random((40, 25)) < rng.uniform(0.05, 0.6, 25)
        cells = np.where(has, rng.choice(marks, has.shape), "")
        frame = pd.DataFrame(cells).rename(index="s{}".format, columns="t{}".format)
        assert np.array_equal(read(frame.to_csv(), filled_as_present=True), has)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("s,x,y\na,Present,ABSENT\nb,ABSENT,Present\n", "hold 'ABSENT' would be 1s"),
        ("s,x,y\na,g1,*\nb,*,g2\n", "every cell would be 1"),
        ("x,y,z\ng1,,g2\n,g3,\ng4,g5,\n", "may be row labels"),
        ("a,g1,g6,,g2\nb,,,g3,\nc,g4,,g5,\n", "may be column labels"),
    ],
)
def test_filled_cells_that_may_be_misread(text, said):
    with pytest.raises(pf.ReadError, match=said):
        read(text, filled_as_present=True)


def test_one_remark_throughout_is_not_a_column_of_zeros():
    text = "s,x,y,z\na,P,{0},{1}\nb,{0},P,{1}\nc,P,P,{1}\nd,{0},P,{1}\n"
    with pytest.raises(pf.ReadError, match="what is in 'z' is unlike"):
        read(text.format("A", "checked"), present=["P"])
    for zero in ("A", ""):
        found = read(text.format(zero, "A"), present=["P"], blank_as_absent=True)
        assert found.sum().tolist() == [2, 3, 0]


def test_an_edge_list_cannot_keep_a_cell_unknown():
    text = "from,to,vote\nann,tax,yea\nann,war,\nbob,war,yea\n"
    with pytest.raises(pf.ReadError, match="blank_as_absent= in place of blank_as_missing="):
        read(text, edges=True, present=["yea"], blank_as_missing=True)
    assert np.array_equal(read(text, edges=True, present=["yea"], blank_as_absent=True), np.eye(2))


@pytest.mark.parametrize("mean", [1, 10, 100])
def test_dominant_species_at_the_edge_are_not_doubted(mean):
    rng = np.random.default_rng(mean)
    for _ in range(40):
        abundances = np.sort(rng.lognormal(0, 2, 30))[::-1]
        counts = rng.poisson(
            mean * abundances / abundances.mean() * rng.lognormal(0, 0.7, (12, 30))
        )
        frame = pd.DataFrame(counts).rename(index="s{}".format, columns="t{}".format)
        for each in (frame, frame.T):
            assert np.array_equal(read(each.to_csv(), counts_as_present=True), each > 0)


@pytest.mark.tier("live R")
def test_vegans_community_tables_are_not_doubted(tmp_path):
    for name in ("BCI", "dune", "mite", "pyrifos", "sipoo", "varespec"):
        path = tmp_path / f"{name}.csv"
        call(
            """function(name, path) {
              data(list = name, package = "vegan", envir = environment())
              write.csv(get(name), path)
            }""",
            name,
            str(path),
        )
        assert np.array_equal(
            pf.read(path, counts_as_present=True), pd.read_csv(path, index_col=0) > 0
        )


@pytest.mark.parametrize("name", [*matrices.REAL, "senate109"])
def test_real_tables_are_not_doubted(name):
    if not (path := matrices.data_file(name)):
        pytest.skip(matrices.NO_DATA)
    assert pf.read(path, counts_as_present=True, blank_as_missing=True).size > 1000
