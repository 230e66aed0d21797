"""What the user asks of a picture's nodes: their groups, colours, labels and positions."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._containers.cells import shown

# None is a grey or an orange, which the ties have.
_PALETTE = [
    "#0072B2",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E6C619",
    "#5D3A9B",
    "#99CC33",
    "#000000",
    "#882255",
    "#44AA99",
]
_MOST_LABELLED = 40


class Group(NamedTuple):
    """``name`` is None if the nodes are not grouped."""

    name: str | None
    members: NDArray[np.bool_]
    color: Any


def by_row(values: Any, rows: pd.Index, name: str) -> list[Any]:
    """From a mapping or Series by row label, or a sequence in row order."""
    if isinstance(values, pd.Series) and values.index.equals(rows):
        values = list(values)
    elif isinstance(values, Mapping | pd.Series):
        for label in rows:
            if label not in values:
                raise ValueError(
                    f"{name} has no entry for row {shown(label)}. Index it by the row labels, or "
                    "pass a list in row order."
                )
        values = [values[label] for label in rows]
    if len(values) != len(rows):
        raise ValueError(f"{name} has {len(values)} entries for {len(rows)} rows")
    return list(values)


def grouped(groups: Any, colors: Any, rows: pd.Index) -> list[Group]:
    values = [0] * len(rows) if groups is None else by_row(groups, rows, "groups")
    codes, names = pd.factorize(pd.Series(values, dtype=object), use_na_sentinel=False)
    if isinstance(colors, pd.Series):
        colors = colors.to_dict()
    if colors is None or isinstance(colors, Mapping):
        colors = [(colors or {}).get(n, usual) for n, usual in zip(names, cycle(_PALETTE))]
    elif isinstance(colors, str):
        colors = [colors] * len(names)
    elif groups is None and len(colors) == len(rows) > 1:
        codes, names = pd.factorize(pd.Series(list(map(str, colors))))
        colors = [list(colors)[int(np.argmax(codes == code))] for code in range(len(names))]
    if len(colors) < len(names):
        raise ValueError(f"colors has {len(colors)} entries for {len(names)} groups")
    return [
        Group(None if groups is None else str(name), codes == code, color)
        for code, (name, color) in enumerate(zip(names, colors, strict=False))
    ]


def texts(labels: Any, rows: pd.Index, drawn: int) -> list[str]:
    """For each row its label, or an empty one."""
    if labels is None or isinstance(labels, bool | np.bool_):
        wanted = drawn <= _MOST_LABELLED if labels is None else labels
        return [str(row) if wanted else "" for row in rows]
    if not isinstance(labels, Mapping | pd.Series):
        labels = {row: row for row in ([labels] if isinstance(labels, str) else labels)}
    for row in dict(labels):
        if row not in rows:
            raise ValueError(f"labels names {shown(row)}, which is not a row")
    return [str(labels.get(row, "")) for row in rows]


def placed(pos: Any, rows: pd.Index) -> NDArray[np.float64]:
    if isinstance(pos, pd.DataFrame):
        pos = pd.Series(list(pos.to_numpy()), pos.index)
    xy = np.array(by_row(pos, rows, "pos"), float)
    if len(rows) and (xy.shape != (len(rows), 2) or not np.isfinite(xy).all()):
        raise ValueError("pos must give each row two finite numbers, as positions() does")
    return xy.reshape(-1, 2)
