"""Estimates a pair's null distribution as the convolution of its parts in the strata of columns.

The strata are independent, so a pair's weight is a sum of independent *parts*. A part's law depends
only on the two rows' sums in that stratum, so thousands of pairs share it even where no two pairs
share all their parts. The parts are sampled, as the pair classes of a matrix that has a row for
each row's cells in each stratum. Their convolution then reaches tails that no trial does.

Its danger is a tail that lies in one part, beyond that part's trials. So each law is also extended
by its own tail bound. Where that changes the result, an upper bound is given: the convolution of
laws that follow their upper confidence limits at every weight.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._array_types import Floats, Integers, Mask
from ..._constraints import Constraints
from ..._containers.cells import from_positions, keyed, positions
from ..._mixing.chain import MarkovChain
from ..._mixing.space import StateSpace
from ..criterion import Criterion
from ..distinct_tests import DistinctTests
from ..intervals import compute_interval
from ..runner import ChainRunner
from ..table import Estimates
from .counting import Moments
from .histograms import BinEdges, NullHistograms, expand_ranges
from .pvalues import CurveParameters, Tail
from .sampling import HistogramSampler

# Pair classes. Fewer are counted directly within a second or so.
_FEWEST_CLASSES = 5000
# The parts must be fewer than the pair classes by this factor, to repay the convolutions.
_LEAST_SHARING = 2
# Pair classes times strata, which bounds the table of their parts at 256 MiB.
_MOST_PARTS_LISTED = 2**26
# For an average test, the products in one convolution of all its parts. Those of an estimate then
# take about as long as the 1,024 draws of a first stage would.
_MOST_PRODUCTS = 5000
# The bin edges of all the parts, which have one at every weight: 64 MiB for each array by edge.
_MOST_EDGES = 2**23

# A p-value is a bound if more than this share of it comes from weights that no trial reached,
_MOST_SHARE_UNSEEN = 0.25
# or if it is no more precise than this many exceedances. The error of a product of estimates is
# then too skewed to be summed up by its variance.
_FEWEST_EXCEEDANCES = 10
# The least p-value that is given, as for a single curve. It keeps a p-value from being 0.
_TINY = 1e-290


class Parts(NamedTuple):
    #: It has a row for each row's cells in each stratum of columns.
    space: StateSpace
    degree_class_of_row: Integers
    #: By part: its two degree classes there, and their sums.
    pair_classes: Integers
    sums: Integers
    #: By pair class of the whole matrix, and by stratum: its part, or -1 if a row is empty there.
    of_pair_class: NDArray[np.int32]


def find_parts(tests: DistinctTests, space: StateSpace, criterion: Criterion) -> Parts | None:
    """None where convolving would not pay, or would lose the ties by chance."""
    constraints, classes = space.constraints, len(tests.pair_classes)
    if constraints is None or constraints.fixed is not None or classes < _FEWEST_CLASSES:
        return None
    strata = int(constraints.columns.max()) + 1
    products = strata * int(((tests.weights.astype(np.int64) + 2) ** 2).sum())
    too_large = (
        products > _MOST_PRODUCTS * len(tests.weights) or classes * strata > _MOST_PARTS_LISTED
    )
    if strata == 1 or too_large or (tests.complete and not criterion.corrected):
        return None
    parts = _list_parts(tests, space.matrix, constraints, strata)
    shared = _LEAST_SHARING * len(parts.sums) <= classes
    return (
        parts
        if shared and len(parts.sums) and (parts.sums[:, 0] + 2).sum() <= _MOST_EDGES
        else None
    )


def _list_parts(
    tests: DistinctTests, matrix: _core.Matrix, constraints: Constraints, strata: int
) -> Parts:
    i, c = positions(matrix)
    names, piece, sums = np.unique(
        keyed(i, constraints.columns[c]), return_inverse=True, return_counts=True
    )
    row, stratum = np.divmod(names, 2**32)
    pieces = from_positions((len(names), matrix.shape[1]), piece, c, None)
    rectangle = np.unique(keyed(constraints.rows[row], stratum), return_inverse=True)[1]
    space = StateSpace(pieces, Constraints.of(pieces, rectangle, constraints.columns, None, ""))
    signatures, degree_class = np.unique(keyed(sums, rectangle), return_inverse=True)

    # For each degree class that is tested, the degree class of its piece in each stratum.
    tested, ends = np.unique(tests.pair_classes, return_inverse=True)
    wanted = keyed(
        tests.example_rows[tested].repeat(strata), np.tile(np.arange(strata), len(tested))
    )
    at = np.searchsorted(names, wanted).clip(max=len(names) - 1)
    by_stratum = np.where(names[at] == wanted, degree_class[at], -1).reshape(-1, strata).T

    of_pair_class, found = (
        np.full((len(tests.pair_classes), strata), -1, np.int32),
        list[Integers](),
    )
    for number, of_tested in enumerate(by_stratum):
        first, second = np.sort(of_tested[ends.reshape(-1, 2)], axis=1).T
        keys, part = np.unique(keyed(second, first)[first >= 0], return_inverse=True)
        of_pair_class[first >= 0, number] = part + sum(map(len, found))
        found.append(keys)
    pair_classes = np.column_stack(np.divmod(np.concatenate(found), 2**32)[::-1])
    return Parts(space, degree_class, pair_classes, (signatures >> 32)[pair_classes], of_pair_class)


class ConvolvingEstimator:
    """An `Estimator` for many pair classes under strata of columns."""

    def __init__(self, parts: Parts, chain: MarkovChain, runner: ChainRunner, auto: bool) -> None:
        self._parts, lengths = parts, parts.sums[:, 0] + 2
        self.always_zero: Mask = np.all(parts.of_pair_class < 0, axis=1)  # They share no stratum.
        # The blocks are those of the whole matrix, so its plan serves.
        chain = MarkovChain(parts.space, chain.plan)
        self.sampler = HistogramSampler(
            chain, parts.degree_class_of_row, parts.pair_classes, runner, auto
        )
        zeros = np.zeros_like(lengths)
        every_weight = BinEdges(np.append(0, lengths.cumsum()), expand_ranges(zeros, lengths))
        self.sampler.histograms = NullHistograms.make_empty(every_weight, zeros)

    def find_sampled(self, selected: Integers) -> Integers:
        used = np.zeros(len(self._parts.sums) + 1, bool)  # The last is for -1.
        used[self._parts.of_pair_class[selected]] = True
        return np.flatnonzero(used[:-1])

    def estimate(
        self, selected: Integers, pair_class: Integers, weights: Integers, draw_limit: int | None
    ) -> tuple[Moments, Estimates, Estimates]:
        used = self.find_sampled(selected)
        places = np.full(len(self._parts.sums) + 1, -1, np.int32)
        places[used] = np.arange(len(used))
        parts, histograms = (
            places[self._parts.of_pair_class[selected]],
            self.sampler.histograms.select(used),
        )
        by_part, edges = Moments.of(histograms), histograms.bin_edges

        def convolve(chances: Floats, effective_sizes: Floats | None = None) -> Floats:
            return _core.convolve_tails(
                edges.starts, chances, effective_sizes, parts, pair_class, weights
            )

        upper = Tail.make_upper(histograms)
        counted = _to_chances(
            upper.exceedances / upper.draws[edges.pair_class_of_edge], edges, False
        )
        found = convolve(counted, by_part.draws / by_part.autocorrelation_time)
        curves = CurveParameters(self._parts.sums[used], 0, np.ones(len(used), bool))
        tails = []
        for side, tail in enumerate((upper, upper.mirror())):
            extended, highest = (convolve(law)[side] for law in _extend(tail, edges, curves))
            tails.append(_to_estimates(found[side], found[2 + side], extended, highest))
        return _add_moments(by_part, parts), tails[0], tails[1]


def _extend(tail: Tail, edges: BinEdges, curves: CurveParameters) -> tuple[Floats, Floats]:
    """The parts' laws with this tail extended by its bound, and with it at its upper limits."""
    part = edges.pair_class_of_edge
    # The last edge is past the largest weight, and takes that weight's place.
    weights = np.minimum(edges.weights, curves.sums[part, 0])
    found, counted = tail.estimate(part, weights, curves, None), tail.find_shares(part, weights)
    extended = np.where(counted > 0, counted, found.pvalues)
    return _to_chances(extended, edges, tail.lower), _to_chances(found.highs, edges, tail.lower)


