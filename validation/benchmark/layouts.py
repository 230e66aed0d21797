"""The core alone: the paper's experiment, and where lists overtake bits."""

from functools import partial
from typing import Any

import pyfastball as pf
from pyfastball._null_model import NullModel
from pyfastball._streams import resolve

from .. import matrices, pages
from .timing import Contestant, duration, forced, race, speedup, timed


def _trading(table: Any, layout: str, rng: Any, trades: int, sorting: bool = False) -> Contestant:
    with forced(layout=layout):
        sampler = NullModel.of(table).sampler(trades, resolve(rng))
    return timed(partial(sampler.draw_one, by_curveball=sorting))


def paper() -> str:
    rows = []
    for power in range(2, 7):
        table, stream = matrices.disjoint_halves(10**power), pf.RStream(1)
        baseline, *others = race(
            {
                "curveball": _trading(table, "lists", stream, 100, sorting=True),
                "lists": _trading(table, "lists", stream, 100),
                "bits": _trading(table, "bits", stream, 100),
                "native": _trading(table, "bits", 1, 100),
            },
            2 if power > 4 else 5,
        ).values()
        rows.append((f"10^{power}", duration(baseline), *(speedup(baseline, t) for t in others)))
    return pages.table(["m", "curveball", "list fastball", "bitset", "bitset, native stream"], rows)


def crossing() -> str:
    words_each, rows = (1, 2, 4, 8, 16), []
    for height, length in [(1000, 3), (1000, 30), (1000, 300), (100_000, 3), (100_000, 10)]:
        ratios = []
        for words in words_each:
            table = matrices.short_rows(height, 64 * words * (length + 1), length)
            trades = 5 * height
            times = race({name: _trading(table, name, 1, trades) for name in ("lists", "bits")})
            ratios.append(f"{times['lists'] / times['bits']:.2f}")
        rows.append((f"{height:,} rows of {length}", *ratios))
    return pages.table(["words for each entry", *map(str, words_each)], rows)
