"""`Constraints`: what every random matrix keeps, besides the row and column sums."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .. import _core
from .._containers.spmatrices import rows_of, to_csr
from .._display import counted

Codes = NDArray[np.int64]


@dataclass(frozen=True)
class ConstraintsSummary:
    """All that a `Plan` keeps of its constraints."""

    fingerprint: str
    #: For messages, and for a methods section.
    phrase: str = field(compare=False)
    sentence: str = field(compare=False)

    def __str__(self) -> str:
        return self.phrase


@dataclass(frozen=True)
class Constraints:
    """Two are equal if they allow the same matrices in the same way."""

    #: Each row's stratum and each column's, numbered from 0 in order of first appearance.
    rows: Codes = field(compare=False)
    columns: Codes = field(compare=False)
    #: A 1 for each cell that stays as it is, and what the user would call those.
    fixed: _core.Matrix | None = field(compare=False)
    fixed_name: str = field(compare=False)
    fingerprint: str

    @classmethod
    def of(
        cls,
        matrix: _core.Matrix,
        rows: Codes,
        columns: Codes,
        fixed: _core.Matrix | None,
        name: str,
    ) -> Constraints:
        """The fingerprint takes in all that ``matrix`` shares with its random matrices."""
        fixed = fixed if fixed is not None and fixed.ones else None
        cells, digest = to_csr(matrix), hashlib.sha256()
        parts = [rows, columns]
        for kept in (*_kept(cells, columns, fixed), _sums_by(cells.T, rows)):
            parts += [kept.indptr, kept.indices, kept.data]
        for part in parts:
            digest.update(np.append(part.astype(np.int64), -1).astype("<i8").tobytes())
        return cls(rows, columns, fixed, name, digest.hexdigest()[:16])

    @property
    def missing(self) -> _core.Matrix | None:
        """The fixed cells, if they are fixed because they are unknown."""
        return self.fixed if self.fixed_name == "missing cell" else None

    @property
    def summary(self) -> ConstraintsSummary:
        return ConstraintsSummary(self.fingerprint, self._phrase(), self._sentence())

    def _phrase(self) -> str:
        sides = [(self.rows, "rows"), (self.columns, "columns")]
        parts = [f"{codes.max() + 1:,} strata of {side}" for codes, side in sides if codes.any()]
        if self.fixed is not None:
            parts.append(f"{counted(self.fixed.ones, self.fixed_name)} fixed")
        return " and ".join(parts) or "no constraint in effect"

    def _sentence(self) -> str:
        sides = [(self.rows, "column", "rows"), (self.columns, "row", "columns")]
        parts = [
            f"the {kept} sums within each of {codes.max() + 1:,} strata of {side}"
            for codes, kept, side in sides
            if codes.any()
        ]
        if self.fixed is not None:
            parts.append(f"{counted(self.fixed.ones, self.fixed_name)} as observed")
        loops = ", and trades were mixed with moves round loops of cells" * (self.fixed is not None)
        return f"Each also kept {' and '.join(parts) or 'nothing else'}{loops}."

    def reordered(self, columns: NDArray[np.intp]) -> Constraints:
        """The same constraints, on the matrix with its columns in that order."""
        fixed = (
            None if self.fixed is None else rows_of(self.fixed.transposed(), columns).transposed()
        )
        return Constraints(
            self.rows, self.columns[columns], fixed, self.fixed_name, self.fingerprint
        )

    def transposed(self) -> Constraints:
        """The same constraints, on the transposed matrix."""
        fixed = None if self.fixed is None else self.fixed.transposed()
        return Constraints(self.columns, self.rows, fixed, self.fixed_name, self.fingerprint)

    def number_interchangeable_rows(self, matrix: _core.Matrix) -> Codes:
        """A number for each row. Rows with equal numbers are interchangeable: they have the same
        stratum, the same sum in each stratum of columns, and the same fixed cells and values."""
        kept = sparse.csr_array(
            sparse.hstack(_kept(to_csr(matrix), self.columns, self.fixed), "csr")
        )
        kept.sort_indices()
        return _number_rows(kept, self.rows)

    def number_fixed_patterns(self) -> Codes:
        """A number for each row. Rows with equal numbers have fixed cells in the same columns."""
        alike = np.zeros_like(self.rows)
        return alike if self.fixed is None else _number_rows(to_csr(self.fixed), alike)


def _number_rows(cells: sparse.csr_array, strata: Codes) -> Codes:
    """Equal numbers for equal rows of one stratum."""
    entries = np.column_stack([cells.indices, cells.data])
    rows = zip(strata.tolist(), cells.indptr[:-1], cells.indptr[1:], strict=True)
    signatures = [(stratum, entries[first:end].tobytes()) for stratum, first, end in rows]
    return np.asarray(pd.Series(signatures, dtype=object).factorize()[0], np.int64)


def _sums_by(cells: sparse.csr_array, strata: Codes) -> sparse.csr_array:
    """Each row's sum in each stratum of columns."""
    i, c = cells.nonzero()
    shape = cells.shape[0], strata.max(initial=0) + 1
    sums = sparse.csr_array((np.ones(len(i), np.int64), (i, strata[c])), shape=shape)
    sums.sum_duplicates()
    return sums


def _kept(
    cells: sparse.csr_array, strata: Codes, fixed: _core.Matrix | None
) -> list[sparse.csr_array]:
    """What each row keeps: its sum in each stratum, and its fixed cells, stored as one more than
    their values."""
    if fixed is None:
        return [_sums_by(cells, strata)]
    values = sparse.csr_array(to_csr(fixed) + cells.multiply(to_csr(fixed)))
    values.sort_indices()
    return [_sums_by(cells, strata), values]
