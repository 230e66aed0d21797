"""Tells the user about long work: a bar where someone can see it, and plain lines where not."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._advice import Advice, in_use
from .._arguments import flag
from .._display import counted

#: In seconds: the work that earns a notice, the time taken to judge it, and the first gap between
#: lines in a log.
LONG, TRIAL_PERIOD, LOG_GAP = 60.0, 2.0, 60.0
_ROUGH = 3  # A time that is modelled, and not measured, may be so many times too long.


def checked_progress(progress: Any) -> bool | None:
    return None if progress is None else flag(progress, "progress")


_BAR_LOCK = threading.RLock()


class Progress:
    """The clock decides only what is said, never what is done."""

    def __init__(self, label: str, unit: str, bar: Any, silent: bool) -> None:
        self._label, self._unit, self._bar, self._silent = label, unit, bar, silent
        self._started = self._since = time.monotonic()
        self._done, self._next_line = 0, LOG_GAP
        # The part of the work that is in hand, its cure, and the time that was announced for it.
        self._part, self._cure, self._announced = range(0), "", 0.0
        # Whether the units that are expected are all the work, and what is known if they are not.
        self._has_total, self._stage = True, ""

    def begin_stage(self, number: int, undecided_pairs: int) -> None:
        """Shows a stage in place of a percentage, since the end of the work is not known."""
        self._stage = f"stage {number}, {counted(undecided_pairs, 'pair')} undecided"
        self.drop_total()
        if self._bar is not None:
            self._bar.set_postfix_str(self._stage, refresh=False)

    def drop_total(self) -> None:
        """From now on, show only what has been done."""
        self._has_total = False
        if self._bar is not None:
            self._bar.total = None

    def expect(self, count: int, seconds: float, cure: str) -> None:
        """Start on so many more units of work, which should take roughly so long."""
        self._part, self._cure = range(self._done, self._done + count), cure
        self._since = time.monotonic()
        if self._bar is not None and self._has_total:
            self._bar.total, self._bar.unit_scale = self._part.stop, self._part.stop > 9999
        self._announced = seconds if self.foretell(self._work, seconds, cure) else 0.0

    def foretell(self, work: str, seconds: float, cure: str) -> bool:
        """Announce work on the word of a rough figure, if it must be long."""
        if long := seconds > _ROUGH * LONG:
            self._announce(work, seconds, cure)
        return long

    def advance(self, count: int) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        now = time.monotonic()
        if self._cure and now - self._since > TRIAL_PERIOD:
            self._judge(now - self._since)
        spent = now - self._started
        if spent > self._next_line and self._bar is None:
            self._next_line = spent + max(LOG_GAP, spent / 4)
            of = f" of {self._part.stop:,}" if self._part and self._has_total else ""
            stage = f"; {self._stage}" if self._stage else ""
            self._say(f"{self._done:,}{of} {self._unit} after {_duration(spent)}{stage}")

    @property
    def _work(self) -> str:
        part = self._part
        return f"{part.stop - part.start:,} {'more ' if part.start else ''}{self._unit}"

    def _judge(self, spent: float) -> None:
        """Announce long work by its measured pace, or mend a rough figure that was far out."""
        part = self._part
        whole = spent * (part.stop - part.start) / max(self._done - part.start, 1)
        if max(whole, self._announced) > LONG:
            if not whole / 1.5 < self._announced < whole * 1.5:
                self._announce(self._work, whole, self._cure)
            self._cure = ""

    def _announce(self, work: str, seconds: float, cure: str) -> None:
        notice = Advice.joined(f"{work} will take about {_duration(seconds)}.", cure)
        self._say(notice.worded(in_use.get()))

    def _say(self, text: str) -> None:
        if not self._silent and sys.stderr is not None:
            write = print if self._bar is None else self._bar.write
            write(f"pyfastball {self._label}: {text}", file=sys.stderr)


def announce_if_long(label: str, total: int, unit: str, seconds: float, cure: str) -> None:
    """Announces long work that is done in one step, and so has no progress to show."""
    Progress(label, unit, None, False).expect(total, seconds, cure)


def _duration(seconds: float) -> str:
    for size, unit in [(31_557_600, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes")]:
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


@contextmanager
def progress_bar(progress: bool | None, label: str, unit: str) -> Iterator[Progress]:
    """Reports on some work. With None a bar is shown if someone can see it, and with False nothing
    is said at all."""
    notebook = "ipykernel" in sys.modules
    watched = notebook or (sys.stderr is not None and sys.stderr.isatty())
    with ExitStack() as stack:
        bar = None
        if (watched if progress is None else progress) and (notebook or sys.stderr is not None):
            # In a notebook that lacks widgets, tqdm.auto warns and its own test for a terminal
            # hides the bar. Without its monitor, tqdm starts no thread.
            from tqdm import tqdm

            unmonitored: Any = type("tqdm", (tqdm,), {"monitor_interval": 0})
            # Its own lock is one for processes, whose start method could then not be set.
            unmonitored.set_lock(_BAR_LOCK)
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
