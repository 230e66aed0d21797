"""Random 0/1 matrices with fixed row and column sums, identical to R's from the same seed."""

import importlib.util

if importlib.util.find_spec("pyfastball._core") is None:
    # Python was started in a source tree, which hides the installed extension.
    import pkgutil

    __path__ = pkgutil.extend_path(__path__, __name__)

from . import r
from ._backbone import Backbone
from ._degrees import from_degrees
from ._fdsm import fdsm
from ._files import read
from ._machine import instruction_set
from ._mixing import Mixing, mixing
from ._null_test import NullTest, null_test
from ._sample import sample
from ._significance import trials_needed
from ._streams import RStream, set_seed
from ._trade import curveball, fastball
from ._warnings import EncodingGuessWarning, MixingWarning, PyfastballWarning, TrialsWarning

__version__ = "0.1.0"

__all__ = [
    "Backbone",
    "EncodingGuessWarning",
    "Mixing",
    "MixingWarning",
    "NullTest",
    "PyfastballWarning",
    "RStream",
    "TrialsWarning",
    "curveball",
    "fastball",
    "fdsm",
    "from_degrees",
    "instruction_set",
    "mixing",
    "null_test",
    "r",
    "read",
    "sample",
    "set_seed",
    "trials_needed",
]
