"""Warns where one of vegan's chains gives a misleading sample."""

import math
from collections.abc import Callable
from functools import partial

from ... import _core
from ..._arguments import MAX_COUNT
from ..._mixing.burn_in import is_long_enough
from ..._mixing.chain import MarkovChain
from ..._mixing.plans import Plan
from ..._mixing.space import StateSpace
from ..._run.machine import thread_count
from ..._warnings import MixingWarning, PyfastballWarning, warn

#: A chain must mix within this share of its tables. Then at most that share resemble the start,
#: and its tables are worth a few hundred independent ones.
_SHARE_TO_MIX = 0.01
#: A short chain need only forget a table within so many. To mix takes about five autocorrelation
#: times, so neighbouring tables are then one such time apart.
_FEWEST_TO_FORGET = 5
_CURE = "Unless you are reproducing a result from R, use pyfastball.null_test or pyfastball.sample"


def count_checkerboards(matrix: _core.Matrix) -> float:
    return float(_core.checkerboards([matrix], None, 1)[0])


def count_subtables(matrix: _core.Matrix) -> int:
    """The number of 2 x 2 subtables. A trial swap draws one, and flips it if it is a
    checkerboard."""
    return math.comb(matrix.shape[0], 2) * math.comb(matrix.shape[1], 2)


def _do_trades_mix(space: StateSpace, trades: int) -> bool:
    return is_long_enough(MarkovChain(space, Plan(min(trades, MAX_COUNT))), thread_count(None))


def _make_test(matrix: _core.Matrix, method: str) -> Callable[[int], bool]:
    """Whether so many of the method's steps mix the matrix."""
    if method == "curveball":
        return partial(_do_trades_mix, StateSpace(matrix))
    if not (checkerboards := count_checkerboards(matrix)):  # No other table has these sums.
        return lambda steps: True
    # A flip moves two 1s and two 0s. As for a collector of coupons, it takes n log(n) moves until
    # each of n has moved.
    movable = min(matrix.ones, math.prod(matrix.shape) - matrix.ones)
    flips_in_a_step = checkerboards / count_subtables(matrix) if method == "tswap" else 1
    return lambda steps: 2 * steps * flips_in_a_step >= movable * math.log(movable)


def warn_if_misleading(
    matrix: _core.Matrix, method: str, count: int, before: int, thin: int, is_continued: bool
) -> None:
    """Judges a chain of ``count`` tables, which has ``before`` steps at first and ``thin`` more
    before each table."""
    mixes, tables = _make_test(matrix, method), int(count * _SHARE_TO_MIX)
    fault = ""
    if not mixes(before + thin * max(tables, 1)):
        fault = "the random matrices still resemble the observed one"
    elif (count > 1 or is_continued) and not mixes(thin * max(tables, _FEWEST_TO_FORGET)):
        fault = "each random matrix is nearly the one before it"
    if fault:
        warn(
            f"burnin and thin give too few steps of {method} for this matrix: {fault}, so a "
            f"p-value from them can be far off. {_CURE}, which make enough trades.",
            MixingWarning,
        )
    if method == "swap":
        warn(
            "swap is not uniform: it favours matrices with many checkerboards, which biases a "
            f"test however long it runs. {_CURE}, under which all matrices are equally likely.",
            PyfastballWarning,
        )
