"""Records of pandas' labels and columns, which name none of its classes."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .fields import Record


def record_index(index: pd.Index) -> Record:
    if isinstance(index, pd.MultiIndex):
        levels = [record_index(level) for level in index.levels]
        return {"levels": levels, "codes": [np.asarray(codes) for codes in index.codes]}
    if isinstance(index, pd.RangeIndex):
        return {"name": index.name, "range": [index.start, index.stop, index.step]}
    record = {"name": index.name} | record_values(index)
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        record["frequency"] = index.freqstr
    return record


def restore_index(record: Record) -> pd.Index:
    if "levels" in record:
        levels = [restore_index(level) for level in record["levels"]]
        return pd.MultiIndex(levels, record["codes"], names=[level.name for level in levels])
    if "range" in record:
        return pd.RangeIndex(*record["range"], name=record["name"])
    values = restore_values(record)
    index = pd.Index(values, values.dtype, tupleize_cols=False).set_names([record["name"]])
    if record.get("frequency"):
        with suppress(ValueError):  # Its name leaves out a calendar, or is another release's.
            index = type(index)(index, freq=record["frequency"])
    return index


def record_values(values: pd.Index | pd.Series) -> Record:
    dtype, array = values.dtype, values.array
    if isinstance(dtype, np.dtype):
        plain = values.to_numpy()
        return (
            {"objects": list(plain), "dtype": "object"} if dtype.kind == "O" else {"array": plain}
        )
    if isinstance(dtype, pd.CategoricalDtype):
        categories = record_index(dtype.categories)
        return {"codes": array.codes, "categories": categories, "ordered": dtype.ordered}
    if isinstance(dtype, pd.PeriodDtype):
        return {"ordinals": array.asi8, "dtype": str(dtype)}
    if isinstance(dtype, pd.DatetimeTZDtype):
        has_name = _read_dtype(str(dtype)).kind == "M"
        zone = str(dtype.tz) if has_name else dtype.tz
        return {"utc": array.tz_convert(None).to_numpy(), "zone": zone}
    objects = np.where(pd.isna(array), np.array(None), array.astype(object))
    in_python = dtype == pd.StringDtype("python")  # Its name leaves out its storage.
    return {"objects": objects.tolist(), "dtype": "string[python]" if in_python else str(dtype)}


def restore_values(record: Record) -> pd.Series:
    if "array" in record:
        return pd.Series(record["array"])
    if "categories" in record:
        categories = restore_index(record["categories"])
        return pd.Series(pd.Categorical.from_codes(record["codes"], categories, record["ordered"]))
    if "ordinals" in record:
        return pd.Series(pd.arrays.PeriodArray(record["ordinals"], _read_dtype(record["dtype"])))
    if "utc" in record:
        return pd.Series(record["utc"]).dt.tz_localize("UTC").dt.tz_convert(record["zone"])
    objects = np.fromiter(record["objects"], object, len(record["objects"]))
    return pd.Series(objects, dtype=_read_dtype(record["dtype"]))


def _read_dtype(name: str) -> Any:
    """Objects, if this installation lacks the type. Before pandas 3, text was held as objects."""
    with suppress(TypeError, ImportError, NotImplementedError):
        if not isinstance(dtype := pd.api.types.pandas_dtype(name), np.dtype):
            return dtype
    return np.dtype(object)
