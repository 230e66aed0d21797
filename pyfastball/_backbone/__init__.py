"""The backbone of a projection under the fixed degree sequence model."""

from .result import Backbone, Tally
from .run import fdsm
from .significance import CORRECTIONS, trials_needed

__all__ = ["CORRECTIONS", "Backbone", "Tally", "fdsm", "trials_needed"]
