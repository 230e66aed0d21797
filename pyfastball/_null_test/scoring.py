"""Applies a statistic to matrices, and checks what it returns."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _core
from .._arguments import one_of
from .._containers import unpack
from .._containers.cells import listed, shown
from .._streams import RStream
from ..statistics import _COMPILED, _Batch, _find_name
from .comparison import Comparison, compared


class Rebuilder(Protocol):
    def rebuild(self, table: Any, /) -> Any:
        """A table in the user's own kind."""


def _list_parts(statistic: Any) -> list[Any]:
    if isinstance(statistic, Mapping):
        return list(statistic.values())
    return list(statistic) if isinstance(statistic, list | tuple) else [statistic]


def is_compiled(statistic: Any) -> bool:
    """Whether the core has it, or has all of several."""
    return all(isinstance(each, str) or _find_name(each) for each in _list_parts(statistic))


def observe(
    statistic: Any, table: Any, adapter: Rebuilder, **settings: Any
) -> tuple["Scorer | Scorers", NDArray[Any]]:
    """The scorer for the user's ``statistic``, and its value for the observed table.

    Several statistics come as a list, or as a dict that gives each a label.
    """
    if not isinstance(statistic, list | tuple | Mapping):
        return Scorer.observe(statistic, table, adapter, **settings)
    if not statistic:
        raise ValueError("statistic is empty. List at least one, such as 'nodf'.")
    found = [Scorer.observe(each, table, adapter, **settings) for each in _list_parts(statistic)]
    names = list(statistic) if isinstance(statistic, Mapping) else [each.name for each, _ in found]
    seen, labels = Counter[str](), list[str]()
    for name, (scorer, values) in zip(names, found, strict=True):
        seen[name] += 1
        name = f"{name} {seen[name]}" if names.count(name) > 1 else name
        elements = scorer.axes[0] if len(scorer.axes) == 1 else range(values.size)
        labels += [f"{name}: {each}" for each in elements] if scorer.shape else [name]
    parts, observed = zip(*found, strict=True)
    several = Scorers(parts, pd.Index(labels), tuple(values.dtype for values in observed))
    return several, np.concatenate([values.ravel() for values in observed], dtype=float)


def _identify(statistic: Any) -> tuple[Callable[[Any], Any] | str, str]:
    """The function, or its name if the core has it; and a name to show."""
    if isinstance(statistic, str):
        return one_of(statistic, "statistic", [*_COMPILED]), statistic
    if not callable(statistic):
        raise TypeError(
            f"statistic must be a function of the matrix, or a name such as 'nodf', not "
            f"{statistic!r}"
        )
    if compiled := _find_name(statistic):
        return compiled, compiled
    name = str(getattr(statistic, "__name__", ""))
    return statistic, name if name.isidentifier() else "statistic"


def as_presences(table: Any) -> _core.Matrix:
    """A compiled statistic reads counts as presences."""
    return table if isinstance(table, _core.Matrix) else unpack(table > 0)[0]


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
    adapter: Rebuilder
    shape: tuple[int, ...] = ()
    axes: tuple[pd.Index, ...] = ()
    #: Whether a statistic of one number may be NaN for a sample.
    allows_nan: bool = False
    #: The cells that are unknown, if any are.
    missing: _core.Matrix | None = None
    #: R's stream, if a compiled statistic is to draw from it.
    stream: RStream | None = None
    #: Whether the samples come transposed.
    turned: bool = False

    @classmethod
    def observe(
        cls, statistic: Any, table: Any, adapter: Rebuilder, **settings: Any
    ) -> tuple["Scorer", NDArray[Any]]:
        scorer = cls(*_identify(statistic), adapter, **settings)
        if isinstance(scorer.statistic, str):
            seen = scorer.scores(0, [table], 1)[0]
        else:
            seen = scorer.statistic(adapter.rebuild(table))  # A copy, which it may write to.
        observed, axes = _numbers(seen, "the observed matrix", False)
        return replace(scorer, shape=observed.shape, axes=tuple(axes)), observed

    @property
    def compiled(self) -> bool:
        return isinstance(self.statistic, str)

    @property
    def needs_same_sums(self) -> bool:
        """Whether the samples that are scored at once must all have the same sums."""
        return isinstance(self.statistic, str) and _COMPILED[self.statistic].needs_same_sums

    @property
    def may_draw(self) -> bool:
        return not isinstance(self.statistic, str) or _COMPILED[self.statistic].draws

    def scores(self, first: int, samples: list[Any], threads: int) -> Any:
        """The statistic of some samples, which are numbered from ``first``."""
        if not isinstance(self.statistic, str):
            return [self._score(self.statistic, *each) for each in enumerate(samples, first)]
        matrices = [as_presences(sample) for sample in samples]
        batch = _Batch(matrices, threads, self.turned, self.missing, self.stream)
        return _COMPILED[self.statistic].compute(batch)

    def compare(self, observed: NDArray[Any], null: NDArray[Any], alternative: str) -> Comparison:
        return compared(observed, null, alternative)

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
        """How a sample's value differs in shape or labels from the observed value, if it does."""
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


@dataclass(frozen=True)
class Scorers:
    """Several statistics of the same tables. Their values are laid end to end."""

    parts: tuple[Scorer, ...]
    labels: pd.Index
    #: Of each part's values. They say how near two values must be to tie.
    dtypes: tuple[np.dtype[Any], ...]
    turned: bool = False

    @property
    def name(self) -> str:
        return ", ".join(part.name for part in self.parts)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.labels),)

    @property
    def compiled(self) -> bool:
        return all(part.compiled for part in self.parts)

    @property
    def needs_same_sums(self) -> bool:
        return any(part.needs_same_sums for part in self.parts)

    @property
    def may_draw(self) -> bool:
        return any(part.may_draw for part in self.parts)

    def scores(self, first: int, samples: list[Any], threads: int) -> Any:
        parts = (replace(part, turned=self.turned) for part in self.parts)
        each = (part.scores(first, samples, threads) for part in parts)
        return np.hstack([np.reshape(values, (len(samples), -1)) for values in each])

    def compare(self, observed: NDArray[Any], null: NDArray[Any], alternative: str) -> Comparison:
        cuts = np.cumsum([math.prod(part.shape) for part in self.parts])[:-1]
        parts = zip(np.split(observed, cuts), np.hsplit(null, cuts), self.dtypes, strict=True)
        found = (compared(seen.astype(kind), drawn, alternative) for seen, drawn, kind in parts)
        return Comparison(*map(np.concatenate, zip(*found, strict=True)))

    def labelled(self, values: NDArray[Any]) -> pd.Series:
        return pd.Series(values, self.labels)
