"""Are the p-values that are too small to count near the truth, and are the bounds above it?"""

import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import pyfastball as pf
from pyfastball._backbone.distinct_tests import DistinctTests
from pyfastball._backbone.pooled import formula
from pyfastball._backbone.stopping import FEWEST_EXCEEDANCES
from pyfastball._containers import unpack
from pyfastball._mixing.space import StateSpace

from . import far_tail_cases, pages
from .far_tail_cases import Case

#: The fewest trials that a default run gives to a far p-value, and so the formula's weakest check.
TRIALS = 4096
SMALLEST, LARGEST = 1e-12, 0.01
#: A sampled truth is used only if its relative standard error is under this.
MOST_ERROR = 0.1


def _list_truths(case: Case) -> pd.DataFrame:
    """Every weight of every pair whose p-value is in the range, in either tail."""
    lines = []
    for (i, j), law in case.laws.items():
        for weight in np.flatnonzero(law.batches.all(axis=0)).tolist():
            for tail in ("upper", "lower"):
                p, error = getattr(law, tail)(weight)
                if SMALLEST <= p <= LARGEST and error < MOST_ERROR * p:
                    lines.append((i, j, weight, tail, p, error))
    return pd.DataFrame(lines, columns=["i", "j", "weight", "tail", "truth", "truth_error"])


def report(table: Any, asked: pd.DataFrame, seed: int = 1, **options: Any) -> pd.DataFrame:
    """Adds what `fdsm` would report if rows ``i`` and ``j`` shared ``weight`` columns."""
    find, places = DistinctTests.find, []

    def with_those_weights(*arguments: Any) -> DistinctTests:
        tests = find(*arguments)
        assert tests is not None
        numbers = {tuple(ends): number for number, ends in enumerate(tests.pair_classes.tolist())}
        ends = np.sort(tests.degree_class_of_row[asked[["i", "j"]]], axis=1).tolist()
        keys = np.column_stack([[numbers[tuple(each)] for each in ends], asked["weight"]])
        keys, place = np.unique(keys, axis=0, return_inverse=True)
        places.append(place.ravel())
        return replace(
            tests,
            pair_class_sizes=np.bincount(keys[:, 0], minlength=len(numbers)),
            pair_class_of_test=keys[:, 0],
            weights=keys[:, 1],
            multiplicity=np.ones(len(keys), np.int64),
        )

    among = np.unique(asked[["i", "j"]])
    with mock.patch.object(DistinctTests, "find", with_those_weights), warnings.catch_warnings():
        warnings.simplefilter("ignore", pf.PyfastballWarning)
        result = pf.fdsm(
            table, among=among, missing_as_zero=True, trials=TRIALS, rng=seed, **options
        )._table
    tails = zip(result.upper._fields, result.upper, result.lower, strict=True)
    is_upper, (at,) = asked["tail"] == "upper", places
    return asked.assign(**{name: np.where(is_upper, up[at], low[at]) for name, up, low in tails})


def compare(cases: Iterable[Case], seed: int = 1) -> pd.DataFrame:
    """A line for each p-value that had too few exceedances to be counted."""
    truths = ((case, _list_truths(case)) for case in cases)
    found = pd.concat(
        report(case.table, asked, seed, **case.options).assign(case=number)
        for number, (case, asked) in enumerate(truths)
        if len(asked)
    )
    rare = found[found["effective_exceedances"] < FEWEST_EXCEEDANCES]
    return rare.assign(ratio=rare["pvalues"] / rare["truth"])


def ignoring_column_sums() -> AbstractContextManager[Any]:
    """Gives the formula a table with the same row sums, whose columns are all equally full."""
    make = formula.Formula.__init__

    def on_level_columns(self: formula.Formula, space: StateSpace, threads: int) -> None:
        shape, sums = space.matrix.shape, space.matrix.row_sums()
        level = np.zeros(shape, bool)
        level[np.arange(shape[0]).repeat(sums), np.arange(sums.sum()) % shape[1]] = True
        make(self, StateSpace(unpack(level)[0]), threads)

    return mock.patch.object(formula.Formula, "__init__", on_level_columns)


def _within(found: pd.DataFrame, factor: float) -> Any:
    """For the approximate p-values. One that is 0 or NaN is not within any factor."""
    return found["ratio"][found["approximate"]].between(1 / factor, factor)


def count_low_bounds(found: pd.DataFrame) -> int:
    """The bounds below the truth by more than three standard errors of the two together."""
    bounds = found[found["bounded"]]
    noise = np.hypot(bounds["errors"], bounds["truth_error"])
    return int((~(bounds["pvalues"] >= bounds["truth"] - 3 * noise)).sum())


def real_on_target(found: pd.DataFrame) -> bool:
    trusted = found["approximate"].mean() >= 0.95
    return bool(trusted and _within(found, 1.5).all() and not count_low_bounds(found))


def others_on_target(found: pd.DataFrame) -> bool:
    ratios = found["ratio"][found["approximate"]]
    seldom_low = (ratios < 0.25).mean() <= 0.001 and (ratios >= 0.1).all()
    return bool(_within(found, 2).mean() >= 0.95 and seldom_low and not count_low_bounds(found))


def describe(name: str, found: pd.DataFrame) -> tuple[str, ...]:
    ratios = found["ratio"][found["approximate"]]
    figures = ["", ""]
    if len(ratios):
        factor = np.maximum(ratios, 1 / ratios).quantile(0.95)
        figures = [f"{factor:.2f}", f"{ratios.min():.2f} to {ratios.max():.2f}"]
    bounds = f"{count_low_bounds(found)} of {found['bounded'].sum():,}"
    return name, f"{len(found):,}", f"{found['approximate'].mean():.0%}", *figures, bounds


def table() -> pages.Study:
    cases = {name: list(make()) for name, make in far_tail_cases.REAL.items()}
    real = {name: compare(each) for name, each in cases.items() if each}
    others = {name: compare(far_tail_cases.others(name)) for name in far_tail_cases.OTHERS}
    together = pd.concat(others.values())
    held = others_on_target(together) and (not real or real_on_target(pd.concat(real.values())))
    found = real | others | {"all but the large real matrices": together}
    header = ["tables", "p-values", "trusted", "95% within a factor of", "over the truth"]
    return [*header, "bounds too low"], [describe(*each) for each in found.items()], held
