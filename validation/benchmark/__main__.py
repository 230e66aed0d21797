"""Runs the benchmarks and writes their results into docs/performance.md and cpp/README.md.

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
    release,
    vegan,
)
from .timing import verdicts


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {thread_count(None)} cores, on the "
        f"`{pf.instruction_set()}` path. Python {platform.python_version()}, {peers.versions()}."
    )


#: For users.
_MANUAL = {
    "machine": _machine,
    "headline": calls.headline,
    "defaults": calls.defaults,
    "compat": calls.other_packages,
    "vegan": vegan.run,
    "backbones": backbones.of_the_senate,
    "real-sized": backbones.of_real_sizes,
    "statistics": answers.statistics,
    "samples": answers.samples,
    "one-matrix": one_matrix.run,
}
#: For those who work on the core.
_CORE = {
    "trades": calls.trades,
    "fdsm": calls.fdsm,
    "peers": field.run,
    "calls": calls.calls,
    "constraints": constraints.run,
    "growth": backbones.growth,
    "memory": one_matrix.memory,
    "cluster": answers.cluster,
    "files": files.run,
    "crossing": layouts.crossing,
    "rates": one_matrix.rates,
    "paper": layouts.paper,
}
#: Run only when named, and printed alone: a check of a change, and no fact of the product.
_ON_REQUEST = {
    "release": release.run,
    "release-calls": release.calls,
    "release-samples": release.samples,
}
SECTIONS = _MANUAL | _CORE | _ON_REQUEST

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"no section {', '.join(unknown)}; there are {', '.join(SECTIONS)}")
    for section in sys.argv[1:] or _MANUAL | _CORE:
        if section in _ON_REQUEST:
            print(SECTIONS[section]())
            continue
        page = "performance.md" if section in _MANUAL else "../cpp/README.md"
        pages.publish(page, section, SECTIONS[section]())
    print("\n## targets\n", *verdicts, sep="\n")
