"""Random streams: R's and the native one."""

from .choice import Key, Rng, Stream, get_stream, native, resolve, set_seed
from .r_stream import RStream

__all__ = ["Key", "RStream", "Rng", "Stream", "get_stream", "native", "resolve", "set_seed"]
