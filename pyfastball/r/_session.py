"""The embedded R session, and its random state."""

import os
import re
import shutil
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module, metadata
from typing import Any

import numpy as np

from .._extras import is_incidental
from .._streams import RStream, get_stream
from ._interrupts import STOPPABLE, ctrl_c_kept, ctrl_c_stops_r

#: R does one thing at a time. Even to drop one of its objects is a call into it.
_one_at_a_time = threading.RLock()
#: The R functions that `call` has returned. They are never dropped, since any thread might do so.
_functions: list[Any] = []


class RUnavailableError(ImportError):
    """R, rpy2 or an R package is missing or does not work. The message says what to install.

    See Also
    --------
    cross_check : One of the calls that need R.

    Examples
    --------
    A script can check itself wherever R is at hand.

    >>> import pyfastball as pf
    >>> try:  # doctest: +SKIP
    ...     assert pf.r.cross_check([[1, 0], [0, 1]])
    ... except pf.r.RUnavailableError as error:
    ...     skipped_because = str(error)
    """


def _installed_r() -> tuple[int, ...]:
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=os.path.join(home, "bin") if home else None)
    if program is None:
        raise RUnavailableError(
            "R was not found. Install R (on Debian or Ubuntu: apt-get install r-base-core "
            "r-base-dev), and put it on PATH or set R_HOME."
        )
    banner = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"R version (\d+)\.(\d+)", banner.stdout + banner.stderr)
    return tuple(map(int, found.groups())) if found else ()


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """Starting R sets one that can break a child Python."""
    libraries = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        if libraries is None:
            os.environ.pop("LD_LIBRARY_PATH", None)
        else:
            os.environ["LD_LIBRARY_PATH"] = libraries


@cache
def _robjects() -> Any:
    r_version = () if "rpy2.robjects" in sys.modules else _installed_r()
    install = 'pip install "rpy2<3.6"' if () < r_version < (4, 5) else "pip install rpy2"
    try:
        version = metadata.version("rpy2")
    except metadata.PackageNotFoundError:
        raise RUnavailableError(f"rpy2 is not installed. Run: {install}") from None
    try:
        with _library_path_kept(), ctrl_c_kept():
            import_module("rpy2.rinterface")
            return import_module("rpy2.robjects")
    except Exception as error:
        if is_incidental(error):
            raise
        fault = "is too new for" if "R_getVar" in str(error) else "does not start with"
        # rpy2 3.6 comes in three parts, which break another version if they are left behind.
        raise RUnavailableError(
            f"rpy2 {version} {fault} R {'.'.join(map(str, r_version))} ({error}). Run: "
            f"pip uninstall -y rpy2 rpy2-rinterface rpy2-robjects && {install}"
        ) from error


def call(function: str, *arguments: Any) -> Any:
    """Call the R function whose source is ``function``.

    Arrays go as double vectors or matrices, and lists as character vectors. Vectors and matrices
    come back as arrays, lists as lists and functions as they are, whatever converters the user has
    switched on.
    """
    with _one_at_a_time:
        robjects = _robjects()
        with ctrl_c_stops_r():
            try:
                return _evaluate(robjects, function, arguments)
            except BaseException as error:
                traceback.clear_frames(error.__traceback__)  # They hold objects of R's.
                raise


def _evaluate(robjects: Any, function: str, arguments: tuple[Any, ...]) -> Any:
    rinterface = import_module("rpy2.rinterface")

    def to_r(value: Any) -> Any:
        if isinstance(value, list):
            return rinterface.StrSexpVector(value)
        if not isinstance(value, np.ndarray):
            return rinterface.NULL if value is None else value
        cells = value.astype(float).ravel("F")
        doubles = rinterface.FloatSexpVector
        vector = doubles.from_memoryview(cells.data) if cells.size else doubles([])
        if value.ndim > 1:
            vector.do_slot_assign("dim", rinterface.IntSexpVector(value.shape))
        return vector

    def from_r(value: Any) -> Any:
        if isinstance(value, rinterface.ListSexpVector):
            return list(map(from_r, value))
        if isinstance(value, rinterface.StrSexpVector):
            return list(value)
        if value is rinterface.NULL or value.typeof == 0:
            return None
        if isinstance(value, rinterface.SexpClosure):
            _functions.append(value)
            return value
        return np.array(value.memoryview() if len(value) else [])

    with robjects.conversion.localconverter(robjects.default_converter):
        source = rinterface.parse(STOPPABLE.replace("FUNCTION", function))
        closure = rinterface.baseenv["eval"](source, rinterface.globalenv)
        if (outcome := from_r(closure(*map(to_r, arguments)))) is None:
            raise KeyboardInterrupt
        return outcome[0]


def has_package(name: str) -> bool:
    return bool(call("function(name) requireNamespace(name, quietly = TRUE)", name)[0])


def stream_from_r() -> RStream:
    """A stream that goes on from where the embedded R session's generator stands.

    Pass it as ``rng=`` or to `set_seed`, then hand it back with `stream_to_r`. A generator other
    than R's default is refused.

    Returns
    -------
    RStream
        A copy of R's state.

    See Also
    --------
    stream_to_r : The way back.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne twister: a 623-dimensionally equidistributed
    uniform pseudo-random number generator. ACM Transactions on Modeling and Computer Simulation 8,
    3-30.

    Examples
    --------
    >>> import pyfastball as pf
    >>> from rpy2.robjects import r  # doctest: +SKIP
    >>> _ = r("set.seed(42)")  # doctest: +SKIP
    >>> pf.r.stream_from_r().runif(1)  # doctest: +SKIP
    array([0.91480604])
    """
    state = call('function() get0(".Random.seed", globalenv(), inherits = FALSE)')
    if state is None:
        raise ValueError("R has no random state yet. Call set.seed() in R first.")
    return RStream.from_state(state)


def stream_to_r(stream: RStream | None = None) -> None:
    """Make the embedded R session go on from a stream of ours.

    R's ``normal.kind``, ``sample.kind`` and ``binom.kind`` stay as they are.

    Parameters
    ----------
    stream
        By default, that of `pyfastball.set_seed`.

    See Also
    --------
    stream_from_r : The way out.

    References
    ----------
    Matsumoto, M. and Nishimura, T. (1998). Mersenne twister: a 623-dimensionally equidistributed
    uniform pseudo-random number generator. ACM Transactions on Modeling and Computer Simulation 8,
    3-30.

    Examples
    --------
    >>> import pyfastball as pf
    >>> from rpy2.robjects import r  # doctest: +SKIP
    >>> pf.r.stream_to_r(pf.RStream(42))  # doctest: +SKIP
    >>> round(r("runif(1)")[0], 8)  # doctest: +SKIP
    0.91480604
    """
    stream = get_stream() if stream is None else stream
    if not isinstance(stream, RStream):
        raise TypeError(f"pass an RStream, or call set_seed() first; the stream is {stream!r}")
    stream._check_not_inherited()
    # The word -2^31 is R's integer NA.
    call(
        """function(state) {
          state[state == -2^31] <- NA
          if (!exists(".Random.seed", globalenv(), inherits = FALSE)) set.seed(NULL)
          state[1] <- state[1] %% 100 + get(".Random.seed", globalenv())[1] %/% 100 * 100
          assign(".Random.seed", as.integer(state), globalenv())
        }""",
        stream.state,
    )