def _to_chances(tails: Floats, edges: BinEdges, lower: bool) -> Floats:
    """By edge, the chance of its weight, from the chance of at least or at most that weight."""
    tails, firsts, lasts = tails.clip(max=1), edges.starts[:-1], edges.starts[1:] - 1
    tails[lasts] = 0
    inner, outer = (lasts - 1, firsts) if lower else (firsts, lasts - 1)
    tails[inner], outwards = 1, -1 if lower else 1
    # A tail cannot rise further out, so a limit there holds for those beyond it.
    for distance in range(1, int(abs(outer - inner).max(initial=0)) + 1):
        at = (inner + outwards * distance)[abs(outer - inner) >= distance]
        tails[at] = np.minimum(tails[at], tails[at - outwards])
    chances: Floats = (tails - np.roll(tails, -outwards)).clip(0)
    return chances


def _to_estimates(
    counted: Floats, variance: Floats, extended: Floats, highest: Floats
) -> Estimates:
    """From the convolutions of the counted laws, the extended ones, and their upper limits."""
    extended = np.maximum(extended, counted).clip(_TINY, 1)
    unseen, highest = extended - counted, np.maximum(highest, extended).clip(max=1)
    errors = np.sqrt(variance + unseen * unseen)
    # As many exceedances would have this relative error. The floor is a double's own rounding.
    exceedances = (counted / np.maximum(errors, extended * 2**-52)) ** 2
    bounded = (unseen > _MOST_SHARE_UNSEEN * extended) | (exceedances < _FEWEST_EXCEEDANCES)
    lows, highs = (
        end * (counted / np.maximum(exceedances, _TINY))
        for end in compute_interval(exceedances, np.ones(1))
    )
    # The upper limits are about four standard errors up, and a bound's errors multiply.
    bound_errors = highest * (np.sqrt(np.sqrt(highest / extended)) - 1)
    lows, highs = np.where(counted > 0, lows, 0), np.minimum(highs + unseen, highest)
    return Estimates(
        pvalues=np.where(bounded, highest, extended),
        lows=lows,
        reportable_lows=lows,
        highs=np.where(bounded, highest, highs),
        errors=np.where(bounded, bound_errors, errors),
        effective_exceedances=exceedances,
        approximate=np.zeros_like(bounded),
        bounded=bounded,
        from_curve=bounded,
    )


def _add_moments(by_part: Moments, parts: NDArray[np.int32]) -> Moments:
    """A pair class is credited with the fewest draws of its parts, and their longest time."""

    def gather(values: NDArray[Any], if_absent: Any) -> NDArray[Any]:
        gathered: NDArray[Any] = np.concatenate([values, [if_absent]])[parts]
        return gathered

    return Moments(
        gather(by_part.draws, by_part.draws.max(initial=1)).min(axis=1),
        gather(by_part.autocorrelation_time, 1).max(axis=1),
        gather(by_part.means, 0).sum(axis=1),
        gather(by_part.variances, 0).sum(axis=1),
    )
