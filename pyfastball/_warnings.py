"""The package's warnings."""

import inspect
import warnings


class PyfastballWarning(UserWarning):
    """The base of every warning from pyfastball.

    See Also
    --------
    MixingWarning : One of its kinds.

    Examples
    --------
    To have every doubt stop a script, make it an error.

    >>> import warnings, pyfastball as pf
    >>> with warnings.catch_warnings():  # doctest: +ELLIPSIS
    ...     warnings.simplefilter("error", pf.PyfastballWarning)
    ...     pf.null_test([[1, 1], [1, 0]], "nodf")
    Traceback (most recent call last):
    pyfastball._warnings.PyfastballWarning: no other matrix has these row and column sums...
    """


class MixingWarning(PyfastballWarning):
    """The trades may be too few for the samples to forget the matrix they start from.

    See Also
    --------
    plan : Finds enough trades.

    Examples
    --------
    Two trades cannot shuffle twenty rows.

    >>> import io, warnings, numpy as np, pyfastball as pf
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     test = pf.null_test(np.eye(20), lambda m: m.trace(), trades=2, rng=1)
    >>> pf.MixingWarning in [each.category for each in caught]
    True
    """


class TrialsWarning(PyfastballWarning):
    """The trials are too few to resolve the significance level.

    See Also
    --------
    fdsm : Its ``trials="auto"`` runs enough.

    Examples
    --------
    Ten trials cannot show a p-value below 0.05.

    >>> import io, warnings, numpy as np, pyfastball as pf
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     result = pf.fdsm(np.eye(4).repeat(2, axis=0), trials=10, rng=pf.RStream(1))
    >>> pf.TrialsWarning in [each.category for each in caught]
    True
    """


class CorrectionWarning(PyfastballWarning):
    """R's correction for multiple tests keeps ties that a sound one would not.

    See Also
    --------
    fdsm : Off R's stream it always uses the sound correction.

    Examples
    --------
    R corrects for the 15 pairs that share a column here, and not for all 435.

    >>> import io, warnings, numpy as np, pyfastball as pf
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     couples, stream = np.eye(15).repeat(2, axis=0), pf.RStream(1)
    ...     result = pf.fdsm(couples, 0.1, mtc="BH", trials=2000, rng=stream)
    >>> pf.CorrectionWarning in [each.category for each in caught]
    True
    """


class ApproximationWarning(PyfastballWarning):
    """R's approximate p-values are far too small for this matrix, and make false ties.

    See Also
    --------
    fdsm : Needs no approximation.

    Examples
    --------
    A sparse table of pure noise gets ties, even under a correction.

    >>> from pyfastball.compat import backbone
    >>> import io, warnings, numpy as np, pyfastball as pf
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     noise = np.random.default_rng(1).random((200, 100)) < 0.01
    ...     ties = backbone.backbone_from_projection(noise, mtc="BH")
    >>> pf.ApproximationWarning in [each.category for each in caught]
    True
    """


def warn(message: str, category: type[PyfastballWarning]) -> None:
    """Warn at the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == "pyfastball":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
