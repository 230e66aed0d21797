"""The record of a `Backbone`."""

from typing import Any

from .._backbone import Backbone
from .._backbone.chance import NullCounts
from .._backbone.criterion import Criterion
from .._backbone.pairs import ListedPairs, PairIndex, PairsByClass
from .._backbone.table import Estimates, Method, Skipped, Table
from .._streams import Seed
from .fields import Fields, Record, record_matrix, restore_matrix, unless_none
from .results import SEED, record_plan, restore_plan
from .tables import record_nodes, restore_nodes

#: The columns of the table of tests, and those that it has for each tail.
COLUMNS = Fields.of("weights", "multiplicity", "trials", "means", "sds", "floors", "safer_upper")
ESTIMATES = Fields.of(
    *("pvalues", "lows", "highs", "errors", "effective_exceedances"),
    *("approximate", "bounded", "from_curve"),
)

_UNTESTED = Fields.of("zero_pairs", "constant_pairs")
_METHOD = Fields.of("model", "trials", "brief", "prose", "pooled", "stops_early", "like_r")
_SKIPPED = Fields.of("counts", "highs")
_NULL_COUNTS = Fields.of(
    *("starts", "weights", "exceedances", "sizes", "draws", "autocorrelation_time", "can_vary"),
    "most_relative_error",
)
_LISTED = Fields.of("shape", "row_sums", "among", "starts", "partners", "test_of_pair")
_BY_CLASS = Fields.of(
    "shape", "row_sums", "among", "degree_class_of_row", "pair_classes", "pair_class_of_test"
)
_CRITERION = Fields.of("alpha", "alternative", "mtc")


def record_backbone(result: Backbone[Any, Any]) -> Record:
    return {
        "nodes": record_nodes(result._nodes),
        "table": _record_table(result._table),
        "plan": record_plan(result.plan),
        "criterion": _CRITERION.record(result._criterion),
        "seed": SEED.record_any(result._seed),
        "version": result._version,
    }


def restore_backbone(record: Record) -> Backbone[Any, Any]:
    return Backbone(
        restore_nodes(record["nodes"]),
        _restore_table(record["table"]),
        restore_plan(record["plan"]),
        Criterion.checked(signed=False, **_CRITERION.read(record["criterion"])),
        SEED.restore_any(Seed, record["seed"]),
        record["version"],
    )


def _record_table(table: Table) -> Record:
    return {
        **COLUMNS.record(table),
        **_UNTESTED.record(table),
        "upper": ESTIMATES.record(table.upper),
        "lower": ESTIMATES.record(table.lower),
        "pairs": _record_pairs(table.pairs),
        "method": _METHOD.record(table.method),
        "skipped": _SKIPPED.record_any(table.skipped),
        "null_counts": _NULL_COUNTS.record_any(table.null_counts),
    }


def _restore_table(record: Record) -> Table:
    return Table(
        **COLUMNS.read(record),
        **_UNTESTED.read(record),
        upper=Estimates(**ESTIMATES.read(record["upper"])),
        lower=Estimates(**ESTIMATES.read(record["lower"])),
        pairs=_restore_pairs(record["pairs"]),
        method=Method(**_METHOD.read(record["method"])),
        skipped=_SKIPPED.restore_any(Skipped, record["skipped"]),
        null_counts=_NULL_COUNTS.restore_any(NullCounts, record["null_counts"]),
    )


def _record_pairs(pairs: Any) -> Record:
    fields = _LISTED if isinstance(pairs, ListedPairs) else _BY_CLASS
    return fields.record(pairs) | {"matrix": unless_none(record_matrix, pairs.matrix)}


def _restore_pairs(record: Record) -> PairIndex:
    matrix = unless_none(restore_matrix, record["matrix"])
    if "partners" in record:
        return ListedPairs(**_LISTED.read(record), matrix=matrix)
    return PairsByClass(**_BY_CLASS.read(record), matrix=matrix)
