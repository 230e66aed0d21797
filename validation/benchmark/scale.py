"""Large sparse matrices: the rate of trading, and peak memory in a fresh process."""

import subprocess
import sys
from functools import partial

import pyfastball as pf

from .. import matrices, pages
from .timing import duration, race, timed

SPARSE_FDSM = "pf.fdsm(matrices.short_rows(20_000, 20_000, 10), trials=100, rng=1).edges()"


def peak_mebibytes(code: str) -> float:
    """Of a whole Python process on Linux."""
    script = (
        f"import pyfastball as pf; from validation import matrices; {code}\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    command = [sys.executable, "-W", "ignore", "-c", script]
    return int(subprocess.check_output(command, cwd=matrices.ROOT)) / 1024


def run() -> str:
    sizes = 10**5, 10**6
    times = race(
        {str(n): timed(partial(pf.fastball, matrices.short_rows(n, n, 10))) for n in sizes}
    )
    small, large = (times[str(n)] / (5 * n) for n in sizes)
    peak = peak_mebibytes("pf.fastball(matrices.short_rows(10**6, 10**6, 10))")
    rows = [
        ("a trade among 10^6 entries, whole call", duration(small), ""),
        ("a trade among 10^7 entries, whole call", duration(large), ""),
        ("the second's rate, as a share of the first's", f"{small / large:.0%}", "60%"),
        ("peak memory at 10^7 entries", f"{peak:,.0f} MiB", "3 GiB"),
        (
            "peak memory, FDSM of 20,000 rows of 10",
            f"{peak_mebibytes(SPARSE_FDSM):,.0f} MiB",
            "1 GiB",
        ),
    ]
    return pages.table(["measure", "result", "target"], rows)
