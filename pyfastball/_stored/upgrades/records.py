"""Format 4: nested records, each with a ``type``, its plain ``values`` and its ``parts``."""

from types import SimpleNamespace
from typing import Any

from ..._backbone import Backbone
from ..._backbone.criterion import Criterion
from ..._constraints import ConstraintsSummary
from ..._containers import arrays, columnar, edges, frames, graphs, mappings, spmatrices
from ..._containers.long_columnar import Library
from ..._files import EdgeList
from ..._mixing.plans import Plan
from ..._mixing.result import Mixing
from ..._null_test import NullTest
from ..._null_test.narrative import OtherNull
from ..._streams import RStream
from ...r import CrossCheck, Difference
from ..fields import Record, restore_matrix
from .evidence import ComputedPvalues, PairCounts, PooledCounts

#: A type that is not here has no class any more, and is only read.
_CLASSES: dict[str, Any] = {
    **{each.__name__: each for each in (Backbone, EdgeList, Mixing, NullTest, Plan, RStream)},
    "CrossCheck": CrossCheck,
    "Difference": Difference,
    "constraints": ConstraintsSummary,
    "other null": OtherNull,
    "pair counts": PairCounts,
    "pooled counts": PooledCounts,
    "computed p-values": ComputedPvalues,
    "frame library": Library,
    "array adapter": arrays.ArrayAdapter,
    "nested list adapter": arrays.NestedAdapter,
    "columnar adapter": columnar.ColumnarAdapter,
    "edge list adapter": edges.EdgesAdapter,
    "frame adapter": frames.FrameAdapter,
    "networkx adapter": graphs.NetworkxAdapter,
    "igraph adapter": graphs.IgraphAdapter,
    "mapping adapter": mappings.MappingAdapter,
    "sparse adapter": spmatrices.SparseAdapter,
}


def restore_fourth_format(record: Record) -> Any:
    kind = record["type"]  # A user's subclass stands for itself.
    cls = _CLASSES.get(kind, SimpleNamespace) if isinstance(kind, str) else kind
    if "values" not in record:
        return cls
    parts = {name: restore_fourth_format(part) for name, part in record["parts"].items()}
    state = record["values"] | parts
    if kind == "matrix":
        return restore_matrix(state)
    if issubclass(cls, RStream):
        return cls.from_state(state["state"])
    if issubclass(cls, tuple):
        return cls(**state)
    if issubclass(cls, Backbone):
        upgrade_backbone(state)
    if issubclass(cls, Plan):
        upgrade_plan(state)
    made = cls.__new__(cls)
    vars(made).update(state)
    return made


def upgrade_plan(state: dict[str, Any]) -> None:
    """Weighted trades with fixed cells had no long loops."""
    has_fixed_cells = str(state.get("_constraints")).endswith("fixed")
    state["_stale"] = state.pop("_outdated", False) or (has_fixed_cells and state["weighted"])


def upgrade_backbone(state: dict[str, Any]) -> None:
    evidence, old = state.pop("_evidence"), state["_criterion"]
    state |= {
        "_nodes": state.pop("_adapter").nodes(evidence.shape[0]),
        "_table": evidence.tabulate(state["plan"], state["_version"]),
        "_criterion": Criterion(old.alpha, "two-sided" if old.signed else "greater", old.mtc),
        "_seed": None,
    }
