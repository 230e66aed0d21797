"""A mapping or Series of row to columns: R's adjacency list."""

import copy
from collections import OrderedDict
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._threads import no_collection
from .adapter import Adapter, label_index
from .cells import from_positions, shown
from .nodes import Nodes


class MappingAdapter(Adapter):
    rows: pd.Index
    columns: pd.Index
    lists_its_ones = True

    def __init__(self, table: Any, holders: list[Any], labels: NDArray[Any]) -> None:
        self._keys = list(table.keys())
        self._labels = labels
        holder_of = {kind: _holder_for(kind) for kind in set(map(type, holders))}
        self._holders = [holder_of[type(row)] for row in holders]
        self.columns = pd.Index(labels)
        if isinstance(table, pd.Series):
            self.rows, self._empty = table.index.copy(), pd.Series(name=table.name, dtype=object)
        else:
            self.rows = label_index(self._keys)
            self._empty = copy.copy(table) if isinstance(table, dict) else {}
            self._empty.clear()

    def rebuild(self, matrix: _core.Matrix) -> Any:
        with no_collection():
            rows = _core.labelled_rows(matrix, self._labels.tolist())
        held = zip(self._holders, rows, strict=True)
        values = [row if holder is list else _held_in(holder, row) for holder, row in held]
        return _fill(self._empty, self.rows, self._keys, values)

    def nodes(self, count: int) -> Nodes:
        if isinstance(self._empty, pd.Series):
            return Nodes(count, self.rows, make_square, {"series": True, "name": self._empty.name})
        own = None if type(self._empty) in (dict, OrderedDict) else self._empty
        options = {
            "series": False,
            "ordered": isinstance(self._empty, OrderedDict),
            "keys": self._keys,
        }
        return Nodes(count, self.rows, make_square, options, own=own)


def make_square(nodes: Nodes, values: sparse.csr_array, name: str) -> Any:
    """Each row's neighbours, as a mapping to their values."""
    labels, others, data = nodes.get_labels(), values.indices.tolist(), values.data.tolist()
    if nodes.options["series"]:
        empty, keys = pd.Series(name=nodes.options["name"], dtype=object), list(labels)
    else:
        plain: dict[Any, Any] = OrderedDict() if nodes.options["ordered"] else {}
        # An Index would make floats of the whole numbers beside a fraction.
        empty, keys = plain if nodes.own is None else nodes.own, nodes.options["keys"]
    neighbours = (
        {keys[others[p]]: data[p] for p in range(first, last) if others[p] != i}
        for i, (first, last) in enumerate(pairwise(values.indptr.tolist()))
    )
    return _fill(empty, labels, keys, neighbours)


def _fill(empty: Any, labels: pd.Index, keys: list[Any], values: Iterable[Any]) -> Any:
    if isinstance(empty, pd.Series):
        return pd.Series(np.fromiter(values, object, len(keys)), labels.copy(), object, empty.name)
    result = copy.copy(empty)
    result.update(zip(keys, values, strict=True))
    return result


def _holder_for(kind: type) -> type:
    if issubclass(kind, np.ndarray):
        return np.ndarray
    return kind if kind in (tuple, set, frozenset) else list


def _held_in(holder: type, labels: list[Any]) -> Any:
    """An array's dtype is not kept, since it may not fit the columns that the row is dealt."""
    return label_index(labels).to_numpy(copy=True) if holder is np.ndarray else holder(labels)


def _numbered_ints(listed: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any]]:
    if not listed.size or listed.min() < 0 or listed.max() > 4 * listed.size:
        codes, found = pd.factorize(listed, sort=True)
        return codes, found
    present = np.zeros(listed.max() + 1, bool)
    present[listed] = True
    return (present.cumsum(dtype=np.int32) - 1)[listed], np.flatnonzero(present)


def _numbered(rows: list[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each label's place among the sorted distinct labels, or -1 if it is missing; and those."""
    if (ints := _core.flattened_ints(rows)) is not None:  # Far quicker as numbers than as objects.
        return _numbered_ints(ints)
    listed = list(chain.from_iterable(rows))
    if (ints := _core.flattened_ints([listed])) is not None:
        return _numbered_ints(ints)
    try:
        codes, found = pd.factorize(np.fromiter(listed, object, len(listed)))
        order = np.array(sorted(range(len(found)), key=found.tolist().__getitem__), np.intp)
    except TypeError as error:
        raise TypeError(
            f"the columns must be hashable and sortable, to fix their order ({error}). "
            "Give them all one type, such as str."
        ) from None
    return np.append(np.argsort(order), -1)[codes], found[order]


def unpack(table: Any) -> tuple[_core.Matrix, Adapter]:
    keys = list(table.keys())
    rows = list(table) if isinstance(table, pd.Series) else list(table.values())
    for kind in set(map(type, rows)):
        if issubclass(kind, str | bytes | Mapping) or not issubclass(kind, Collection):
            i = list(map(type, rows)).index(kind)
            raise ValueError(
                f"row {shown(keys[i])} maps to {rows[i]!r}, not to a list or set of its columns. "
                "For a table of cells, pass a DataFrame, which has two dimensions."
            )
    sizes = np.fromiter(map(len, rows), np.int64, len(rows))
    codes, labels = _numbered(rows)
    adapter = MappingAdapter(table, rows, labels)
    if (matrix := _core.from_lists(len(labels), np.r_[0, sizes.cumsum()], codes)) is not None:
        return matrix, adapter  # The rows were in order already.
    row_of = np.repeat(np.arange(len(rows)), sizes)
    if (codes < 0).any():
        key = keys[row_of[codes.argmin()]]
        raise ValueError(f"row {shown(key)} lists a missing value as a column. Drop it.")

    def repeated(i: int, c: int) -> str:
        return (
            f"row {shown(keys[i])} lists column {shown(labels[c])} twice. List each column once, "
            "for instance in a set. If these are 0/1 cells, pass a DataFrame."
        )

    matrix = from_positions((len(rows), len(labels)), row_of, codes, repeated)
    return matrix, adapter
