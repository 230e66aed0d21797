"""Checks that the parts of a loaded result fit together. The core trusts what it is given."""

from typing import Any

import numpy as np

from .._backbone import Backbone
from .._backbone.pairs import ListedPairs, PairsByClass
from .._backbone.table import Table
from .._null_test import NullTest
from .backbones import COLUMNS


def check_null_test(test: NullTest) -> None:
    null = test.null_distribution
    shapes = {np.shape(each) for each in (test.statistic, test.pvalue, test.ses)}
    _require(null.dtype.kind == "f" and shapes == {null.shape[1:]} and len(null) > 0, "samples")


def check_backbone(result: Backbone[Any, Any]) -> None:
    nodes, table, pairs = result._nodes, result._table, result._table.pairs
    by_row = nodes.labels, nodes.attributes, nodes.options.get("keys"), pairs.row_sums, pairs.among
    lengths = {len(each) for each in by_row if each is not None}
    _require(lengths == {nodes.count} == {pairs.shape[0]}, "rows")
    columns = *COLUMNS.record(table).values(), *table.upper, *table.lower
    shapes = {each.shape for each in columns if each is not None}
    _require(shapes == {(len(table.weights),)} and table.skipped_pair_count >= 0, "tests")
    _require(_are_below(table.multiplicity, nodes.count**2), "tests")
    if isinstance(pairs, ListedPairs):
        _check_listed(pairs, table)
    elif isinstance(pairs, PairsByClass):
        _check_classes(pairs, table)


def _check_listed(pairs: ListedPairs, table: Table) -> None:
    starts, rows, count = pairs.starts, pairs.shape[0], len(pairs.partners)
    _require(len(starts) == rows + 1 and starts[0] == 0 and starts[-1] == count, "pairs")
    _require(_are_below(np.diff(starts), rows) and _are_below(pairs.partners, rows), "pairs")
    _require(_are_below(pairs.test_of_pair, len(table.weights)), "pairs")
    found = np.bincount(pairs.test_of_pair, minlength=len(table.weights))
    _require(
        len(pairs.test_of_pair) == count and np.array_equal(found, table.multiplicity), "pairs"
    )


def _check_classes(pairs: PairsByClass, table: Table) -> None:
    sums, classes = pairs.row_sums, pairs.degree_class_of_row
    _require(np.array_equal(pairs.matrix.row_sums(), sums), "cells")
    _require(classes.shape == sums.shape and _are_below(classes, len(sums)), "classes")
    degrees = np.full(classes.max(initial=0) + 1, -1)
    degrees[classes] = sums
    _require(np.array_equal(degrees[classes], sums), "classes")
    _require(pairs.pair_classes.shape[1:] == (2,), "classes")
    _require(_are_below(pairs.pair_classes, len(degrees)), "classes")
    _require(_are_below(pairs.pair_class_of_test, len(pairs.pair_classes)), "classes")
    largest = degrees[pairs.pair_classes].min(axis=1)[pairs.pair_class_of_test]
    _require(_are_below(table.weights, largest + 1), "weights")


def _are_below(values: Any, end: Any) -> bool:
    return values.dtype.kind in "iu" and bool(((values >= 0) & (values < end)).all())


def _require(holds: Any, part: str) -> None:
    if not holds:
        raise ValueError(f"its {part} do not fit the rest")
