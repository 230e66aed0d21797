"""Times contestants in turns, so that a busy machine slows them all alike."""

import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from pyfastball import _core

#: Does its work the given number of times, and returns the seconds that took.
Contestant = Callable[[int], float]

TURNS = 5
TURN_SECONDS = 0.25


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


def scaled(contestant: Contestant, factor: float) -> Contestant:
    return lambda times: factor * contestant(times)


def race(contestants: Mapping[str, Contestant | None]) -> dict[str, float]:
    """The median seconds for one run of each contestant that is present."""
    present = {name: run for name, run in contestants.items() if run is not None}
    times = {name: max(1, int(TURN_SECONDS / run(1))) for name, run in present.items()}
    turns = [{name: run(times[name]) for name, run in present.items()} for _ in range(TURNS)]
    return {name: statistics.median(t[name] for t in turns) / times[name] for name in present}


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "absent"
    scale, unit = next(
        (scale, unit)
        for scale, unit in [(1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")]
        if seconds * scale >= 0.9995 or unit == "ns"
    )
    return f"{seconds * scale:.3g} {unit}"


def speedup(peer: float | None, ours: float, target: float = 0) -> str:
    """Bold marks a ratio that falls short of its target."""
    if peer is None:
        return f"({duration(ours)})"
    ratio = peer / ours
    text = f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.1f}x"
    return text if ratio >= target else f"**{text}**"
