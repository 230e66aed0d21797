"""The two tails of the histograms, and the curve that bounds them beyond their draws.

Let S(k) be the chance of a weight of at least k. The bound takes a curve q(k) t^k, which is fixed
by the pair's sums but for t, and whose tail from k on is Q(k). It chooses t so that Q falls as S
does between two bin edges, the *near anchor* k0 and the *far anchor* k1. Beyond k1, S falls at
least as fast as Q. docs/backbone-method.md gives q, and proves this.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._array_types import Floats, Integers, Mask
from ..._containers.cells import keyed
from ..intervals import INTERVAL_Z, compute_poisson_limit
from .histograms import BinEdges, NullHistograms

# The far anchor is the last edge with this many effective exceedances. More would lengthen the
# extrapolation, and fewer would widen the confidence limits that it starts from.
_FAR_ANCHOR_EXCEEDANCES = 100
# In a short run it needs only this share of the draws, so that it still lies in the tail.
_FAR_ANCHOR_SHARE = 1 / 8
# The near anchor has this multiple of the far one's exceedances. A wider gap fixes the tail's slope
# more precisely, but measures it further from where it is used.
_NEAR_OVER_FAR = 10
# Standard errors for the bound's two upper confidence limits. This normal quantile makes each fail
# once in 1,000 times.
_ANCHOR_Z = 3.09


class CurveParameters(NamedTuple):
    """What fixes the shape of each pair class's bounding curve."""

    #: By pair class, its two row sums.
    sums: Integers
    #: The number of non-empty columns, or 0 for the curve that holds under constraints.
    columns: int
    #: By pair class, whether the curve is proved for it.
    holds: Mask


@dataclass(frozen=True)
class Tail:
    """One tail of some histograms. A lower tail is held as the upper tail of minus the weight."""

    lower: bool
    bin_edges: BinEdges
    #: By bin edge.
    exceedances: Integers
    edge_autocorrelation_time: Floats
    #: By pair class.
    draws: Integers
    autocorrelation_time: Floats

    @classmethod
    def make_upper(cls, histograms: NullHistograms) -> Tail:
        by_edge = histograms.exceedances, histograms.edge_autocorrelation_time
        by_class = histograms.draws, histograms.find_autocorrelation_time()
        return cls(False, histograms.bin_edges, *by_edge, *by_class)

    def mirror(self) -> Tail:
        """The lower tail. A draw is below an edge e just when its negative is at or above 1 - e."""
        starts, pair_class = self.bin_edges.starts, self.bin_edges.pair_class_of_edge
        reverse = starts[pair_class] + starts[pair_class + 1] - 1 - np.arange(len(pair_class))
        return Tail(
            lower=True,
            bin_edges=BinEdges(starts, 1 - self.bin_edges.weights[reverse]),
            exceedances=self.draws[pair_class] - self.exceedances[reverse],
            edge_autocorrelation_time=self.edge_autocorrelation_time[reverse],
            draws=self.draws,
            autocorrelation_time=self.autocorrelation_time,
        )

    def find_edges(self, pair_class: Integers, weights: Integers) -> Integers:
        """The index of the bin edge at each of these weights."""
        keys = keyed(self.bin_edges.pair_class_of_edge, self.bin_edges.weights)
        return np.searchsorted(keys, keyed(pair_class, -weights if self.lower else weights))

    def _choose_anchors(self) -> tuple[Integers, Integers]:
        """The indices of the bin edges that are each pair class's near and far anchor."""
        edges, pair_class = self.bin_edges, self.bin_edges.pair_class_of_edge
        needed = np.minimum(
            _FAR_ANCHOR_EXCEEDANCES * self.autocorrelation_time, _FAR_ANCHOR_SHARE * self.draws
        )
        far = edges.find_last(self.exceedances >= needed[pair_class])
        # An edge that most draws reach is not in the tail, so take the next. Where most pairs share
        # nothing, this puts the far anchor at a weight of 1.
        far += 2 * self.exceedances[far] > self.draws
        more = np.minimum(_NEAR_OVER_FAR * self.exceedances[far], self.draws)
        near = edges.find_last(self.exceedances >= more[pair_class])
        return np.minimum(near, far - 1), far

    def compute_bounds(
        self, pair_class: Integers, weights: Integers, curves: CurveParameters
    ) -> Floats:
        """Upper bounds on the tail at these weights, or 1 where none holds.

        The two rows are the bound, and the most that another seed's bound might be.
        """
        bounds, at = np.ones((2, len(weights))), self.find_edges(pair_class, weights)
        near, far = self._choose_anchors()
        beyond = np.flatnonzero(curves.holds[pair_class] & (at > far[pair_class]))
        used, curve_of = np.unique(pair_class[beyond], return_inverse=True)
        near, far, edges = near[used], far[used], self.bin_edges.weights
        table = np.column_stack([curves.sums[used], edges[near], edges[far]])
        time = self.edge_autocorrelation_time[far]

        for row, shift in zip(bounds, (0, INTERVAL_Z), strict=True):
            # Upper confidence limits for S(k1) and for S(k1) / S(k0).
            limit = time * compute_poisson_limit(
                self.exceedances[far] / time + 1, _ANCHOR_Z + shift
            )
            far_tail, far_over_near = limit / self.draws[used], limit / self.exceedances[near]
            fall = _core.extrapolate_tails(  # Q(k) / Q(k1).
                table, far_over_near, curves.columns, self.lower, curve_of, edges[at[beyond]]
            )
            row[beyond] = np.where(far_over_near[curve_of] < 1, far_tail[curve_of] * fall, 1)
        return bounds
