"""Chooses the bin edges of each pair class's histogram.

``least`` and ``most`` are, by pair class, the smallest and the largest weight that its sums allow.
"""

import numpy as np

from .._array_types import Integers
from .._containers.cells import keyed
from .distinct_tests import DistinctTests
from .histograms import BinEdges, NullHistograms

# A grid of edges reaches this many standard deviations to each side of the pilot's mean. A normal
# tail beyond that holds under one draw in a million, so the tail bound's anchors lie inside.
_GRID_SDS = 5
# It reaches this many weights further, for a weight that hardly varied in the short pilot.
_GRID_EXTRA_WEIGHTS = 3
# The grids have an edge at every weight, unless all together would then have more edges than this.
# It bounds the memory: 64 MiB for each array by edge.
_MOST_GRID_EDGES = 2**23


def make_pilot_histograms(least: Integers, most: Integers) -> NullHistograms:
    """Empty histograms of one bin each. The pilot needs only means and variances."""
    each = np.arange(len(least))
    bin_edges = _sort_edges([keyed(each, least), keyed(each, most + 1)], len(each))
    return NullHistograms.make_empty(bin_edges, least)


def make_histograms(
    pilot: NullHistograms, distinct_tests: DistinctTests, least: Integers, most: Integers
) -> NullHistograms:
    """Empty histograms, with a grid of edges around the pilot's draws.

    Every observed weight also has a bin to itself, so that both of its tails are counted exactly.
    """
    each, centres = np.arange(len(least)), np.rint(pilot.means).astype(np.int64)
    reach = np.ceil(_GRID_SDS * np.sqrt(pilot.variances)).astype(np.int64) + _GRID_EXTRA_WEIGHTS
    first = np.maximum(centres - reach, least)
    widths = np.minimum(centres + reach, most) - first
    step = int(widths.sum()) // _MOST_GRID_EDGES + 1
    lengths = widths // step + 1
    places = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    grid = np.repeat(keyed(each, first), lengths) + step * places
    ends = [keyed(each, weights) for weights in (least, least + 1, most + 1)]
    observed = keyed(distinct_tests.pair_class_of_test, distinct_tests.weights)
    bin_edges = _sort_edges([*ends, grid, observed, observed + 1], len(each))
    return NullHistograms.make_empty(bin_edges, centres)


def _sort_edges(keys: list[Integers], class_count: int) -> BinEdges:
    """Each key holds a pair class in its high 32 bits and a weight in its low. Keys may repeat."""
    ordered = np.sort(np.concatenate(keys), kind="stable")
    distinct = ordered[np.diff(ordered, prepend=-1) > 0]
    starts = np.searchsorted(distinct >> 32, np.arange(class_count + 1))
    return BinEdges(starts, distinct & 0xFFFFFFFF)
