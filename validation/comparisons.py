"""Compares a call in `compat` with R's, live or from a recording."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import pyfastball as pf
from pyfastball.r._session import call

from .matrices import ROOT

RECORDING = ROOT / "r_compat" / "recordings" / "other_samplers.json"

#: A digest of the tables, or the figures of a test; and then the next uniform.
Result = list[Any]


class Comparison(NamedTuple):
    """Cases, and what each gives here and in R. A case is a seed and then the call's arguments."""

    make_cases: Callable[[int], Iterator[tuple[Any, ...]]]
    ours: Callable[..., Any]
    in_r: str
    sample_kind: Any = "Rejection"
    #: R sums in long doubles, so a mean may differ in its last places.
    tolerance: float = 1e-9

    def run_ours(self, seed: int, *arguments: Any) -> Result:
        pf.set_seed(seed, sample_kind=self.sample_kind)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pf.PyfastballWarning)
                return _summarize(self.ours(*arguments), pf.get_stream().runif(1))
        finally:
            pf.set_seed(None)

    def run_r(self, seed: int, *arguments: Any) -> Result:
        code = f"""function(seed, M, ...) {{
          on.exit(RNGkind(sample.kind = "default"))
          suppressWarnings(set.seed(seed, "Mersenne-Twister", sample.kind = "{self.sample_kind}"))
          list(suppressWarnings(({self.in_r})(M + 0, ...)), runif(1))
        }}"""
        return _summarize(*call(code, seed, *arguments))

    def live(self) -> list[bool]:
        cases = self.make_cases(1000)
        return [self._agree(self.run_ours(*case), self.run_r(*case)) for case in cases]

    def recorded(self, name: str) -> list[bool]:
        pairs = zip(self.make_cases(0), json.loads(RECORDING.read_text("utf-8"))[name], strict=True)
        return [self._agree(self.run_ours(*case), result) for case, result in pairs]

    def _agree(self, ours: Result, theirs: Result) -> bool:
        if isinstance(ours[0], str) or len(ours) != len(theirs):
            return ours == theirs
        return (
            bool(np.allclose(ours[:-1], theirs[:-1], 1e-9, self.tolerance))
            and ours[-1] == theirs[-1]
        )


def _summarize(found: Any, uniform: Any) -> Result:
    values = np.asarray(found).ravel()
    if values.dtype.kind != "f":
        cells = values.astype(bool if values.max(initial=0) < 2 else "<i8")
        return [hashlib.sha256(cells.tobytes()).hexdigest()[:16], float(uniform[0])]
    return [*values.tolist(), float(uniform[0])]


def record(comparisons: dict[str, Comparison]) -> None:
    """The other comparisons' recordings stay as they are."""
    results = json.loads(RECORDING.read_text("utf-8"))
    for name, comparison in comparisons.items():
        results[name] = [comparison.run_r(*case) for case in comparison.make_cases(0)]
    parts = (
        f'"{name}": [\n' + ",\n".join(map(json.dumps, each)) + "\n]"
        for name, each in results.items()
    )
    RECORDING.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")
