"""The bridge to R, through rpy2. R starts at the first call, never on import."""

from ._cross_check import CrossCheck, Difference, cross_check, cross_check_fdsm
from ._session import RUnavailableError, stream_from_r, stream_to_r
from ._statistic import statistic

__all__ = [
    "CrossCheck",
    "Difference",
    "RUnavailableError",
    "cross_check",
    "cross_check_fdsm",
    "statistic",
    "stream_from_r",
    "stream_to_r",
]
