"""What work costs, from the margins alone, so that every machine agrees on it."""

from typing import Any

import numpy as np

from .. import _core
from .._array_types import Integers

#: A trade on R's stream takes about so many times as long as one on the native stream.
R_IS_SLOWER = 5
#: And a trade that must leave out fixed cells, so many times.
MASKED_IS_SLOWER = 1.5
#: Nanoseconds for a loop, for each row of its block. It visits each about once.
LOOP_NANOSECONDS = 40


def trade_nanoseconds(sums: tuple[Integers, Integers], axis: int, weighted: bool) -> float:
    """A rough cost of one trade between rows, on axis 0, or between columns."""
    own, ones = sums[axis], int(sums[axis].sum())
    partner = int(own @ own) / max(ones, 1) if weighted else None
    return float(model_trade(len(sums[1 - axis]), ones / max(len(own), 1), partner))


def model_trade(columns: Any, length: Any, partner: Any) -> Any:
    """Nanoseconds for a trade, on bits or on lists, whichever is quicker. It takes arrays too.

    ``length`` is a row's mean sum, and ``partner`` that of a weighted partner, or else None.
    """
    if partner is None:
        return 50 + np.minimum(columns / 24, 14 * length) + length / 8
    return 60 + np.minimum(columns / 24, 14 * length + partner / 2) + (length + partner) / 16


def packed_bytes(matrix: _core.Matrix) -> int:
    """A bound on the memory that one copy takes."""
    rows, columns = matrix.shape
    return 200 + 12 * rows + min(rows * columns // 8, 32 * (matrix.ones + rows))
