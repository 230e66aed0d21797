"""What the command reads: the table, and the mask, groups and rows that go with it."""

import re
import sys
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._advice import Advice
from .._array_types import Mask
from .._backbone.among import chosen_rows, is_indicator
from .._containers.adapter import label_index
from .._containers.cells import shown
from .._display import counted
from .._files import EdgeList
from .._files.formats import check_all_dropped, load
from .._files.groups import Request, read_groups
from .._files.options import Options, ReadError
from .._files.row_lists import read_row_list
from .._files.sparse import Entries
from .._writing.saving import check_destination
from .output.messages import say

#: Groups whose sizes are listed, within one line.
_GROUPS_SHOWN = 10
#: Options that a mask may need, and that leave a table which could be read as it was.
_HARMLESS = {"drop", "counts_as_present", "blank_as_absent", "exact_labels"}


class Inputs:
    """``table`` is a DataFrame, or an `EdgeList` if the file is sparse."""

    def __init__(self, options: Namespace) -> None:
        self._options, self._reading = options, Options.among(vars(options))
        self._for_sheets = Options(
            sep=options.sep,
            encoding=getattr(options, "sheet_encoding", None),
            exact_labels=options.exact_labels,
            sample_sheet=True,
        )
        if options.file == "-" and sys.stdin is None:
            raise ValueError("standard input is closed. Name a file.")
        source = sys.stdin.buffer if options.file == "-" else options.file
        self.table = self._read(source, self._reading)
        self.axes = self.table._axes if isinstance(self.table, EdgeList) else self.table.axes
        self.fixed = getattr(options, "fixed", None)
        if self.fixed not in (None, "missing", "diagonal"):
            self.fixed = self._read_mask(self._checked(self.fixed))
        check_all_dropped(self._reading)  # A label may be in either file.

    def _checked(self, path: str) -> str:
        for written in (self._options.output, getattr(self._options, "plot", None) or "-"):
            check_destination(written, path)
        return path

    def _read(self, source: Any, reading: Options) -> Any:
        found = load(source, reading, may_lack_dropped=True)
        table = EdgeList._from(found) if isinstance(found, Entries) else found
        return table.T if self._options.transpose else table

    def _read_mask(self, path: str) -> Any:
        """Reads a mask of 0s and 1s, which is laid out like the table's file, or else plainly."""
        alike = replace(
            self._reading, blank_as_missing=False, present=None, filled_as_present=False
        )
        encoding = self._for_sheets.encoding
        shared = {name: getattr(alike, name) for name in (*_HARMLESS, "dropped", "edges")}
        errors = []
        for reading in (
            replace(alike, encoding=encoding or alike.encoding),
            Options(encoding=encoding, **shared),
        ):
            try:
                return self._read(path, reading)
            except ReadError as error:
                errors.append(Advice.joined(error.args[0]))
        # Flags hold for both files, so one that suits only the mask is no cure.
        cure = "Save it as 0s and 1s, in the same way as the table."
        raise ValueError(Advice.joined("in --fixed,", errors[0].limited_to(_HARMLESS, cure)))

    def read_groups(self, option: str, axis: int = 0, needed: Mask | None = None) -> Any:
        """The groups in the sheet that the option names, with a row for each label, or None."""
        options, side = self._options, ("row", "column")[axis]
        if (path := getattr(options, option)) is None:
            return None
        names = getattr(options, f"{option}_name") or []
        needed = np.ones(len(self.axes[axis]), bool) if needed is None else needed
        request = Request(self.axes[axis], needed, side, option, names)
        groups = read_groups(self._checked(path), request, self._for_sheets)
        sizes = Counter(groups.itertuples(index=False, name=None))
        each = [f"{' / '.join(map(shown, group))} {size:,}" for group, size in sizes.most_common()]
        more = f", and {len(each) - _GROUPS_SHOWN:,} more" * (len(each) > _GROUPS_SHOWN)
        found = (
            f"{counted(len(sizes), 'group')} of {side}s: {', '.join(each[:_GROUPS_SHOWN])}{more}"
        )
        say(f"pyfastball: --{option.replace('_', '-')} has {found}")
        return groups

    def read_strata(self) -> dict[str, Any]:
        """The keywords for a function that samples. Groups are numbered in the table's order."""
        found = (self.read_groups(*each) for each in (("strata", 0), ("column_strata", 1)))
        lists = [None if each is None else pd.Index(_join(each)).factorize()[0] for each in found]
        return {"strata": lists[0], "column_strata": lists[1], "fixed": self.fixed}

    def read_colours(self, among: Mask | None) -> list[str] | None:
        groups = self.read_groups("groups", 0, among)
        return None if groups is None else _join(groups)

    def read_among(self) -> Mask | None:
        options, labels = self._options, self.axes[0]
        if options.among is None and options.among_file is None:
            return None
        typed = list(options.among or [])
        if options.among_file is not None:
            path = self._checked(options.among_file)
            typed += read_row_list(path, labels, self._for_sheets)
        if is_indicator(pd.to_numeric(label_index(typed), errors="coerce"), len(labels)):
            raise ValueError(
                "--among and --among-file name rows, but here there is a 0 or 1 for each row. List "
                "the labels of the rows to test."
            )
        return chosen_rows(_as_labels(typed, labels), labels, len(labels))


def _join(groups: pd.DataFrame) -> list[str]:
    """A name for each combination. A slash within a name is doubled, to keep them all apart."""
    if groups.shape[1] == 1:
        return list(groups[0])
    rows = groups.itertuples(index=False, name=None)
    return [" / ".join(each.replace("/", "//") for each in row) for row in rows]


def _as_labels(texts: list[str], labels: pd.Index) -> list[Any]:
    """A label that is a number, or a position, is typed as it is written."""
    known = labels.tolist()
    written = {str(label).strip(): label for label in known} | {str(each): each for each in known}
    if labels.inferred_type == "integer":  # So an error about one that is absent shows a number.
        written |= {text: int(text) for text in texts if re.fullmatch("0|-?[1-9][0-9]*", text)}
    return [written.get(text, written.get(text.strip(), text)) for text in texts]
