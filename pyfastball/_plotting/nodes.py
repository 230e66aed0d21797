"""What the user asks of a picture's nodes: their colours, sizes, labels and positions.

``rows`` has the labels of all rows. If ``tested`` chooses some, an argument may cover those or all,
and the answer is for those alone.
"""

from collections.abc import Iterable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._arguments import is_real
from .._array_types import Floats, Mask
from .._containers.adapter import label_index
from .._containers.labels import align, in_matrix_order, locate_tested
from .._display import counted
from .._extras import require
from .._warnings import PyfastballWarning, warn

# None is a grey or an orange, which the ties have.
_PALETTE = [
    *["#0072B2", "#009E73", "#CC79A7", "#56B4E9", "#E6C619"],
    *["#5D3A9B", "#99CC33", "#000000", "#882255", "#44AA99"],
]
_OTHERS = "#C4C4C4"
_MOST_IN_A_LEGEND = 20
MOST_LABELLED = 40
_LARGEST, _SMALLEST = 3, 0.15  # Areas, in that of a usual node.


class Colouring(NamedTuple):
    """Each node's colour, and a number by which to sort the nodes."""

    rgba: Floats
    rank: NDArray[Any]
    #: The names and colours for a legend.
    key: list[tuple[str, Any]]
    #: If the colours stand for numbers, what a colour bar shows, and its title.
    scale: Any = None
    title: str = ""


def _count(rows: pd.Index, tested: Mask | None) -> int:
    return len(rows) if tested is None else int(tested.sum())


def _by_row(values: Any, rows: pd.Index, name: str, tested: Mask | None) -> pd.Series:
    """A picture also takes a table of one column, a set, and labels that the matrix lacks."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    indexed_only = isinstance(values, Sized) and not isinstance(values, Iterable)
    if indexed_only or isinstance(values, set | frozenset):
        values = list(values)
    return in_matrix_order(values, rows, name, tested=tested, match="lookup", allow_extra=True)


def colouring(groups: Any, colors: Any, rows: pd.Index, tested: Mask | None = None) -> Colouring:
    to_rgba = require("matplotlib.colors", "plot").to_rgba_array
    colors = colors.to_dict() if isinstance(colors, pd.Series) else colors
    if groups is None:
        plain = colors is None or isinstance(colors, Mapping)
        given = to_rgba(_PALETTE[0] if plain else colors)
        if tested is not None and len(given) != 1:
            given = given[locate_tested(len(given), tested, "colors", noun="colour")]
        count = _count(rows, tested)
        each = given if len(given) == count else given[:1].repeat(count, axis=0)
        return Colouring(each, np.zeros(count), [])
    values = _by_row(groups, rows, "groups", tested)
    if _is_a_quantity(values, colors):
        return _scaled(values, colors)

    codes, found = pd.factorize(values.astype(object), use_na_sentinel=False)
    names, order = list(found), np.arange(len(found))
    if isinstance(values.dtype, pd.CategoricalDtype):  # A missing group comes last.
        order = np.argsort(values.cat.categories.get_indexer(found).astype(np.uint64))
    if isinstance(colors, str):
        colors = [colors] * len(names)
    if colors is None or isinstance(colors, Mapping):
        chosen = _from_the_palette(names, order, np.bincount(codes), colors or {})
    elif len(colors) < len(names):
        raise ValueError(f"colors has {len(colors)} entries for {len(names)} groups")
    else:
        chosen = dict(enumerate(list(colors)[: len(names)]))
    key = [(str(names[at]), chosen[at]) for at in order.tolist() if at in chosen]
    if more := len(key[_MOST_IN_A_LEGEND:]):
        key[_MOST_IN_A_LEGEND:] = [(f"and {more:,} more", "none")]
    if others := len(names) - len(chosen):
        key.append((counted(others, "other group"), _OTHERS))
    rgba = to_rgba([chosen.get(at, _OTHERS) for at in range(len(names))])
    return Colouring(rgba[codes], np.argsort(order)[codes], key)


def _is_a_quantity(values: pd.Series, colors: Any) -> bool:
    """A few whole numbers are taken for the names of groups, as are any that ``colors`` covers."""
    kind = pd.api.types.infer_dtype(values)
    if kind not in ("integer", "floating", "mixed-integer-float"):
        return False
    if isinstance(colors, str):
        return colors in require("matplotlib", "plot").colormaps
    numbers = values.dropna().astype(float)
    return colors is None and (numbers.nunique() > len(_PALETTE) or bool((numbers % 1).any()))


def _scaled(values: pd.Series, name: str | None) -> Colouring:
    numbers = np.ma.masked_invalid(values.astype("Float64").to_numpy(float, na_value=np.nan))
    shades = require("matplotlib", "plot").colormaps[name or "viridis"].with_extremes(bad=_OTHERS)
    scale = require("matplotlib.cm", "plot").ScalarMappable(cmap=shades)
    key = [("missing", _OTHERS)] * bool(np.ma.is_masked(numbers))
    title = "" if values.name is None else str(values.name)
    return Colouring(scale.to_rgba(numbers), numbers.filled(np.inf), key, scale, title)


def _from_the_palette(
    names: list[Any], order: NDArray[Any], sizes: NDArray[Any], given: Mapping[Any, Any]
) -> dict[int, Any]:
    """A colour for each group's number. If colours run out, the smallest groups have none."""
    chosen = {at: given[name] for at, name in enumerate(names) if name in given}
    if len(names) <= len(_PALETTE):
        return dict(zip(order.tolist(), _PALETTE, strict=False)) | chosen
    rest = [at for at in order.tolist() if at not in chosen]
    largest = sorted(rest, key=lambda at: -sizes[at])[: len(_PALETTE)]
    if len(rest) > len(largest):
        warn(
            f"{len(names):,} groups are too many to tell apart by colour, so the "
            f"{len(rest) - len(largest):,} smallest are grey. Merge some, or pass colors=.",
            PyfastballWarning,
        )
    return dict(zip((at for at in rest if at in largest), _PALETTE, strict=False)) | chosen


