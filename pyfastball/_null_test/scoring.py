"""Applies a statistic to matrices, and checks what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._arguments import one_of
from .._containers import Adapter
from .._containers.cells import listed, shown
from ..statistics import _COMPILED, nodf


def _identify(statistic: Any) -> tuple[Callable[[Any], Any], str, bool]:
    """The function, its name, and whether the core has it."""
    if isinstance(statistic, str):
        return _COMPILED[one_of(statistic, "statistic", [*_COMPILED])].function, statistic, True
    if not callable(statistic):
        raise TypeError(
            f"statistic must be a function of the matrix, or a name such as 'nodf', not "
            f"{statistic!r}"
        )
    if isinstance(statistic, partial) and statistic.func is nodf:
        side = one_of(statistic.keywords.get("side", "both"), "side", ("both", "rows", "columns"))
        return statistic, "nodf" if side == "both" else f"nodf_{side}", True
    name = str(getattr(statistic, "__name__", ""))
    compiled = name in _COMPILED and _COMPILED[name].function is statistic
    return statistic, name if name.isidentifier() else "statistic", compiled


def _numbers(value: Any, source: str, allows_nan: bool) -> tuple[NDArray[Any], list[pd.Index]]:
    """What a statistic returned, and its labels."""
    given = value
    if isinstance(value, Mapping):
        value = pd.Series(dict(value))
    axes = list(value.axes) if isinstance(value, pd.Series | pd.DataFrame) else []
    array = np.array(value)
    if array.dtype.kind == "O" and axes and all(map(np.isscalar, array[pd.notna(array)])):
        array = value.astype(float).to_numpy()  # Nullable or mixed dtypes.
    if array.dtype.kind not in "biuf":
        raise TypeError(f"the statistic must return real numbers, but gave {given!r} for {source}")
    if np.ma.is_masked(value):
        array = np.where(np.ma.getmaskarray(value), np.nan, array)
    if array.ndim == 0 and np.isnan(array) and not allows_nan:
        raise ValueError(
            f"the statistic is NaN for {source}. "
            "Make it return a number for every matrix with these margins."
        )
    return array, axes


@dataclass(frozen=True)
class Scorer:
    """``statistic`` is a function, or the name of one in the core."""

    statistic: Callable[[Any], Any] | str
    name: str
    adapter: Adapter
    shape: tuple[int, ...]
    axes: list[pd.Index]
    #: Whether a statistic of one number may be NaN for a sample.
    allows_nan: bool
    #: The cells that are unknown, if any are.
    missing: _core.Matrix | None = None
    #: Whether the samples come transposed.
    turned: bool = False

    @classmethod
    def observe(
        cls,
        statistic: Any,
        matrix: _core.Matrix,
        adapter: Adapter,
        *,
        allows_nan: bool = False,
        missing: _core.Matrix | None = None,
    ) -> tuple["Scorer", NDArray[Any]]:
        """The scorer for the user's ``statistic``, and its value for the observed matrix."""
        function, name, compiled = _identify(statistic)
        if compiled:
            seen = _COMPILED[name].of([matrix], False, 1, missing)[0]
        else:
            seen = function(adapter.rebuild(matrix))  # A copy, in case the function writes to it.
        observed, axes = _numbers(seen, "the observed matrix", False)
        scored = name if compiled else function
        return cls(scored, name, adapter, observed.shape, axes, allows_nan, missing), observed

    @property
    def compiled(self) -> bool:
        return isinstance(self.statistic, str)

    def scores(self, first: int, samples: list[_core.Matrix], threads: int) -> Any:
        """Of samples that have the same sums, and are numbered from ``first``."""
        if isinstance(self.statistic, str):
            return _COMPILED[self.statistic].of(samples, self.turned, threads, self.missing)
        return [self._score(self.statistic, *each) for each in enumerate(samples, first)]

    def _score(self, statistic: Callable[[Any], Any], number: int, sample: _core.Matrix) -> Any:
        sample = sample.transposed() if self.turned else sample
        try:
            value = statistic(self.adapter.rebuild(sample))
        except Exception as error:
            if hasattr(error, "add_note"):
                error.add_note(f"The statistic raised this for sample {number}.")
            raise
        array, axes = _numbers(value, f"sample {number}", self.allows_nan)
        if difference := self._describe_difference(array.shape, axes):
            raise ValueError(
                f"the statistic must have the same shape and labels for every matrix, but for "
                f"sample {number} it {difference}. If it is a Series, end it with .reindex() and "
                "a fixed list of labels."
            )
        return array

    def _describe_difference(self, shape: tuple[int, ...], axes: list[pd.Index]) -> str | None:
        """From the observed value, if there is one."""
        for observed, found in zip(self.axes, axes, strict=False):
            if observed.equals(found):
                continue
            if len(lacking := observed[~observed.isin(found)]):
                return f"lacks {listed(lacking)}, which it has for the observed matrix"
            if len(extra := found[~found.isin(observed)]):
                return f"has {listed(extra)}, which it lacks for the observed matrix"
            if len(found) == len(observed):
                at = int((found != observed).argmax())
                return (
                    f"has its labels in another order, with {shown(found[at])} where the observed "
                    f"matrix has {shown(observed[at])}"
                )
        if shape != self.shape:
            return f"has the shape {shape}, and for the observed matrix {self.shape}"
        return None

    def labelled(self, values: NDArray[Any]) -> Any:
        if not self.shape:
            return float(values)
        if self.axes:
            return (pd.Series if len(self.axes) == 1 else pd.DataFrame)(values, *self.axes)
        return values
