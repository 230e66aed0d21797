"""Formats 1 to 3, which name the modules and classes of their day, and hold their attributes.

Here every such name is made to lead somewhere, and the attributes are renamed as they load.
"""

import sys
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._backbone import Backbone
from ..._constraints import Constraints
from ..._containers import arrays, columnar, edges, frames, graphs, mappings, spmatrices
from ..._mixing.plans import Plan
from ..._mixing.result import Mixing
from ..._storage import without_cached
from .evidence import PairCounts, PooledCounts
from .records import upgrade_backbone

State: TypeAlias = dict[str, Any]


class _Retired(SimpleNamespace):
    """Stands in for a class or function that is gone. A migration takes from it what it needs."""


class _DistinctTests(SimpleNamespace):
    """It has a class of its own, so that its attributes can be renamed."""


class _FirstPlan(NamedTuple):
    """The plan of a backbone in format 1."""

    trades: int
    flipped: bool = False


class _ThirdEstimates(tuple[Any, ...]):
    """Format 3 had one lower limit and one kind of bound. They serve for both of today's."""

    def __new__(cls, *fields: Any) -> Any:
        names = "pvalues", "lows", "highs", "errors", "effective_exceedances", "bounded"
        old = dict(zip(names, fields, strict=True))
        return _Retired(**old, from_curve=old["bounded"])


#: By old module, under ``pyfastball``: the names that it no longer has, and what they are today.
_OLD_NAMES: dict[str, dict[str, Any]] = {
    "_backbone": {"Tally": PairCounts},
    "_backbone.laws": {"Marks": _Retired},
    "_backbone.pool": {"Pool": PooledCounts},
    "_backbone.questions": {"Questions": _DistinctTests},
    "_backbone.tails": {"Estimates": _ThirdEstimates},
    "_backbone.tally": {"Tally": PairCounts},
    "_constraints.value": {"Constraints": _Retired},
    "_containers.arrays": {"ArrayKind": arrays.ArrayAdapter, "NestedKind": arrays.NestedAdapter},
    "_containers.columnar": {"ColumnarKind": columnar.ColumnarAdapter},
    "_containers.edges": {"EdgesKind": edges.EdgesAdapter},
    "_containers.frames": {"FrameKind": frames.FrameAdapter},
    "_containers.graphs": {
        "IgraphKind": graphs.IgraphAdapter,
        "NetworkxKind": graphs.NetworkxAdapter,
    },
    "_containers.mappings": {"MappingKind": mappings.MappingAdapter, "_array_of": np.ndarray},
    "_containers.missing": {
        "MissingKind": _Retired,
        **{
            f"_into_{kind}": _Retired for kind in ("array", "columns", "floats", "nested", "sparse")
        },
    },
    "_containers.spmatrices": {"SparseKind": spmatrices.SparseAdapter},
    "_mixing": {"Mixing": Mixing, "Plan": _FirstPlan},
    "_mixing.plans": {"StoredPlan": _FirstPlan},
}

#: By class: each old attribute's new name, or None if it is no longer kept.
_RENAMED: dict[type, dict[str, str | None]] = {
    Backbone: {"_kind": "_adapter", "_tally": "_evidence"}
    | dict.fromkeys(["_kept", "_levels", "_adjusted", "trials", "trades", "tests"]),
    _DistinctTests: {
        "kinds": "degree_class_of_row",
        "classes": "pair_classes",
        "sizes": "pair_class_sizes",
        "of_class": "pair_class_of_test",
        "times": "multiplicity",
    },
    PairCounts: {"spacing": "thinning", "inflation": "autocorrelation_time"},
    PooledCounts: {
        "questions": "distinct_tests",
        "marks": "bin_edges",
        "hits": "exceedances",
        "inflation": "autocorrelation_time",
        "bounds": "has_curve",
    },
}


def _migrate_backbone(state: State) -> None:
    state["_criterion"] = _Retired(**{name: state.pop(name) for name in ("alpha", "signed", "mtc")})
    if isinstance(state["_adapter"], _Retired):  # That of a table with missing cells.
        state["_adapter"] = state["_adapter"].filled
    if "plan" not in state:
        trades, flipped = state.pop("_plan")
        state |= {"plan": Plan(trades, "columns" if flipped else "rows"), "_version": "0.1.0"}
    upgrade_backbone(state)


def _migrate_plan(state: State) -> None:
    if (whole := state.get("_constraints")) is not None:
        state["_constraints"] = Constraints(**vars(whole)).summary
        state["_stale"] = state["weighted"]


def _migrate_pair_counts(state: State) -> None:
    state["legacy"] = True


def _migrate_pooled_counts(state: State) -> None:
    state |= {"legacy": True, "has_curve": np.full(len(state["draws"]), state["has_curve"])}


_MIGRATIONS: dict[type, Callable[[State], None]] = {
    Backbone: _migrate_backbone,
    PairCounts: _migrate_pair_counts,
    Plan: _migrate_plan,
    PooledCounts: _migrate_pooled_counts,
}


def _install_names(module_name: str, names: dict[str, Any]) -> None:
    module = sys.modules.setdefault(module_name, ModuleType(module_name))
    vars(module).update(names)


def _install_migration(cls: Any) -> None:
    """Only an old pickle calls ``__setstate__``."""

    def set_state(self: Any, old: State) -> None:
        renamed = ((_RENAMED.get(cls, {}).get(name, name), value) for name, value in old.items())
        state = without_cached(cls, {name: value for name, value in renamed if name is not None})
        if cls in _MIGRATIONS:
            _MIGRATIONS[cls](state)
        vars(self).update(state)

    cls.__setstate__ = set_state


for _module, _names in _OLD_NAMES.items():
    _install_names(f"pyfastball.{_module}", _names)
for _class in (*_RENAMED, *_MIGRATIONS):
    _install_migration(_class)
