"""Random streams: R's and the native one."""

from .choice import Key, Rng, Stream, global_stream, resolve, set_seed
from .r_stream import RStream

__all__ = ["Key", "RStream", "Rng", "Stream", "global_stream", "resolve", "set_seed"]
