"""Data frames, from Parquet or from R, whose columns have names and types."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._extras import require
from .grid import Fields, Grid
from .options import Options, ReadError, check_size, library_errors
from .rule import are_labels_beside_row_numbers
from .values import as_text


def make_grid(
    columns: list[NDArray[Any]], names: Sequence[str], rows: pd.Index | None, options: Options
) -> Grid:
    """``rows`` are the frame's own labels. Integers without a name may be left from a subset."""
    if not columns:
        raise ReadError("the table has no columns of cells")
    if rows is not None and rows.name is None and rows.dtype.kind == "i":
        first = Fields.of(columns[0]).texts()
        verdict = are_labels_beside_row_numbers(names[0], first, [], options, all_differ=False)
        if verdict is not False and options.index is not False and not options.sample_sheet:
            rows = None
    labelled = rows is not None and not options.edges and not isinstance(options.index, str)
    if rows is not None and labelled:
        columns, names = [rows.to_numpy(object), *columns], [as_text(rows.name or ""), *names]

    # Columns of one type are taken together, since a table may have very many.
    groups = pd.RangeIndex(len(columns)).groupby(np.array([str(c.dtype) for c in columns])).values()
    body = Fields.join([Fields.of(np.array([columns[at] for at in some])) for some in groups])
    body = Fields(body.places[np.argsort(np.concatenate(list(groups)))].T, body.spellings)
    fields = Fields.join([Fields.of(np.array([names], object)), body])
    return Grid.of(fields, 0, has_header=True, has_row_labels=labelled)


def read_parquet(data: bytes, options: Options) -> Grid:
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
    return make_grid(columns, names, None if unlabelled else frame.index, options)
