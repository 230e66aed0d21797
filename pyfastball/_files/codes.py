"""Cells that are words or codes: ``present=`` and ``filled_as_present=``."""

import math
from string import digits
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._advice import Advice
from .._containers.cells import listed
from .._containers.spelling import describe_twins, find_twins, simplify
from .options import Options, ReadError
from .values import as_code, factorize, is_formula, number, numbers

#: What surveys and votes write for a 0, once simplified. They only choose warnings and advice.
_PLAINLY_ABSENT = {"absent", "absence", "nay", "notdetected", "negative"}
#: The same, in a column that is known to hold cells. Elsewhere these are also strands and alleles.
_ABSENT = _PLAINLY_ABSENT | {"a", "n", "nd", "none", "-", "\N{EN DASH}", "."}
#: More different words than this are names of things, and not codes.
MOST_CODES = 6
#: Characters. Longer text is a note, and would swamp a message.
_LONGEST_CODE = 40
#: Characters. With this, and no digit at the end, millions of ids are passed over quickly.
_LONGEST_ABSENT = len("not detected")

INSTEAD_OF_FILLED = Advice(
    "", "Empty the cells that mean absent, or pass {present} in place of {filled_as_present}."
)


def decode(given: NDArray[Any], options: Options) -> NDArray[Any]:
    """The cells as `numbers`. Where the options say what is present, those are 0 and 1."""
    if not options.has_codes:
        return numbers(given)
    places, texts = factorize(given)
    plain = np.array([*map(number, texts), math.nan])
    blank = np.isnan(plain)
    if options.present is None:
        ones = ~blank & (plain != 0)
        blank &= options.blank_as_missing
        _mention_placeholders(texts, options)
    else:
        named = _find_named(texts, options)
        ones = named | (options.counts_as_present & (plain > 0) & (plain < math.inf))
        blank &= ~named
    decoded = np.where(blank, math.nan, ones)
    decoded[:-1][[is_formula(text) for text in texts]] = math.inf  # Still to be refused.
    found: NDArray[Any] = decoded[places]
    return found


def _mention_placeholders(texts: list[str], options: Options) -> None:
    """Under ``filled_as_present``, a dash that stands for an empty cell is a 1."""
    short = (text for text in texts if len(text) <= _LONGEST_ABSENT and text[-1:] not in digits)
    if found := [text for text in dict.fromkeys(short) if simplify(text) in _ABSENT]:
        fault = f"cells that hold {listed(found)} were read as 1, though that often means absent."
        options.assumed.append(Advice.joined(fault, INSTEAD_OF_FILLED))


def _find_named(texts: list[str], options: Options) -> NDArray[np.bool_]:
    """Which of the distinct cells ``present`` names, and then False for a missing one."""
    wanted = options.present or ()
    codes = set(map(as_code, wanted))
    named = [as_code(text) in codes for text in texts]
    others = [text for text, is_named in zip(texts, named, strict=True) if not is_named]
    if not any(named):
        occurring = [text for text in dict.fromkeys(others) if text]
        fault = f"no cell is {listed(wanted)}. The cells are {listed(occurring, 10) or 'blank'}."
        raise ReadError(fault, "Correct {present}.")
    if others and (twins := find_twins(wanted, others)):
        options.assume(
            f"these differ only in case or punctuation, and the second was read as 0: "
            f"{describe_twins(twins)}.",
            "If they mean the same, pass {present}.",
            present=[*wanted, *(other for _, other in twins[:MOST_CODES])],
        )
    return np.array([*named, False])


def find_marks(given: NDArray[Any]) -> list[str]:
    """If the cells are a few words, some of which plainly mean absent: the others."""
    words = _find_words(factorize(given)[1])
    marks = [word for word in words if simplify(word) not in _PLAINLY_ABSENT]
    return marks if len(marks) < len(words) <= MOST_CODES else []


def _find_words(texts: list[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if math.isinf(number(text))]


def advise_on_words(given: NDArray[Any], options: Options) -> Advice:
    """How to read cells among which there are words."""
    texts = factorize(given)[1]
    words, positive = _find_words(texts), [text for text in texts if 0 < number(text) < math.inf]
    if len(words) > MOST_CODES or max(map(len, words)) > _LONGEST_CODE:
        return Advice(
            "", "If any text means present, pass {filled_as_present}.", filled_as_present=True
        )
    marks = [word for word in words if simplify(word) not in _ABSENT]
    if len(marks) > 1:
        cure = Advice(f"The words are {listed(words, MOST_CODES)}.", "Name the 1s with {present}.")
        if len(marks) < len(words):
            return cure
        every = Advice("", "If all are 1s, pass {filled_as_present}.", filled_as_present=True)
        return Advice.joined(cure, every)
    # Without the second option, the numbers beside the words would become 0s.
    counts = {"counts_as_present": True} if positive and not options.counts_as_present else {}
    if not (present := marks or positive[:1]):
        return Advice("")
    options_named = "{present} and {counts_as_present}" if counts else "{present}"
    if_so = f"If such text means {'present' if marks else 'absent'},"
    return Advice("", f"{if_so} pass {options_named}.", present=present, **counts)
