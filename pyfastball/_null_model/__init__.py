"""The null model, from which every plan and every random matrix comes."""

from .model import NullModel
from .sampler import Sampler
from .trades import AskedTrades, checked_trades

__all__ = ["AskedTrades", "NullModel", "Sampler", "checked_trades"]
