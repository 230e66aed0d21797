"""Chooses the bin edges of each pair class's histogram.

``least`` and ``most`` are, by pair class, the smallest and the largest weight that its sums allow.
"""

import numpy as np

from ..._array_types import Floats, Integers, Mask
from ..._containers.cells import keyed
from ..distinct_tests import DistinctTests
from .histograms import BinEdges, NullHistograms, expand_ranges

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
    means: Floats, variances: Floats, tests: DistinctTests, with_grid: Mask
) -> NullHistograms:
    """Empty histograms, given the pilot's moments. Some have a grid of edges around its draws.

    Every observed weight has a bin to itself, so that both of its tails are counted exactly.
    """
    (least, most), centres = tests.find_weight_limits(), np.rint(means).astype(np.int64)
    each, gridded = np.arange(len(least)), np.flatnonzero(with_grid)
    reach = np.ceil(_GRID_SDS * np.sqrt(variances[gridded])).astype(np.int64) + _GRID_EXTRA_WEIGHTS
    first = np.maximum(centres[gridded] - reach, least[gridded])
    widths = np.minimum(centres[gridded] + reach, most[gridded]) - first
    step = int(widths.sum()) // _MOST_GRID_EDGES + 1
    lengths = widths // step + 1
    grid = np.repeat(keyed(gridded, first), lengths) + step * expand_ranges(0 * lengths, lengths)
    # So has the least weight, where a curve may be anchored or where pairs share nothing.
    alone = np.flatnonzero(with_grid | (tests.count_skipped_pairs() > 0))
    ends = [keyed(each, least), keyed(alone, least[alone] + 1), keyed(each, most + 1)]
    observed = keyed(tests.pair_class_of_test, tests.weights)
    bin_edges = _sort_edges([*ends, grid, observed, observed + 1], len(each))
    return NullHistograms.make_empty(bin_edges, centres)


def _sort_edges(keys: list[Integers], class_count: int) -> BinEdges:
    """Each key holds a pair class in its high 32 bits and a weight in its low. Keys may repeat."""
    ordered = np.concatenate(keys)
    ordered.sort(kind="stable")
    distinct = ordered[np.append(True, ordered[1:] > ordered[:-1])[: len(ordered)]]
    starts = np.searchsorted(distinct, np.arange(class_count + 1, dtype=np.int64) << 32)
    return BinEdges(starts, distinct.astype(np.uint32))
