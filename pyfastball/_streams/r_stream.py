"""R's default generator."""

from __future__ import annotations

import copy
import inspect
import os
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._arguments import is_real, one_of
from .._storage import Stored
from . import draws

# From the right, its digits are the generator (two), normal.kind (two), sample.kind and binom.kind.
_DEFAULT_KINDS = 403  # But for sample.kind.
_TWISTER = 3
_GENERATORS = (
    "Wichmann-Hill",
    "Marsaglia-Multicarry",
    "Super-Duper",
    "Mersenne-Twister",
    "Knuth-TAOCP",
    "user-supplied",
    "Knuth-TAOCP-2002",
    "L'Ecuyer-CMRG",
)
_NORMAL_KINDS = (
    "Buggy Kinderman-Ramage",
    "Ahrens-Dieter",
    "Box-Muller",
    "user-supplied",
    "Inversion",
    "Kinderman-Ramage",
)
_SAMPLE_KINDS = ("Rounding", "Rejection")

SampleKind: TypeAlias = Literal["Rejection", "Rounding"]


class RStream(Stored):
    """R's default random number generator, as ``set.seed(seed)`` leaves it.

    Pass it as ``rng=`` to get R's results without global state. Each call moves it on as far as
    the same call would in R; a draw that fails or is interrupted does not move it, though earlier
    samples have. Threads that share one take turns.

    Parameters
    ----------
    seed
        A whole number from -2147483647 to 2147483647.
    sample_kind
        R's ``sample.kind``. Pass ``"Rounding"`` to repeat a script from before R 3.6. It changes
        `sample` and the samplers in `compat` that use it, but not `fastball`.

    See Also
    --------
    set_seed : Makes one the default.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne twister: a 623-dimensionally equidistributed
    uniform pseudo-random number generator. ACM Transactions on Modeling and Computer Simulation 8,
    3-30.

    Examples
    --------
    This is R's ``set.seed(42); runif(2)``.

    >>> RStream(42).runif(2)
    array([0.91480604, 0.93707541])
    """

    _kind: int
    _seed: int
    _words: NDArray[np.uint32]
    _lock: threading.RLock
    #: Whether other processes may hold this very stream.
    _inherited: bool

    def __init__(self, seed: int, *, sample_kind: SampleKind = "Rejection") -> None:
        if not is_real(seed):
            raise TypeError(f"an R seed must be a whole number, not {seed!r}")
        if not -(2**31) < seed < 2**31:
            raise ValueError(
                f"an R seed must be from -2147483647 to 2147483647, as in set.seed(), not {seed}"
            )
        code = _SAMPLE_KINDS.index(one_of(sample_kind, "sample_kind", _SAMPLE_KINDS))
        self._kind, self._seed = _DEFAULT_KINDS + 10_000 * code, int(seed)
        self._words = _core.seeded_state(int(seed) % 2**32)
        self._lock = threading.RLock()
        self._inherited = _is_rerunning_script()
        _all_streams.add(self)

    @classmethod
    def from_state(cls, state: ArrayLike) -> RStream:
        """The stream at a value of R's ``.Random.seed``."""
        values = np.asarray(state)
        if values.ndim != 1 or values.size == 0 or not _fits_int32(values):
            raise ValueError("state must be R's .Random.seed: one vector of 32-bit signed integers")
        kind = int(values[0])
        if kind % 100 != _TWISTER:
            name = _GENERATORS[kind % 100] if kind % 100 < len(_GENERATORS) else "unknown"
            raise ValueError(
                f"this state is of R's {name} generator, and only the default is supported. "
                'In R, call RNGkind("Mersenne-Twister") and set the seed again.'
            )
        if values.size != 626 or not 1 <= values[1] <= 624 or not values[3:].any():
            raise ValueError(
                "state must be all of R's .Random.seed: a kind code, a position from 1 to 624, "
                f"and 624 words that are not all zero. It has {values.size} values."
            )
        stream = cls(0)
        stream._kind = kind
        stream._words = values[1:].astype(np.int32).view(np.uint32)
        return stream

    @property
    def state(self) -> NDArray[np.int32]:
        """A copy of what R's ``.Random.seed`` would hold: 626 integers."""
        with self._lock:
            return np.insert(self._words.view(np.int32), 0, self._kind)

    def runif(self, n: Any = 1, min: ArrayLike = 0, max: ArrayLike = 1) -> NDArray[np.float64]:
        """R's ``runif(n, min, max)``. Here and in the other draws, parameters are recycled."""
        with self._drawing() as words:
            return draws.runif(words, n, min, max)

    def rbinom(self, n: Any, size: ArrayLike, prob: ArrayLike) -> NDArray[np.int64]:
        """R's ``rbinom(n, size, prob)``. R's ``matrix()`` fills columns first, as ``"F"`` does.

        >>> RStream(1).rbinom(6, 1, 0.5).reshape(2, 3, order="F")
        array([[0, 1, 0],
               [0, 1, 1]])
        """
        if self._kind // 100_000:
            raise ValueError(
                "this state has the binom.kind of a newer R, whose corrected rbinom cannot be "
                "matched. Draw those numbers in R, or choose the older binom.kind with RNGkind() "
                "and set the seed again."
            )
        with self._drawing() as words:
            return draws.rbinom(words, n, size, prob)

    def rnorm(self, n: Any, mean: ArrayLike = 0, sd: ArrayLike = 1) -> NDArray[np.float64]:
        """R's ``rnorm(n, mean, sd)``, under its default ``normal.kind``."""
        _check_kind("normal.kind", _NORMAL_KINDS, self._kind // 100 % 100, "Inversion")
        with self._drawing() as words:
            return draws.rnorm(words, n, mean, sd)

    def sample(
        self,
        x: Any,
        size: float | None = None,
        replace: bool = False,
        prob: ArrayLike | None = None,
    ) -> Any:
        """R's ``sample(x, size, replace, prob)``.

        As in R, a single number x stands for 1 to x, so subtract 1 for positions. A Series or
        Index gives one of its kind, and anything else an array.

        >>> RStream(1).sample(5)
        array([1, 4, 3, 5, 2])
        """
        with self._picking() as picker:
            return draws.sample(picker, x, size, replace, prob)

    @property
    def _rounds(self) -> bool:
        return self._kind // 10_000 % 10 == _SAMPLE_KINDS.index("Rounding")

    @contextmanager
    def _picking(self) -> Iterator[draws.Picker]:
        """`_drawing`, for draws that R makes by ``sample``."""
        if not self._rounds:
            _check_kind("sample.kind", _SAMPLE_KINDS, self._kind // 10_000 % 10, "Rejection")
        with self._drawing() as words:
            yield draws.Picker(words, self._rounds)

    @contextmanager
    def _drawing(self) -> Iterator[NDArray[np.uint32]]:
        """Lend the core a copy of the state, which is kept if the block completes."""
        with self._lock:
            self._check_not_inherited()
            words = self._words.copy()
            yield words
            self._words = words

    def _trade(self, start: _core.Matrix, trades: int, by_curveball: bool) -> _core.Matrix:
        """Makes R's trades. The core moves the state only if it completes, so no copy is needed."""
        with self._lock:
            self._check_not_inherited()
            return _core.trade_r(start, self._words, trades, by_curveball)

    def _check_not_inherited(self) -> None:
        if self._inherited:
            raise RuntimeError(
                "this worker process inherited R's stream from its parent, or from a set_seed at "
                "the top of the script. Every worker would draw the same numbers, and so the same "
                "tables. Call set_seed inside each task with a seed of its own, or pass each task "
                "its own number as rng=."
            )

    def _move_to(self, state: ArrayLike) -> None:
        """Go on from where R's own draws from this stream ended."""
        with self._drawing() as words:
            words[:] = self.from_state(state)._words

    def _get_unused_seed(self) -> int | None:
        """The seed, if the stream still stands where that put it."""
        unused = np.array_equal(self._words, _core.seeded_state(self._seed % 2**32))
        return self._seed if unused else None

    def __copy__(self) -> RStream:
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        return f"<RStream at position {self._words[0]} of 624>"


def _check_kind(setting: str, names: tuple[str, ...], code: int, default: str) -> None:
    name = names[code] if 0 <= code < len(names) else "unknown"
    if name != default:
        raise ValueError(
            f'this state has {setting} = "{name}", and only R\'s default can be matched. In R, '
            f'call RNGkind({setting} = "{default}") and set the seed again.'
        )


def _fits_int32(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iuf" and bool(
        ((values >= -(2**31)) & (values < 2**31) & (values == np.floor(values))).all()
    )


def _is_rerunning_script() -> bool:
    """Whether this is a spawned worker, which starts by running the top of its parent's script."""
    if "multiprocessing.spawn" not in sys.modules:
        return False
    frame = inspect.currentframe()
    while frame is not None:
        if (frame.f_globals.get("__name__"), frame.f_code.co_name) == ("__mp_main__", "<module>"):
            return True
        frame = frame.f_back
    return False


def _inherit_all() -> None:
    """Marks every stream in a forked child, and renews its lock, since no thread survived."""
    for stream in _all_streams:
        stream._lock, stream._inherited = threading.RLock(), True


_all_streams: weakref.WeakSet[RStream] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_inherit_all)
