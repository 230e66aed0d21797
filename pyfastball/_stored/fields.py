"""What the records of all classes are made with."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from .. import _core
from .._containers.cells import check_shape, from_lists
from .._storage import FORMAT

Record: TypeAlias = dict[str, Any]


class Fields(NamedTuple):
    """Some attributes that are stored as they are: by their key in the record, their names."""

    names: dict[str, str]

    @classmethod
    def of(cls, *same: str, **renamed: str) -> "Fields":
        return cls({name: name for name in same} | renamed)

    def record(self, value: Any) -> Record:
        return {key: getattr(value, name) for key, name in self.names.items()}

    def read(self, record: Record) -> dict[str, Any]:
        return {name: record[key] for key, name in self.names.items()}

    def record_any(self, value: Any) -> Record | None:
        return None if value is None else self.record(value)

    def restore_any(self, cls: Callable[..., Any], record: Record | None) -> Any:
        return None if record is None else cls(**self.read(record))


def unless_none(convert: Callable[[Any], Any], value: Any) -> Any:
    return None if value is None else convert(value)


def record_matrix(matrix: _core.Matrix) -> Record:
    starts, entries = matrix.to_lists()
    return {"columns": matrix.shape[1], "starts": starts, "entries": entries}


def restore_matrix(record: Record) -> _core.Matrix:
    check_shape((len(record["starts"]) - 1, record["columns"]))
    return from_lists(record["columns"], record["starts"], record["entries"])


def check_format(version: int) -> None:
    if version > FORMAT:
        raise ValueError(
            f"this result was stored in format {version} by a newer pyfastball, and this release "
            f"reads formats up to {FORMAT}. Upgrade pyfastball to open it."
        )
