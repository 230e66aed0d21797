"""Messages in the command's own words."""

import shlex
from typing import Any

from .._advice import Advice

_FLAGS = {"rng": "--seed", "n": "-n", "among": "--among or --among-file"}


def worded(message: object) -> str:
    """The message on one line, with any options that it names written as flags."""
    said = message.args[0] if isinstance(message, Exception) and message.args else message
    text = said.worded(as_flags) if isinstance(said, Advice) else str(message)
    return " ".join(text.splitlines())


def as_flags(name: str, value: Any) -> str:
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if name == "edges" and not isinstance(value, bool):
        ends = ("ROW", "COLUMN") if value is ... else value
        named = zip(("row", "column", "cell"), ends, strict=False)
        return " ".join(as_flags(*end) for end in named)
    if name == "drop" and value == []:
        return "--drop-none"
    if value is ... or value is True:
        return flag
    if value is False:
        return f"--no-{flag[2:]}"
    value = getattr(value, "trades", value)  # The command takes a number, and no plan.
    values = value if isinstance(value, list) else [value]
    return " ".join(_with_value("--index-name" if name == "index" else flag, v) for v in values)


def _with_value(flag: str, value: Any) -> str:
    word = shlex.quote("tab" if value == "\t" else str(value))
    return f"{flag}{'=' if word.startswith('-') else ' '}{word}"
