"""Draws independent random matrices, each by a fresh burn-in from the observed one."""

from collections.abc import Iterator
from typing import NamedTuple

from .. import _core
from .._advice import Advice
from .._mixing.chain import MarkovChain
from .._run import executors
from .._run.cost import R_IS_SLOWER, packed_bytes
from .._streams import RStream, Stream

#: A batch of samples takes about this long on each thread, which repays starting the threads...
_BATCH_NANOSECONDS = 2e7
#: ...unless it would outgrow these bytes, and so the cache.
_BATCH_BYTES = 2**23
#: To copy the start and seed a stream.
_NANOSECONDS_TO_BEGIN = 1000


class Sampler(NamedTuple):
    """A Markov chain, and the random stream that drives it."""

    chain: MarkovChain
    stream: Stream

    @property
    def nanoseconds(self) -> float:
        """Roughly, for one sample."""
        trades = self.chain.plan.trades * self.chain.trade_nanoseconds
        slower = R_IS_SLOWER if isinstance(self.stream, RStream) else 1
        return _NANOSECONDS_TO_BEGIN + trades * slower

    @property
    def cure(self) -> str:
        """For a run that takes too long."""
        faster = "" if self.chain.plan.weighted else ", or pass {trades} and {rng} an int"
        return Advice("", f"To be quicker, lower {{n}}{faster}.", trades="auto")

    def draw_one(self, threads: int = 1, *, by_curveball: bool = False) -> _core.Matrix:
        """Oriented like the chain's start. On the native stream it is always sample 0."""
        chain, stream = self
        if isinstance(stream, RStream):
            return stream._trade(chain.start, chain.plan.trades, by_curveball)
        return _core.trade_native(chain.start, chain.spec(stream, range(1)), by_curveball, threads)

    def draw_batches(self, numbers: range, threads: int) -> Iterator[list[_core.Matrix]]:
        """Oriented likewise. R's stream ignores the numbers, and runs on one sample at a time."""
        chain, stream = self
        if isinstance(stream, RStream):
            for _ in numbers:
                yield [self.draw_one()]
            return
        in_cache = _BATCH_BYTES / packed_bytes(chain.start) / threads
        each = max(1, int(min(_BATCH_NANOSECONDS / self.nanoseconds, in_cache)))
        for batch in executors.batches(numbers, threads * each):
            yield _core.sample([chain.start], chain.spec(stream, batch), threads)
