"""Tells the user about long work: a bar where someone can see it, and plain lines where not."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._arguments import flag

#: In seconds: the work that earns a notice, the time taken to judge it, and the first gap between
#: lines in a log.
LONG, TRIAL_PERIOD, LOG_GAP = 60.0, 2.0, 60.0


def checked_progress(progress: Any) -> bool | None:
    return None if progress is None else flag(progress, "progress")


class Progress:
    """The clock decides only what is said, never what is done."""

    def __init__(self, label: str, unit: str, bar: Any, silent: bool) -> None:
        self._label, self._unit, self._bar, self._silent = label, unit, bar, silent
        self._started = time.monotonic()
        self._done, self._next_line = 0, LOG_GAP
        self._total: int | None = None
        self._cure: str | None = None
        self._bound = ""

    def expect(self, total: int, seconds: float, cure: str, *, at_most: bool = False) -> None:
        """``seconds`` is a rough figure, so only a far longer run is announced on its word."""
        self._total, self._cure, self._bound = total, cure, "up to " if at_most else ""
        if self._bar is not None:
            self._bar.total, self._bar.unit_scale = total, total > 9999
        if seconds > 3 * LONG and not at_most:
            self._announce(seconds)

    def advance(self, count: int) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        spent = time.monotonic() - self._started
        whole = spent * (self._total or 0) / max(self._done, 1)
        if spent > TRIAL_PERIOD and whole > LONG:
            self._announce(whole)
        if spent > self._next_line and self._bar is None:
            self._next_line = spent + max(LOG_GAP, spent / 4)
            of = f" of {self._bound}{self._total:,}" if self._total else ""
            self._say(f"{self._done:,}{of} {self._unit} after {_duration(spent)}")

    def _announce(self, seconds: float) -> None:
        if self._cure is not None:
            self._say(
                f"{self._bound}{self._total:,} {self._unit} will take {self._bound}about "
                f"{_duration(seconds)}. {self._cure}"
            )
            self._cure = None

    def _say(self, text: str) -> None:
        if not self._silent and sys.stderr is not None:
            write = print if self._bar is None else self._bar.write
            write(f"pyfastball {self._label}: {text}", file=sys.stderr)


def announce_if_long(label: str, total: int, unit: str, seconds: float, cure: str) -> None:
    """For work that is done in one step."""
    Progress(label, unit, None, False).expect(total, seconds, cure)


def _duration(seconds: float) -> str:
    for size, unit in [(31_557_600, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes")]:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


@contextmanager
def progress_bar(progress: bool | None, label: str, unit: str) -> Iterator[Progress]:
    """None shows a bar for long work if someone can see it, and False says nothing at all."""
    notebook = "ipykernel" in sys.modules
    watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
    with ExitStack() as stack:
        bar = None
        if watched if progress is None else progress:
            # A text bar needs no widgets, and without its monitor tqdm starts no thread.
            from tqdm import tqdm

            unmonitored: Any = type("tqdm", (tqdm,), {"monitor_interval": 0})
            bar = stack.enter_context(
                unmonitored(
                    unit=f" {unit}",
                    desc=label,
                    unit_scale=True,
                    miniters=1,
                    delay=0 if progress else 1,
                    file=sys.stdout if notebook else sys.stderr,
                )
            )
        yield Progress(label, unit, bar, progress is False)
