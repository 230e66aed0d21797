"""Makes the samples of stored results, and describes what any stored result holds.

To add a release, run ``python tests/released/samples.py`` with that release installed. It stores a
result from each kind of input and each kind of result, as pickles and as saved files, and records
what the release itself reads from each.
"""

import json
import pickle
import warnings
from collections import OrderedDict
from contextlib import suppress
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy import sparse

import pyfastball as pf
from pyfastball.compat import vegan

FOLDER = Path(__file__).parent

#: What a user can read from a result, besides its tables of edges and its words.
ATTRIBUTES = {
    "Backbone": "alpha signed mtc trials trades tests unsettled by_chance plan backbone projection "
    "upper lower",
    "NullTest": "statistic pvalue ses null_distribution alternative plan name",
    "Mixing": "trades needed default_trades curve long_run",
    "Plan": "trades side weighted spacing groups",
    "EdgeList": "row column shape frame",
    "RStream": "state",
    "NullModel": "method",
    "CrossCheck": "work first_difference same_stream versions",
}


def inputs():
    """A small table in each kind, with the options that it needs."""
    cells = (np.arange(35).reshape(5, 7) ** 2 % 11 < 5).astype(int)
    frame = pd.DataFrame(cells, list("abcde"), list("tuvwxyz"))
    long = frame.stack()[lambda each: each > 0].index.to_frame(index=False, name=["i", "c"])
    graph = nx.Graph(long.to_numpy().tolist())
    nx.set_node_attributes(graph, {node: int(node > "e") for node in graph}, "bipartite")
    lists = {row: np.flatnonzero(line) for row, line in zip("abcde", cells, strict=True)}
    plain = {
        "nested": tuple(map(tuple, cells.tolist())),
        "frame": frame.astype({"t": "Int8"}),
        "sparse frame": frame.astype(pd.SparseDtype(int, 0)),
        "sparse": sparse.csc_matrix(cells),
        "mapping of arrays": OrderedDict(lists),
        "series of sets": pd.Series({row: set(line.tolist()) for row, line in lists.items()}),
        "networkx": graph,
        "igraph": igraph.Graph.Biadjacency(cells.tolist()),
        "polars": pl.from_pandas(frame.reset_index()),
        "arrow": pa.Table.from_pandas(frame.reset_index(), preserve_index=False),
    }
    for name, kind in [
        ("pandas", long),
        ("polars", pl.from_pandas(long)),
        ("arrow", pa.table(long)),
    ]:
        with suppress(AttributeError, TypeError):
            plain[f"{name} edges"] = pf.EdgeList(kind, "i", "c")
    gaps = frame.astype(float).mask(np.eye(5, 7, dtype=bool))
    with_gaps = {
        "frame": gaps,
        "nullable frame": gaps.astype("Int8"),
        "array": gaps.to_numpy(),
        "nested": gaps.to_numpy().tolist(),
        "sparse": sparse.csr_array(gaps.to_numpy()),
        "polars": pl.from_pandas(gaps),
    }
    return {name: (table, {}) for name, table in plain.items()} | {
        f"{name} with gaps": (table, {"fixed": "missing"}) for name, table in with_gaps.items()
    }


def results():
    """Those that the installed release can make."""
    made = {}
    for name, (table, options) in inputs().items():
        with suppress(TypeError):
            made[name] = pf.fdsm(table, 0.45, trials=200, rng=1, **options)
        if type(table).__name__ == "EdgeList":
            made[f"{name} themselves"], made[f"{name} squared"] = table, made[name].projection
    difference = pf.r.Difference("matrix", "a", 2, 0.0, 1.0)
    return made | {"cross-check": pf.r.CrossCheck("work", difference, True, {"R": "4"}, 1.0, 0.1)}


def kinds():
    """The kinds of result that `results` lacks."""
    women = pf.read(FOLDER.parents[1] / "examples" / "southern_women.csv")
    seasons = {"column_strata": [0, 1] * 7}
    twins = (np.random.default_rng(1).random((30, 120)) < 0.3).astype(int)
    twins[1] = twins[0]
    far = pf.fdsm(twins, mtc="holm", signed=True, rng=1)
    assert far.edges()["approximate"].any()
    return {
        "pair by pair": pf.fdsm(women, trials=200, trades=300, among=women.index[:5], rng=1),
        "within strata": pf.fdsm(women, trials=200, rng=1, **seasons),
        "far tail": far,
        "null test": pf.null_test(women, "nodf", 9, rng=1, **seasons),
        "several statistics": pf.null_test(women, ["c_score", "temperature"], 9, rng=1),
        "mixing": pf.mixing(women),
        "plan": pf.plan(women, **seasons),
        "stream": pf.RStream(1),
        "stream that rounds": pf.RStream(1, sample_kind="Rounding"),
        "vegan's model": vegan.nullmodel(women, "quasiswap"),
    }


