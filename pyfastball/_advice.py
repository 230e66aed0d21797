"""Messages whose cure is data, so that Python and the command can each word it."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from itertools import product
from string import Formatter
from typing import Any

#: Words an option and its value. The value is ``...`` if the user must choose it.
Wording = Callable[[str, Any], str]


class Either(tuple[Any, ...]):
    """Values of one option, of which the user knows the right one."""


def as_keyword(name: str, value: Any) -> str:
    if name == "cell":  # `read` takes it with the two ends.
        return "edges=(row, column, cell)"
    if value is ...:
        return f"{name}="
    if hasattr(value, "weighted"):  # A plan, which does not print as the call that makes it.
        return f'{name}=pyfastball.Plan({value.trades}, "{value.side}", weighted=True)'
    return (
        f'{name}="{value}"'
        if name in ("trades", "trials", "fixed") and isinstance(value, str)
        else f"{name}={value!r}"
    )


#: For notices, which are printed where they arise. The command sets its own.
in_use: ContextVar[Wording] = ContextVar("wording", default=as_keyword)


class Advice(str):
    """A message in Python's words, which remembers the options that it names.

    ``fault`` is plain text. In ``cure``, ``{sep}`` stands for that option, with the value that is
    given for it, if any. The options of one cure are to be passed together, so join one message to
    another to offer a choice.

    >>> Advice("line 1 may be a title.", "Pass {skip}, or another {sep}.", skip=1)
    'line 1 may be a title. Pass skip=1, or another sep=.'
    """

    parts: tuple[tuple[str, str, dict[str, Any]], ...]

    def __new__(cls, fault: str, cure: str = "", **options: Any) -> Advice:
        return cls._of(((fault, cure, options),))

    @classmethod
    def _of(cls, parts: tuple[tuple[str, str, dict[str, Any]], ...]) -> Advice:
        made = super().__new__(cls, _worded(parts, as_keyword))
        made.parts = parts
        return made

    @classmethod
    def joined(cls, *messages: str) -> Advice:
        each = (message if isinstance(message, Advice) else Advice(message) for message in messages)
        return cls._of(tuple(part for advice in each for part in advice.parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Advice._of, (self.parts,)

    def worded(self, wording: Wording) -> str:
        return _worded(self.parts, wording)

    def limited_to(self, names: set[str], otherwise: str) -> Advice:
        """The message without the cures that name other options. If no cure is left, it ends in
        ``otherwise``."""
        parts = tuple(
            (fault, cure, options) if _names_in(cure) <= names else (fault, "", {})
            for fault, cure, options in self.parts
        )
        return Advice.joined(Advice._of(parts), "" if any(p[1] for p in parts) else otherwise)

    @property
    def remedies(self) -> list[dict[str, Any]]:
        """Each set of options that is offered with its values."""
        return [
            dict(zip(options, values, strict=True))
            for _, _, options in self.parts
            for values in product(*map(_values, options.values()))
            if options
        ]

    @property
    def cures(self) -> list[tuple[str, Any]]:
        """Each option that is named with a value."""
        named = (item for _, _, options in self.parts for item in options.items())
        return [(name, each) for name, value in named for each in _values(value)]


def _names_in(cure: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(cure) if name}


def _values(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, Either) else (value,)


def _worded(parts: tuple[tuple[str, str, dict[str, Any]], ...], wording: Wording) -> str:
    sentences = []
    for fault, cure, options in parts:
        words = {
            name: " or ".join(wording(name, each) for each in _values(options.get(name, ...)))
            for name in _names_in(cure)
        }
        sentences += [fault, cure.format(**words)]
    return " ".join(filter(None, sentences))
