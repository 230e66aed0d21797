"""The records of the public classes other than `Backbone` and `EdgeList`."""

from importlib import import_module
from typing import Any

from .._constraints import ConstraintsSummary
from .._containers.packed import Packed
from .._mixing.plans import Plan
from .._mixing.result import Mixing
from .._null_test import NullTest
from .._null_test.narrative import OtherNull
from .._streams import RStream, Seed
from ..r import CrossCheck, Difference
from .fields import Fields, Record, record_matrix, restore_matrix, unless_none
from .tables import record_table, restore_table

SEED = Fields.of("number", "of_r", "rounds")

_PLAN = Fields.of(
    *("trades", "side", "weighted", "spacing", "groups"),
    margins="_margins",
    enough="_enough",
    shares="_shares",
    stale="_stale",
)
_CONSTRAINTS = Fields.of("fingerprint", "phrase", "sentence")
_NULL_TEST = Fields.of(
    *("null_distribution", "alternative", "name"),
    shape="_shape",
    version="_version",
    built_in="_built_in",
)
_LABELLED = "statistic", "pvalue", "ses"
_OTHER_NULL = Fields.of("brief", "kept", "how")
_MIXING = Fields.of("trades", "needed", "default_trades", "long_run")
_DIFFERENCE = Fields.of("table", "row", "column", "r", "python")
_CROSS_CHECK = Fields.of("work", "same_stream", "versions", "r_seconds", "python_seconds")
_NULL_MODEL = Fields.of("method", had_counts="_had_counts", trades="_trades")


def record_plan(plan: Plan) -> Record:
    return _PLAN.record(plan) | {"constraints": _CONSTRAINTS.record_any(plan._constraints)}


def restore_plan(record: Record) -> Plan:
    constraints = _CONSTRAINTS.restore_any(ConstraintsSummary, record["constraints"])
    return Plan(**_PLAN.read(record), _constraints=constraints)


def record_null_test(test: NullTest) -> Record:
    return {
        **_NULL_TEST.record(test),
        **{name: record_table(getattr(test, name)) for name in _LABELLED},
        "plan": unless_none(record_plan, test.plan),
        "other_null": _OTHER_NULL.record_any(test._other_null),
        "seed": SEED.record_any(test._seed),
    }


def restore_null_test(record: Record) -> NullTest:
    return NullTest(
        **_NULL_TEST.read(record),
        **{name: restore_table(record[name]) for name in _LABELLED},
        plan=unless_none(restore_plan, record["plan"]),
        _other_null=_OTHER_NULL.restore_any(OtherNull, record["other_null"]),
        _seed=SEED.restore_any(Seed, record["seed"]),
    )


def record_mixing(mixing: Mixing) -> Record:
    return _MIXING.record(mixing) | {"curve": record_table(mixing.curve)}


def restore_mixing(record: Record) -> Mixing:
    return Mixing(**_MIXING.read(record), curve=restore_table(record["curve"]))


def record_stream(stream: RStream) -> Record:
    return {"state": stream.state, "seed": stream._seed}


def restore_stream(record: Record) -> RStream:
    stream = RStream.from_state(record["state"])
    stream._seed = record["seed"]
    return stream


def record_difference(difference: Difference) -> Record:
    return _DIFFERENCE.record(difference)


def restore_difference(record: Record) -> Difference:
    return Difference(**_DIFFERENCE.read(record))


def record_cross_check(report: CrossCheck) -> Record:
    difference = unless_none(record_difference, report.first_difference)
    return _CROSS_CHECK.record(report) | {"first_difference": difference}


def restore_cross_check(record: Record) -> CrossCheck:
    difference = unless_none(restore_difference, record["first_difference"])
    return CrossCheck(**_CROSS_CHECK.read(record), first_difference=difference)


def record_null_model(model: Any) -> Record:
    table = record_table(model._rebuild(model._observed))
    return _NULL_MODEL.record(model) | {"table": table, "state": record_matrix(model._state)}


def restore_null_model(record: Record) -> Any:
    table = restore_table(record["table"])
    # `compat` is slow to import, and most programs never do.
    vegan = import_module("pyfastball.compat.vegan")
    model = vegan.nullmodel(
        table.unpack() if isinstance(table, Packed) else table, record["method"]
    )
    vars(model).update(_NULL_MODEL.read(record), _state=restore_matrix(record["state"]))
    return model
