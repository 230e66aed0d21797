"""Shows that results open under other versions of NumPy and pandas than stored them.

python exchange.py write FOLDER    in one environment, and then
python exchange.py read FOLDER     in another
"""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import pyfastball as pf
from pyfastball.compat import vegan

WOMEN = pf.read(Path(__file__).parents[2] / "examples" / "southern_women.csv")
DAYS = pd.date_range("2020-03-20", periods=18)
LABELS = {
    "text": WOMEN.index,
    "days": DAYS,
    "zoned": DAYS.tz_localize("UTC"),
    "months": DAYS.to_period("D"),
    "levels": pd.MultiIndex.from_product([range(9), ["b", "a"]]),
    "categories": pd.CategoricalIndex(WOMEN.index),
    "nullable": pd.Index(range(18), dtype="Int64"),
    "strings": WOMEN.index.astype("string"),
}


def make_results():
    ones = np.argwhere(WOMEN.to_numpy())
    long = pd.DataFrame({"who": WOMEN.index[ones[:, 0]], "event": WOMEN.columns[ones[:, 1]]})
    tables = {name: WOMEN.set_axis(labels) for name, labels in LABELS.items()} | {
        "array": WOMEN.to_numpy(),
        "sparse": sparse.csr_array(WOMEN.to_numpy()),
        "series": long.groupby("who")["event"].agg(list),
        "edges": pf.EdgeList(long, "who", "event"),
    }
    return {name: pf.fdsm(table, trials=2000, rng=1) for name, table in tables.items()} | {
        "pair by pair": pf.fdsm(WOMEN, trials=2000, rng=pf.RStream(1)),
        "null test": pf.null_test(WOMEN, lambda table: table.iloc[:3] @ table.iloc[3], 9, rng=1),
        "plan": pf.plan(WOMEN, column_strata=[0, 1] * 7),
        "mixing": pf.mixing(WOMEN),
        "stream": pf.RStream(1),
        "edge list": tables["edges"],
        "null model": vegan.nullmodel(WOMEN, "r00"),
    }


def describe(result):
    if isinstance(result, pf.Backbone):
        edges = result.edges(all_pairs=True, errors=True).to_numpy(object).tolist()
        return [result.narrative, str(edges), type(result.backbone).__name__]
    if isinstance(result, pf.NullTest):
        return [result.narrative, result.summary().to_csv()]
    table = getattr(result, "curve", getattr(result, "frame", None))
    return [repr(result), None if table is None else table.to_csv()]


def write(folder):
    folder.mkdir()
    results = make_results()
    (folder / "results.pickle").write_bytes(pickle.dumps(results))
    (folder / "described.json").write_text(json.dumps({n: describe(r) for n, r in results.items()}))
    for name, result in results.items():
        if hasattr(result, "save"):
            result.save(folder / f"{name}.zip")


def read(folder):
    expected = json.loads((folder / "described.json").read_text())
    found = list(pickle.loads((folder / "results.pickle").read_bytes()).items())
    found += [(path.stem, pf.load(path)) for path in folder.glob("*.zip")]
    for name, result in found:
        assert describe(result) == expected[name], name
    print(f"{len(found)} results opened under NumPy {np.__version__}, pandas {pd.__version__}")


if __name__ == "__main__":
    {"write": write, "read": read}[sys.argv[1]](Path(sys.argv[2]))
