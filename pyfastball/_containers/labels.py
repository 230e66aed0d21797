"""Matches what an argument gives by label to a matrix's rows or columns."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._display import counted
from .adapter import label_index
from .cells import listed, shown


def about(name: str, message: str) -> Advice:
    """A message whose subject is the argument ``name``, which the command words as its flag."""
    return Advice.joined(Advice("", f"{{{name}}}"), message)


def is_default_index(labels: pd.Index) -> bool:
    """Whether the labels are 0 to n - 1 in order, and so say no more than positions do."""
    return bool(labels.inferred_type == "integer" and labels.equals(pd.RangeIndex(len(labels))))


def holds_positions(given: pd.Index, known: pd.Index) -> bool:
    """Whether a matrix has no labels of its own, and ``given`` is its positions in any order."""
    return (
        is_default_index(known)
        and len(given) == len(known)
        and given.inferred_type == "integer"
        and is_default_index(given.sort_values())
    )


def unclear_order(name: str, side: str, in_order: str, by_index: str) -> ValueError:
    """For an argument whose index `holds_positions`, if matching by that index would change it.

    ``in_order`` and ``by_index`` are the methods of the argument that settle it each way.
    """
    message = (
        f"has labels that are the {side} positions in another order, and the matrix has no {side} "
        f"labels of its own. So it could be read in two ways. If it is already in the matrix's "
        f"order, as when both come from one sorted frame, pass its {in_order}. If the labels do "
        f"give positions, pass its {by_index}."
    )
    return ValueError(about(name, message))


def align(
    given: pd.Index,
    known: pd.Index,
    name: str,
    side: str = "row",
    *,
    match: Literal["one-to-one", "lookup", "membership"] = "one-to-one",
    allow_extra: bool = False,
    allow_absent: bool = False,
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Matches the labels ``given`` in the argument ``name`` with the matrix's ``known`` labels.

    Returns the positions of the labels that match, in ``given`` and in ``known``. ``match`` is:

    - "one-to-one": each given label finds its row, as text finds a date. No label may repeat,
      unless it is passed over.
    - "lookup": each row finds its given label, so several rows may share one.
    - "membership": a label matches if the other side has it, as by ``isin``. Any may repeat.

    The first two return pairs, and pair the same labels in the same order even if some repeat.
    "membership" only selects, so its two arrays may differ in length.

    ``allow_extra`` passes over given labels that the matrix lacks, and ``allow_absent`` over rows
    or columns that the argument lacks. Otherwise they are errors.
    """
    in_given, in_known = np.arange(len(given)), np.arange(len(known))
    if match == "membership":
        in_given, in_known = in_given[_isin(given, known)], in_known[_isin(known, given)]
    elif not given.equals(known):
        if match == "lookup":
            _check_unique(given, name, side)
            in_given = given.get_indexer(known)
        else:
            _check_unique(known, name, side, of_matrix=True)
            in_known = known.get_indexer(given)
            _check_unique(given[in_known >= 0], name, side)
        found = (in_given >= 0) & (in_known >= 0)
        in_given, in_known = in_given[found], in_known[found]

    extra, absent = given.delete(in_given), known.delete(in_known)
    refuse_extra, refuse_absent = len(extra) and not allow_extra, len(absent) and not allow_absent
    if not (refuse_extra or refuse_absent):
        return in_given, in_known
    if {_sort_of(given), _sort_of(known)} == {"numbers", "text"} and not len(in_given):
        message = _of_numbers_and_text(given, known, side, needs_all=not allow_absent)
    elif refuse_extra:
        message = _of_extra(extra.unique(), known, side)
    else:
        message = _of_absent(absent, extra.unique(), side)
    raise ValueError(about(name, message))


def _sort_of(labels: pd.Index) -> str | None:
    """Whether the labels are all numbers or all text."""
    found = pd.api.types.infer_dtype(labels.astype(object))
    if found in ("integer", "floating", "mixed-integer-float"):
        return "numbers"
    return "text" if found == "string" else None


def _of_numbers_and_text(given: pd.Index, known: pd.Index, side: str, needs_all: bool) -> str:
    theirs = f"the matrix's {side} labels are {_sort_of(known)}, such as {shown(known[0])}"
    if is_default_index(known):
        theirs = f"the matrix has no {side} labels, only positions from 0 to {len(known) - 1:,}"
    cure = "Write them as the matrix does"
    given_texts, known_texts = set(map(str, given)), set(map(str, known))
    if known_texts <= given_texts if needs_all else given_texts <= known_texts:
        number = "int" if all(text.lstrip("-").isdecimal() for text in known_texts) else "float"
        convert = "str" if _sort_of(known) == "text" else number
        cure = f"Convert each label with {convert}()"
        cure += f", as .rename({convert}) does for a Series" * needs_all
    elif needs_all:
        cure += f", or give the values alone, in {side} order"
    return f"has {_sort_of(given)} for labels, such as {shown(given[0])}, but {theirs}. {cure}."


