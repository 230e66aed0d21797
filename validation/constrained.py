"""Under strata and fixed cells, is every matrix that fits reached, and equally often?"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import pyfastball as pf
from pyfastball.r._session import call

from . import exact, matrices
from .distributions import Pvalues
from .matrices import Cells


class Case(NamedTuple):
    table: Cells
    strata: NDArray[Any] | None = None
    column_strata: NDArray[Any] | None = None
    fixed: Cells | None = None

    @property
    def options(self) -> dict[str, Any]:
        return dict(list(self._asdict().items())[1:])

    def space(self) -> list[Cells]:
        """Every matrix that fits."""

        def sums(cells: Cells) -> list[Any]:
            sides = (cells, self.strata), (cells.T, self.column_strata)
            return [
                lines[groups == group].sum(axis=0).tolist()
                for lines, groups in sides
                if groups is not None
                for group in np.unique(groups)
            ]

        every = exact.every_matrix(self.table.astype(int), self.fixed)
        return [each.astype(bool) for each in every if sums(each) == sums(self.table)]


#: Takes a case, a count and a seed.
Sampler = Callable[[Case, int, int], Any]


def drawn(count: int) -> Iterator[Case]:
    """Random small cases with 2 to 60 matrices, under each mix of the three constraints."""
    rng, made = np.random.default_rng(0), 0
    while made < count:
        shape, mix = rng.integers(3, 6, 2).tolist(), made % 7 + 1
        case = Case(
            rng.random(shape) < 0.5,
            rng.integers(2, size=shape[0]) if mix & 1 else None,
            rng.integers(2, size=shape[1]) if mix & 2 else None,
            rng.random(shape) < 0.25 if mix & 4 else None,
        )
        if 2 <= len(case.space()) <= 60:
            made += 1
            yield case


def cases() -> dict[str, Case]:
    cycles = {n: np.roll(np.eye(n, dtype=bool), 1, axis=1) for n in (3, 4)}
    rings = {n: matrices.ring(n) for n in (4, 7)}
    # Two columns are free in two of eight rows.
    tall, barred = np.zeros((2, 8, 4), bool)
    tall[range(8), [0, 1, 2, 2, 2, 2, 2, 3]] = tall[1, 3] = barred[2:, :2] = True
    return {
        **{f"diagonal {n}": Case(each, fixed=np.eye(n, dtype=bool)) for n, each in cycles.items()},
        **{f"ring {n}": Case(table, fixed=fixed) for n, (table, fixed) in rings.items()},
        **{f"random {number}": case for number, case in enumerate(drawn(42))},
        "narrow columns": Case(tall, fixed=barred),
        "narrow rows": Case(tall.T, fixed=barred.T),
    }


def planned(case: Case, count: int, seed: int) -> Any:
    return pf.sample(case.table, count, rng=seed, **case.options)


def by_number(case: Case, count: int, seed: int) -> Any:
    return pf.sample(case.table, count, trades=3000, rng=seed, **case.options)


def without_loops(case: Case, count: int, seed: int) -> Any:
    """Deliberately biased: trades alone, which leave fixed cells out of the contest."""
    rng = np.random.default_rng(seed)
    samples, height = np.repeat(case.table[None], count, axis=0), len(case.table)
    free = np.ones_like(case.table) if case.fixed is None else ~case.fixed
    for _ in range(100):
        i, j = rng.choice(height, 2, replace=False)
        contested = (samples[:, i] ^ samples[:, j]) & free[i] & free[j]
        rank = np.where(contested, rng.random(contested.shape), np.inf).argsort().argsort()
        moved = contested & (samples[:, i] != (rank < (samples[:, i] & contested).sum(1)[:, None]))
        samples[:, i] ^= moved
        samples[:, j] ^= moved
    return samples


def _counts(space: list[Cells], samples: Any) -> NDArray[np.intp]:
    """A sample that breaks a constraint raises KeyError."""
    numbers = {each.tobytes(): number for number, each in enumerate(space)}
    return np.bincount([numbers[each.tobytes()] for each in samples], minlength=len(space))


def uniformity(sampler: Sampler, each: int = 100, only: str = "") -> Pvalues:
    """With so many samples for each matrix that fits."""
    found = {}
    for seed, (name, case) in enumerate(cases().items()):
        if name.startswith(only):
            space = case.space()
            counts = _counts(space, sampler(case, each * len(space), seed))
            found[name] = float(stats.chisquare(counts).pvalue)
    return found


def permatswap(table: Cells, strata: NDArray[Any], count: int, thin: int) -> Cells:
    """vegan's unbiased trial swaps. It needs whole numbers for the groups."""
    cells = call(
        """function(M, strata, count, thin) {
          set.seed(1, kind = "Mersenne-Twister")
          made <- vegan::permatswap(M + 0L, "tswap", strata = as.integer(strata), mtype = "prab",
                                    times = count, burnin = 0, thin = thin)
          as.logical(unlist(lapply(made$perm, t)))
        }""",
        table,
        strata + 1,
        count,
        thin,
    )
    return np.asarray(cells, bool).reshape(count, *table.shape)


def against_vegan(count: int = 3000) -> Pvalues:
    found = {}
    for seed, strata in enumerate([np.array([0, 1, 0, 1, 1]), np.array([1, 1, 0, 0, 1])]):
        rows = ["1100", "0110", "0011", "1001", "1000"]
        case = Case(np.array([[cell == "1" for cell in row] for row in rows]), strata)
        both = planned(case, count, seed), permatswap(case.table, strata, count, 300)
        counts = [_counts(case.space(), samples) for samples in both]
        found[str(strata)] = float(stats.chi2_contingency(counts).pvalue)
    return found
