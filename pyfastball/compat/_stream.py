"""The stream that every call in `compat` draws from."""

import secrets

from .._streams import RStream, get_stream


def current_stream() -> RStream:
    """That of `set_seed`, or else a fresh one, as in an R session that has set no seed."""
    return get_stream() or RStream(secrets.randbits(31))
