"""The grid of fields, which text, workbooks and data frames are all read into."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._array_types import Mask
from .values import as_text, number


@dataclass(frozen=True)
class Fields:
    """An array of fields, each stored as its place in a short list of ``spellings``.

    A table has millions of cells but few spellings, so each is interpreted only once. A spelling is
    text, or a number or date if the file has types. A missing value is empty text.
    """

    places: NDArray[Any]
    spellings: NDArray[np.object_]

    @classmethod
    def of(cls, values: NDArray[Any]) -> Fields:
        try:
            places, distinct = pd.factorize(values.ravel())
        except TypeError:  # Lists and the like, which cannot be hashed.
            places, distinct = pd.factorize(np.frompyfunc(str, 1, 1)(values).ravel())
        places[places < 0] = len(distinct)
        return cls(places.reshape(values.shape), np.append(distinct.astype(object), ""))

    @classmethod
    def join(cls, parts: Sequence[Fields]) -> Fields:
        """Puts the parts one below another."""
        starts = np.cumsum([0, *(len(part.spellings) for part in parts)])
        kind = np.min_scalar_type(starts[-1])
        ends = np.cumsum([len(part.places) for part in parts])
        shape = ends[-1], parts[0].places.shape[1]
        # Each column of a long list is read by itself, so it should lie together.
        places = np.empty(shape, kind, "F" if parts[-1].places.flags.fnc else "C")
        for part, start, slot in zip(
            parts, starts.astype(kind), np.split(places, ends), strict=False
        ):
            np.add(part.places, start, slot, dtype=kind, casting="unsafe")
        return cls(places, np.concatenate([part.spellings for part in parts]))

    def __getitem__(self, at: Any) -> Fields:
        return Fields(self.places[at], self.spellings)

    def compact(self) -> Fields:
        """The same fields, with only the spellings that are in use, in order of first
        appearance."""
        places, used = _renumber(self.places.ravel())
        return Fields(places.reshape(self.places.shape), self.spellings[used])

    def texts(self) -> list[str]:
        fields = self.spellings[self.places.ravel()].tolist()
        return [field if isinstance(field, str) else as_text(field) for field in fields]

    def equal(self, text: str) -> Mask:
        return np.isin(self.places, np.flatnonzero(self.spellings == text), kind="sort")

    def numbers(self) -> NDArray[Any]:
        """Each field's `number`. If all are small whole numbers they are bytes, for speed."""
        used, values = np.zeros(len(self.spellings), bool), np.zeros(len(self.spellings))
        used[self.places] = True
        values[used] = pd.to_numeric(self.spellings[used], errors="coerce")
        others = ~np.isfinite(values)
        values[others] = list(map(number, self.spellings[others]))
        are_bytes = np.isin(values, np.arange(256)).all()
        found: NDArray[Any] = values.astype(np.uint8 if are_bytes else float)[self.places]
        return found


def _renumber(ids: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Does what `pandas.factorize` does. Small ids need no hashing, which is three times as
    quick."""
    if not len(ids) or ids.min() < 0 or ids.max() > 2 * len(ids):
        places, distinct = pd.factorize(ids)
        return places, distinct
    first = np.full(int(ids.max()) + 1, len(ids), np.int32)
    np.minimum.at(first, ids, np.arange(len(ids), dtype=np.int32))
    distinct = ids[np.sort(first[first < len(ids)])]
    first[distinct] = np.arange(len(distinct))
    return first[ids], distinct


@dataclass(frozen=True)
class Grid:
    """A row of fields for each line of a file. Short lines are filled up with blanks."""

    fields: Fields
    #: For each line, how many fields it had, and its number in the file.
    widths: NDArray[Any]
    line_numbers: NDArray[Any]
    #: The separator, if the file is text.
    sep: str = ""
    #: Whether the format itself says that the first line, and the first column, hold labels.
    has_header: bool = False
    has_row_labels: bool = False
    #: False if no field has a # or a %.
    may_have_comments: bool = True

    @classmethod
    def of(cls, fields: Fields, first: int, **facts: Any) -> Grid:
        """A grid of full lines, which are numbered from ``first``."""
        height, width = fields.places.shape
        numbers = np.arange(first, first + height, dtype=np.int32)
        return cls(fields, np.full(height, width, np.int32), numbers, **facts)

    def __len__(self) -> int:
        return len(self.widths)

    def __getitem__(self, lines: Any) -> Grid:
        widths, numbers = self.widths[lines], self.line_numbers[lines]
        return replace(self, fields=self.fields[lines], widths=widths, line_numbers=numbers)

    @property
    def width(self) -> int:
        return int(self.fields.places.shape[1])

    def line(self, at: int) -> list[str]:
        return self.fields[at].texts()

    def name_line(self, at: int) -> str:
        return f"{'line' if self.sep else 'row'} {self.line_numbers[at]}"

    def without(self, lines: Mask) -> Grid:
        return self[~lines] if lines.any() else self

    def without_blank_lines(self) -> Grid:
        blank = self.fields[:, 0].equal("")
        blank[blank] = self.fields[blank].equal("").all(axis=1)
        return self.without(blank)
