"""From the user's object to one checked matrix, and back. One module knows each container."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._core import Matrix
from . import arrays, columnar, frames, graphs, mappings, spmatrices
from .adapter import Adapter, is_from
from .edges import Edges, EdgesAdapter, full_name

__all__ = ["Adapter", "unpack"]


def unpack(table: Any) -> tuple[Matrix, Adapter]:
    """The matrix in ``table``, and the way to give results back in its kind."""
    if isinstance(table, np.ndarray):
        return arrays.unpack_array(table)
    if isinstance(table, pd.DataFrame):
        return frames.unpack(table)
    if sparse.issparse(table):
        return spmatrices.unpack(table)
    if isinstance(table, list | tuple):
        return arrays.unpack_nested(table)
    if isinstance(table, Mapping | pd.Series):
        return mappings.unpack(table)
    if isinstance(table, Edges):
        return table._matrix, EdgesAdapter(table)
    if is_from(table, "networkx", "Graph"):
        return graphs.unpack_networkx(table)
    if is_from(table, "igraph", "Graph"):
        return graphs.unpack_igraph(table)
    if columnar.is_table(table):
        return columnar.unpack(table)
    raise TypeError(
        "the matrix must be a NumPy array, nested list, pandas or Polars DataFrame, Arrow table, "
        "SciPy sparse array, EdgeList, mapping of row to columns or bipartite graph, not "
        f"{full_name(table)}. {_cure(table)}."
    )


def _cure(table: Any) -> str:
    if isinstance(table, str | os.PathLike) or hasattr(table, "read"):
        return "Load a file with pyfastball.read()"
    # Those that give a DataFrame come first: xarray has a compute() too, which does not.
    for method in ("to_pandas", "toPandas", "to_dataframe", "collect", "compute", "to_table"):
        if hasattr(type(table), method):
            return f"Pass M.{method}()"
    if hasattr(table, "__array__") or isinstance(table, memoryview):
        return "Pass np.asarray(M)"
    return "Pass list(M) if it gives rows of cells" if isinstance(table, Iterable) else "Convert it"
