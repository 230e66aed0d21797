"""How many trades a matrix needs. The names here are those that stored results refer to."""

from .plans import StoredPlan as Plan
from .result import Mixing

__all__ = ["Mixing", "Plan"]
