"""The search: how long must a chain run before it looks like mixed ones?

An ensemble of independent chains starts from the observed matrix. At checkpoints, each a fifth
further than the last, it is compared with a reference. That is a sample which is known to be mixed,
or else a second ensemble of the same chain that is kept at least three times as far on.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._array_types import Integers
from .._run.progress import Progress
from .chain import MarkovChain
from .ensemble import Ensemble, Role
from .reference import STRICT, Reference, Tolerance
from .second_start import find_stuck_lines

#: From one checkpoint to the next. So the search overshoots by at most a fifth.
_GROWTH = 1.2
#: A reference of the same chain is at least this many times as long as the chains that it judges.
_RUN_PAST = 3

#: In sd: the bias at which a burn-in aims. It moves a p-value of 0.05 by 0.003.
_TARGET_BIAS = 0.03
#: The burn-in is this many times the trades that passed: the whole fall is made again.
_SAFETY_FACTOR = 2
#: Or this many, if single lines lagged behind chains of their own kind. Such a line starts only an
#: sd or two from random, so its bias is too small to see long before it has fallen far.
_SAFETY_FACTOR_FOR_SLOW_LINES = 3


class Point(NamedTuple):
    """The whole overlap at a checkpoint."""

    trades: int
    mean: float
    sd: float


class Outcome(NamedTuple):
    #: The trades at the first checkpoint that passed. None if none did.
    needed: int | None
    #: The trades to use. If none passed, the most that were tried.
    burn_in: int
    curve: list[Point]
    #: The overlap of mixed matrices.
    long_run: float
    #: If none passed: the lines that last stood out, with the rows numbered first.
    unmixed_lines: Integers = np.zeros(0, np.int64)

    @property
    def mixed(self) -> bool:
        return self.needed is not None


def search(
    chain: MarkovChain,
    first: int,
    limit: int,
    threads: int,
    bar: Progress,
    known: Reference | None = None,
    tolerance: Tolerance = STRICT,
) -> Outcome:
    """Looks from ``first`` trades up to ``limit``. ``known`` is a sample that is surely mixed."""
    near, far = (Ensemble(chain, role, threads) for role in (Role.JUDGED, Role.REFERENCE))
    reference, curve = known, [Point(0, chain.start.ones, 0.0)]
    once_biased, only_whole_failed = np.zeros(sum(chain.start.shape), bool), True
    lines = np.zeros(0, np.int64)
    for trades in _list_checkpoints(first, limit):
        bar.advance(trades - near.trades)
        near.run_to(trades)
        curve.append(Point(trades, float(near.overlaps.mean()), float(near.overlaps.std(ddof=1))))
        if reference is None or (known is None and far.trades < _RUN_PAST * trades):
            far.run_to((_RUN_PAST + 1) * trades)  # So it serves for two checkpoints.
            reference = Reference(far)
        if reference.differs_in_whole(near, tolerance):
            continue
        biased = reference.find_biased_lines(near, tolerance, once_biased)
        if not (len(biased) or reference.differs_in_totals(near, tolerance)):
            if known is None:
                biased = find_stuck_lines(near, reference, once_biased, threads)
            if not len(biased):
                break
        once_biased[biased], only_whole_failed = True, False
        lines = biased if len(biased) else lines
    else:
        assert reference is not None
        return Outcome(None, near.trades, curve, reference.overlap, lines)

    factor: float = _SAFETY_FACTOR
    if known is None and only_whole_failed:
        factor = _extrapolate(reference.initial_bias, reference.allowed_bias(near, tolerance))
    elif known is None and once_biased.any():
        factor = _SAFETY_FACTOR_FOR_SLOW_LINES
    return Outcome(trades, math.ceil(factor * trades), curve, reference.overlap)


def _list_checkpoints(first: int, last: int) -> Iterator[int]:
    yield (trades := min(first, last))
    while trades < last:
        yield (trades := min(math.ceil(trades * _GROWTH), last))


def _extrapolate(initial: float, passed: float) -> float:
    """How many times as long a bias takes to reach the target, if it falls exponentially."""
    if initial <= passed:
        return _SAFETY_FACTOR
    factor = math.log(initial / _TARGET_BIAS) / math.log(initial / passed)
    # In twentieths, so that the last bit of another machine's logarithm does not change it.
    return min(math.ceil(20 * factor) / 20, _SAFETY_FACTOR)
