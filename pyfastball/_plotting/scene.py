"""What a picture shows: the tested rows, their ties, and how each row looks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from .._arguments import flag
from .._array_types import Floats, Mask
from .._containers.nodes import Nodes
from . import layout, matrix, network, nodes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sign = Literal[1, -1] | None


@dataclass(frozen=True)
class Scene:
    """A backbone, or if ``raw`` its projection, cut down to the rows that were tested."""

    source: Nodes
    #: By row, whether it was tested. None means all rows.
    tested: Mask | None
    #: The labels of all rows, tested or not.
    rows: pd.Index
    #: Gives the ties of one sign or of both, all rows against all rows.
    build_ties: Callable[[Sign], sparse.csr_array]
    #: Gives the weights of the tested rows likewise.
    build_weights: Callable[[], sparse.csr_array]
    raw: bool

    def place_all_rows(self) -> Floats:
        """The tested rows go where they are drawn, and the others round the outside."""
        xy, tested = layout.positions(self._build_tested_ties(), self.raw), self.tested
        if tested is None:
            return xy
        every = np.empty((len(tested), 2))
        every[tested], every[~tested] = xy, layout.place_outside(len(tested) - len(xy))
        return every

    def draw_network(
        self,
        groups: Any,
        colors: Any,
        labels: Any,
        isolates: bool,
        sign: Sign,
        sizes: Any,
        pos: Any,
        ax: Axes | None,
    ) -> Axes:
        ties, drawn, colouring, texts = self._compose(groups, colors, labels, isolates, sign)
        sizes, tested = self._resolve_attribute(sizes, "sizes"), self.tested
        diameters = nodes.diameters(sizes, self.rows, drawn, tested)
        if pos is None:
            xy = layout.positions(ties if sign is None else self._build_tested_ties(), self.raw)
        else:
            xy = nodes.placed(pos, self.rows, tested)
        return network.draw(ties, xy, drawn, colouring, diameters, texts, self.raw, ax)

    def draw_matrix(
        self, groups: Any, colors: Any, labels: Any, isolates: bool, sign: Sign, ax: Axes | None
    ) -> Axes:
        return matrix.draw(*self._compose(groups, colors, labels, isolates, sign), self.raw, ax)

    def _compose(
        self, groups: Any, colors: Any, labels: Any, isolates: bool, sign: Sign
    ) -> tuple[sparse.csr_array, Mask, nodes.Colouring, list[str]]:
        """The tested rows' ties, which of those rows are drawn, their colours and their labels."""
        if self.raw and sign is not None:
            raise ValueError("the raw projection has no signs. Drop raw= or sign=.")
        ties, tested = self._build_tested_ties(sign), self.tested
        ends = sparse.triu(ties, 1).nonzero()
        drawn = np.isin(np.arange(ties.shape[0]), ends) | flag(isolates, "isolates")
        groups = self._resolve_attribute(groups, "groups")
        colouring = nodes.colouring(groups, colors, self.rows, tested)
        return ties, drawn, colouring, nodes.texts(labels, self.rows, int(drawn.sum()), tested)

    def _build_tested_ties(self, sign: Sign = None) -> sparse.csr_array:
        ties = self.build_weights() if self.raw else self.build_ties(sign)
        if self.tested is None:
            return ties
        tested = np.flatnonzero(self.tested)
        return ties[tested][:, tested]

    def _resolve_attribute(self, given: Any, argument: str) -> Any:
        """A string names an attribute of the input graph's nodes. Anything else is left as is."""
        return self.source.attribute(given, argument) if isinstance(given, str) else given
