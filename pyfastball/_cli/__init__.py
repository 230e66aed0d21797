"""The ``pyfastball`` command."""

import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import Any

from .._advice import in_use
from .._writing.saving import check_destination
from . import parser
from .commands import COMMANDS
from .output.messages import ForgivingStream, say
from .wording import as_flags, worded


def main(arguments: Sequence[str] | None = None) -> int:
    with redirect_stderr(ForgivingStream(sys.stderr)):
        return _run(parser.parse(arguments))


def _run(options: Namespace) -> int:
    before = in_use.set(as_flags)
    try:
        with warnings.catch_warnings(), _signals_raise():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            check_destination(options.output, options.file)
            return COMMANDS[options.command](options) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Quiet the final flush.
        return 141
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    except MemoryError:
        _say("error", "out of memory. Try a smaller table, or an edge list.")
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, ImportError) as error:
        _say("error", error)
    finally:
        in_use.reset(before)
    return 2


@contextmanager
def _signals_raise() -> Iterator[None]:
    """A signal to end unwinds the work, so that a temporary file is removed."""

    def end(number: int, _: Any) -> None:
        raise SystemExit(128 + number)

    on_main = threading.current_thread() is threading.main_thread()
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    taken = [each for each in known if on_main and signal.getsignal(each) == signal.SIG_DFL]
    for each in taken:
        signal.signal(each, end)
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)


def _say(level: str, message: object) -> None:
    say(f"pyfastball: {level}: {worded(message)}")
