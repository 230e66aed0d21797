"""The machine: its instruction set, its cores and its memory."""

import math
import os
import sys
from functools import cache
from pathlib import Path

import numpy as np

from .. import _core
from .._arguments import whole_number


def instruction_set() -> str:
    """The processor's instructions that are in use.

    The fastest that it has are used, unless the environment variable ``PYFASTBALL_ISA`` names
    others before import. The choice never changes a result.

    Returns
    -------
    str
        portable, neon, sse4, avx2, avx512 or avx512-vpopcnt.

    See Also
    --------
    fastball : Its speed depends on them.

    Examples
    --------
    Report it beside any time that you measure.

    >>> import pyfastball as pf
    >>> print(f"timed with {pf.instruction_set()}")  # doctest: +ELLIPSIS
    timed with ...
    """
    return _core.instruction_set()


def check_memory(size: int, what: str, cure: str) -> None:
    """Refuses a result of so many bytes if the system would not set them aside."""
    try:
        np.empty(min(size, sys.maxsize), np.uint8)  # They are never touched, so it costs nothing.
    except MemoryError:
        raise ValueError(
            f"{what} would take {size / 1e9:,.0f} GB, which is more than this machine has. {cure}"
        ) from None


def thread_count(workers: int | None) -> int:
    if workers is not None:
        return whole_number(workers, "workers", least=1, most=2**20)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The cores' worth of time that Linux's control groups allow, as in a container.

    Python ignores them. joblib and loky read only the top group, so they miss the limit that
    systemd puts on each user of a shared machine.
    """
    quotas, mount = [math.inf], root / "sys/fs/cgroup"
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        # A limit on any enclosing group holds too, and a container may see only the top one.
        own = Path(group.lstrip("/"))
        # The first version's controller may be mounted under another name than it is listed by.
        tops = {controllers, "cpu", "cpu,cpuacct", "cpuacct,cpu"} if controllers else {""}
        for folder in (mount / top / each for top in tops for each in (own, *own.parents)):
            names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
            fields = " ".join(_text(folder / name) for name in names).split()
            if len(fields) == 2 and all(field.isdigit() and int(field) for field in fields):
                quotas.append(int(fields[0]) / int(fields[1]))
    return min(quotas)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


for _variable, _use in [
    ("PYFASTBALL_ISA", _core.use_instruction_set),
    ("PYFASTBALL_LAYOUT", _core.use_layout),
]:
    try:
        _use(os.environ.get(_variable, "").strip().lower())
    except ValueError as _error:
        raise ImportError(f"{_variable}: {_error}. Set it to one of those, or unset it.") from None
