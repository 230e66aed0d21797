"""R's .rds and .RData files: a matrix, a data frame or a Matrix. No R is needed."""

import dataclasses
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._extras import require
from .edge_lists import edges_from_columns
from .options import Options, check_size, choose
from .typed import table_from_columns
from .values import Labels, as_text, dense_table, sparse_table

# The kind of entry, the structure (general, symmetric, triangular, diagonal) and the storage.
_MATRIX_CLASS = re.compile(r"[dln]([gst][CRT]|ge|sy|tr|di)Matrix")


def read_r_data(data: bytes, options: Options) -> pd.DataFrame:
    parser = require("rdata.parser", "files")
    workspace = data.startswith(b"RD")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="rdata")
        parsed = parser.parse_data(
            data,
            extension=".rda" if workspace else ".rds",
            altrep_constructor_dict=_bounded(parser.DEFAULT_ALTREP_MAP),
        )
    root = _Object(parsed.object, parsed.extra.encoding or options.encoding or "utf-8")
    if workspace:
        tables = {name: value for name, value in root.pairs().items() if value.is_table()}
        root = tables[choose(list(tables), options.name, "object")]
    if not root.is_table():
        raise ValueError("the R object is not a matrix, data frame or Matrix. Save it as one.")
    if "data.frame" in root.classes():
        return _data_frame(root, options)
    return _matrix(root, options) if "dim" in root.attributes() else _s4_matrix(root, options)


def _bounded(constructors: Any) -> dict[bytes, Any]:
    """R stores 1:n in a few bytes, so its length is checked before it is spelled out."""

    def checked(construct: Any) -> Any:
        def run(state: Any) -> Any:
            check_size(0, 0, int(state.value[0]))
            return construct(state)

        return run

    return {name: checked(f) if b"compact" in name else f for name, f in constructors.items()}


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
            raise ValueError("the R object holds something other than numbers or text")
        numbers: NDArray[Any] = np.ma.filled(np.ma.asarray(self.node.value, float), np.nan)
        if "factor" in self.classes():
            levels = np.array([None, *self.attributes()["levels"].vector()], object)
            numbers = levels[np.nan_to_num(numbers).astype(int)]
        return numbers

    def labels(self) -> Labels:
        if self.kind not in ("STR", "INT", "REAL"):
            return None
        return ["NA" if label is None else as_text(label) for label in self.vector().tolist()]

    def classes(self) -> list[str]:
        found = self.attributes().get("class")
        return list(found.vector()) if found else []

    def is_table(self) -> bool:
        if any(name == "data.frame" or _MATRIX_CLASS.fullmatch(name) for name in self.classes()):
            return True
        return "dim" in self.attributes() and len(self.attributes()["dim"].node.value) == 2


def _dimnames(names: _Object | None) -> list[Labels]:
    return [side.labels() for side in names.items()] if names else [None, None]


def _matrix(matrix: _Object, options: Options) -> pd.DataFrame:
    attributes = matrix.attributes()
    shape = tuple(map(int, attributes["dim"].vector()))
    check_size(*shape)
    cells = matrix.vector().reshape(shape, order="F")
    if options.edges:
        return edges_from_columns([list(map(as_text, side)) for side in cells.T.tolist()], options)
    rows, columns = _dimnames(attributes.get("dimnames"))
    return dense_table(cells, rows, columns, options)


def _data_frame(frame: _Object, options: Options) -> pd.DataFrame:
    attributes = frame.attributes()
    names = attributes["row.names"]
    automatic = names.kind != "STR" and np.isnan(names.vector()[:1]).all()
    columns = [column.vector() for column in frame.items()]
    if len({len(column) for column in columns}) > 1:
        raise ValueError("a column of the data frame is itself a table. Save as.matrix() of it.")
    rows = None if automatic else names.labels()
    if rows and names.kind != "STR" and columns and columns[0].dtype == object:
        rows = None  # Row numbers left over from subsetting, beside a column of labels.
    return table_from_columns(columns, attributes["names"].labels() or [], rows, options)


def _s4_matrix(matrix: _Object, options: Options) -> pd.DataFrame:
    if options.edges:
        raise ValueError("this is a Matrix, not an edge list. Drop edges=True.")
    name, slots = matrix.classes()[0], matrix.attributes()
    height, width = shape = tuple(map(int, slots["Dim"].vector()))
    check_size(height, width, 0)
    rows, columns = _dimnames(slots["Dimnames"])
    if name[1:3] == "ge":
        return dense_table(slots["x"].vector().reshape(shape, order="F"), rows, columns, options)

    i, j, x = _entries(name[1:3], slots, height)
    if name[1] == "s":
        off = i != j
        i, j, x = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[x, x[off]]
        rows, columns = rows or columns, columns or rows
    if "diag" in slots and slots["diag"].vector()[0] == "U":  # A diagonal of 1s is not stored.
        off, diagonal = i != j, np.arange(height)
        i, j, x = np.r_[i[off], diagonal], np.r_[j[off], diagonal], np.r_[x[off], np.ones(height)]
    if name[0] != "d":  # A logical entry that is given twice is still TRUE.
        options = dataclasses.replace(options, counts_as_present=True)
    return sparse_table(sparse.coo_array((x, (i, j)), shape), rows, columns, options)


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
