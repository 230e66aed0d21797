"""`save` and `load`: a result comes back whole, and a bad file gets a clear error."""

import datetime
import io
import json
import pickle
import zipfile
from decimal import Decimal
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pyfastball as pf
from pyfastball._cli import main
from pyfastball._stored import archive
from pyfastball.compat import backbone, vegan
from validation import matrices

from ..released import samples

WOMEN = matrices.real("southern_women")
DAYS = pd.date_range("2020-03-20", periods=18, name="day")
LABELS = {
    "text": pd.Index([f'=ü,"{i}"\n' for i in range(18)], name="who"),
    "objects": pd.Index([f"{i}" for i in range(18)], dtype=object),
    "range": pd.RangeIndex(5, 41, 2),
    "fractions": pd.Index([np.nan, np.inf, *np.arange(16) / 3]),
    "nullable": pd.Index([None, *range(17)], dtype="Int64"),
    "mixed": pd.Index(["1", 1, 2.5, 2**70, None, datetime.date(2020, 1, 2), *DAYS[:12]]),
    "days": DAYS,
    "zoned": DAYS.tz_localize("Europe/Paris"),
    "months": pd.period_range("2020-01", periods=18, freq="M"),
    "tuples": pd.Index([("a", (i, None)) for i in range(18)], tupleize_cols=False),
    "levels": pd.MultiIndex.from_product([DAYS[:9], ["b", "a"]], names=["day", ("x", 1)]),
    "categories": pd.CategoricalIndex(WOMEN.index, WOMEN.index[::-1], ordered=True),
}


def reloaded(result, folder):
    result.save(folder / "result.zip")
    return pf.load(folder / "result.zip")


@cache
def results():
    def table_of_sums(table):
        return table.iloc[:3] @ table.iloc[:2].T

    pf.set_seed(1)
    try:
        from_vegan = vegan.oecosimu(WOMEN, "nodf", "r00", 9)
    finally:
        pf.set_seed(None)
    return {name: each for name, each in samples.results().items() if hasattr(each, "save")} | {
        "pair by pair": pf.fdsm(WOMEN, trials=200, trades=300, among=WOMEN.index[:5], rng=1),
        "in strata": pf.fdsm(WOMEN, 0.3, alternative="less", column_strata=[0, 1] * 7, rng=2**70),
        "as in R": pf.fdsm(WOMEN, signed=True, trials=200, rng=pf.RStream(-3)),
        "looser": backbone.backbone_from_projection(WOMEN, 0.4, backbone_only=False),
        "no pairs": pf.fdsm(np.eye(3, dtype=int), rng=1),
        "a number": pf.null_test(WOMEN, "nodf", 9, rng=1),
        "a table": pf.null_test(WOMEN, table_of_sums, 9, rng=1),
        "an array": pf.null_test(WOMEN.to_numpy(), lambda x: x[:2] @ x[2:5].T, 9, rng=1),
        "vegan's": from_vegan,
    }


@pytest.mark.filterwarnings("ignore::pyfastball.PyfastballWarning")
def test_every_kind_of_result_comes_back_whole(tmp_path):
    old = samples.opened("0.2.0") | samples.opened("0.3.0-kinds")
    for name, result in [*results().items(), *old.items()]:
        if hasattr(result, "save"):
            again = reloaded(result, tmp_path)
            assert samples.contents(again) == samples.contents(result), name
            assert (repr(again), again.narrative) == (repr(result), result.narrative), name
            assert again.plan == result.plan, name


@pytest.mark.parametrize("kind", LABELS)
def test_labels_come_back_as_they_were(kind, tmp_path):
    result = pf.fdsm(WOMEN.set_axis(LABELS[kind]), trials=2000, rng=1)
    stored = pickle.dumps(result)
    assert (b"pandas" in stored) == (kind == "mixed")
    for again in (reloaded(result, tmp_path), pickle.loads(stored)):
        pd.testing.assert_index_equal(again.backbone.index, LABELS[kind], exact=True)
        pd.testing.assert_frame_equal(again.backbone, result.backbone)
        pd.testing.assert_frame_equal(again.edges(), result.edges())


def test_a_time_zone_without_a_name_is_pickled_and_not_saved(tmp_path):
    days = DAYS.tz_localize("dateutil/Europe/Paris")
    result = pf.fdsm(WOMEN.set_axis(days), trials=2000, rng=1)
    pd.testing.assert_index_equal(pickle.loads(pickle.dumps(result)).backbone.index, days)
    with pytest.raises(TypeError, match="cannot hold tzfile"):
        result.save(tmp_path / "result.zip")


def women_with(**attributes):
    graph = nx.davis_southern_women_graph()
    graph.nodes["Flora Price"].update(attributes)
    return pf.fdsm(graph, trials=2000, rng=1)


def test_node_attributes_come_back(tmp_path):
    own = {"at": (1, np.float64(2.5)), "notes": {"$array": [None, {3: True}]}, "age": np.inf}
    assert reloaded(women_with(**own), tmp_path).backbone.nodes["Flora Price"] == own | {
        "bipartite": 0
    }


