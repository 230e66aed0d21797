"""Masks that close into a circle, where symmetry gives the truth."""

from typing import Any, NamedTuple

import numpy as np

import pyfastball as pf
from pyfastball._array_types import Floats

from . import constrained, pages
from .matrices import Cells

TOLERANCE = 0.25  # In standard deviations of one mixed sample.
SAMPLES = 400


class Circle(NamedTuple):
    """As many species begin their seasons in each week, and each is seen in as many weeks."""

    weeks: int
    season: int
    ones: int
    species_a_week: int
    #: Species that are free all year, and weeks that are free for all. They make a way across.
    residents: int = 0
    common_weeks: int = 0

    def build(self) -> tuple[Cells, Cells, Floats]:
        """The table, its fixed cells, and each cell's offset from the middle of its season."""
        starts = np.arange(self.weeks).repeat(self.species_a_week)
        since = (np.arange(self.weeks) - starts[:, None]) % self.weeks
        offsets = np.where(since < self.season, since - (self.season - 1) / 2, 0)
        more = (0, self.residents), (0, self.common_weeks)
        table, fixed = np.pad(since < self.ones, more), np.pad(since >= self.season, more)
        # These come in pairs that split the other side, so that its sums stay equal.
        alternate = np.add.outer(*map(np.arange, table.shape)) % 2 == 0
        table[len(starts) :, : self.weeks] = alternate[len(starts) :, : self.weeks]
        table[: len(starts), self.weeks :] = alternate[: len(starts), self.weeks :]
        return table, fixed, np.pad(offsets, more)


CIRCLES = [
    Circle(12, 4, 2, 8),
    Circle(12, 6, 2, 1),
    Circle(24, 6, 3, 4),
    Circle(36, 4, 1, 3),
    Circle(52, 6, 3, 3),
    Circle(52, 26, 9, 2),
    Circle(100, 3, 1, 1),
    Circle(200, 6, 3, 3),
    Circle(200, 40, 30, 1),
    Circle(52, 6, 3, 3, residents=2),
    Circle(52, 6, 3, 3, common_weeks=2),
    Circle(200, 8, 4, 3, common_weeks=2),
]


def bias(circle: Circle, transposed: bool = False, sampler: Any = constrained.planned) -> float:
    table, fixed, offsets = circle.build()
    if transposed:
        table, fixed, offsets = table.T, fixed.T, offsets.T
    samples = sampler(constrained.Case(table, fixed=fixed), SAMPLES, 1)
    totals = np.array([offsets[each].sum() for each in samples])
    return float(abs(totals.mean()) / max(totals.std(), 1e-9))


def fdsm_bias(circle: Circle) -> float:
    """Two markers are free in the first and in the second half of the first species' season. By
    symmetry it shares as much with the one as with the other."""
    table, fixed, offsets = circle.build()
    halves = np.array([offsets[0] < 0, offsets[0] > 0])
    table, fixed = np.vstack([table, halves]), np.vstack([fixed, np.ones_like(halves)])
    among = [0, len(table) - 2, len(table) - 1]
    result = pf.fdsm(table, fixed=fixed, among=among, missing_as_zero=True, trials=20_000, rng=1)
    early, late, _ = result.edges(all_pairs=True, effects=True).itertuples()
    return float(abs(early.expected - late.expected) / 2 / early.sd)


def table() -> pages.Study:
    rows, held = [], True
    for circle in CIRCLES:
        found = bias(circle), bias(circle, transposed=True), fdsm_bias(circle)
        has_way_across = circle.residents or circle.common_weeks
        name = f"{circle.weeks} weeks, {circle.weeks * circle.species_a_week} species"
        name += f", {circle.residents} all year" * bool(circle.residents)
        name += f", {circle.common_weeks} weeks for all" * bool(circle.common_weeks)
        shown = (f"{each:.2f}" for each in found)
        rows.append((name, f"{circle.ones} of {circle.season}", *shown))
        held &= max(found) <= TOLERANCE
        if not has_way_across and circle.weeks <= 24:
            held &= bias(circle, sampler=constrained.without_loops) > TOLERANCE
    return ["circle", "weeks seen", "as rows", "as columns", "`fdsm`"], rows, held