def _of_extra(extra: pd.Index, known: pd.Index, side: str) -> str:
    fault = f"has the label {shown(extra[0])}, which is no {side} of the matrix. Correct or drop it"
    if len(extra) > 1:
        fault = (
            f"has {len(extra):,} labels that are no {side} of the matrix: {listed(extra)}. Correct "
            "or drop them"
        )
    if not len(known):
        return f"{fault}."
    if is_default_index(known):
        return f"{fault}. The matrix has no labels, so give positions from 0 to {len(known) - 1:,}."
    return f"{fault}. The matrix's {side}s have labels such as {shown(known[0])}."


def _of_absent(absent: pd.Index, extra: pd.Index, side: str) -> str:
    others = f", nor for {len(absent) - 1:,} more" * (len(absent) > 1)
    # A label that was passed over may be the absent one, misspelt.
    unused = f" It does have {listed(extra)}, which the matrix lacks." * (len(extra) > 0)
    return (
        f"has no entry for {side} {shown(absent[0])}{others}.{unused} Give one for each {side}, by "
        "its label or in a list in the matrix's order."
    )


def _isin(labels: pd.Index, others: pd.Index) -> NDArray[np.bool_]:
    try:
        found = labels.isin(others)
    except (TypeError, ValueError):  # Labels that Arrow holds cannot be compared with every type.
        found = labels.astype(object).isin(others)
    # pandas turns None into NaN in some lists and not in others, and then tells the two apart.
    return np.asarray(found | (pd.isna(labels.to_numpy()) & pd.isna(others.to_numpy()).any()))


def _check_unique(labels: pd.Index, name: str, side: str, of_matrix: bool = False) -> None:
    if not labels.is_unique:
        whose = "the matrix" if of_matrix else "it"
        message = (
            f"cannot be matched by label, since {whose} has the {side} label "
            f"{shown(labels[labels.duplicated()][0])} more than once. Make the labels unique, or "
            "drop them to match by position."
        )
        raise ValueError(about(name, message))


def in_matrix_order(
    values: Any,
    known: pd.Index,
    name: str,
    side: str = "row",
    noun: str = "value",
    *,
    tested: NDArray[np.bool_] | None = None,
    **rules: Any,
) -> pd.Series:
    """One value for each label, from a sequence, or a mapping or Series by `align`'s ``rules``.

    With ``tested``, only those labels' values are needed, and only they are returned.
    """
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), label_index(values), object)
    if isinstance(values, pd.Series):
        if tested is not None and not values.index.to_flat_index().equals(known):
            known, tested = known[tested], None
        in_given, in_known = align(values.index.to_flat_index(), known, name, side, **rules)
        values = values.iloc[in_given[np.argsort(in_known)]]
    elif isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        values = pd.Series(values)
    elif (
        isinstance(values, Iterable)
        and getattr(values, "ndim", 1) == 1
        and not isinstance(values, set | frozenset)
    ):
        values = pd.Series(list(values), dtype=object)
    else:
        cure = " Pass one of its columns." * isinstance(values, pd.DataFrame)
        raise TypeError(
            f"{name} must give one {noun} for each {side}, in a sequence, a mapping or a Series. "
            f"It is a {type(values).__name__}.{cure}"
        )
    if tested is not None:
        return values.iloc[locate_tested(len(values), tested, name, side, noun)]
    if len(values) != len(known):
        message = (
            f"has {counted(len(values), noun)}, but the matrix has {counted(len(known), side)}. "
            f"Give one for each {side}."
        )
        raise ValueError(about(name, message))
    return values


def locate_tested(
    length: int, tested: NDArray[np.bool_], name: str, side: str = "row", noun: str = "value"
) -> NDArray[np.intp]:
    """Where the tested rows are in a sequence that covers either them or all the rows."""
    places = np.flatnonzero(tested)
    if length == len(tested):
        return places
    if length == len(places):
        return np.arange(length)
    message = (
        f"has {counted(length, noun)}. Give one for each of the {len(places):,} tested {side}s, or "
        f"for each of the matrix's {len(tested):,} {side}s."
    )
    raise ValueError(about(name, message))
