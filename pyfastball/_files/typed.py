"""Tables whose columns have names and types: Parquet, and R's data frames."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._extras import require
from .edge_lists import edges_from_columns
from .grid import has_index
from .options import Options, check_size
from .values import Labels, as_text, dense_table


def table_from_columns(
    columns: Sequence[NDArray[Any]], names: Sequence[str], rows: Labels, options: Options
) -> pd.DataFrame:
    if options.edges:
        return edges_from_columns([list(map(as_text, c.tolist())) for c in columns], options)
    corner = None
    if rows is None and columns and options.index is not False:
        first = list(map(as_text, columns[0].tolist()))
        if options.index or has_index(first, options):
            rows, corner, columns, names = first, names[0], columns[1:], names[1:]
    if not columns:
        raise ValueError("the table has no columns of cells")
    if any(column.dtype.kind not in "biuf" for column in columns):
        columns = [column.astype(object) for column in columns]
    return dense_table(np.stack(columns, axis=1), rows, names, options, corner)


def read_parquet(data: bytes, options: Options) -> pd.DataFrame:
    file = require("pyarrow.parquet", "files").ParquetFile(io.BytesIO(data))
    rows, columns = file.metadata.num_rows, file.metadata.num_columns
    check_size(*((0, 0, rows) if options.edges else (rows, columns)))
    frame = file.read(use_threads=False).to_pandas(use_threads=False)
    unlabelled = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    table = table_from_columns(
        [column.to_numpy() for _, column in frame.items()],
        list(map(as_text, frame.columns)),
        None if unlabelled else list(map(as_text, frame.index)),
        options,
    )
    return table if unlabelled or options.edges else table.rename_axis(frame.index.name)
