"""Large tables in which strata or fixed cells set small parts aside."""

from collections.abc import Iterator
from itertools import cycle, permutations
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .matrices import Cells

Positions = NDArray[np.intp]
Options = dict[str, Any]

#: What sets a part aside. One "between" has the rows of one community and the columns of another.
#: Any other has columns of its own: a "stratum", or a panel that is fixed in all other rows. Its
#: rows are then fixed in all other columns if it is "cut off", and free there if it is "joined".
Setting = Literal["between", "stratum", "cut off", "joined"]


def _halves(rows: int, columns: int) -> Cells:
    """The first half of the rows hold the first half of the columns, and the rest the rest."""
    return np.equal.outer(2 * np.arange(rows) < rows, 2 * np.arange(columns) < columns)


def _runs(*ends: tuple[int, int]) -> Cells:
    first, end = np.array(ends).T[:, :, None]
    columns = np.arange(end.max())
    return np.asarray((first <= columns) & (columns < end))


#: Each starts with its statistic as high as it can be.
STARTS = {
    "4 x 8": _halves(4, 8),
    "12 x 30": _halves(12, 30),
    "3 x 12": _halves(3, 12),
    "8 x 4": _halves(8, 4),
    "links": _runs((0, 2), (1, 3), *((column, column + 1) for column in range(2, 10))),
    "uneven": _runs((0, 4), (0, 5), (4, 10), (7, 10), (9, 10)),
    "6 x 6": _halves(6, 6),
    "panel": _halves(24, 2),
    "2 x 2": _halves(2, 2),
}
#: In these the statistic is the columns that the first two rows share. In the others it is the 1s
#: still in place.
BY_SHARED_COLUMNS = {"4 x 8", "3 x 12", "uneven"}


class Part(NamedTuple):
    name: str
    setting: Setting
    rows: Positions
    columns: Positions


def statistic(name: str, samples: Cells) -> NDArray[np.intp]:
    """From a part's own cells, with the samples along the first axis."""
    if name in BY_SHARED_COLUMNS:
        return np.asarray((samples[:, 0] & samples[:, 1]).sum(axis=1))
    return np.asarray((samples & STARTS[name]).sum(axis=(1, 2)))


class Table(NamedTuple):
    cells: Cells
    strata: Positions
    column_strata: Positions
    fixed: Cells
    parts: list[Part]


class Recipe(NamedTuple):
    shape: tuple[int, int]
    fill: float
    settings: tuple[Setting, ...]  # The parts take these in turn.
    communities: int = 1  # Each is a stratum of rows and one of columns.
    uneven: bool = False
    scattered: float = 0  # The share of the other cells that are fixed.
    parts: tuple[str, ...] = tuple(STARTS)

    @property
    def masked(self) -> bool:
        return bool({"cut off", "joined"} & set(self.settings))


