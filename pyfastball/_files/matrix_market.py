"""Matrix Market files."""

import inspect
import io
import re

from scipy import sparse

from .cells import Table, axis, dense_table, from_coo
from .options import Options, ReadError, check_size, library_errors


def read_matrix_market(data: bytes, options: Options) -> Table:
    from scipy.io import mminfo, mmread

    # Declared as integer, an entry of 0.5 would be cut to 0.
    banner, _, rest = data.rstrip().partition(b"\n")
    kind = banner.lower().partition(b"matrixmarket")[2]
    kind = re.sub(rb"(unsigned-)?integer", b"real", kind)
    data = b"%%MatrixMarket" + kind + b"\n" + rest + b"\n"
    if b"complex" in kind:
        raise ReadError("the entries are complex numbers. Save the matrix as pattern or integer.")
    with library_errors():
        rows, columns, entries, form, _, _ = mminfo(io.BytesIO(data))
        check_size(rows, columns, entries if form == "coordinate" else None)
        if entries > len(data):
            raise ReadError(f"the file declares {entries:,} entries and is too short to hold them")
        as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
        table = mmread(io.BytesIO(data), **as_array)
    axes = axis(None, rows), axis(None, columns)
    if form == "coordinate":
        return from_coo(sparse.coo_array(table), axes, options)
    return dense_table(table, axes, options)
