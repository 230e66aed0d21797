"""Chooses the weights at which each class's draws are counted."""

import numpy as np

from .._array_types import Integers
from .._containers.cells import keyed
from .laws import Laws, Marks
from .questions import Questions

# A law is marked out to so many standard deviations and so many more weights, at every weight
# unless that takes too many marks.
_REACH_SDS, _REACH_WEIGHTS, _MOST_MARKS = 5, 3, 2**23


def ends_only(least: Integers, most: Integers) -> Laws:
    """Blank laws for a pilot, from the least and the most that each class can share."""
    each = np.arange(len(least))
    return Laws.blank(_marks([keyed(each, least), keyed(each, most + 1)], len(each)), least)


def marked_out(pilot: Laws, questions: Questions, least: Integers, most: Integers) -> Laws:
    """Blank laws, with marks where the questions lie and where the pilot's draws did."""
    each, centres = np.arange(len(least)), np.rint(pilot.means).astype(np.int64)
    reach = np.ceil(_REACH_SDS * np.sqrt(pilot.variances)).astype(np.int64) + _REACH_WEIGHTS
    first = np.maximum(centres - reach, least)
    widths = np.minimum(centres + reach, most) - first
    step = int(widths.sum()) // _MOST_MARKS + 1
    lengths = widths // step + 1
    places = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    grid = np.repeat(keyed(each, first), lengths) + step * places
    ends = [keyed(each, weights) for weights in (least, least + 1, most + 1)]
    asked = keyed(questions.of_class, questions.weights)
    return Laws.blank(_marks([*ends, grid, asked, asked + 1], len(each)), centres)


def _marks(keys: list[Integers], classes: int) -> Marks:
    """From a class and a weight in each key."""
    ordered = np.sort(np.concatenate(keys), kind="stable")
    distinct = ordered[np.diff(ordered, prepend=-1) > 0]
    return Marks(np.searchsorted(distinct >> 32, np.arange(classes + 1)), distinct & 0xFFFFFFFF)
