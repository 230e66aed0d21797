"""Large sparse matrices: the rate of trading, and peak memory in a fresh process."""

import subprocess
import sys
from functools import partial

import pyfastball as pf

from .. import matrices, pages
from .timing import aim, duration, race, timed


def measured(code: str, setup: str = "") -> tuple[float, ...]:
    """The numbers that the code prints, its seconds, and the peak MiB of its process on Linux."""
    script = (
        f"import time, pyfastball as pf; from validation import matrices\n{setup}\n"
        f"started = time.perf_counter(); {code}; print(time.perf_counter() - started)\n"
        "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)"
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    return tuple(map(float, subprocess.check_output(command, cwd=matrices.ROOT).split()))


def run() -> str:
    sizes = 10**5, 10**6
    times = race(
        {str(n): timed(partial(pf.fastball, matrices.short_rows(n, n, 10))) for n in sizes}
    )
    small, large = (times[str(n)] / (5 * n) for n in sizes)
    aim("the rate of trades at 10^7 entries over that at 10^6", small / large, least=0.6)
    rows = [
        ("a trade among 10^6 entries, in rows of 10", duration(small), ""),
        ("a trade among 10^7 entries", duration(large), ""),
    ]
    for what, code, most in [
        ("`fastball` of those 10^7", "pf.fastball(matrices.short_rows(10**6, 10**6, 10))", 3072),
        (
            "the plan and a sample of the heavy-tailed one",
            "pf.fastball(matrices.huge(), 'auto')",
            2048,
        ),
    ]:
        seconds, peak = measured(code)
        rows.append((what, duration(seconds), f"{aim(what + ', MiB', peak, most=most):,.0f} MiB"))
    return pages.table(["work", "time", "peak memory"], rows)
