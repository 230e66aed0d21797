"""Progress bars."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._arguments import flag


def checked_progress(progress: Any) -> bool | None:
    return None if progress is None else flag(progress, "progress")


@contextmanager
def progress_bar(
    progress: bool | None, total: int | None, unit: str, label: str
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar. None shows one for long work, if someone can see it."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if progress is None else progress):
        yield lambda count: None
        return

    from tqdm.auto import tqdm

    # Without its monitor, tqdm starts no thread.
    unmonitored: Any = type("tqdm", (tqdm,), {"monitor_interval": 0})
    with unmonitored(
        total=total,
        unit=f" {unit}",
        desc=label,
        unit_scale=total is None or total > 9999,
        miniters=1,
        delay=0 if progress else 1,
    ) as bar:
        yield bar.update
