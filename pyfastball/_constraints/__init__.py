"""Strata and fixed cells: from the user's arguments to one checked value."""

from .arguments import Fixed, Groups, constrained
from .value import Constraints

__all__ = ["Constraints", "Fixed", "Groups", "constrained"]
