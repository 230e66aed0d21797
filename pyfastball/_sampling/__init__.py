"""The public functions that make random matrices, and plans for them."""

from .degrees import from_degrees
from .planning import mixing, plan
from .sample import sample
from .trade import curveball, fastball

__all__ = ["curveball", "fastball", "from_degrees", "mixing", "plan", "sample"]
