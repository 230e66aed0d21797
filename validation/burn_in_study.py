"""Is the default plan long enough on hard tables, and would a third of it be too short?

The truth is a sample from chains four times as long, whose rows and columns of equal sums are then
permuted at random. That changes no mixed sample's law, and exposes a part that has not yet moved.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, stats

import pyfastball as pf
from pyfastball._array_types import Floats
from pyfastball._null_model import NullModel

from . import hard_families, matrices, pages
from .nested_study import searched_plan

TOLERANCE = 0.25  # In standard deviations of one mixed sample.
FAR = 4
#: Modelled nanoseconds for the samples of one length, within the two limits on their number.
_BUDGET, _FEWEST, _MOST = 4e8, 100, 500
#: A table is passed over if one sample takes more modelled nanoseconds than this.
_SLOWEST = 1e7
#: Among so many measures, some seem biased by chance. They are taken again, with so many times the
#: samples.
_MORE_TO_CONFIRM = 6
#: Samples of the largest table. They take a quarter of an hour, so a second try has no more.
_OF_THE_LARGEST = 128


class Biases(NamedTuple):
    """In standard deviations of one mixed sample."""

    overlap: float
    nodf: float
    #: The worst of those that differ significantly, or 0 if none does.
    line: float

    @property
    def small(self) -> bool:
        return max(self) <= TOLERANCE


def _permuted(sums: Any, rng: np.random.Generator) -> Any:
    """A random order in which each line takes the place of one with its sum."""
    order = np.empty(len(sums), np.intp)
    order[np.argsort(sums, kind="stable")] = np.lexsort((rng.random(len(sums)), sums))
    return order


def _measure(table: Any, trades: Any, count: int, seed: int, permute: bool = False) -> Floats:
    """By sample: its overlap, its NODF, and the overlap of each row and column."""
    rng, found, sums = np.random.default_rng(seed), [], (table.sum(axis=1), table.sum(axis=0))
    for each in pf.sample(table, count, trades=trades, rng=seed):
        nodf = pf.statistics.nodf(each)
        if permute:
            each = each[_permuted(sums[0], rng)][:, _permuted(sums[1], rng)]
        common = each * table
        lines = np.concatenate([common.sum(axis=1), common.sum(axis=0)])
        found.append(np.concatenate([[lines.sum() / 2, nodf], lines]))
    return np.array(found)


def _compare(found: Floats, truth: Floats) -> Biases:
    gaps = abs(found.mean(axis=0) - truth.mean(axis=0))
    # One that all but never varies has its spread from both sets of samples.
    spread = np.maximum(truth.std(axis=0), np.minimum(found.std(axis=0), 0.1)) + 1e-9
    error = np.concatenate([found, truth]).std(axis=0) * np.sqrt(1 / len(found) + 1 / len(truth))
    significant = gaps > stats.norm.isf(0.01 / 2 / len(gaps)) * error
    overlap, nodf = gaps[:2] / spread[:2]
    return Biases(overlap, nodf, (gaps / spread)[2:][significant[2:]].max(initial=0))


def study(table: Any, lengths: list[Any], count: int, more: int = _MORE_TO_CONFIRM) -> list[Biases]:
    """For each of ``lengths``, which are values of ``trades=``. Only the first is confirmed."""
    far = FAR * pf.plan(table)
    truth = _measure(table, far, count, 0, permute=True)
    found = [_compare(_measure(table, each, count, 1), truth) for each in lengths]
    if not found[0].small:
        count *= more
        found[0] = _compare(
            _measure(table, lengths[0], count, 2), _measure(table, far, count, 3, True)
        )
    return found


def _count_samples(table: Any) -> int:
    """0 for a table that cannot change, or is passed over."""
    sampler = NullModel.of(table).sampler("auto", (1, 2, 3, 4))
    if not sampler.chain.plan.trades or sampler.nanoseconds > _SLOWEST:
        return 0
    return int(np.clip(_BUDGET / sampler.nanoseconds, _FEWEST, _MOST))


def tables(family: str, count: int) -> Iterator[matrices.Cells]:
    return islice(filter(_count_samples, hard_families.drawn(family)), count)


def study_family(family: str, count: int, searched: bool = False) -> list[list[Biases]]:
    """By table: under the plan, and under a third of it. The plan may be one that is ``searched``
    for, as for a test of very many samples."""
    plans = ((t, searched_plan(t) if searched else pf.plan(t)) for t in tables(family, count))
    return [study(table, [plan, plan * (1 / 3)], _count_samples(table)) for table, plan in plans]


def hard_table(count: int = 44, searched: bool = False) -> pages.Study:
    with ProcessPoolExecutor() as pool:
        work = partial(study_family, count=count, searched=searched)
        families = dict(
            zip(hard_families.FAMILIES, pool.map(work, hard_families.FAMILIES), strict=True)
        )
    rows, held, third_fails = [], True, False
    for family, found in families.items():
        planned, third = np.array(found).transpose(1, 0, 2)
        over = [int((each.max(axis=1) > TOLERANCE).sum()) for each in (planned, third)]
        worst = (f"{bias:.2f}" for bias in planned.max(axis=0))
        rows.append((family, f"{over[0]} of {count}", *worst, str(over[1]), f"{third.max():.1f}"))
        held, third_fails = held and not over[0], third_fails or third.max() > 4 * TOLERANCE
    header = ["family", f"over {TOLERANCE}", "overlap", "NODF", "a line", "over at a third", "by"]
    return header, rows, held and third_fails


def real_tables() -> dict[str, tuple[Any, int]]:
    """Those that are at hand, each with its number of samples."""
    small = {name: (table, 1000) for name, table in matrices.real_matrices().items()}
    large = {name: matrices.real(name) for name in matrices.LARGE}
    if (votes := matrices.votes()) is not None:
        small["senate109, with a missing vote as 0"] = (votes == 1).to_numpy(), 1000
    return small | {name: (table, 200) for name, table in large.items() if table is not None}


def real_table() -> pages.Study:
    cases = real_tables() | {
        "200,000 x 200,000, two million 1s": (matrices.huge(), _OF_THE_LARGEST)
    }
    rows, held = [], True
    for name, (table, count) in cases.items():
        plan, more = pf.plan(table), 1 if count == _OF_THE_LARGEST else _MORE_TO_CONFIRM
        table = table.astype(np.int32) if sparse.issparse(table) else table
        planned, third = study(table, [plan, plan * (1 / 3)], count, more)
        rounds = f"{plan.trades / table.shape[plan.side == 'columns']:.0f}, {plan.side}"
        rows.append(
            (name, rounds, f"{count:,}", *(f"{x:.2f}" for x in planned), f"{max(third):.1f}")
        )
        held &= planned.small
    return (
        ["table", "trades each", "samples", "overlap", "NODF", "a line", "at a third"],
        rows,
        held,
    )
