"""A Polars or Arrow table as plain bytes, which can be stored without naming either library."""

import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .adapter import is_from


class Packed(NamedTuple):
    library: str
    #: In Arrow's IPC stream format.
    data: NDArray[np.uint8]

    @classmethod
    def of(cls, table: Any) -> "Packed":
        library, file = (
            "polars" if is_from(table, "polars", "DataFrame") else "pyarrow",
            io.BytesIO(),
        )
        if library == "polars":
            table.write_ipc_stream(file)
        else:
            with require("pyarrow.ipc", "files").new_stream(file, table.schema) as writer:
                writer.write_table(table)
        return cls(library, np.frombuffer(file.getvalue(), np.uint8))

    def unpack(self) -> Any:
        if self.library == "polars":
            return require("polars", "tables").read_ipc_stream(self.data.tobytes())
        return require("pyarrow.ipc", "files").open_stream(self.data.tobytes()).read_all()
