"""Every peer on every kind of matrix."""

from functools import partial

import numpy as np

import pyfastball as pf

from .. import matrices, pages
from . import peers
from .calls import senate
from .timing import duration, race, speedup, timed

_PEERS = {
    "backbone": peers.backbone_kernel,
    "vegan": peers.vegan,
    "NetworKit": peers.networkit,
    "igraph": peers.igraph,
    "pybirewirex": peers.pybirewirex,
}


def run() -> str:
    name, frame = senate()
    cases = {
        "tiny, 18 x 50": (matrices.uniform(18, 50, 0.25), 90),
        f"{name}, 100 x 3,035": (frame.to_numpy(bool), 50_000),
        "paper's shape, 102 x 5,086": (matrices.uniform(102, 5086, 0.068), 50_000),
        "dense, 1,000 x 1,000": (matrices.uniform(1000, 1000, 0.5), 50_000),
        "tall, 10,000 x 100": (matrices.uniform(10_000, 100, 0.1), 50_000),
        "heavy-tailed, 20,000 x 20,000": (matrices.heavy_tailed(20_000, 20_000, 200_000), 100_000),
        "100,000 rows of 10": (matrices.short_rows(10**5, 10**5, 10), 500_000),
    }
    results = {
        case: race(
            {
                "pyfastball": timed(partial(pf.fastball, table, trades)),
                **{peer: prepare(table, trades) for peer, prepare in _PEERS.items()},
            }
        )
        for case, (table, trades) in cases.items()
    }

    figure, ax = pages.figure(1, 8, 3.8)
    for sampler, marker in zip(["pyfastball", *_PEERS], "os^DvP", strict=True):
        each = [1e6 * results[case].get(sampler, np.nan) / cases[case][1] for case in cases]
        ax.plot(each, list(cases), marker, label=sampler)
    ax.set(xscale="log", xlabel="microseconds a trade (less is better)")
    ax.invert_yaxis()
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    pages.save(figure, "peers")

    rows = [
        (
            case,
            f"{cases[case][1]:,}",
            duration(times["pyfastball"]),
            *(speedup(times[p], times["pyfastball"]) if p in times else "not run" for p in _PEERS),
        )
        for case, times in results.items()
    ]
    return pages.table(["matrix", "trades", "pyfastball", *_PEERS], rows)
