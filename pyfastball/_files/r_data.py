"""R's .rds and .RData files: a matrix, a data frame or a Matrix. No R is needed.

rdata parses the file, and converts a Matrix's slots. Its conversion of the other tables is not
used. It fails on a data frame with integer row names, merges columns or dimensions that have one
name, does not shape a matrix of text, and reads Windows' letters as control characters.
"""

import dataclasses
import re
from collections import Counter
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .._threads import ignoring_warnings
from .frames import make_grid
from .grid import Fields, Grid
from .options import Options, ReadError, check_size, choose, library_errors
from .sparse import Table, from_coo
from .tables import Axes, make_axis, make_table
from .values import as_text

_BASE_CLASSES = {"VEC": "list", "CLO": "function", "ENV": "environment"}
_ALONE = 'In R, save the table by itself, as in saveRDS(as.matrix(x), "table.rds").'
# The kind of entry, the structure (general, symmetric, triangular, diagonal) and the storage.
# An index or permutation matrix has one 1 in each row, or in each column.
_MATRIX_CLASS = re.compile(r"[dln]([gst][CRT]|ge|sy|tr|di)Matrix|(ind|p)Matrix")


def read_r_data(data: bytes, options: Options) -> Grid | Table:
    parser = require("rdata.parser", "files")
    workspace = data.startswith(b"RD")
    # The parser stops at some of R's types, and nothing tells that from a file that ends too soon.
    verdict = (
        "the file holds something that only R can read, such as a raw vector or a compiled "
        f"function, or else it is incomplete ({{}}). {_ALONE}"
    )
    with ignoring_warnings(module="rdata"), library_errors(verdict):
        known = parser.DEFAULT_ALTREP_MAP
        bounded = {name: partial(_spell_out, known[name]) for name in known if b"compact" in name}
        parsed = parser.parse_data(data, altrep_constructor_dict={**known, **bounded})
    root = _Object(parsed.object, parsed.extra.encoding or options.encoding or "utf-8")
    verdict = f"the R object is not put together as expected ({{}}). {_ALONE}"
    with ignoring_warnings(module="rdata"), library_errors(verdict):
        objects = root.pairs() if workspace else {"it": root}
        tables = {name: value for name, value in objects.items() if value.is_table()}
        if options.name not in tables and (not tables or (workspace and options.name)):
            tables = _find_tables_in_lists(objects) | tables
        if not tables:
            raise ReadError(_no_table(objects))
        root = tables[choose(list(tables), None if "it" in tables else options.name, "table")]
        if "data.frame" in root.classes():
            return _data_frame(root, options)
        return _matrix(root, options) if "dim" in root.attributes() else _s4_matrix(root, options)


def _find_tables_in_lists(objects: dict[str, "_Object"]) -> dict[str, "_Object"]:
    """The tables inside lists, by their own names. A name that is not unique becomes list$name."""
    found = []
    for outer, value in objects.items():
        if value.classes() == ["list"] and "names" in value.attributes():
            inner = zip(value.attributes()["names"].labels() or (), value.items(), strict=True)
            found += [(outer, name, item) for name, item in inner if item.is_table()]
    counts = Counter([*objects, *(name for _, name, _ in found)])
    return {name if counts[name] == 1 else f"{outer}${name}": item for outer, name, item in found}


def _no_table(objects: dict[str, "_Object"]) -> str:
    held = [f"{name} is of class {value.classes()[0]}" for name, value in objects.items()]
    return (
        f"the file holds no matrix, data frame or Matrix: {', '.join(held[:8]) or 'it is empty'}. "
        "In R, save the table alone with saveRDS: x[[1]] of a list, say, or "
        "igraph::as_biadjacency_matrix(g) of a graph."
    )


def _spell_out(by_library: Any, state: Any) -> Any:
    """R stores 1:n in a few bytes, so its length is checked first. The library cuts n:1 short."""
    length, first, step = state.value
    check_size(0, 0, int(length))
    info, values = by_library(state)
    return info, (first + step * np.arange(int(length))).astype(values.dtype)


