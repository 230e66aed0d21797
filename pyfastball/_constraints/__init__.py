"""Strata and fixed cells: from the user's arguments to one checked value."""

from .arguments import Fixed, Groups, constrained
from .blocks import Blocks
from .constraints import Constraints, ConstraintsSummary

__all__ = ["Blocks", "Constraints", "ConstraintsSummary", "Fixed", "Groups", "constrained"]
