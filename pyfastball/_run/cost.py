"""What work costs, from shape and fill alone."""

from .. import _core


def trade_nanoseconds(matrix: _core.Matrix) -> float:
    """A rough cost of one trade, from shape and fill alone so that every machine agrees on it."""
    rows, columns = matrix.shape
    length = matrix.ones / max(rows, 1)
    return 50 + min(columns / 24, 14 * length) + length / 8


def packed_bytes(matrix: _core.Matrix) -> int:
    """A bound on the memory that one copy takes."""
    rows, columns = matrix.shape
    return 200 + 12 * rows + min(rows * columns // 8, 32 * (matrix.ones + rows))
