"""A Monte Carlo test of any statistic."""

from .result import NullTest
from .run import null_test

__all__ = ["NullTest", "null_test"]
