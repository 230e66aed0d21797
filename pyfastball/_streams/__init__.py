"""Random streams: R's and the native one."""

from .choice import Key, Rng, Seed, Stream, get_stream, native, resolve, set_seed
from .draws import Picker
from .r_stream import RStream

__all__ = [
    "Key",
    "Picker",
    "RStream",
    "Rng",
    "Seed",
    "Stream",
    "get_stream",
    "native",
    "resolve",
    "set_seed",
]
