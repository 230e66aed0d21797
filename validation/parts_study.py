"""Under strata and fixed cells, does the default plan mix a small part of a large table?

No truth here comes from sampling under constraints. It comes from counting, from symmetry, or from
uniform trades on one block alone.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, stats

import pyfastball as pf

from . import exact, pages, parts_tables
from .matrices import Cells
from .parts_tables import (
    BY_SHARED_COLUMNS,
    STARTS,
    Options,
    Part,
    Recipe,
    Setting,
    Table,
    statistic,
)

TOLERANCE = 0.25  # In standard deviations of one mixed sample.
SAMPLES = 400  # So a bias has a standard error of 0.05.
#: Those of `fdsm` are correlated, and the more so where it pools them, as under strata alone.
TRIALS, MASKED_TRIALS = 30_000, 6000


class Case(NamedTuple):
    recipe: Recipe
    transposed: bool = False
    with_fdsm: bool = False

    @property
    def constraint(self) -> str:
        recipe, kinds = self.recipe, []
        if recipe.communities > 1:
            kinds.append("both strata")
        elif "stratum" in recipe.settings:
            kinds.append("row strata" if self.transposed else "column strata")
        if recipe.masked:
            masks = [each for each in ("cut off", "joined") if each in recipe.settings]
            kinds.append(f"mask ({', '.join(masks + ['scattered'] * bool(recipe.scattered))})")
        return ", ".join(kinds)

    @property
    def size(self) -> str:
        rows, columns = self.recipe.shape[:: -1 if self.transposed else 1]
        return (
            f"{rows:,} x {columns:,}, {100 * self.recipe.fill:g}%{', uneven' * self.recipe.uneven}"
        )


def _either_way(recipe: Recipe, with_fdsm: bool = False) -> list[Case]:
    return [Case(recipe, with_fdsm=with_fdsm), Case(recipe, transposed=True)]


#: Many parts together may be enough to hold up the search for a plan, so some tables have few.
FEW, TINY = ("4 x 8", "3 x 12"), ("2 x 2", "3 x 12")
MIXED: tuple[Setting, ...] = "between", "joined", "stratum", "cut off"
CASES = {
    f"{case.constraint}, {case.size}": case
    for case in [
        *_either_way(Recipe((200, 400), 0.05, ("stratum",), uneven=True), with_fdsm=True),
        *_either_way(Recipe((400, 8000), 0.005, ("stratum",), parts=FEW)),
        Case(Recipe((1000, 20_000), 0.004, ("stratum",), parts=TINY)),
        Case(Recipe((200, 200), 0.1, ("between",), communities=2, parts=FEW), with_fdsm=True),
        *_either_way(Recipe((600, 1200), 0.25, ("between",), communities=4, uneven=True)),
        *_either_way(Recipe((200, 1000), 0.02, ("cut off", "joined")), with_fdsm=True),
        *_either_way(Recipe((600, 6000), 0.005, ("joined",), parts=FEW)),
        Case(Recipe((1000, 20_000), 0.002, ("joined",), parts=("3 x 12",)), transposed=True),
        *_either_way(Recipe((300, 600), 0.25, ("joined", "cut off"), scattered=0.05)),
        *_either_way(Recipe((400, 4000), 0.02, MIXED[1:3], uneven=True, parts=TINY)),
        *_either_way(Recipe((300, 900), 0.1, MIXED, communities=3), with_fdsm=True),
    ]
}


class Truth(NamedTuple):
    mean: float
    sd: float

    def bias(self, mean: float) -> float:
        return float(abs(mean - self.mean) / self.sd)


def alone(block: Cells, count: int) -> Cells:
    """Samples of a block without constraints, each from 30 uniform trades for each row."""
    return np.array(list(pf.sample(block, count, trades=30 * len(block), rng=0)))


@cache
def block_truth(name: str) -> Truth:
    """For a part that keeps its own row and column sums."""
    if name in BY_SHARED_COLUMNS:
        law = exact.pair_laws(STARTS[name]).iloc[0]
        return Truth(law["expected"], law["sd"])
    values = statistic(name, alone(STARTS[name], 10_000))
    return Truth(float(values.mean()), float(values.std()))


def symmetric_truth(name: str) -> Truth:
    """For a part whose rows are interchangeable, so that a column's 1s fall on any of them alike.

    The mean is exact. The sd takes the columns as independent, as they nearly are in long rows.
    """
    height, sums = len(STARTS[name]), STARTS[name].sum(axis=0)
    if name in BY_SHARED_COLUMNS:
        laws = stats.bernoulli(sums * (sums - 1) / (height * (height - 1)))
    else:
        laws = stats.hypergeom(height, sums, sums)
    with np.errstate(all="ignore"):  # SciPy works out higher moments too, which may not exist.
        return Truth(float(laws.mean().sum()), float(laws.var().sum() ** 0.5))


def truth(part: Part) -> Truth:
    return (symmetric_truth if part.setting == "joined" else block_truth)(part.name)


def weight_truth(table: Table, part: Part) -> Truth:
    """For all that the part's first two rows share, within it and in the main columns.

    The main block is sampled alone, so it must have no scattered fixed cells. That is not quite
    exact for a joined part, whose rows' sums there vary a little about what they are now.
    """
    pair, main = part.rows[:2], parts_tables.main_columns(table, part.rows[0])
    if part.setting == "cut off":
        shared = np.array([table.cells[np.ix_(pair, main)].all(axis=0).sum()])
    else:
        free = (table.strata == table.strata[pair[0]]) & ~table.fixed[:, main].all(axis=1)
        block = table.cells[np.ix_(np.flatnonzero(free), main)]
        places = np.cumsum(free)[pair] - 1
        samples = pf.sample(block, 2000, trades=20 * len(block), rng=0)
        shared = np.array([each[places].all(axis=0).sum() for each in samples])
    own = truth(part)
    return Truth(own.mean + shared.mean(), np.hypot(own.sd, shared.std()))


def arguments(table: Table, transposed: bool = False) -> tuple[Any, Options]:
    """The sparse matrix and its constraints, as a user would pass them."""
    cells, fixed = (
        sparse.csr_array(each.T if transposed else each) for each in (table.cells, table.fixed)
    )
    sides = [table.strata, table.column_strata][:: -1 if transposed else 1]
    options: Options = {"fixed": fixed} if fixed.nnz else {}
    for name, groups in zip(("strata", "column_strata"), sides, strict=True):
        if groups.any():
            options[name] = groups
    return cells, options


#: Takes a table and whether to transpose it. Returns `SAMPLES` samples of each part's cells.
Sampler = Callable[[Table, bool], list[Cells]]


def planned(table: Table, transposed: bool, **more: Any) -> list[Cells]:
    cells, options = arguments(table, transposed)
    grids = [np.meshgrid(part.rows, part.columns, indexing="ij") for part in table.parts]
    places = tuple(np.hstack([np.reshape(grid, (2, -1)) for grid in grids]))
    places = places[::-1] if transposed else places
    samples = pf.sample(cells, SAMPLES, rng=1, **options, **more)
    read = np.array([np.ravel(each[places]) for each in samples], bool)
    pieces = np.split(read, np.cumsum([rows.size for rows, _ in grids])[:-1], axis=1)
    return [piece.reshape(-1, *grid[0].shape) for piece, grid in zip(pieces, grids, strict=True)]


def one_partner(table: Table, transposed: bool, turns: int = 10) -> list[Cells]:
    """A sampler that is biased on purpose. It knows strata, and no fixed cells.

    Along the shorter side, each row in turn draws one partner by its whole sum, and deals every
    stratum with it. No other row has a 1 in a part's block, so only trades between two of the
    part's own rows can change it, and only those are made.
    """
    rng, sums, found = np.random.default_rng(1), table.cells.sum(axis=1), []
    for part in table.parts:
        samples = np.repeat(STARTS[part.name][None], SAMPLES, axis=0)
        weights = sums * (table.strata == table.strata[part.rows[0]])
        for i in np.concatenate([rng.permutation(len(part.rows)) for _ in range(turns)]):
            others = weights * (np.arange(len(sums)) != part.rows[i])
            partners = rng.choice(len(sums), SAMPLES, p=others / others.sum())
            met, j = np.nonzero(partners[:, None] == part.rows)
            samples[met, i], samples[met, j] = _traded(samples[met, i], samples[met, j], rng)
        found.append(samples)
    return found


def _traded(first: Cells, second: Cells, rng: np.random.Generator) -> tuple[Cells, Cells]:
    contested, both = first ^ second, first & second
    rank = np.where(contested, rng.random(contested.shape), np.inf).argsort().argsort()
    won = rank < (first & contested).sum(axis=1, keepdims=True)
    return both | won, both | (contested & ~won)


def biases(table: Table, samples: list[Cells]) -> dict[str, float]:
    return {
        f"{part.name}, {part.setting}": truth(part).bias(statistic(part.name, each).mean())
        for part, each in zip(table.parts, samples, strict=True)
    }


def fdsm_biases(table: Table) -> dict[str, float]:
    """Of ``expected``, for the first two rows of each part that is judged by what they share."""
    (cells, options), found = arguments(table), {}
    parts = [part for part in table.parts if part.name in BY_SHARED_COLUMNS]
    among = np.concatenate([part.rows for part in parts])
    trials = MASKED_TRIALS if "fixed" in options else TRIALS
    result = pf.fdsm(cells, among=among, missing_as_zero=True, trials=trials, rng=1, **options)
    edges = result.edges(all_pairs=True, effects=True)
    for part in parts:
        (expected,) = edges["expected"][edges[["source", "target"]].isin(part.rows[:2]).all(axis=1)]
        found[f"{part.name}, {part.setting}"] = weight_truth(table, part).bias(expected)
    return found


class Outcome(NamedTuple):
    case: Case
    biases: dict[str, float]
    fdsm_biases: dict[str, float]
    warned: list[str]

    @property
    def on_target(self) -> bool:
        """Under a mask, the library may warn that it cannot vouch for a plan."""
        found = [*self.biases.values(), *self.fdsm_biases.values()]
        quiet_enough = self.case.recipe.masked or not self.warned
        return quiet_enough and all(bias <= TOLERANCE for bias in found)


def study(case: Case, sampler: Sampler = planned) -> Outcome:
    built = parts_tables.build(case.recipe)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = biases(built, sampler(built, case.transposed))
        by_fdsm = fdsm_biases(built) if case.with_fdsm and sampler is planned else {}
    return Outcome(case, found, by_fdsm, sorted({each.category.__name__ for each in caught}))


def table() -> pages.Study:
    def worst(found: dict[str, float]) -> str:
        return f"{np.max(list(found.values())):.2f}" if found else ""

    rows, held = [], True
    for case in CASES.values():
        found = study(case)
        biased = {} if case.recipe.masked else study(case, one_partner).biases
        shown = worst(found.biases), worst(found.fdsm_biases), ", ".join(found.warned) or "none"
        rows.append((case.constraint, case.size, str(len(found.biases)), *shown))
        held &= found.on_target and (not biased or max(biased.values()) > TOLERANCE)
    return ["constraint", "table", "parts", "bias", "`fdsm`", "warnings"], rows, held
