"""xlsx, Parquet, Matrix Market and R data. validation/test_r_files.py has R as the writer."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

from pyfastball._files import options

from ..helpers import PLAIN, TABLE, read


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize(
    "write",
    [
        TABLE.to_excel,
        lambda file: TABLE.astype(bool).to_excel(file, startrow=2, startcol=1),
        TABLE.rename(columns={"2004": 2004}).to_excel,
        TABLE.to_parquet,
        TABLE.astype("Int8").to_parquet,
        lambda file: TABLE.astype(bool).reset_index().to_parquet(file, index=False),
    ],
)
def test_labelled_tables(write):
    assert read(saved(write)).equals(TABLE)


def test_r_data_needs_no_r():
    words = (  # From saveRDS(M, ascii = TRUE), which puts each on a line.
        "A 2 262658 131840 525 4 1 0 0 1 1026 1 262153 3 dim 13 2 2 2 1026 1 262153 8 dimnames "
        "19 2 16 2 262153 1 a 262153 1 b 16 2 262153 1 x 262153 1 y 254 "
    )
    assert read(words.replace(" ", "\n").encode()).to_dict() == PLAIN


def test_one_of_several_sheets_must_be_named():
    content = workbook(notes=[["hello"]], data=[[None, "x", "y"], ["a", 1, 0], ["b", 0, 1]])
    with pytest.raises(ValueError, match="name= with one of 'notes', 'data'"):
        read(content)
    assert read(content, name="data").to_dict() == PLAIN


def test_a_formula_without_a_result_is_not_a_blank():
    with pytest.raises(ValueError, match="'=1'"):
        read(workbook(s=[[None, "x", "y"], ["a", "=1", 0], ["b", 0, 1]]), blank_as_absent=True)


@pytest.mark.parametrize("table", [sparse.coo_array(TABLE.to_numpy()), TABLE.to_numpy(), np.eye(3)])
def test_matrix_market(table):
    found = read(gzip.compress(saved(lambda file: scipy_io.mmwrite(file, table))))
    assert np.array_equal(found, sparse.coo_array(table).toarray())
    assert isinstance(found.dtypes[0], pd.SparseDtype) == sparse.issparse(table)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("coordinate pattern general\n2000000000 2000000000 1\n1 1", "limit"),
        ("coordinate pattern general\n9 9 9000000000\n1 1", "limit"),
        ("array real general\n100000 100000\n1", "limit"),
        ("coordinate integer general\n2 2 1\n1 2 0.5", "row 1, column 2 is 0.5"),
        ("coordinate pattern general\n2 2 2\n1 1\n1 1", "counts_as_present"),
        ("coordinate pattern general\n2 2 2\n1 1", "damaged"),
        ("coordinate pattern general\n2 2 1\n3 1", "damaged"),
    ],
)
def test_matrix_market_refusals(body, message):
    with pytest.raises(ValueError, match=message):
        read(f"%%MatrixMarket matrix {body}")


def test_the_size_that_a_sheet_declares_is_ignored():
    source, out = zipfile.ZipFile(io.BytesIO(saved(TABLE.to_excel))), io.BytesIO()
    with zipfile.ZipFile(out, "w") as changed:
        for name in source.namelist():
            changed.writestr(name, source.read(name).replace(b'"A1:D4"', b'"A1:XFD1048576"'))
    assert read(out.getvalue()).equals(TABLE)


def test_an_opendocument_sheet():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = ""
    for row in (["id", "x", "y"], ["a", 1, 0], ["b", 0, 1]):
        cells = "".join((text if isinstance(v, str) else number).format(v) for v in row)
        rows += f"<table:table-row>{cells}</table:table-row>"
    with zipfile.ZipFile(out := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="s">{rows}</table:table>')
    assert read(out.getvalue()).to_dict() == PLAIN


@pytest.mark.parametrize("writer", ["to_csv", "to_excel", "to_parquet"])
def test_a_filtered_frames_row_numbers_give_way_to_its_labels(writer):
    frame = pd.DataFrame({"site": list("zacb"), "x": [1, 1, 1, 0], "y": [1, 0, 1, 1]}).iloc[[3, 1]]
    assert read(saved(getattr(frame, writer))).to_dict() == PLAIN
    assert read(saved(getattr(frame, writer)), index="site").to_dict() == PLAIN


def test_decompression_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(options, "MAX_BYTES", 10**4)
    with pytest.raises(ValueError, match="limit of 10,000 bytes"):
        read(gzip.compress(b"0,1\n" * 10**4))


@pytest.mark.parametrize("write", [TABLE.to_excel, TABLE.to_parquet])
def test_a_file_that_is_cut_short(write):
    with pytest.raises(ValueError, match="damaged or cut short"):
        read(saved(write)[:-50])
