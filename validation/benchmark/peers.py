"""The other samplers, each given its own kind of input before the clock starts."""

import itertools
from collections.abc import Callable
from importlib import metadata, util
from typing import Any, NamedTuple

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
    for name in ("networkit", "igraph", "pybirewirex", "pandas"):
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


class Stepper(NamedTuple):
    """A peer's ``run(steps)`` from the start, and the way from its result to a sparse array."""

    run: Callable[[int], Any]
    as_table: Callable[[Any], Any]


def _from_edges(edges: Any, shape: tuple[int, int]) -> Any:
    rows, columns = np.array(list(edges)).T
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns - shape[0])), shape)


def networkit_rounds(table: Any, threads: int = 1) -> Stepper | None:
    if not util.find_spec("networkit"):
        return None
    import networkit as nk

    nk.setNumberOfThreads(threads)
    nodes, edges = _edges(table)
    graph = nk.Graph(nodes, directed=True)
    for row, column in edges:
        graph.addEdge(row, column)
    return Stepper(
        lambda rounds: nk.randomization.GlobalCurveball(graph, rounds, False, False).run(),
        lambda done: _from_edges(done.getGraph().iterEdges(), table.shape),
    )


def igraph_swaps(table: Any) -> Stepper | None:
    if not util.find_spec("igraph"):
        return None
    import igraph as ig

    start = ig.Graph(*_edges(table), directed=True)
    # igraph would otherwise call Python for every random number.
    ig.set_random_number_generator(None)

    def run(swaps: int) -> Any:
        (graph := start.copy()).rewire(swaps)
        return graph

    return Stepper(run, lambda graph: _from_edges(graph.get_edgelist(), table.shape))


def pybirewirex_swaps(table: Any) -> Stepper | None:
    if not util.find_spec("pybirewirex"):
        return None
    from pybirewirex import rewire_bipartite

    given = (
        sparse.csr_matrix(table, dtype=np.int16)
        if sparse.issparse(table)
        else table.astype(np.int16)
    )
    return Stepper(lambda swaps: rewire_bipartite(given, swaps), sparse.csr_array)


def networkit(table: Any, trades: int) -> Contestant | None:
    """A round counts as a trade for every two nodes, though only pairs of rows can trade."""
    return _cut_short(networkit_rounds(table), trades / (sum(table.shape) // 2), 10)


def igraph(table: Any, trades: int) -> Contestant | None:
    return _cut_short(igraph_swaps(table), _swaps(table, trades), max(2 * table.sum(), 10**5))


def pybirewirex(table: Any, trades: int) -> Contestant | None:
    if table.shape[0] * table.shape[1] > _DENSE_LIMIT:
        return None
    return _cut_short(pybirewirex_swaps(table), _swaps(table, trades), 3 * 10**6)


def _swaps(table: Any, trades: int) -> float:
    """As many as would move as many 1s as the trades do, if every swap succeeded."""
    rows = sparse.csr_array(table, dtype=np.int32)
    first, second = (
        rows[i] for i in np.random.default_rng(0).integers(rows.shape[0], size=(2, 500))
    )
    k, rest = (side.sum(axis=1) - first.multiply(second).sum(axis=1) for side in (first, second))
    return trades * float(np.mean(k * rest / np.maximum(k + rest, 1)))


def _cut_short(peer: Stepper | None, wanted: float, most: int) -> Contestant | None:
    steps = int(min(max(round(wanted), 1), most))
    return peer and scaled(timed(lambda: peer.run(steps)), wanted / steps)
