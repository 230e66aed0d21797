"""The CPU: its instruction set and its cores."""

import os

from .. import _core
from .._arguments import whole_number


def instruction_set() -> str:
    """The code path in use: ``"portable"``, ``"avx2"``, ``"avx512"`` or ``"avx512-vpopcnt"``.

    The fastest that the CPU has is used, unless the environment variable ``PYFASTBALL_ISA``
    names another before import. The choice never changes a result.
    """
    return _core.instruction_set()


def thread_count(workers: int | None) -> int:
    if workers is not None:
        return whole_number(workers, "workers", least=1, most=2**20)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


for _variable, _use in [
    ("PYFASTBALL_ISA", _core.use_instruction_set),
    ("PYFASTBALL_LAYOUT", _core.use_layout),
]:
    try:
        _use(os.environ.get(_variable, "").strip().lower())
    except ValueError as _error:
        raise ImportError(f"{_variable}: {_error}. Set it to one of those, or unset it.") from None
