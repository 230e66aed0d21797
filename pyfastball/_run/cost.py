"""What work costs, from the margins alone, so that every machine agrees on it."""

from .. import _core

#: A trade on R's stream takes about so many times as long as one on the native stream.
R_IS_SLOWER = 5


def trade_nanoseconds(matrix: _core.Matrix, weighted: bool = False) -> float:
    """A rough cost of one trade."""
    rows, columns = matrix.shape
    length = matrix.ones / max(rows, 1)
    if not weighted:
        return 50 + min(columns / 24, 14 * length) + length / 8
    partner = int((matrix.row_sums() ** 2).sum()) / max(matrix.ones, 1)
    return 60 + min(columns / 24, 14 * length + partner / 2) + (length + partner) / 16


def constraint_nanoseconds(matrix: _core.Matrix, column_strata: bool, fixed: bool) -> float:
    """What they add to that. Strata of columns make a trade handle its columns one by one."""
    length = matrix.ones / max(matrix.shape[0], 1)
    partner = int((matrix.row_sums() ** 2).sum()) / max(matrix.ones, 1)
    by_column = 100 + 8 * (length + partner)
    return by_column if column_strata else fixed * min(100 + matrix.shape[1] / 16, by_column)


def packed_bytes(matrix: _core.Matrix) -> int:
    """A bound on the memory that one copy takes."""
    rows, columns = matrix.shape
    return 200 + 12 * rows + min(rows * columns // 8, 32 * (matrix.ones + rows))