def diameters(sizes: Any, rows: pd.Index, drawn: Mask, tested: Mask | None = None) -> Floats:
    """Each node's diameter in points. The more nodes there are, the smaller is the usual one."""
    usual = float(np.clip(70 / np.sqrt(max(int(drawn.sum()), 1)) + 1, 1.5, 13))
    if sizes is None:
        return np.full(len(drawn), usual)
    given = [sizes] * len(drawn) if is_real(sizes) else _by_row(sizes, rows, "sizes", tested)
    areas = np.array([size if is_real(size) else np.nan for size in given], float)
    if not (np.isfinite(areas) & (areas >= 0)).all():
        raise ValueError("sizes must be a number of at least 0, or one such number for each row")
    if not is_real(sizes):
        shares = areas / (areas[drawn].max(initial=0) or 1)
        areas = usual**2 * np.maximum(_LARGEST * shares, _SMALLEST)
    return np.asarray(np.sqrt(areas))


def texts(labels: Any, rows: pd.Index, drawn: int, tested: Mask | None = None) -> list[str]:
    """Each row's label, which is empty if it is not to be shown."""
    pictured = rows if tested is None else rows[tested]
    if labels is None or isinstance(labels, bool | np.bool_):
        wanted = drawn <= MOST_LABELLED if labels is None else labels
        return [str(row) if wanted else "" for row in pictured]
    if not isinstance(labels, Mapping | pd.Series):
        labels = {row: row for row in ([labels] if isinstance(labels, str) else labels)}
    align(label_index(labels.keys()), rows, "labels", match="membership", allow_absent=True)
    if isinstance(labels, pd.Series) and not labels.index.is_unique:
        words = list(_by_row(labels, rows, "labels", tested))
    else:
        words = [labels.get(row) for row in pictured]
    return ["" if pd.isna(word) is True else str(word) for word in words]


def placed(pos: Any, rows: pd.Index, tested: Mask | None = None) -> Floats:
    if isinstance(pos, pd.DataFrame):
        pos = pd.Series(list(pos.to_numpy()), pos.index)
    pairs = _by_row(list(pos) if isinstance(pos, np.ndarray) else pos, rows, "pos", tested)
    xy = np.array(list(pairs), float)
    if len(pairs) and (xy.shape != (len(pairs), 2) or not np.isfinite(xy).all()):
        raise ValueError("pos must give each row two finite numbers, as positions() does")
    return xy.reshape(-1, 2)
