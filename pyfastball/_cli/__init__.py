"""The ``pyfastball`` command."""

import ast
import os
import re
import shlex
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .._files.write import check_destination
from . import parser
from .commands import COMMANDS, READING

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_KEYWORD = re.compile(
    rf"\b({'|'.join(READING)}|trials|trades|max_trades|rng|fixed)="
    rf"(True|False|\d+\b|{_TEXT}|[\[(](?:(?:{_TEXT}|\d+)(?:, )?)+[\])]"
    r"|\(row, column\)|(?=[ .,;]))"
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser.parse(arguments)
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
    """One line on standard error, with Python's keywords turned into this command's flags."""
    line = _KEYWORD.sub(_as_flags, " ".join(str(message).splitlines()))
    line = re.sub(r" To repeat or lengthen a run.*", "", line)
    print(f"pyfastball: {level}: {line}", file=sys.stderr)


def _as_flags(match: re.Match[str]) -> str:
    name, text = {"rng": "seed"}.get(match[1], match[1].replace("_", "-")), match[2]
    if text in ("", "True", "False"):
        return f"--no-{name}" if text == "False" else f"--{name}"
    value = ("ROW", "COLUMN") if text == "(row, column)" else ast.literal_eval(text)
    values = value if isinstance(value, list | tuple) else [value]
    flags = {"edges": ["row", "column", "cell"], "index": ["index-name"]}.get(
        name, [name] * len(values)
    )
    words = [shlex.quote("tab" if each == "\t" else str(each)) for each in values]
    return " ".join(
        f"--{f}{'=' if w[0] == '-' else ' '}{w}" for f, w in zip(flags, words, strict=False)
    )
