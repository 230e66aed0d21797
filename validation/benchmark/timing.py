"""Times contestants in turns, so that a busy machine slows them all alike."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from pyfastball import _core
from pyfastball._mixing.cache import clear_cache

from ..matrices import ROOT

#: Does its work the given number of times, and returns the seconds that took.
Contestant = Callable[[int], float]

TURNS = 5
TURN_SECONDS = 0.25

#: The project's targets, as they were met or missed in this run. They are printed, not published.
verdicts: list[str] = []


@contextmanager
def forced(instruction_set: str = "", layout: str = "") -> Iterator[None]:
    before = _core.instruction_set()
    _core.use_instruction_set(instruction_set or before)
    _core.use_layout(layout)
    try:
        yield
    finally:
        _core.use_instruction_set(before)
        _core.use_layout("")


def timed(work: Callable[[], object], instruction_set: str = "", layout: str = "") -> Contestant:
    def run(times: int) -> float:
        with forced(instruction_set, layout):
            started = time.perf_counter()
            for _ in range(times):
                work()
            return time.perf_counter() - started

    return run


def from_cold(work: Callable[[], object]) -> Contestant:
    """With its plan, which would otherwise be remembered."""
    return timed(lambda: (clear_cache(), work()))  # type: ignore[func-returns-value]


def scaled(contestant: Contestant, factor: float) -> Contestant:
    return lambda times: factor * contestant(times)


def measured(code: str, setup: str = "") -> tuple[float, ...]:
    """The numbers that the code prints, its seconds, and the peak MiB of its process on Linux."""
    script = (
        f"import time, pyfastball as pf; from validation import matrices\n{setup}\n"
        f"started = time.perf_counter(); {code}; print(time.perf_counter() - started)\n"
        "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)"
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    return tuple(map(float, subprocess.check_output(command, cwd=ROOT).split()))


def _repeats(contestant: Contestant) -> int:
    """To fill a turn. This is by the clock, since a contestant may report a scaled time."""
    started = time.perf_counter()
    contestant(1)
    return max(1, int(TURN_SECONDS / (time.perf_counter() - started)))


def race(contestants: Mapping[str, Contestant | None], turns: int = TURNS) -> dict[str, float]:
    """The median seconds for one run of each contestant that is present."""
    present = {name: run for name, run in contestants.items() if run is not None}
    times = {name: _repeats(run) for name, run in present.items()}
    taken = [{name: run(times[name]) for name, run in present.items()} for _ in range(turns)]
    return {name: statistics.median(t[name] for t in taken) / times[name] for name in present}


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "absent"
    scale, unit = next(
        (scale, unit)
        for scale, unit in [(1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")]
        if seconds * scale >= 0.9995 or unit == "ns"
    )
    return f"{seconds * scale:.3g} {unit}"


def aim(what: str, found: float, *, least: float = 0, most: float = float("inf")) -> float:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    verdicts.append(
        f"{'met' if least <= found <= most else 'MISSED'}: {what}, {found:.4g}, {target}"
    )
    return found


def speedup(peer: float | None, ours: float, what: str = "", target: float = 0) -> str:
    if peer is None:
        return f"({duration(ours)})"
    ratio = aim(what, peer / ours, least=target) if target else peer / ours
    return f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.1f}x"
