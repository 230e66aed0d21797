"""Runs the benchmarks and writes their results into docs/performance.md.

python -m validation.benchmark [section ...]
"""

import platform
import re
import sys
from pathlib import Path

import pyfastball as pf
from pyfastball._run.machine import thread_count

from .. import pages
from . import (
    answers,
    backbones,
    calls,
    constraints,
    field,
    files,
    layouts,
    one_matrix,
    peers,
    scale,
)
from .timing import verdicts


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {thread_count(None)} cores, on the "
        f"`{pf.instruction_set()}` path. Python {platform.python_version()}, {peers.versions()}."
    )


SECTIONS = {
    "machine": _machine,
    "backbones": backbones.of_the_senate,
    "real-sized": backbones.of_real_sizes,
    "growth": backbones.growth,
    "samples": answers.samples,
    "statistics": answers.statistics,
    "cluster": answers.cluster,
    "files": files.run,
    "peers": field.run,
    "trades": calls.trades,
    "calls": calls.calls,
    "fdsm": calls.fdsm,
    "one-matrix": one_matrix.run,
    "constraints": constraints.run,
    "scale": scale.run,
    "paper": layouts.paper,
    "crossing": layouts.crossing,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"no section {', '.join(unknown)}; there are {', '.join(SECTIONS)}")
    for section in sys.argv[1:] or SECTIONS:
        pages.publish("performance.md", section, SECTIONS[section]())
    print("\n## targets\n", *verdicts, sep="\n")
