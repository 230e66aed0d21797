"""The Raup-Crick dissimilarity."""

from typing import Any

import numpy as np
import pandas as pd

from ... import _core
from ..._arguments import flag, whole_number
from ..._array_types import Floats
from ..._containers.arrays import write_cells
from ..._containers.spmatrices import to_csr
from ..._run.machine import check_memory
from ..._run.progress import progress_bar
from .._stream import current_stream
from ._methods import MethodName, Table, find_method
from ._model import NullModel
from ._presence import unpack_counts

#: A table with more cells than this is multiplied as a sparse one. Below it, SciPy's fixed costs
#: are more than the dense product.
_MOST_DENSE_CELLS = 2**18


def raupcrick(
    comm: Any,
    null: MethodName = "r1",
    nsimul: float = 999,
    chase: bool = False,
    *,
    burnin: float = 0,
    thin: float = 1,
) -> Any:
    """The Raup-Crick dissimilarity between each two rows.

    It is the chance that two random rows share at least as many columns as the observed two do.

    Parameters
    ----------
    comm
        Any table that `pyfastball.fastball` takes, with the sites as rows. A positive count is
        read as 1.
    null
        A method of `nullmodel`.
    nsimul, burnin, thin
        As in `oecosimu`.
    chase
        Whether to count only the random pairs that share more, as Chase and others (2011) did.

    Returns
    -------
    DataFrame or ndarray
        A symmetric table with 0 on its diagonal, as SciPy's ``squareform`` and scikit-bio's
        ``DistanceMatrix`` take it. It is a DataFrame if the rows have labels.

    See Also
    --------
    pyfastball.fdsm : The same p-values when both sums are kept, from well mixed tables.

    References
    ----------
    Chase, J. M., Kraft, N. J. B., Smith, K. G., Vellend, M. and Inouye, B. D. (2011). Using null
    models to disentangle variation in community dissimilarity from variation in alpha-diversity.
    Ecosphere 2(2), article 24.

    Examples
    --------
    The first two sites are alike, and the third is as unlike them as it can be.

    >>> import pyfastball as pf
    >>> pf.set_seed(1)
    >>> raupcrick([[1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]]).round(1)
    array([[0. , 0.1, 1. ],
           [0.1, 0. , 1. ],
           [1. , 1. , 0. ]])
    """
    count, chase = whole_number(nsimul, "nsimul", least=1), flag(chase, "chase")
    matrix, adapter, _ = unpack_counts(comm)
    rows = matrix.shape[0]
    check_memory(32 * rows**2, f"the distances between {rows:,} rows", "Take fewer rows.")
    cells = to_csr(matrix)
    model = NullModel(cells.toarray() if find_method(null, "null").has_counts else cells, null)
    schedule = model._scale_schedule(count, burnin, thin)
    model._check(schedule)

    observed, extreme = _count_shared(matrix), np.zeros((rows, rows), np.int64)
    is_as_extreme = np.less_equal if chase else np.greater_equal

    def tally(table: Table) -> None:
        np.add(extreme, is_as_extreme(_count_shared(table), observed), extreme)

    with progress_bar(None, "raupcrick", "tables") as bar:
        model._draw(current_stream(), schedule, tally, bar)
    pvalues = (extreme + 1) / (count + 1)
    distances = 1 - pvalues if chase else pvalues
    np.fill_diagonal(distances, 0)
    if adapter.rows is None:
        return distances
    return pd.DataFrame(distances, adapter.rows.copy(), adapter.rows.copy(), copy=False)


def _count_shared(table: Table) -> Floats:
    cells: Any
    if not isinstance(table, _core.Matrix):
        cells = table.astype(float)
    elif table.shape[0] * table.shape[1] <= _MOST_DENSE_CELLS:
        cells = write_cells(table, np.dtype(np.float32), False)
    else:
        cells = to_csr(table, float)
        return np.asarray((cells @ cells.T).toarray())
    return np.asarray(cells @ cells.T)
