"""Tables whose columns have names and types: Parquet, and R's data frames."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from .._extras import require
from .layout import is_a_run
from .options import Options, ReadError, check_size, library_errors
from .rules import NO, TOSS_UP, UNLIKELY, Fields
from .source import Body, Layout, Line, Opened, Quoted
from .values import as_text

_HEAD_CELLS = 20_000
_ID = re.compile(
    r"(?i)(?<![a-z])(id|no|nr|code|site|plot|sample|station|year)(?![a-z])|(?-i:I[Dd])$"
)


class _Columns:
    """A `Source`. Its head is the lines that the table would have as text."""

    sep = ""

    def __init__(self, columns: Sequence[NDArray[Any]], names: Sequence[str]) -> None:
        self._columns, self.height = columns, len(columns[0]) + 1
        tops = (map(as_text, c[: max(_HEAD_CELLS // len(columns), 8)].tolist()) for c in columns)
        rows = [list(map(Quoted, names)), *map(list, zip(*tops, strict=True))]
        self.head = [Line(number, fields) for number, fields in enumerate(rows, 1)]

    def repeats(self, field: str) -> bool:
        return False

    def body(self, layout: Layout) -> Body:
        columns = dict(enumerate(self._columns))
        for at in layout.labels:
            if columns[at].dtype.kind != "i":
                columns[at] = pd.Series(map(as_text, columns[at].tolist()), dtype=object)
        return Body.of(pd.DataFrame(columns, copy=False), layout)

    def lines(self) -> Iterator[Line]:
        yield self.head[0]
        rows = zip(*(map(as_text, column.tolist()) for column in self._columns), strict=True)
        yield from (Line(number, list(row)) for number, row in enumerate(rows, 1))

    def look_up(self, layout: Layout, row: int, column: int) -> tuple[str, Any]:
        return f"row {row + 1}", self._columns[column][row]


def open_columns(
    columns: Sequence[NDArray[Any]], names: Sequence[str], rows: pd.Index | None, options: Options
) -> Opened:
    """``rows`` are the frame's own labels. Integers without a name may be left from a subset."""
    if not columns:
        raise ReadError("the table has no columns of cells")
    numbered = rows is not None and rows.name is None and rows.dtype.kind == "i"
    if numbered and options.index is not False and _may_be_labels(columns[0], names[0], options):
        rows = None
    if rows is not None and not options.edges and not isinstance(options.index, str):
        columns, names = [rows.to_numpy(object), *columns], [as_text(rows.name), *names]
        options = replace(options, index=True)
    return Opened(_Columns(columns, names), replace(options, header=True, skip=0))


def _may_be_labels(column: NDArray[Any], name: str, options: Options) -> bool:
    """Beside a frame's own row names, numbers that could be counts need some sign of being ids."""
    fields = list(map(as_text, column[:1000].tolist()))
    first = Fields(fields, [], options.takes_numbers)
    if (verdict := first.verdict()) is TOSS_UP and first.counts and not first.words:
        return is_a_run(first) or bool(_ID.search(name))
    return verdict not in (NO, UNLIKELY) and not options.sample_sheet


def read_parquet(data: bytes, options: Options) -> Opened:
    parquet = require("pyarrow.parquet", "files")
    with library_errors():
        file = parquet.ParquetFile(io.BytesIO(data))
        rows, width = file.metadata.num_rows, file.metadata.num_columns
        check_size(*((0, 0, rows) if options.edges else (rows, width)))
        table = file.read(use_threads=False)
    with library_errors("pandas cannot take this table ({}). Save it with plain columns."):
        frame = table.to_pandas(use_threads=False)
    unlabelled = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    ends_in_index = frame.shape[1] < 2 or options.edges is not True
    if options.edges and any(frame.index.names) and ends_in_index:
        frame = frame.reset_index()
    columns = [c.to_numpy(object if c.dtype.kind in "mM" else None) for _, c in frame.items()]
    names = list(map(as_text, frame.columns))
    return open_columns(columns, names, None if unlabelled else frame.index, options)
