"""Finds labels that are spelled differently, but were probably meant to be one."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from .cells import shown

# Spaces and punctuation. Between digits they tell numbers apart, and a hyphen at an end is a sign.
_INCIDENTAL = re.compile(
    r"""(?<!\d)[\s._,;:'"()/]+|[\s._,;:'"()/]+(?!\d)|(?<=[^\W\d])-(?=\w)|[\u200b-\u200d\ufeff\xad]"""
)
# A space between digits tells numbers apart. So may one before punctuation, as it does for two of
# the flower visitors of Kato et al. (1990).
_SPACING = re.compile(r"[\s\u200b-\u200d\ufeff\xad](?![^\w\s\0]|(?<=\d\s)\d)")
_DECIMAL = re.compile(r"0*(\d+)(?:[.,]0+)?")
#: Pairs that a message lists: enough to show the kind of slip, within one line.
_PAIRS_SHOWN = 3


def simplify(label: Any) -> str:
    """A label without its case, spacing, punctuation, alternative Unicode forms or idle zeros."""
    text = unicodedata.normalize("NFKC", str(label)).casefold().strip()
    if number := _DECIMAL.fullmatch(text):
        return number[1]
    return _INCIDENTAL.sub("", text) or text


def find_twins(first: Iterable[Any], second: Iterable[Any] | None = None) -> list[tuple[Any, Any]]:
    """Pairs that `simplify` makes one: among distinct labels, or with one from each of two sets."""
    first = list(first)
    earliest = {simplify(label): label for label in reversed(first)}
    pairs = ((earliest.get(simplify(label), label), label) for label in second or first)
    return [(one, other) for one, other in pairs if one is not other and one != other]


def find_case_twins(labels: list[str]) -> list[tuple[str, str]]:
    """Pairs of labels that differ, but only in case, spacing or Unicode's alternative forms."""
    text = "\0".join(labels)  # All at once is ten times as quick, and there may be millions.
    folded = unicodedata.normalize("NFKC", text).casefold()
    if not text.isascii() or any(space in text for space in " \t\n"):
        folded = _SPACING.sub("", folded)
    if folded == text or len(forms := folded.split("\0")) != len(labels):
        return []
    if len(set(forms)) == len(set(labels)):
        return []
    earliest = dict(zip(reversed(forms), reversed(labels), strict=True))
    pairs = ((earliest[form], label) for form, label in zip(forms, labels, strict=True))
    return [(one, other) for one, other in dict.fromkeys(pairs) if one != other]


def describe_twins(pairs: list[tuple[Any, Any]]) -> str:
    """Lists the pairs for a message. A difference that would not show is spelled out."""

    def describe(pair: tuple[Any, Any]) -> str:
        texts = [shown(label) for label in pair]
        if len({unicodedata.normalize("NFKC", text) for text in texts}) == 1:
            texts = [text.encode("ascii", "backslashreplace").decode() for text in texts]
        return " and ".join(texts)

    more = len(pairs) - _PAIRS_SHOWN
    return "; ".join(map(describe, pairs[:_PAIRS_SHOWN])) + f"; and {more:,} more" * (more > 0)
