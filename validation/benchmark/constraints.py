"""What strata and fixed cells cost."""

from functools import partial
from typing import Any

import numpy as np

import pyfastball as pf

from .. import live_r, matrices, pages
from ..constrained import permatswap
from . import peers
from .backbones import in_r_trials, r_trial
from .timing import Contestant, aim, duration, from_cold, race, speedup, timed

_GENES = 500


def _a_sample(table: Any, count: int, **options: Any) -> Contestant:
    """A run of mixed samples on one thread."""
    samples = partial(
        pf.sample, table, count, trades=pf.plan(table, **options), workers=1, **options
    )
    return timed(lambda: sum(1 for _ in samples()))


def _over_none(
    what: str, kept: Contestant, free: Contestant, count: int, most: float
) -> tuple[str, ...]:
    times = race({"kept": kept, "free": free}, 3)
    ratio = aim(what, times["kept"] / times["free"], most=most)
    return what, duration(times["kept"] / count), f"{ratio:.1f} times as long as without"


def _swaps_to_mix(cells: Any, strata: Any) -> int:
    """The first of ever more trial swaps whose overlap is within half an sd of the mixed level."""
    mixed = [(each & cells).sum() for each in pf.sample(cells, 200, strata=strata, rng=1)]
    swaps = 1000
    while (permatswap(cells, strata, 1, swaps) & cells).sum() > np.mean(mixed) + np.std(mixed) / 2:
        swaps = int(1.3 * swaps)
    return swaps


def _against_vegan(cells: Any) -> tuple[str, ...]:
    halves, ways = np.arange(len(cells)) % 2, ['"quasiswap"']
    if not live_r.missing("vegan"):
        ways.append(f'"tswap", thin = {_swaps_to_mix(cells, halves)}')
    code = (
        'vegan::permatswap(M, {}, mtype = "prab", times = 20, strata = 2 - seq_len(nrow(M)) %% 2)'
    )
    theirs = race({way: peers.in_r("vegan", code.format(way), cells, dense=True) for way in ways})
    ours = race({"ours": _a_sample(cells, 500, strata=halves)})["ours"] / 500
    ratio = speedup(min(theirs.values()) / 20 if theirs else None, ours, "over permatswap", 40)
    return "a sample of memmott1999 in two strata", duration(ours), f"{ratio} `permatswap`"


def run() -> str:
    rows = []
    if (genes := matrices.real("pancancer")) is not None:
        types = matrices.described("pancancer_tumours")["type"].tolist()
        samples = _a_sample(genes, 8, column_strata=types), _a_sample(genes, 8)
        rows.append(_over_none("a sample of pancancer by tumour type", *samples, 8, 1.4))
        top, what = (
            (-genes.sum(axis=1)).argsort(kind="stable")[:_GENES],
            f"its BH backbone among {_GENES} genes",
        )
        work = partial(pf.fdsm, genes, mtc="BH", among=top, column_strata=types, rng=1, workers=2)
        seconds = from_cold(partial(work, progress=False))(1)
        rows.append(
            (
                what,
                duration(seconds),
                f"{in_r_trials(what, seconds, r_trial(), 3000)} of R's Senate trials",
            )
        )
    if path := matrices.data_file("senate109"):
        votes = pf.read(path, blank_as_missing=True).to_numpy()
        samples = _a_sample(votes, 200, fixed="missing"), _a_sample(1.0 * (votes == 1), 200)
        rows.append(_over_none("a sample of senate109 with its missing votes", *samples, 200, 3))
    if (visits := matrices.real("memmott1999")) is not None:
        rows.append(_against_vegan(visits.to_numpy(bool)))
    return pages.table(["work", "time", "ratio"], rows)
