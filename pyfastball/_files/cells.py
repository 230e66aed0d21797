"""Which cells are 1s, by the options. Any other cell is refused, with an option that reads it."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._advice import Advice
from .._array_types import Mask
from .._containers.cells import listed, shown
from .._containers.spelling import describe_twins, find_twins, simplify
from .grid import Fields
from .options import Options, ReadError, advise_keeping
from .values import as_code, as_text, is_formula, is_word, number

#: What stands for an empty cell, where any other text is a 1.
_DASHES = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}", "."}
#: What surveys and votes write for a 0, once simplified. They are never guessed to be 0s.
PLAINLY_ABSENT = {"absent", "absence", "nay", "notdetected", "negative"}
#: The same, in a column that is known to hold cells. Elsewhere these are also alleles.
_ABSENT = PLAINLY_ABSENT | _DASHES | {"a", "n", "nd", "none"}
#: More different words than this are names of things, and not codes.
MOST_CODES = 6
#: Characters. Longer text is a note, and would swamp a message.
_LONGEST_CODE = 40
#: In a code this short, case may matter, as it does in the genotypes AA and Aa.
_SHORT_CODE = 2

FOR_COUNTS = Advice("", "To read counts as 1, pass {counts_as_present}.", counts_as_present=True)
FOR_EDGES = Advice("", "For an edge list, pass {edges}.", edges=True)
FOR_FORMULAS = "That is a formula with no saved result. Open the file in a spreadsheet and save it."
_IN_PLACE_OF = "If they are codes, name the 1s with {{present}}, in place of {{{}}}."


def decode(cells: Fields, options: Options) -> NDArray[Any]:
    """The cells as numbers. Where the options say what is present, those are 0, 1 and NaN."""
    if not options.has_codes:
        return cells.numbers()
    cells = cells.compact()
    spellings = cells.spellings.tolist()
    plain = np.array(list(map(number, spellings)), float)
    blank = np.isnan(plain)
    if options.present is None:
        ones = ~blank & (plain != 0) & ~_find_dashes(spellings, options)
        blank &= options.blank_as_missing
    else:
        named = _find_named(list(map(as_code, spellings)), options)
        ones = named | (options.counts_as_present & (plain > 0) & (plain < math.inf))
        blank &= ~named
    values = np.where(blank, math.nan, ones)
    values[list(map(is_formula, spellings))] = math.inf  # It is still to be refused.
    found: NDArray[Any] = values[cells.places]
    return found


def _find_dashes(spellings: list[Any], options: Options) -> Mask:
    """Which spellings are dashes. A word that often means absent is refused."""
    texts = [as_text(field).strip() for field in spellings]
    short = {text for text in texts if len(text) <= len("not detected") and text[-1:].isalpha()}
    if options.doubts and (found := sorted(text for text in short if simplify(text) in _ABSENT)):
        fault = f"cells that hold {listed(found)} would be 1s, though that often means absent."
        cure = Advice(fault, _IN_PLACE_OF.format("filled_as_present"))
        raise ReadError(Advice.joined(cure, advise_keeping(options, "If they do mean present")))
    return np.array([text in _DASHES for text in texts], bool)


def _find_named(codes: list[float | str], options: Options) -> Mask:
    """Which of the distinct cells ``present`` names. A word may be in any case."""

    def fold(code: float | str) -> float | str:
        is_long = isinstance(code, str) and len(code) > _SHORT_CODE
        return str(code).casefold() if is_long and not options.exact_labels else code

    present = options.present or ()
    wanted = {fold(as_code(code)) for code in present}
    named = np.array([fold(code) in wanted for code in codes], bool)
    others = [code for code, is_named in zip(codes, named, strict=True) if not is_named]
    if not named.any():
        found = listed([as_text(code) for code in dict.fromkeys(others) if code != ""], 10)
        fault = f"no cell is {listed(present)}. The cells are {found or 'blank'}."
        raise ReadError(fault, "Correct {present}.")
    words = [code for code in dict.fromkeys(others) if isinstance(code, str)]
    if words and not options.exact_labels and (twins := find_twins(present, words)):
        raise ReadError(
            f"these codes differ only in case or punctuation: {describe_twins(twins)}.",
            "If they mean the same, pass {present}.",
            present=[*present, *(other for _, other in twins[:MOST_CODES])],
        ).or_else("If not, pass {exact_labels}.", exact_labels=True)
    return named


def find_ones(
    cells: Fields,
    values: NDArray[Any],
    describe: Callable[..., str],
    options: Options,
    hint: str = "",
    dense: bool = False,
) -> Mask:
    """``values`` are the decoded cells, ``describe`` names a place, and ``hint`` is more advice."""
    ones: Mask = values > 0
    if values.dtype == np.uint8 and (options.counts_as_present or values.max(initial=0) < 2):
        return ones

    def refuse(faulty: Mask, fault: str, *cures: str) -> NoReturn:
        at = np.unravel_index(faulty.argmax(), faulty.shape)
        field = cells.spellings[cells.places[at]]
        if is_formula(field):
            fault, cures = "is {}.", (FOR_FORMULAS,)
        message = f"the cell at {describe(*at)} {fault.format(shown(field))}"
        raise ReadError(Advice.joined(message, *cures))

    if (words := np.isinf(values)).any():  # They point to a misread layout, so they come first.
        cure = advise_on_words(cells, options)
        lower = Advice("", "Otherwise correct it, or if the table starts lower, pass {skip}.")
        refuse(words, "is {}, not 0 or 1.", cure, lower if dense else "", hint)
    if (negative := values < 0).any():
        cure = Advice("", "Correct it, or name the 1s with {present}.")
        refuse(negative, "is {}, which is neither 0 nor 1 nor a count.", cure, hint)
    if not options.blank_as_absent and (blanks := np.isnan(values)).any():
        cure = Advice("", "To read such cells as 0, pass {blank_as_absent}.", blank_as_absent=True)
        keep = Advice("", "To keep them unknown, pass {blank_as_missing}.", blank_as_missing=True)
        if not options.blank_as_missing:
            refuse(blanks, "is blank or missing.", cure, keep if dense else "")
        if not dense:
            instead = "To read them as 0, pass {blank_as_absent} in place of {blank_as_missing}."
            cure = Advice("Only a full table can keep such cells unknown.", instead)
            refuse(blanks, "is blank or missing.", cure)
    if not options.counts_as_present and (counts := ones & (values != 1)).any():
        for_codes = Advice("", "If they are codes, name the 1s with {present}.")
        refuse(counts, "is {}, not 0 or 1.", FOR_COUNTS, for_codes, hint)
    return ones


def refuse_as_too_full(fault: str, options: Options, hint: str = "") -> NoReturn:
    """Counts and names leave many cells 0. So if hardly any is, the cells were probably codes."""
    if options.present is not None:
        cure = Advice("", "Correct {present}, or if case matters, pass {exact_labels}.")
    else:
        given = "filled_as_present" if options.filled_as_present else "counts_as_present"
        cure = Advice("", _IN_PLACE_OF.format(given))
    keep = advise_keeping(options, "If that is right")
    raise ReadError(Advice.joined(f"{fault}.", cure, hint, keep))


def advise_on_words(cells: Fields, options: Options) -> Advice:
    """How to read cells among which there are words."""
    texts = list(dict.fromkeys(as_text(field).strip() for field in cells.compact().spellings))
    words = list(filter(is_word, texts))
    for_any = Advice("", "If all are 1s, pass {filled_as_present}.", filled_as_present=True)
    if len(words) > MOST_CODES or max(map(len, words)) > _LONGEST_CODE:
        return for_any
    marks = [word for word in words if simplify(word) not in _ABSENT]
    if len(marks) > 1:
        cure = Advice(f"The words are {listed(words, MOST_CODES)}.", "Name the 1s with {present}.")
        return Advice.joined(cure, for_any if set(words) <= {*marks, *_DASHES} else "")
    # Without the second option, the numbers beside the words would become 0s.
    positive = [text for text in texts if 0 < number(text) < math.inf]
    counts = {"counts_as_present": True} if positive and not options.counts_as_present else {}
    if not (present := marks or positive[:1]):
        return Advice("")
    named = "{present} and {counts_as_present}" if counts else "{present}"
    if_so = f"If such text means {'present' if marks else 'absent'},"
    return Advice("", f"{if_so} pass {named}.", present=present, **counts)