def opened(name):
    """A file's results, by name. Some files hold each as a pickle of its own."""
    if (FOLDER / name).is_dir():
        return {path.stem: pf.load(path) for path in sorted((FOLDER / name).glob("*.zip"))}
    held = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    held = held if isinstance(held, dict) else {"result": held}
    return {
        key: pickle.loads(each) if isinstance(each, bytes) else each for key, each in held.items()
    }


def find_one_tailed_pvalues(result):
    """What releases up to 0.4.0 gave as ``p_adjusted``, from which ``pvalue`` must follow."""
    adjusted = result._table.adjust_tested_pvalues(result._criterion)
    adjusted = adjusted[result._list_pairs(None).test_indices]
    expected = np.minimum(adjusted * (2 if result.signed else 1), 1)
    assert np.array_equal(result.edges(all_pairs=True)["pvalue"], expected)
    return pd.Series(adjusted)


def contents(value):
    """A flat dict of plain values, which would change if anything in ``value`` did."""
    kind = type(value).__name__
    if kind not in ATTRIBUTES:
        return {"": _described(value)}
    parts = {
        name: getattr(value, name) for name in ATTRIBUTES[kind].split() if hasattr(value, name)
    }
    if kind == "Backbone":
        for more in ({}, {"errors": True}, {"effects": True}):
            with suppress(TypeError, ValueError):
                parts |= dict(value.edges(all_pairs=True, **more).add_prefix("edges ").items())
        if "edges p_adjusted" not in parts:
            parts["edges p_adjusted"] = find_one_tailed_pvalues(value)
    if kind == "NullModel":
        parts["tables"] = vegan.simulate(value, 2, seed=1, burnin=1000, thin=1000)
    flat = {}
    for name, part in parts.items():
        flat |= {f"{name}.{key}".rstrip("."): each for key, each in contents(part).items()}
    return flat


def _described(value):
    """Its type, its words, and a sum of its numbers that depends on their order."""
    if value is None or isinstance(value, str | bool | int):
        return value
    numbers, words = [], []
    for leaf in _leaves(value):
        is_number = isinstance(leaf, int | float | np.number | np.bool_)
        (numbers if is_number else words).append(leaf)
    total = np.nan_to_num(np.array(numbers, float), nan=-1) @ np.arange(1, len(numbers) + 1)
    letters = "".join(map(str, words)).encode()
    return f"{type(value).__name__} {total:.9g} {np.arange(len(letters)) @ list(letters):.0f}"


def _leaves(value):
    if isinstance(value, pl.DataFrame | pa.Table):
        value = value.to_pandas()
    if isinstance(value, pd.DataFrame | pd.Series):
        value = [*map(list, value.axes), value.to_numpy(object)]
    elif sparse.issparse(value):
        value = value.toarray()
    elif isinstance(value, nx.Graph):
        value = [list(value.nodes(data=True)), list(value.edges(data=True))]
    elif isinstance(value, igraph.Graph):
        value = [value.get_edgelist(), [each.attributes() for each in (*value.vs, *value.es)]]
    elif isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        for each in value:
            yield from _leaves(each)
    else:
        yield value


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    files = [f"{pf.__version__}-{part}" for part in ("inputs", "kinds", "saved")]
    for file, made in zip(files[:2], (results(), kinds()), strict=True):
        (FOLDER / f"{file}.pickle").write_bytes(pickle.dumps(made))
    (FOLDER / files[2]).mkdir(exist_ok=True)
    for key, each in kinds().items():
        if hasattr(each, "save"):
            each.save(FOLDER / files[2] / f"{key.replace(' ', '-')}.zip")
    line = partial(json.dumps, sort_keys=True)
    lines = [
        line([file, key, contents(each)]) for file in files for key, each in opened(file).items()
    ]
    (FOLDER / f"{pf.__version__}.jsonl").write_text("\n".join(lines) + "\n")
