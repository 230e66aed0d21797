"""R's .rds and .RData files: a matrix, a data frame or a Matrix. No R is needed."""

import dataclasses
import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .._threads import ignoring_warnings
from .cells import Axes, Table, axis, dense_table, from_coo
from .options import Options, ReadError, check_size, choose, library_errors
from .source import Opened
from .typed import open_columns
from .values import as_text

_BASE_CLASSES = {"VEC": "list", "CLO": "function", "ENV": "environment"}
_ALONE = 'In R, save the table by itself, as in saveRDS(as.matrix(x), "table.rds").'
# The kind of entry, the structure (general, symmetric, triangular, diagonal) and the storage.
# An index or permutation matrix has one 1 in each row, or in each column.
_MATRIX_CLASS = re.compile(r"[dln]([gst][CRT]|ge|sy|tr|di)Matrix|(ind|p)Matrix")


def read_r_data(data: bytes, options: Options) -> Opened | Table:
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
    with library_errors(f"the R object is not put together as expected ({{}}). {_ALONE}"):
        objects = root.pairs() if workspace else {"it": root}
        tables = [name for name, value in objects.items() if value.is_table()]
        if not tables:
            raise ReadError(_no_table(objects))
        root = objects[choose(tables, options.name if workspace else None, "object")]
        if "data.frame" in root.classes():
            return _data_frame(root, options)
        return _matrix(root, options) if "dim" in root.attributes() else _s4_matrix(root, options)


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
    return axis(rows, shape[0]), axis(columns, shape[1])


def _matrix(matrix: _Object, options: Options) -> Opened | Table:
    attributes = matrix.attributes()
    shape = tuple(map(int, attributes["dim"].vector()))
    check_size(*shape)
    cells = matrix.vector().reshape(shape, order="F")
    axes = _axes(attributes.get("dimnames"), shape)
    if options.edges or options.sample_sheet or isinstance(options.index, str):
        rows = axes[0] if options.sample_sheet else None
        return open_columns(list(cells.T), list(map(str, axes[1])), rows, options)
    return dense_table(cells, axes, options)


def _data_frame(frame: _Object, options: Options) -> Opened:
    attributes = frame.attributes()
    names = attributes["row.names"]
    automatic = names.kind != "STR" and np.isnan(names.vector()[:1]).all()
    columns = [column.vector() for column in frame.items()]
    if len({len(column) for column in columns}) > 1:
        raise ReadError("a column of the data frame is itself a table. Save as.matrix() of it.")
    rows = None
    if not automatic:
        rows = pd.Index(names.labels() if names.kind == "STR" else names.vector().astype(np.int64))
    return open_columns(columns, attributes["names"].labels() or [], rows, options)


def _s4_matrix(matrix: _Object, options: Options) -> Table:
    if options.edges:
        raise ReadError("this is a Matrix, not an edge list. Read it as a table.")
    name, slots = matrix.classes()[0], matrix.attributes()
    height, width = shape = tuple(map(int, slots["Dim"].vector()))
    check_size(height, width, 0)
    axes = _axes(slots["Dimnames"], shape, name[1] == "s")
    if "perm" in slots:
        ends = np.arange(len(slots["perm"].vector())), slots["perm"].vector().astype(np.int64) - 1
        by_column = "margin" in slots and slots["margin"].vector()[0] == 2
        ones = np.ones(len(ends[0])), ends[::-1] if by_column else ends
        return from_coo(sparse.coo_array(ones, shape), axes, options)
    if name[1:3] == "ge":
        return dense_table(slots["x"].vector().reshape(shape, order="F"), axes, options)

    i, j, x = _entries(name[1:3], slots, height)
    if name[1] == "s":
        off = i != j
        i, j, x = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[x, x[off]]
    if "diag" in slots and slots["diag"].vector()[0] == "U":  # A diagonal of 1s is not stored.
        off, diagonal = i != j, np.arange(height)
        i, j, x = np.r_[i[off], diagonal], np.r_[j[off], diagonal], np.r_[x[off], np.ones(height)]
    if name[0] != "d":  # A logical entry that is given twice is still TRUE.
        options = dataclasses.replace(options, counts_as_present=True)
    check_size(0, 0, len(x))
    return from_coo(sparse.coo_array((x, (i, j)), shape), axes, options)


def _entries(form: str, slots: dict[str, _Object], height: int) -> tuple[NDArray[Any], ...]:
    """The rows, columns and values that a Matrix stores."""
    x = slots["x"].vector() if "x" in slots else None
    if x is not None and form == "di":
        return np.arange(len(x)), np.arange(len(x)), x
    if x is not None and form in ("sy", "tr"):
        cells = x.reshape(height, height, order="F")
        half = np.triu(cells) if slots["uplo"].vector()[0] == "U" else np.tril(cells)
        return *half.nonzero(), half[half.nonzero()]
    ends = {side: slots[side].vector().astype(np.int64) for side in "ijp" if side in slots}
    if "p" in ends:
        lengths = np.diff(ends["p"])
        check_size(0, 0, int(abs(lengths).sum()))
        ends["j" if form[1] == "C" else "i"] = np.repeat(np.arange(len(lengths)), lengths)
    return ends["i"], ends["j"], np.ones(len(ends["i"])) if x is None else x
