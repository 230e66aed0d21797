"""Writes docs/reference.md from the docstrings.

python -m validation.reference
"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pyfastball as pf
from pyfastball import compat

from .matrices import ROOT

PAGE = ROOT / "docs" / "reference.md"
_SECTIONS = {
    "Random matrices": ["fastball", "curveball", "sample", "from_degrees"],
    "Mixing": ["plan", "Plan", "mixing", "Mixing"],
    "Null tests": [
        "null_test",
        "NullTest",
        *(f"statistics.{n}" for n in ("c_score", "checkerboards", "nodf")),
    ],
    "Backbones": ["fdsm", "Backbone", "trials_needed"],
    "Data": ["read", "EdgeList", "ReadError"],
    "Streams": ["set_seed", "get_stream", "RStream"],
    "R's own calls": [
        f"compat.{package}.{name}"
        for package in compat.__all__
        for name in getattr(compat, package).__all__
    ],
    "The bridge to R": [f"r.{name}" for name in pf.r.__all__],
    "Warnings and the machine": [
        *(n for n in pf.__all__ if n.endswith("Warning")),
        "instruction_set",
    ],
}
#: Public names that have no entry of their own.
OTHERS = {"r", "statistics", "Rng"}
NAMES = [name for names in _SECTIONS.values() for name in names]


def _signature(function: Any) -> str:
    given = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in given if p.name != "self"]
    return str(inspect.Signature(bare))


def _markdown(thing: Any) -> str:
    """From NumPy's style of docstring."""
    text = (inspect.getdoc(thing) or "").replace("``", "`")
    text = re.sub(r"(?m)^Examples\n-+\n", "", text)
    text = re.sub(r"(?m)^(\w+)\n-+\n", r"*\1*\n\n", text)
    text, _, example = text.partition(">>>")
    text = re.sub(r"(?m)^(\w[\w, ]*)\n    ", r"- `\1`: ", text).replace("\n    ", "\n  ").strip()
    return text + (
        f"\n\n```python\n>>>{example.replace('...' + chr(10), chr(10))}\n```" if example else ""
    )


def _entry(name: str) -> Iterator[str]:
    thing: Any = pf
    for part in name.split("."):
        thing = getattr(thing, part)
    made_by_users = not inspect.isclass(thing) or name in ("EdgeList", "RStream")
    yield f"### {name}"
    if made_by_users:
        yield f"`{name}{_signature(thing)}`"
    yield _markdown(thing)
    owners = [k for k in getattr(thing, "__mro__", ()) if k.__module__.startswith("pyfastball")]
    for member, value in (pair for owner in owners for pair in vars(owner).items()):
        if member.startswith("_"):
            continue
        if isinstance(value, property | cached_property) and value.__doc__:
            yield f"**`.{member}`** {_markdown(value)}"
        elif inspect.isfunction(value) or isinstance(value, classmethod):
            method = getattr(thing, member)
            yield f"**`.{member}{_signature(method)}`** {_markdown(method)}"


def page() -> str:
    parts = [
        "# Reference",
        "Every public name of `pyfastball`. `python -m validation.reference` makes this page from "
        "the\ndocstrings. For annotations, `Rng` is the type of `rng=`.",
        "The *margins* of a matrix are its row and column sums, and its *projection* counts the "
        "columns that\neach pair of rows shares. [Null models](null-models.md#how-many-trades) "
        "explains *trades*, *mixing* and\n*plans*, and [Seeds](porting-from-r.md#seeds) the two "
        "*streams* of random numbers.",
    ]
    for title, names in _SECTIONS.items():
        parts += [f"## {title}", *(part for name in names for part in _entry(name))]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