@dataclasses.dataclass
class _Object:
    """A parsed R object."""

    node: Any
    encoding: str

    def _child(self, node: Any) -> "_Object":
        return _Object(node.referenced_object or node, self.encoding)

    @property
    def kind(self) -> str:
        return str(self.node.info.type.name)

    def pairs(self) -> dict[str, "_Object"]:
        found, rest = {}, self
        while rest.kind == "LIST":
            name = self._child(self._child(rest.node.tag).node.value)._text()
            found[name or ""], rest = map(self._child, rest.node.value)
        return found

    def attributes(self) -> dict[str, "_Object"]:
        return self._child(self.node.attributes).pairs() if self.node.attributes else {}

    def items(self) -> list["_Object"]:
        return list(map(self._child, self.node.value))

    def _text(self) -> str | None:
        raw, flags = self.node.value, self.node.info.gp
        encoding = "utf-8" if flags & 8 else "cp1252" if flags & 4 else self.encoding
        return None if raw is None else str(raw.decode(encoding))

    def vector(self) -> NDArray[Any]:
        """Numbers with NaN for NA, or text with None."""
        if self.kind == "STR":
            return np.array([item._text() for item in self.items()], object)
        if self.kind not in ("LGL", "INT", "REAL"):
            raise ReadError("the R object holds something other than numbers or text")
        numbers: NDArray[Any] = np.ma.filled(np.ma.asarray(self.node.value, float), np.nan)
        if "factor" in self.classes():
            levels = np.array([None, *self.attributes()["levels"].vector()], object)
            numbers = levels[np.nan_to_num(numbers).astype(int)]
        elif {"Date", "POSIXct"} & set(self.classes()):
            zone = self.attributes().get("tzone")
            times = pd.to_datetime(numbers, unit="D" if "Date" in self.classes() else "s", utc=True)
            local = times.tz_convert((zone.vector()[0] if zone else "") or "UTC").tz_localize(None)
            numbers = local.to_numpy(object)
        return numbers

    def labels(self) -> list[str] | None:
        if self.kind not in ("STR", "INT", "REAL"):
            return None
        return ["NA" if label is None else as_text(label) for label in self.vector().tolist()]

    def classes(self) -> list[str]:
        found = self.attributes().get("class")
        return list(found.vector()) if found else [_BASE_CLASSES.get(self.kind, "vector")]

    def is_table(self) -> bool:
        if any(name == "data.frame" or _MATRIX_CLASS.fullmatch(name) for name in self.classes()):
            return True
        return "dim" in self.attributes() and len(self.attributes()["dim"].node.value) == 2


def _axes(names: _Object | None, shape: tuple[int, ...], symmetric: bool = False) -> Axes:
    rows, columns = [side.labels() for side in names.items()] if names else [None, None]
    if symmetric:
        rows, columns = rows or columns, columns or rows
    return make_axis(rows, shape[0]), make_axis(columns, shape[1])


def _matrix(matrix: _Object, options: Options) -> Grid | Table:
    attributes = matrix.attributes()
    shape = tuple(map(int, attributes["dim"].vector()))
    check_size(*shape)
    cells = matrix.vector().reshape(shape, order="F")
    axes = _axes(attributes.get("dimnames"), shape)
    if options.edges or options.sample_sheet or isinstance(options.index, str):
        rows = axes[0] if options.sample_sheet else None
        return make_grid(list(cells.T), list(map(str, axes[1])), rows, options)
    return make_table(Fields.of(cells), axes, options)


def _data_frame(frame: _Object, options: Options) -> Grid:
    attributes = frame.attributes()
    names = attributes["row.names"]
    automatic = names.kind != "STR" and np.isnan(names.vector()[:1]).all()
    columns = [column.vector() for column in frame.items()]
    if len({len(column) for column in columns}) > 1:
        raise ReadError("a column of the data frame is itself a table. Save as.matrix() of it.")
    rows = None
    if not automatic:
        rows = pd.Index(names.labels() if names.kind == "STR" else names.vector().astype(np.int64))
    return make_grid(columns, attributes["names"].labels() or [], rows, options)


def _s4_matrix(matrix: _Object, options: Options) -> Table:
    if options.edges:
        raise ReadError("this is a Matrix, not an edge list. Read it as a table.")
    name, attributes = matrix.classes()[0], matrix.attributes()
    convert, names = require("rdata.conversion", "files").convert, attributes.pop("Dimnames")
    slots = {key: convert(attributes[key].node) for key in attributes.keys() - {"factors"}}
    height, width = shape = tuple(map(int, slots["Dim"]))
    check_size(height, width, 0)
    axes = _axes(names, shape, name[1] == "s")
    x: Any = np.ma.filled(np.ma.asarray(slots["x"], float), np.nan) if "x" in slots else None
    if x is not None and name[1:3] == "ge":
        return make_table(Fields.of(x.reshape(shape, order="F")), axes, options)

    i, j, x = _entries(name[1:3], slots, x)
    if name[1] == "s":
        off = i != j
        i, j, x = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[x, x[off]]
    if slots.get("diag") == "U":  # A diagonal of 1s is not stored.
        off, diagonal = i != j, np.arange(height)
        i, j, x = np.r_[i[off], diagonal], np.r_[j[off], diagonal], np.r_[x[off], np.ones(height)]
    if name[0] != "d":  # A logical entry that is given twice is still TRUE.
        options = dataclasses.replace(options, counts_as_present=True)
    check_size(0, 0, len(x))
    return from_coo(sparse.coo_array((x, (i, j)), shape), axes, options)


def _entries(form: str, slots: dict[str, Any], x: Any) -> tuple[NDArray[Any], ...]:
    """The rows, columns and values that a Matrix stores."""
    if "perm" in slots:
        pairs = np.arange(len(slots["perm"])), slots["perm"] - 1
        return *(pairs[::-1] if slots.get("margin") == 2 else pairs), np.ones(len(pairs[0]))
    if form == "di":
        return np.arange(len(x)), np.arange(len(x)), x
    if form in ("sy", "tr"):
        half = (np.triu if slots["uplo"] == "U" else np.tril)(x.reshape(slots["Dim"], order="F"))
        return *half.nonzero(), half[half.nonzero()]
    if "p" in slots:
        lengths = np.diff(slots["p"].astype(np.int64))
        check_size(0, 0, int(abs(lengths).sum()))
        slots["j" if form[1] == "C" else "i"] = np.repeat(np.arange(len(lengths)), lengths)
    return slots["i"], slots["j"], np.ones(len(slots["i"])) if x is None else x
