"""The calls of R's backbone package, version 3."""

import sys
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from .. import _backbone, _sampling
from .._arguments import flag, one_of, whole_number
from .._backbone.criterion import Criterion
from .._backbone.distinct_tests import DistinctTests
from .._backbone.doubts import warn_of_doubts
from .._backbone.table import ZeroPairs
from .._containers import unpack
from .._mixing.plans import Plan
from .._mixing.space import StateSpace
from .._run.machine import check_memory
from .._run.progress import progress_bar
from . import _models
from ._stream import current_stream

__all__ = ["backbone_from_projection", "bicm", "fastball"]

Table = TypeVar("Table")


def fastball(M: Table, trades: float | None = None) -> Table:
    """`pyfastball.fastball` on R's stream, with five trades for each row by default.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.
    trades
        None is R's default.

    Returns
    -------
    table
        A new object of the kind of ``M``, with its labels and dtypes.

    See Also
    --------
    pyfastball.fastball : Also has constraints, and a quicker stream.

    References
    ----------
    Godard, K. and Neal, Z. P. (2022). fastball: A fast algorithm to randomly sample bipartite
    graphs with fixed degree sequences. Journal of Complex Networks 10(6), cnac049.

    Examples
    --------
    >>> import pyfastball as pf
    >>> pf.set_seed(1)
    >>> fastball([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], 1)  # As in R.
    [[0, 1, 1, 1, 0, 0], [1, 0, 0, 0, 1, 1]]
    """
    return _sampling.fastball(M, trades, rng=current_stream())


def bicm(M: Any) -> Any:
    """Each cell's chance of a 1 under the bipartite configuration model.

    That is the logistic model with an effect for each row and each column, whose expected sums are
    those of ``M``. A cell that the sums force gets 0 or 1.

    Parameters
    ----------
    M
        Any table that `pyfastball.fastball` takes.

    Returns
    -------
    table
        A DataFrame if ``M`` has labels, and otherwise an array.

    See Also
    --------
    backbone_from_projection : Its SDSM rests on these chances.

    References
    ----------
    Saracco, F., Di Clemente, R., Gabrielli, A. and Squartini, T. (2015). Randomizing bipartite
    networks: the case of the World Trade Web. Scientific Reports 5, 10595.

    Examples
    --------
    The full column is certain, and the other two cells of each row share its remaining 1.

    >>> bicm([[1, 1, 0], [1, 0, 1]]).round(2)
    array([[1. , 0.5, 0.5],
           [1. , 0.5, 0.5]])
    """
    matrix, adapter = unpack(M)
    rows, columns = matrix.shape
    cure = "The SDSM of backbone_from_projection needs no such table."
    check_memory(8 * rows * columns, f"the chances of {rows:,} x {columns:,} cells", cure)
    sums = matrix.row_sums(), matrix.column_sums()
    classes = (np.unique(each, return_inverse=True)[1] for each in sums)
    chances = _models.fit_chances(matrix)[np.ix_(*classes)]
    if adapter.rows is None and adapter.columns is None:
        return chances
    labels = (None if each is None else each.copy() for each in (adapter.rows, adapter.columns))
    return pd.DataFrame(chances, *labels, copy=False)


def backbone_from_projection(
    B: Any,
    alpha: float = 0.05,
    model: Literal["sdsm", "fdsm", "fixedrow", "fixedcol", "fixedfill"] = "sdsm",
    signed: bool = False,
    mtc: _backbone.Correction = "none",
    missing_as_zero: bool = False,
    narrative: bool = False,
    trials: float | None = None,
    backbone_only: bool = True,
) -> Any:
    """The backbone of the projection of ``B``, with R's p-values and R's correction.

    Parameters
    ----------
    B, alpha, signed, mtc, missing_as_zero
        As in `pyfastball.fdsm`.
    model
        What the random matrices keep. ``"fdsm"`` keeps the row and column sums, and ``"sdsm"``
        keeps them on average. ``"fixedrow"`` keeps the row sums, ``"fixedcol"`` the column sums,
        and ``"fixedfill"`` only the number of 1s.
    narrative
        Print a paragraph for a methods section, on standard error.
    trials
        For ``"fdsm"``, the random matrices. None is R's default. The other models draw none.
    backbone_only
        Return rows against rows, in the kind of ``B``. If False, return a `Backbone`.

    Returns
    -------
    table or Backbone
        As ``backbone_only`` says.

    See Also
    --------
    pyfastball.fdsm : The FDSM with enough trades and a sound correction.

    References
    ----------
    Neal, Z. P., Domagalski, R. and Sagan, B. (2021). Comparing alternatives to the fixed degree
    sequence model for extracting the backbone of bipartite projections. Scientific Reports 11,
    23929.

    Saracco, F., Di Clemente, R., Gabrielli, A. and Squartini, T. (2015). Randomizing bipartite
    networks: the case of the World Trade Web. Scientific Reports 5, 10595.

    Examples
    --------
    Rows that hold the same half of the columns are tied.

    >>> B = [[1] * 9 + [0] * 9] * 2 + [[0] * 9 + [1] * 9] * 2
    >>> backbone_from_projection(B, model="fixedrow")
    [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]
    """
    one_of(model, "model", ["fdsm", *_models.MODELS])
    criterion = Criterion.checked(alpha, signed, mtc)
    include_zero, prints = flag(missing_as_zero, "missing_as_zero"), flag(narrative, "narrative")
    square_only = flag(backbone_only, "backbone_only")
    count = None if trials is None else whole_number(trials, "trials", least=1)
    if model == "fdsm":
        result = _backbone.fdsm(
            B,
            alpha,
            signed=signed,
            mtc=mtc,
            missing_as_zero=include_zero,
            trials=count,
            rng=current_stream(),
        )
    else:
        result = _compute_backbone(B, model, criterion, include_zero)
    if prints:
        print(result.narrative, file=sys.stderr)
    return result.backbone if square_only else result


def _compute_backbone(
    table: Any, model: str, criterion: Criterion, include_zero: bool
) -> _backbone.Backbone:
    matrix, adapter = unpack(table)
    with progress_bar(None, model, "pairs") as bar:
        zero_pairs: ZeroPairs = "tested" if include_zero else "skipped as in R"
        tests = DistinctTests.find(StateSpace(matrix), None, zero_pairs, bar)
    assert tests is not None  # Only constraints can make too many pair classes.
    found = _models.compute_pvalues(tests, model)
    warn_of_doubts(found, criterion)
    return _backbone.Backbone(adapter.nodes(matrix.shape[0]), found, Plan(0), criterion, None)
