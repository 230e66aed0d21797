"""The command's sheets of groups, lists of rows, and masks, as people keep them."""

import gzip
import io
import shlex

import numpy as np
import pandas as pd
import pytest

import pyfastball as pf
from pyfastball._cli import main

from ..helpers import FILES

PLOTS = pf.read(FILES / "plots.csv")
SOILS = ["clay"] * 3 + ["sand"] * 3
SHEET = pd.DataFrame({"plot": PLOTS.index, "soil": SOILS})
RIGHT = (FILES / "groups_right.csv").read_text()


def expected(table=PLOTS, **constraints):
    return np.vstack(list(pf.sample(table, 12, trades=None, rng=1, **constraints)))


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Gives the cells of some samples, or None, and what was said."""
    monkeypatch.chdir(tmp_path)

    def run(sheet, flags="--strata sheet", table=PLOTS, **saving):
        (tmp_path / "sheet").write_bytes(sheet.encode() if isinstance(sheet, str) else sheet)
        table.to_csv("table.csv", **saving)
        (out := tmp_path / "out.csv").unlink(missing_ok=True)
        status = main(["shuffle", "table.csv", *shlex.split(f"-n 12 --seed 1 -o out.csv {flags}")])
        said = capsys.readouterr().err
        assert status == 2 - 2 * out.exists() and max(map(len, said.splitlines()), default=0) < 500
        return pd.read_csv(out).iloc[
            :, -table.shape[1] :
        ].to_numpy() if out.exists() else None, said

    return run


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO(), "openpyxl") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False, startrow=len(name) % 3)
    return file.getvalue()


SAME = {
    **{
        name: (FILES / f"groups_{name}.csv").read_bytes()
        for name in ("right", "extra_label", "r_rownames", "title")
    },
    **{f"sep {sep!r}": RIGHT.replace(",", sep) for sep in ";\t| "},
    "with a byte-order mark": RIGHT.replace("clay", "argilé").encode("utf-8-sig"),
    "Windows": RIGHT.replace("\n", "\r\n"),
    "no header": RIGHT.partition("\n")[2],
    "padded": RIGHT.replace(",", " ,\t").replace("\n", " \n\n,\n"),
    "quoted": SHEET.assign(soil=["wet, clay"] * 3 + ['"dry" sand'] * 3).to_csv(index=False),
    "margins": ",,\n" + "".join(f",{line},,\n" for line in RIGHT.split()),
    "title and comments": f"Soils, 2004\n# by hand, in May, mostly\n\n{RIGHT}# the end\n",
    "QIIME": RIGHT.replace("plot,soil", "#SampleID,soil\n#q2:types,categorical").replace(",", "\t"),
    "labels last": SHEET[["soil", "plot"]][::-1].to_csv(index=False),
    "write.table": "soil\n" + RIGHT.partition("\n")[2].replace(",", " "),
    "groups that start with =": RIGHT.replace("clay", "=5cm"),
    "listed twice": RIGHT + "plot1,clay\nother,\n",
    "an extra first": "blank,none\n" + RIGHT.partition("\n")[2],
    "labels twice": SHEET.assign(again=SHEET["plot"]).to_csv(),
    "a note of two lines": RIGHT + 'other,"wet,\nthen dry"\n',
    "gzip": gzip.compress(RIGHT.encode()),
    "parquet": SHEET.set_index("plot").to_parquet(),
    "parquet, unnamed": SHEET.set_index("plot").rename_axis(None).to_parquet(),
    "xlsx": workbook(soils=SHEET),
    "beside the table": workbook(counts=PLOTS.reset_index(), about=SHEET[:1], soils=SHEET),
    "alone": "\n".join(SOILS),
    "alone, with a header": "\n".join(["soil", *SOILS, ""]),
    "alone, with spaces": "\n".join(["# wet or dry", "soil type", *(f"wet {x}" for x in SOILS)]),
    "alone, with margins": "".join(f"{x},,\n" for x in SOILS),
    "alone, numbered by R": SHEET[["soil"]].rename(index=lambda n: n + 1).to_csv(),
    "alone, in a workbook": workbook(a=SHEET[["soil"]]),
    "alone, as numbers": "block\n1\n1\n1\n2\n2\n2\n",
}


@pytest.mark.parametrize("name", SAME)
def test_a_sheet_gives_the_clean_files_result(name, run):
    cells, said = run(SAME[name])
    assert np.array_equal(cells, expected(strata=SOILS)) and not np.array_equal(cells, expected())
    assert "--strata has 2 groups of rows: " in said and said.count(" 3") == 2
    assert "warning" not in said


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ("groups_header_one_short.txt", "a header, and then a line is missing"),
        ("groups_one_too_many.txt", "7 groups and no labels, but the table has 6 rows"),
        ("groups_case.csv", "'clay' and 'Clay'"),
        ("groups_nbsp.csv", r"'wet clay' and 'wet\xa0clay'"),
        (RIGHT.replace("2,clay", "2,clay."), "'clay' and 'clay.'"),
        (RIGHT.replace("sand", "sabl\xe9", 1).replace("sand", "sable\u0301"), r"\u0301"),
        ("block\n1\n1\n2\n2\n2\n", "a header"),
        ("soil\nclay\n\nclay\nsand\nsand\nsand\n", "line 3 is empty"),
        (RIGHT.replace("plot4,sand\n", ""), "no entry for row 'plot4'"),
        (RIGHT.replace("plot4,sand", "plot4,"), "row 'plot4' has no group on line 5"),
        (RIGHT.replace("plot4,sand", "plot4"), "row 'plot4' has no group on line 5"),
        (RIGHT.replace("4,sand", "4,#N/A"), "row 'plot4' has no group"),
        (RIGHT.replace("4,sand", "4,#REF!"), "row 'plot4' has no group"),
        (RIGHT.replace("sand", "N/A"), "but 'N/A'"),
        (workbook(a=SHEET.replace("sand", "=Z1")), "row 6 is '=Z1'. That is a formula"),
        (RIGHT.replace("2,clay", "2,clay, wet"), "line 3 has 3 fields where most have 2"),
        (SHEET.T.to_csv(header=False), "the labels run along line 1"),
        (RIGHT.replace("plot4", "Plot 4"), "It does have 'Plot 4'"),
        (RIGHT.replace("plot", "site"), "no column has the table's labels"),
        (RIGHT.replace("plot", "site").replace(",", " "), "no column has the table's labels"),
        (RIGHT.replace("plot1", '"a, b"'), "no entry for row 'plot1'"),
        (RIGHT + "plot2,sand\n", "'plot2' more than once"),
        (RIGHT.replace("2,clay", '2,"clay'), "quotation mark on line 3"),
        ("\n\n", "it is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
        (workbook(soils=SHEET[1:], years=pd.DataFrame({"year": [1, 2] * 3})), "row 'plot1'"),
        (workbook(one=SHEET, other=SHEET), "several sheets"),
    ],
    # A workbook's bytes hold the time, and all of pytest's workers must find the same ids.
    ids=lambda value: "bytes" if isinstance(value, bytes) else str(value)[-24:],
)
def test_a_faulty_sheet_is_refused(sheet, said, run):
    cells, printed = run((FILES / sheet).read_bytes() if sheet[:7] == "groups_" else sheet)
    assert cells is None
    assert said in printed


def test_several_columns(run):
    many = (FILES / "groups_many_columns.csv").read_text()
    cells, said = run(many)
    assert cells is None and "'soil', 'east', 'north'" in said
    assert said.endswith("Choose with --strata-name soil.\n")
    for sheet, name in [
        (many, "soil"),
        (many.partition("\n")[2], "3"),
        (f"A title\n{many}", "soil"),
        (f"Plots, soils, places, and dates\n{many}", "soil"),
        (f"Project,Oaks,Year,2004\nSite,Hill,Crew,B\n\n{many}", "soil"),
    ]:
        assert f"--strata-name {name}" in run(sheet)[1]
        assert np.array_equal(
            run(sheet, f"--strata sheet --strata-name {name}")[0], expected(strata=SOILS)
        )
    assert "no one column is called 'Soil'" in run(many, "--strata sheet --strata-name Soil")[1]

    titled = "Plots, soils, places, and dates\n" + many.replace("plot,", "id,")
    cells, _ = run(titled, "--strata sheet --strata-name soil")
    assert np.array_equal(cells, expected(strata=SOILS))

    shifted = many.replace("plot2,20", "plot2,2,0")
    assert "line 3 has 5 fields" in run(shifted, "--strata sheet --strata-name soil")[1]

    crossed = SHEET.assign(year=[1, 1, 1, 1, 2, 2]).to_csv(index=False)
    cells, said = run(crossed, "--strata sheet --strata-name soil --strata-name year")
    assert np.array_equal(cells, expected(strata=list("aaabcc"))) and "'sand' / '2' 2" in said
    turned = run(many, "--column-strata sheet --column-strata-name soil", PLOTS.T)[0]
    assert np.array_equal(turned, expected(PLOTS.T, column_strata=SOILS))


@pytest.mark.parametrize(
    "ids",
    [
        list("654321"),
        [f"00{n}" for n in range(6)],
        [f"2020-01-0{n}" for n in range(1, 7)],
        ["NA", "# 1", "plot", "a,b", "1e3", "TRUE"],
    ],
)
def test_labels_that_look_like_something_else(ids, run):
    table, sheet = PLOTS.set_axis(pd.Index(ids, name="plot")), SHEET.assign(plot=ids)
    sheet = sheet.iloc[[0, 3, 1, 4, 2, 5]].set_axis(range(1, 7))  # As R numbers them.
    for saved in (sheet.to_csv(), sheet.to_csv(index=False, sep="\t"), workbook(a=sheet)):
        assert np.array_equal(run(saved, table=table)[0], expected(strata=SOILS))
    assert run(sheet[1:].to_csv(), table=table)[0] is None


def test_serial_numbers_are_not_taken_for_ids(run):
    table = PLOTS.set_axis(list("654321"))
    sheet = SHEET.assign(plot=[6, 5, 4, 3, 2, 9], no=range(1, 7)).to_csv(index=False)
    cells, said = run(sheet, "--strata sheet --strata-name soil", table)
    assert cells is None and "could both hold" in said


def test_labels_that_a_spreadsheet_has_changed(run):
    table = PLOTS.set_axis([f"00{n}" for n in range(1, 7)])
    said = run(SHEET.assign(plot=range(1, 7)).to_csv(index=False), table=table)[1]
    assert "such as '001'. The first has 'plot', '1'" in said


def test_a_table_without_labels_takes_a_sheet_in_its_order(run):
    cells, _ = run(SHEET.to_csv(index=False), "--strata sheet --strata-name soil", index=False)
    assert np.array_equal(cells, expected(strata=SOILS))
    assert np.array_equal(run(SAME["alone, numbered by R"], index=False)[0], cells)


def test_the_sheet_need_not_share_the_tables_encoding(run):
    table, sheet = (
        each.replace("plot", "płot", regex=True) for each in (PLOTS.reset_index(), SHEET)
    )
    for code, flag in [("utf-8", ""), ("utf-16", "--sheet-encoding utf-16")]:
        saved, flags = sheet.to_csv(index=False).encode(code), "--strata sheet --encoding cp1250"
        cells, _ = run(saved, f"{flags} {flag}", table.set_index("plot"), encoding="cp1250")
        assert np.array_equal(cells, expected(strata=SOILS))
    assert (
        "Pass --sheet-encoding" in run(saved, flags, table.set_index("plot"), encoding="cp1250")[1]
    )


@pytest.mark.parametrize("groups", [("AA", "Aa"), ("n/a", "clay"), ("NA", "EU")])
def test_groups_that_seem_to_be_slips_are_kept_on_request(groups, run):
    sheet = RIGHT.replace("clay", groups[0]).replace("sand", groups[1])
    assert "--exact-labels" in run(sheet)[1]
    cells, said = run(sheet, "--strata sheet --exact-labels")
    assert np.array_equal(cells, expected(strata=SOILS))
    assert "warning" not in said


MASK = (FILES / "mask_note.csv").read_text()
ONE_CELL = np.arange(24).reshape(6, 4) == 0


@pytest.mark.parametrize(
    ("mask", "cure"),
    [
        (MASK, "--drop note"),
        (MASK.replace(",seen", "").replace(",note", "").replace("0", ""), "--blank-as-absent"),
        ("Unsure\r\n" + MASK.replace(",", ";").replace("\n", "\r\n\r\n"), "--drop note"),
    ],
)
def test_advice_on_a_mask_works(mask, cure, run):
    assert cure in run(mask, "--fixed sheet")[1]
    assert np.array_equal(run(mask, f"--fixed sheet {cure}")[0], expected(fixed=ONE_CELL))
    assert "no row or column has that label" in run(mask, f"--fixed sheet {cure} --drop x")[1]


def test_a_mask_need_not_be_saved_as_the_table_is(run):
    mask = pd.DataFrame(ONE_CELL, *PLOTS.axes).astype(int).to_csv()
    coded = PLOTS.replace({0: 6})
    cells, _ = run(mask, "--fixed sheet --sep ';' --present 1", coded, sep=";")
    assert np.array_equal(cells, expected(fixed=ONE_CELL))
    said = run(mask.replace("0", "-").replace(",1", ",x"), "--fixed sheet")[1]
    assert "Save it as 0s and 1s" in said and "--present" not in said


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ("plot1\nplot3\nplot4\n", None),
        ('plot\r\n"plot1"\r\n\r\n plot3 \r\n# and\r\nplot4', None),
        (SHEET.iloc[[0, 2, 3]].to_csv(sep=";"), None),
        (workbook(chosen=SHEET.iloc[[0, 2, 3]]), None),
        ("Chosen\nid\nplot1\nplot3\nplot4\n", None),
        ('"","x"\n"1","plot1"\n"2","plot3"\n"3","plot4"\n', None),
        ("quadrat,soil\nplot1,clay\nplot3,clay\nplot4,sand\n", None),
        ("plot_2\nplot1\nplot3\nplot4\n", "line 1 has 'plot_2', which is no row"),
        ("plot_2,clay\nplot1,clay\nplot3,clay\nplot4,sand\n", "line 1 has 'plot_2'"),
        ("plot,keep\nplot1,1\nplot3,0\nplot4,1\n", "marks some rows with 0"),
        ("plot,keep\nplot1,yes\nplot3,\nplot4,yes\n", "marks some rows with 0"),
        ("plot1\nplot_2\nplot3\nplot4\n", "error: --among or --among-file has the label 'plot_2'"),
    ],
    ids=range(12),
)
def test_a_list_of_rows(sheet, said, tmp_path, capsys):
    (path := tmp_path / "rows").write_bytes(sheet.encode() if isinstance(sheet, str) else sheet)
    flags = ["--all-pairs", "--missing-as-zero", "--trials", "100", "--seed", "1"]
    status = main(["fdsm", str(FILES / "plots.csv"), "--among-file", str(path), *flags])
    out, err = capsys.readouterr()
    assert said in err if said else "warning" not in err
    assert status == (2 if said else 0)
    if not said:
        pairs = pd.read_csv(io.StringIO(out))[["source", "target"]]
        assert status == 0 and set(pairs.to_numpy().flat) == {"plot1", "plot3", "plot4"}


def test_groups_colour_the_picture_and_the_narrative_is_said(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHEET[1:].assign(year=2004).to_csv("sheet.csv")
    start = ["fdsm", str(FILES / "plots.csv"), "--seed", "1", "--groups", "sheet.csv"]
    flags = [*start, "--groups-name", "soil", "--plot", "ties.svg", "--narrative", "-o", "ties.csv"]
    assert main(flags) == 2 and "no entry for row 'plot1'" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["sheet.csv"]
    assert main([*flags, *(f"--among=plot{n}" for n in (2, 4, 5))]) == 0
    picture, said = (tmp_path / "ties.svg").read_text(), capsys.readouterr()
    assert "clay" in picture and "sand" in picture and "#009e73" in picture
    assert "doi:10.1093/comnet/cnac049" in said.err and not said.out
    assert main(["null-test", start[1], "--narrative"]) == 0
    assert "We compared the nestedness" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(start)
    assert "--groups needs --plot" in capsys.readouterr().err


@pytest.mark.parametrize("sep", [",", "\t", " "])
def test_a_line_that_lacks_a_field_makes_no_group_of_its_own(run, sep):
    sheet = SHEET.assign(site="north", year=2020)[["plot", "site", "soil", "year"]]
    text, flags = sheet.to_csv(index=False, sep=sep), "--strata sheet --strata-name soil"
    cells, said = run(text.replace(f"2{sep}north", "2"), flags)
    assert cells is None and "line 3 has 3 fields where most have 4" in said
    cells, _ = run(text.replace(f"{sep}2020", "", 2), flags)
    assert np.array_equal(cells, expected(strata=SOILS))


def test_a_line_that_has_a_note_where_most_leave_it_out(run):
    sheet, flags = RIGHT.replace("soil", "soil,note"), "--strata sheet --strata-name soil"
    cells, _ = run(sheet.replace("2,clay", "2,clay,flooded"), flags)
    assert np.array_equal(cells, expected(strata=SOILS))
    cells, said = run(sheet.replace("2,clay", "2,wet, clay"), flags)
    assert cells is None and "line 3 has 3 fields where most have 2" in said
