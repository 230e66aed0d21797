"""What the command says on standard error."""

import io
import os
import sys
from contextlib import suppress
from typing import Any


def say(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


class ForgivingStream(io.TextIOBase):
    """Stands for standard error. If that is closed or full, the result still matters more.

    `logging` would forgive only its own lines. With a full disk, tqdm's bar would still end the
    run, and Python's flush at exit would turn the status into 120.
    """

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(text)
                self._stream.flush()
            except OSError:
                with suppress(OSError):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def isatty(self) -> bool:
        return self._stream is not None and bool(self._stream.isatty())

    def fileno(self) -> int:
        """A progress bar finds the terminal's width by it."""
        return super().fileno() if self._stream is None else int(self._stream.fileno())

    @property
    def encoding(self) -> Any:  # type: ignore[override]
        return getattr(self._stream, "encoding", None)
