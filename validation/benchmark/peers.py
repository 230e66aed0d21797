"""The other samplers, each given its own kind of input before the clock starts."""

import itertools
from importlib import metadata, util
from typing import Any

import numpy as np
from scipy import sparse

from pyfastball.r._session import call

from .. import live_r
from .timing import Contestant, scaled, timed

_DENSE_LIMIT = 5 * 10**7
_numbers = itertools.count()


def versions() -> str:
    found = ["R absent" if live_r.missing() else live_r.versions("backbone", "vegan")]
    found += [f"{name} absent" for name in ("backbone", "vegan") if live_r.missing(name)]
    for name in ("networkit", "igraph"):
        found.append(f"{name} {metadata.version(name) if util.find_spec(name) else 'absent'}")
    return ", ".join(found)


def in_r(package: str, code: str, table: Any, dense: bool = False) -> Contestant | None:
    """Times ``code`` inside R. It sees ``M``: a matrix, or else a list of each row's columns."""
    if live_r.missing("Rcpp" if package == "rfastball" else package):
        return None
    if package == "rfastball":
        live_r.our_package()
    rows, name = sparse.csr_array(table), f".contestant{next(_numbers)}"
    if dense and rows.shape[0] * rows.shape[1] > _DENSE_LIMIT:
        return None
    call(
        f"""function(lengths, columns, width, dense) {{
          rows <- rep(seq_along(lengths), lengths)
          if (dense) {{
            M <- matrix(0, length(lengths), width)
            M[cbind(rows, columns)] <- 1
          }} else M <- unname(split(as.integer(columns), factor(rows, seq_along(lengths))))
          delayedAssign("model", vegan::nullmodel(M, "curveball"))
          assign("{name}", envir = globalenv(), function(times) {{
            started <- Sys.time()
            for (time in seq_len(times)) {code}
            as.numeric(Sys.time() - started, units = "secs")
          }})
          NULL
        }}""",
        np.diff(rows.indptr),
        rows.indices + 1,
        rows.shape[1],
        dense,
    )
    return lambda times: float(call(name, times)[0])


def backbone_kernel(table: Any, trades: int) -> Contestant | None:
    return in_r("backbone", f"backbone:::fastball_cpp(M, {trades})", table)


def vegan(table: Any, trades: int, samples: int = 1) -> Contestant | None:
    return in_r("vegan", f"simulate(model, nsim = {samples}, thin = {trades})", table, dense=True)


def _edges(table: Any) -> tuple[int, list[tuple[int, int]]]:
    """The number of nodes, and an edge from each row to each of its columns."""
    rows, columns = table.nonzero()
    ends = zip(rows.tolist(), (columns + table.shape[0]).tolist(), strict=True)
    return sum(table.shape), list(ends)


def networkit(table: Any, trades: int) -> Contestant | None:
    """A round counts as a trade for every two nodes, though only pairs of rows can trade."""
    if not util.find_spec("networkit"):
        return None
    import networkit as nk

    nk.setNumberOfThreads(1)
    nodes, edges = _edges(table)
    graph = nk.Graph(nodes, directed=True)
    for row, column in edges:
        graph.addEdge(row, column)
    wanted = trades / (nodes // 2)
    rounds = min(max(round(wanted), 1), 10)
    algorithm = nk.randomization.GlobalCurveball
    return scaled(timed(lambda: algorithm(graph, rounds, False, False).run()), wanted / rounds)


def igraph(table: Any, trades: int) -> Contestant | None:
    """As many swaps as would move as many 1s as the trades do, if every swap succeeded."""
    if not util.find_spec("igraph"):
        return None
    import igraph as ig

    rows = sparse.csr_array(table, dtype=np.int32)
    first, second = (
        rows[i] for i in np.random.default_rng(0).integers(rows.shape[0], size=(2, 500))
    )
    k, rest = (side.sum(axis=1) - first.multiply(second).sum(axis=1) for side in (first, second))
    wanted = trades * float(np.mean(k * rest / np.maximum(k + rest, 1)))
    swaps = min(int(wanted) + 1, max(rows.nnz, 10**5))
    graph = ig.Graph(*_edges(table), directed=True)
    # igraph would otherwise call Python for every random number.
    ig.set_random_number_generator(None)
    return scaled(timed(lambda: graph.rewire(swaps)), wanted / swaps)
