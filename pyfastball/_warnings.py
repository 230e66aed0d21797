"""The package's warnings."""

import inspect
import warnings


class PyfastballWarning(UserWarning):
    """The base of every warning from pyfastball."""


class MixingWarning(PyfastballWarning):
    """The trades may be too few for the samples to forget the matrix they start from."""


class TrialsWarning(PyfastballWarning):
    """The trials are too few to resolve the significance level."""


class CorrectionWarning(PyfastballWarning):
    """R's correction for multiple tests keeps ties that a sound one would not."""


class ApproximationWarning(PyfastballWarning):
    """R's approximate p-values are far too small for this matrix, and make false ties."""


class LayoutWarning(PyfastballWarning):
    """A file was read in its likelier sense. The message names the option that settles it."""


class EncodingGuessWarning(PyfastballWarning):
    """A file does not declare its encoding, so its labels were decoded by a guess."""


def warn(message: str, category: type[PyfastballWarning]) -> None:
    """Warn at the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == "pyfastball":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
