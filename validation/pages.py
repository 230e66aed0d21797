"""Puts measured results into the docs, between markers, in place of the old ones."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from .matrices import FIGURES, ROOT

#: A table's header and rows, and whether what it shows was on target.
Study = tuple[Sequence[str], Sequence[Sequence[str]], bool]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page: str, section: str, text: str) -> None:
    print(f"\n## {section}\n\n{text}", flush=True)
    path = ROOT / "docs" / page
    start, end = f"<!-- {section} -->", "<!-- end -->"
    pattern = re.compile(f"{re.escape(start)}.*?{end}", re.DOTALL)
    updated, found = pattern.subn(lambda _: f"{start}\n{text}\n{end}", path.read_text("utf-8"))
    if found != 1:
        raise ValueError(f"{path} needs one {start} ... {end}")
    path.write_text(updated, "utf-8")


def figure(columns: int, width: float, height: float) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    made = Figure((width, height), layout="constrained")
    return made, made.subplots(1, columns)


def save(made: Any, name: str) -> None:
    made.savefig(FIGURES / f"{name}.png", dpi=110)