@pytest.mark.parametrize("odd", [frozenset([1]), Decimal(1), b"x", pd.Interval(0, 1)], ids=repr)
def test_what_a_file_cannot_hold_is_refused_and_nothing_is_written(odd, tmp_path):
    (path := tmp_path / "kept.zip").write_text("as it was")
    labelled = pf.fdsm(WOMEN.set_axis([odd, *WOMEN.index[1:]]), trials=2000, rng=1)
    with pytest.raises(TypeError, match="cannot hold .* Convert the labels to text"):
        labelled.save(path)
    with pytest.raises(TypeError, match="attribute 'odd' of node 'Flora Price'"):
        women_with(odd=odd).save(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "as it was"


def private_tables():
    wide = WOMEN.add_prefix("patient ").rename_axis("gene")
    wide.attrs["cohort"] = "patient records"
    long = wide.stack().loc[lambda cells: cells == 1].index.to_frame(False, ["gene", "id"])
    coded = pl.from_pandas(long).with_columns(pl.col("id").cast(pl.Enum(list(wide.columns))))
    graph = nx.relabel_nodes(nx.davis_southern_women_graph(), lambda n: n.replace("E1", "patient"))
    graph.graph["cohort"] = "patient records"
    lists = long.groupby("gene")["id"].agg(list)
    tables = wide, pa.table(wide), pl.from_pandas(wide.reset_index()), graph, lists, dict(lists)
    return *tables, *(pf.EdgeList(each, "gene", "id") for each in (long, coded, coded.to_arrow()))


@pytest.mark.parametrize("table", private_tables(), ids=lambda table: type(table).__name__)
def test_a_backbone_stores_no_column_labels(table, tmp_path):
    result = pf.fdsm(table, trials=2000, rng=1)
    result.save(tmp_path / "result.zip")
    with zipfile.ZipFile(tmp_path / "result.zip") as file:
        assert b"patient" not in pickle.dumps(result) + b"".join(map(file.read, file.namelist()))


def test_the_file_holds_the_settings_and_the_ties(tmp_path):
    result = pf.fdsm(WOMEN.rename("={}".format), 0.1, mtc="none", trials=2000, rng=7)
    result.save(tmp_path / "result.zip")
    with zipfile.ZipFile(tmp_path / "result.zip") as file:
        settings, ties = json.loads(file.read("result.json"))["settings"], file.read("ties.csv")
    assert (settings["alpha"], settings["seed"]) == (0.1, "7")
    assert settings["pyfastball"] == pf.__version__ and "seed 7 " in result.narrative
    assert result.to_networkx().graph == settings
    ties = pd.read_csv(io.BytesIO(ties))
    assert list(ties["source"]) == [f"'{label}" for label in result.edges()["source"]]
    assert list(ties["pvalue"]) == pytest.approx(list(result.edges()["pvalue"]))


def test_a_seed_is_given_only_if_it_repeats_the_result():
    (used := pf.RStream(5)).runif()
    for rng, is_given in [(pf.RStream(5), True), (used, False), (np.random.default_rng(5), False)]:
        assert ("seed 5 " in pf.fdsm(WOMEN, trials=2000, rng=rng).narrative) == is_given


def test_the_command_saves_a_result(tmp_path):
    WOMEN.to_csv(table := tmp_path / "women.csv")
    for command, direct in [
        (["fdsm", str(table)], pf.fdsm(WOMEN, rng=1)),
        (["null-test", str(table), "nodf"], pf.null_test(WOMEN, "nodf", rng=1)),
    ]:
        assert main([*command, "--seed", "1", "-o", str(tmp_path / "out.ZIP")]) == 0
        assert pf.load(tmp_path / "out.ZIP").narrative == direct.narrative


@pytest.fixture
def saved(tmp_path):
    pf.fdsm(WOMEN, trials=2000, rng=1).save(tmp_path / "result.zip")
    return tmp_path / "result.zip"


def rewrite(path, ending, change):
    with zipfile.ZipFile(path) as file:
        entries = {name: file.read(name) for name in file.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in entries.items():
            if (data := change(data) if name.endswith(ending) else data) is not None:
                file.writestr(name, data)


def changed_array(change):
    def apply(data):
        np.save(file := io.BytesIO(), change(np.load(io.BytesIO(data))))
        return file.getvalue()

    return apply


@pytest.mark.parametrize(
    ("ending", "change", "words"),
    [
        ("json", lambda data: None, "no result that pyfastball saved"),
        ("json", lambda data: b"[]", "no result that pyfastball saved"),
        ("json", lambda data: data.replace(b'"format": 5', b'"format": 6'), "newer.*Upgrade"),
        ("json", lambda data: data[:-9], "damaged"),
        ("json", lambda data: b"[" * 10**6, "damaged"),
        ("json", lambda data: data.replace(b'"count": 18', b'"count": 17'), "rows do not fit"),
        ("pvalues.npy", lambda data: None, "damaged"),
        ("pvalues.npy", changed_array(lambda old: old[1:]), "tests do not fit"),
        ("pvalues.npy", changed_array(lambda old: old.astype(object)), "allow_pickle"),
        ("table.weights.npy", changed_array(lambda old: old + 10**6), "weights do not fit"),
        ("pair_classes.npy", changed_array(lambda old: -1 - old), "classes do not fit"),
        ("entries.npy", changed_array(lambda old: old + 14), "damaged"),
    ],
)
def test_a_changed_file_is_refused(saved, ending, change, words):
    rewrite(saved, ending, change)
    with pytest.raises(ValueError, match=words):
        pf.load(saved)


def test_a_damaged_file_is_refused_or_is_whole(saved):
    good, edges, rng = saved.read_bytes(), pf.load(saved).edges(), np.random.default_rng(1)
    for at in rng.integers(len(good), size=150):
        for bad in (good[:at], good[:at] + bytes([good[at] ^ 16]) + good[at + 1 :]):
            saved.write_bytes(bad)
            try:
                assert pf.load(saved).edges().equals(edges)
            except ValueError as error:
                assert saved.name in str(error)


def test_the_limit_on_size_holds_both_ways(saved, monkeypatch):
    result = pf.load(saved)
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(ValueError, match="would unpack to .* limit of 10,000"):
        pf.load(saved)
    with pytest.raises(ValueError, match="limit of 10,000"):
        result.save(saved)
