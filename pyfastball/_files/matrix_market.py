"""Matrix Market files."""

import inspect
import io

import pandas as pd
from scipy import sparse

from .options import Options, check_size
from .values import dense_table, sparse_table


def read_matrix_market(data: bytes, options: Options) -> pd.DataFrame:
    from scipy.io import mminfo, mmread

    data = data.rstrip() + b"\n"
    rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(data))
    check_size(rows, columns, entries if layout == "coordinate" else None)
    if entries > len(data):
        raise ValueError(f"the file declares {entries:,} entries and is too short to hold them")
    if field == "complex":
        raise ValueError("the entries are complex numbers. Save the matrix as pattern or integer.")
    # Declared as integer, an entry of 0.5 would be cut to 0.
    banner, rest = data.split(b"\n", 1)
    banner = banner.lower().replace(b"integer", b"real").replace(b"matrixmarket", b"MatrixMarket")
    as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    table = mmread(io.BytesIO(banner + b"\n" + rest), **as_array)
    if layout == "coordinate":
        return sparse_table(sparse.coo_array(table), None, None, options)
    return dense_table(table, None, None, options)
