"""From the user's object to one checked matrix, and back. One module knows each container."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._core import Matrix
from . import arrays, frames, graphs, mappings, spmatrices
from .kind import Kind

__all__ = ["Kind", "unpack"]


def unpack(table: Any) -> tuple[Matrix, Kind]:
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
    if _is_graph(table, "networkx"):
        return graphs.unpack_networkx(table)
    if _is_graph(table, "igraph"):
        return graphs.unpack_igraph(table)
    cure = "Load a file with pyfastball.read()" if isinstance(table, str) else "Try np.asarray()"
    raise TypeError(
        "the matrix must be a NumPy array, nested list, DataFrame, SciPy sparse array, mapping of "
        f"row to columns or bipartite graph, not {type(table).__name__}. {cure}."
    )


def _is_graph(table: Any, library: str) -> bool:
    """A library that has not been imported cannot have made ``table``."""
    return isinstance(table, getattr(sys.modules.get(library), "Graph", ()))
