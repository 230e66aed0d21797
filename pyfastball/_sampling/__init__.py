"""Random matrices."""

from .degrees import from_degrees
from .sample import Sampler, sample
from .trade import curveball, fastball

__all__ = ["Sampler", "curveball", "fastball", "from_degrees", "sample"]
