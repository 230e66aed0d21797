"""The one place that turns ``rng=`` into a stream."""

import os
import struct
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .r_stream import RStream, SampleKind

_global_stream: RStream | None = None

Key: TypeAlias = Sequence[int]
Stream: TypeAlias = RStream | Key
Rng: TypeAlias = (
    RStream | int | np.integer[Any] | np.random.SeedSequence | np.random.Generator | None
)


def set_seed(seed: int | RStream | None, *, sample_kind: SampleKind = "Rejection") -> None:
    """R's ``set.seed(seed)``: calls without ``rng=`` now give what R gives.

    Note that ``rng=42`` is the native stream, not ``set.seed(42)``.

    Parameters
    ----------
    seed
        R's seed; an `RStream` to draw from; or None, which returns those calls to the native
        stream.
    sample_kind
        R's ``sample.kind``. Pass ``"Rounding"`` to repeat a script from before R 3.6. Unlike in R,
        it must be passed with every seed.

    See Also
    --------
    RStream : The same without global state.
    get_stream : R's other draws.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne twister: a 623-dimensionally equidistributed
    uniform pseudo-random number generator. ACM Transactions on Modeling and Computer Simulation 8,
    3-30.

    Examples
    --------
    >>> import pyfastball as pf
    >>> pf.set_seed(1)
    >>> pf.fastball([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], 1)  # As in R.
    [[0, 1, 1, 1, 0, 0], [1, 0, 0, 0, 1, 1]]
    >>> pf.set_seed(None)
    """
    global _global_stream
    if seed is not None and not isinstance(seed, RStream):
        seed = RStream(seed, sample_kind=sample_kind)
    elif sample_kind != "Rejection":
        raise ValueError("sample_kind goes with a number as the seed. A stream has its own.")
    _global_stream = seed


def get_stream() -> RStream | Any:  # As "| None" it would make every user test for None.
    """The stream that `set_seed` made. Its draws are those that R would make next.

    Returns
    -------
    RStream or None
        None if no seed is set.

    See Also
    --------
    set_seed : Sets it.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne twister: a 623-dimensionally equidistributed
    uniform pseudo-random number generator. ACM Transactions on Modeling and Computer Simulation 8,
    3-30.

    Examples
    --------
    This is R's ``set.seed(42); runif(1)``.

    >>> import pyfastball as pf
    >>> pf.set_seed(42)
    >>> pf.get_stream().runif(1)
    array([0.91480604])
    """
    return _global_stream


class Seed(NamedTuple):
    """The number from which a result's random numbers came."""

    number: int
    #: Whether it is R's, as from `set_seed`.
    of_r: bool
    #: Whether its ``sample.kind`` is "Rounding".
    rounds: bool = False

    @classmethod
    def of(cls, rng: Any) -> "Seed | None":
        """The seed that would repeat what ``rng`` will give, or None. Call it before any draw."""
        rng = _global_stream if rng is None else rng
        if isinstance(rng, RStream):
            number = rng._get_unused_seed()
            return None if number is None else cls(number, True, rng._rounds)
        return cls(int(rng), False) if isinstance(rng, Integral) else None

    @property
    def settings(self) -> dict[str, Any]:
        """The number is text, since a graph file's numbers hold too few digits."""
        settings = {"seed": str(self.number), "stream": "R" if self.of_r else "native"}
        return settings | ({"sample_kind": "Rounding"} if self.rounds else {})

    @property
    def sentence(self) -> str:
        generator = "R's default generator" if self.of_r else "pyfastball's own generator"
        generator += ', with sample.kind = "Rounding"' * self.rounds
        return f"The random numbers came from the seed {self.number} of {generator}."


def resolve(rng: Any) -> Stream:
    """R's stream, or a key for the native one."""
    if rng is None:
        return _global_stream or struct.unpack("4Q", os.urandom(32))
    if isinstance(rng, RStream):
        return rng
    try:
        if isinstance(rng, bool):
            raise TypeError
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be an RStream for R's results; a non-negative int, a SeedSequence or a "
            f"Generator for the native stream; or None. It is {rng!r}."
        ) from None
    key: Key = generator.bit_generator.random_raw(4).tolist()
    return key


def native(stream: Stream) -> Key:
    """A native key, for work that has nothing in R to match. R's stream gives one, and moves on."""
    if not isinstance(stream, RStream):
        return stream
    return struct.unpack("<4Q", (stream.runif(8) * 2**32).astype("<u4").tobytes())
