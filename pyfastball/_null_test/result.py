"""The result of `null_test`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._display import as_html
from .._mixing.plans import Plan, described
from .._plotting.null_histogram import plot_null
from .._storage import Saved
from .._streams import Seed
from .._version import __version__
from . import narrative
from .comparison import Comparison
from .scoring import Scorer, Scorers


@dataclass(frozen=True, repr=False, eq=False)
class NullTest(Saved):
    """The result of `null_test`. The first three attributes have the statistic's shape and labels.

    Attributes
    ----------
    statistic
        The observed value.
    pvalue
        (1 + samples at least as extreme) / (1 + samples). Two-sided, it is twice the smaller
        one-sided value, and at most 1. NaN for an element that was ever NaN. vegan's
        ``oecosimu`` has its own rules for this and the next.
    ses
        The standardized effect size, (observed - null mean) / null sd. NaN if the null is constant.
    null_distribution
        The statistic of every sample, along the first axis.
    plan
        How the samples were made. Pass it as ``trades=`` to repeat the result. None in a result
        from `compat`, or one stored by release 0.1.0.
    name
        Of the statistic.

    See Also
    --------
    null_test : Makes one.

    References
    ----------
    Phipson, B. and Smyth, G. K. (2010). Permutation p-values should never be zero: calculating
    exact p-values when permutations are randomly drawn. Statistical Applications in Genetics and
    Molecular Biology 9, article 39.

    Examples
    --------
    >>> import numpy as np, pyfastball as pf
    >>> camps = np.kron(np.eye(2, dtype=int), np.ones((3, 8), int))  # Two groups that never meet.
    >>> test = pf.null_test(camps, "checkerboards", 99, alternative="greater", rng=1)
    >>> test.summary()[["statistic", "pvalue"]]
                   statistic  pvalue
    checkerboards      576.0    0.01
    """

    statistic: Any
    pvalue: Any
    ses: Any
    null_distribution: NDArray[np.float64]
    alternative: str
    plan: Plan | Any = None  # As "Plan | None" it would make every user test for None.
    name: str = "statistic"
    #: For the narrative. A result that an earlier release stored has none of these.
    _shape: tuple[int, int] | None = None
    _version: str = ""
    _built_in: bool = False
    _other_null: narrative.OtherNull | None = None
    _seed: Seed | None = None

    @classmethod
    def _of(
        cls,
        scorer: Scorer | Scorers,
        observed: NDArray[Any],
        null: NDArray[np.float64],
        found: Comparison,
        **fields: Any,
    ) -> NullTest:
        label = scorer.labelled
        fields |= {"name": scorer.name, "_built_in": scorer.compiled, "_version": __version__}
        return cls(label(observed), label(found.pvalue), label(found.ses), null, **fields)

    @property
    def mean(self) -> Any:
        """The mean of the null distribution, with the statistic's shape and labels."""
        with np.errstate(invalid="ignore"):
            values = (np.nanmean if self._drops_nan else np.mean)(self.null_distribution, axis=0)
        if isinstance(self.statistic, pd.Series | pd.DataFrame):
            return type(self.statistic)(values, *self.statistic.axes)
        return values if values.ndim else float(values)

    @property
    def _drops_nan(self) -> bool:
        """vegan leaves out the samples that are NaN. NumPy's functions for that are far slower."""
        return self._other_null is not None and bool(np.isnan(self.null_distribution).any())

    def summary(self) -> pd.DataFrame:
        """A line for each element of the statistic, with what vegan's ``oecosimu`` prints.

        The columns are ``statistic``, ``ses``, the null's ``mean`` and quantiles, and ``pvalue``.
        The quantiles are ``2.5%``, ``50%`` and ``97.5%``, and ``5%`` or ``95%`` if one-sided.
        """
        null = self.null_distribution
        one_sided = {"greater": [0.95], "less": [0.05]}.get(self.alternative, [])
        shares = sorted([0.025, 0.5, 0.975, *one_sided])
        with np.errstate(invalid="ignore"):
            quantiles = (np.nanquantile if self._drops_nan else np.quantile)(null, shares, axis=0)
        columns = {"statistic": self.statistic, "ses": self.ses, "mean": self.mean}
        columns |= {f"{100 * share:g}%": at for share, at in zip(shares, quantiles, strict=True)}
        columns["pvalue"] = self.pvalue
        return pd.DataFrame({name: np.ravel(v) for name, v in columns.items()}, self._labels())

    def _labels(self) -> pd.Index:
        """The labels of the statistic's elements, in the order of `numpy.ravel`."""
        shape = self.null_distribution.shape[1:]
        axes = getattr(self.statistic, "axes", None) or [pd.RangeIndex(size) for size in shape]
        if len(axes) < 2:
            return axes[0] if axes else pd.Index([self.name])
        places = np.indices(shape).reshape(len(shape), -1)
        spread = [axis.to_flat_index().take(at) for axis, at in zip(axes, places, strict=True)]
        return pd.MultiIndex.from_arrays(spread)

    def plot(self, ax: Any = None, *, index: Any = ()) -> Any:
        """Draw a histogram of the null distribution, and return its axes.

        Up to 12 statistics, or elements of one, get a panel each. The result is then an array of
        axes, and ``ax`` may be one too. ``index`` picks a single element by its label or position,
        or for a table by a pair of them. Whole numbers are positions, unless they are out of range.
        """
        return plot_null(self, ax, index)

    @property
    def narrative(self) -> str:
        """A paragraph for a methods section, with its references."""
        return narrative.paragraph(
            self.summary(),
            narrative.in_words(self.name, self._built_in),
            len(self.null_distribution),
            self.alternative,
            self._other_null or self.plan,
            self._shape,
            self._version,
            self._seed,
        )

    def _list_settings(self) -> dict[str, Any]:
        """The settings as text and numbers, for a file."""
        settings = {"pyfastball": self._version, "statistic": self.name}
        settings |= {"alternative": self.alternative}
        if self.plan or self._other_null:
            settings["trades"] = (
                self._other_null.brief if self._other_null else described(self.plan)
            )
        seed = {} if self._seed is None else self._seed.settings
        return settings | {"samples": len(self.null_distribution)} | seed

    def _heading(self) -> list[str]:
        title = f"NullTest: {len(self.null_distribution):,} random matrices, {self.alternative}"
        lines = [title, *([f"each of {described(self.plan)}"] if self.plan else [])]
        lines += [self._other_null.brief] if self._other_null else []
        if fixed := int(np.sum(np.isnan(np.asarray(self.ses)) & (np.asarray(self.pvalue) == 1))):
            what = f"{fixed:,} of its elements" if np.ndim(self.ses) else "the statistic"
            lines.append(f"{what} never varied, and may be fixed by the sums")
        return lines

    def _repr_html_(self) -> str:
        return as_html("\n".join(self._heading()), self.summary())

    def __repr__(self) -> str:
        table = self.summary().to_string(max_rows=20, float_format="{:.6g}".format)
        return "\n  ".join(self._heading()) + f"\n{table}"