def _placed(recipe: Recipe, rng: np.random.Generator) -> tuple[Positions, Positions, list[Part]]:
    """The strata of the rows and of the columns, and the parts. No two parts have a row in common.

    Each part that is between communities needs a block to itself, and is left out if none is left.
    """
    count = recipe.communities
    strata, column_strata = (np.arange(length) * count // length for length in recipe.shape)
    spare_rows = [rng.permutation(np.flatnonzero(strata == each)) for each in range(count)]
    spare_columns = rng.permutation(recipe.shape[1])
    blocks: Iterator[tuple[int, ...]] = permutations(range(count), 2)
    parts = []
    for number, (name, setting) in enumerate(zip(recipe.parts, cycle(recipe.settings))):
        height, width = STARTS[name].shape
        if setting == "between":
            if (block := next(blocks, None)) is None:
                continue
            own, other = block
            columns = spare_columns[column_strata[spare_columns] == other][:width]
        else:
            own, columns = number % count, spare_columns[:width]
            column_strata[columns] = count + number if setting == "stratum" else own
        spare_columns = spare_columns[~np.isin(spare_columns, columns)]
        rows, spare_rows[own] = np.split(spare_rows[own], [height])
        parts.append(Part(name, setting, rows, columns))
    return strata, column_strata, parts


def main_columns(table: Table, row: int) -> Positions:
    """Those of the row's community, less the panels."""
    main = table.column_strata == table.strata[row]
    for part in table.parts:
        main[part.columns] &= part.setting == "between"
    return np.flatnonzero(main)


def build(recipe: Recipe) -> Table:
    rng = np.random.default_rng(recipe.shape)
    cells, fixed = np.zeros((2, *recipe.shape), bool)
    strata, column_strata, parts = _placed(recipe, rng)
    table = Table(cells, strata, column_strata, fixed, parts)
    row_weights, column_weights = (
        rng.lognormal(-0.5, 1, length) if recipe.uneven else np.ones(length)
        for length in recipe.shape
    )
    for row, weight in enumerate(row_weights):
        main = main_columns(table, row)
        odds = recipe.fill / (1 - recipe.fill) * weight * column_weights[main]
        cells[row, main] = rng.random(len(main)) < odds / (1 + odds)
        fixed[row, main] = rng.random(len(main)) < recipe.scattered
    for part in parts:
        own = np.ix_(part.rows, part.columns)
        cells[own] = STARTS[part.name]
        if part.setting in ("cut off", "joined"):
            fixed[:, part.columns] = True
            fixed[own] = False
    for part in parts:
        if part.setting == "cut off":
            fixed[np.ix_(part.rows, main_columns(table, part.rows[0]))] = True
        elif part.setting == "joined":
            _make_interchangeable(table, part, recipe.fill, rng)
    return table


def _make_interchangeable(table: Table, part: Part, fill: float, rng: np.random.Generator) -> None:
    """Gives the part's rows the same fixed cells, the same values in them, and equal sums."""
    main = main_columns(table, part.rows[0])
    free = main[~table.fixed[part.rows[0], main]]
    for each in table.cells, table.fixed:
        each[np.ix_(part.rows, main)] = each[part.rows[0], main]
    sums = STARTS[part.name].sum(axis=1)
    for row, ones in zip(part.rows, round(fill * len(free)) + sums.max() - sums, strict=True):
        table.cells[row, free] = rng.permutation(len(free)) < ones


# In the next three, four rows alone can hold eight columns, two rows to a column, and rows 0 and 1
# have the same four. Each returns the matrix, its constraints, and the columns in which to count.
ISLAND = STARTS["4 x 8"]
Island = tuple[Cells, Options, Cells]


def island_stratum(rows: int = 400, columns: int = 8000, fill: float = 0.005) -> Island:
    """Rows 0 and 1 share 4/3 on average, and all four with a chance of 70/44,730."""
    matrix = np.zeros((rows, columns + 8), bool)
    matrix[:, :columns] = np.random.default_rng(0).random((rows, columns)) < fill
    matrix[:4, columns:] = ISLAND
    island = np.arange(columns + 8) >= columns
    return matrix, {"column_strata": island}, island


def island_masked(rows: int = 400, columns: int = 8000, fill: float = 0.005) -> Island:
    """The same island, made by fixed cells. The mean would be 4/3 if its rows had equal sums."""
    matrix, _, island = island_stratum(rows, columns, fill)
    return matrix, {"fixed": (np.arange(rows) >= 4)[:, None] & island}, island


def island_between(side: int = 100, fill: float = 0.1) -> Island:
    """Two groups of rows and of columns, which only the island joins. The mean is 4/3."""
    rng, second = np.random.default_rng(0), np.arange(2 * side) >= side
    matrix = (rng.random((2 * side, 2 * side)) < fill) & (second[:, None] == second)
    matrix[:4, side : side + 8] = ISLAND
    return matrix, {"strata": second, "column_strata": second}, second


def island_without_plateau() -> Island:
    """A part that trades between random rows of the whole table hardly ever move."""
    return island_stratum(1000, 20_000, 0.02)


def two_communities(
    side: int = 100, within: float = 0.1, between: float = 0.003
) -> tuple[Cells, Options]:
    """Of the 1s between the groups, about 2.7 stay in place on average."""
    second = np.arange(2 * side) >= side
    chances = np.where(second[:, None] == second, within, between)
    matrix = np.random.default_rng(0).random(chances.shape) < chances
    return matrix, {"strata": second, "column_strata": second}
