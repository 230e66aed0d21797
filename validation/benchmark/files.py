"""Reading and writing, beside pandas on the same file."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pyfastball as pf
from pyfastball._cli.commands import _long
from pyfastball._writing.tables import Escape, write_table

from .. import matrices, pages
from .timing import aim, duration, measured, race, timed


def _edges(count: int) -> pd.DataFrame:
    rng, columns = np.random.default_rng(0), count // 10
    cells = rng.permutation(np.unique(rng.integers(columns**2 // 10, size=count)))
    return pd.DataFrame({"source": cells // columns, "target": cells % columns})


def run() -> str:
    rows = []

    def compare(what: str, theirs: Any, ours: Any, most: float) -> None:
        times = race({"pandas": timed(theirs), "ours": timed(ours)}, 2)
        ratio = aim(f"{what}, over pandas' time", times["ours"] / times["pandas"], most=most)
        rows.append((what, duration(times["pandas"]), duration(times["ours"]), f"{ratio:.1f}"))

    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder) / "in.csv", str(Path(folder) / "out.csv")
        by_pandas, labels = partial(pd.read_csv, path), [f"n{n}" for n in range(3000)]
        table = pd.DataFrame(matrices.uniform(3000, 3000, 0.3).astype(int), labels, labels)
        write = partial(write_table, [table], str(path), Escape(None))
        compare("writing 3,000 x 3,000", partial(table.to_csv, out), write, 1.5)
        compare("`read`, 3,000 x 3,000", by_pandas, partial(pf.read, path), 1.5)

        write_table([_edges(10**6)], str(path), Escape(None))
        compare("`EdgeList.read`, 10^6 edges", by_pandas, partial(pf.EdgeList.read, path), 3)
        compare(
            "`read`, the same into 10^5 sparse columns",
            by_pandas,
            partial(pf.read, path, edges=True),
            3,
        )
        edges = pf.EdgeList.read(path)
        compare(
            "writing them",
            partial(edges.frame.to_csv, out, index=False),
            lambda: write_table([_long(edges)], out, Escape(None)),
            1.5,
        )

        write_table([_edges(10**7)], str(path), Escape(None))
        compare("`EdgeList.read`, 10^7 edges", by_pandas, partial(pf.EdgeList.read, path), 3)
        command = ["shuffle", str(path), "--edges", "-o", out]
        seconds, peak = measured(f"from pyfastball._cli import main; main({command!r})")
    aim("the command on 10^7 edges, MiB", peak, most=1536)
    table_text = pages.table(["work", "pandas", "ours", "our time over theirs"], rows)
    cost = f"{duration(seconds)} and {peak:,.0f} MiB"
    return f"{table_text}\n\nThe command shuffles those 10^7 edges, file to file, in {cost}."
