"""The backbone of a projection under the fixed degree sequence model."""

from .result import Backbone
from .run import fdsm
from .significance import CORRECTIONS, Correction, trials_needed
from .tally import Tally

__all__ = ["CORRECTIONS", "Backbone", "Correction", "Tally", "fdsm", "trials_needed"]
