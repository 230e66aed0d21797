"""Random 0/1 matrices with fixed row and column sums, identical to R's from the same seed."""

import importlib.util

if importlib.util.find_spec("pyfastball._core") is None:
    # Python was started in a source tree, which hides the installed extension.
    import pkgutil

    __path__ = pkgutil.extend_path(__path__, __name__)

from . import r, statistics
from ._backbone import Backbone, fdsm, trials_needed
from ._files import EdgeList, ReadError, read
from ._mixing.plans import Plan
from ._mixing.result import Mixing
from ._null_test import NullTest, null_test
from ._run.machine import instruction_set
from ._sampling import curveball, fastball, from_degrees, mixing, plan, sample
from ._stored import load
from ._streams import Rng, RStream, get_stream, set_seed
from ._version import __version__ as __version__
from ._warnings import (
    ApproximationWarning,
    CorrectionWarning,
    MixingWarning,
    PyfastballWarning,
    TrialsWarning,
)

__all__ = [
    "ApproximationWarning",
    "Backbone",
    "CorrectionWarning",
    "EdgeList",
    "Mixing",
    "MixingWarning",
    "NullTest",
    "Plan",
    "PyfastballWarning",
    "RStream",
    "ReadError",
    "Rng",
    "TrialsWarning",
    "curveball",
    "fastball",
    "fdsm",
    "from_degrees",
    "get_stream",
    "instruction_set",
    "load",
    "mixing",
    "null_test",
    "plan",
    "r",
    "read",
    "sample",
    "set_seed",
    "statistics",
    "trials_needed",
]
