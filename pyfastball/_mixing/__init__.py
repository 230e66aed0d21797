"""How many trades a matrix needs."""

from .result import Mixing, Plan, is_enough, mixing, plan_trades

__all__ = ["Mixing", "Plan", "is_enough", "mixing", "plan_trades"]
