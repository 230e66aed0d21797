"""vegan's null models: what each keeps, how it draws, and when its draws mislead."""

from typing import Any

from .. import _core
from .._arguments import MAX_COUNT, one_of
from .._containers import Adapter
from .._display import counted
from .._mixing.burn_in import is_long_enough
from .._mixing.chain import MarkovChain
from .._mixing.plans import Plan
from .._mixing.space import StateSpace
from .._null_test.narrative import OtherNull
from .._run.machine import thread_count
from .._storage import Stored
from .._streams import RStream
from .._warnings import MixingWarning, warn
from ._presence import unpack_counts

#: For each method, what its random matrices have.
_KEPT = {
    "curveball": "the same row and column sums",
    "r00": "the same number of 1s",
    "r0": "the same row sums",
    "r1": "the same row sums, and columns picked in proportion to their sums",
    "r2": "the same row sums, and columns picked in proportion to their squared sums",
    "c0": "the same column sums",
}
#: vegan's other methods that keep both sums of a 0/1 matrix, and those of them that are uniform.
_SAME_SUMS = "swap", "tswap", "quasiswap", "greedyqswap", "backtrack"
_UNIFORM = "tswap", "quasiswap"

#: A chain must mix within this share of its tables. Then at most that share resemble the start,
#: and its tables are worth a few hundred independent ones.
_SHARE_TO_MIX = 0.01
#: A short chain need only forget a table within so many. To mix takes about five autocorrelation
#: times, so neighbouring tables are then one such time apart.
_FEWEST_TO_FORGET = 5


class NullModel(Stored):
    """A table and a way to randomize it. It comes from `nullmodel`.

    Attributes
    ----------
    method
        vegan's name for the way.

    See Also
    --------
    nullmodel : Makes one.
    simulate : Draws from it.

    References
    ----------
    Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and San-Miguel-Ayanz, J. (2014). A fast and
    unbiased procedure to randomize ecological binary matrices with fixed row and column totals.
    Nature Communications 5, 4114.

    Examples
    --------
    >>> from pyfastball.compat import vegan
    >>> vegan.nullmodel([[1, 0], [0, 1]], "curveball")
    NullModel: curveball, 2 x 2, with the same row and column sums
    """

    method: str
    _observed: _core.Matrix
    _adapter: Adapter
    _had_counts: bool
    #: Where curveball's chain stands, and the trades that took it there.
    _state: _core.Matrix
    _trades: int

    def __init__(self, table: Any, method: str) -> None:
        self.method = _checked_method(method)
        self._observed, adapter, self._had_counts = unpack_counts(table)
        self._adapter = adapter if method == "curveball" else adapter.for_any_sums()
        self._state, self._trades = self._observed, 0

    def __repr__(self) -> str:
        rows, columns = self._observed.shape
        return f"NullModel: {self.method}, {rows:,} x {columns:,}, with {_KEPT[self.method]}"

    def _draw(self, stream: RStream, count: int, burnin: int, thin: int) -> list[_core.Matrix]:
        """If this fails, neither the stream nor the chain has moved."""
        if self.method == "curveball":
            self._warn_if_unmixed(count, burnin, thin)
        with stream._picking() as words:
            if self.method != "curveball":
                return [
                    _core.vegan_looser(self._observed, words, self.method) for _ in range(count)
                ]
            matrix = _core.vegan_curveball(self._state, words, burnin)
            drawn = [matrix := _core.vegan_curveball(matrix, words, thin) for _ in range(count)]
            if not burnin:
                self._state, self._trades = matrix, self._trades + count * thin
            return drawn

    def _warn_if_unmixed(self, count: int, burnin: int, thin: int) -> None:
        space, tables = StateSpace(self._observed), int(count * _SHARE_TO_MIX)

        def mixes(trades: int) -> bool:
            chain = MarkovChain(space, Plan(min(trades, MAX_COUNT)))
            return is_long_enough(chain, thread_count(None))

        follows_another = count > 1 or (self._trades > 0 and not burnin)
        if not mixes(self._trades + burnin + thin * max(tables, 1)):
            fault = "the random matrices still resemble the observed one"
        elif follows_another and not mixes(thin * max(tables, _FEWEST_TO_FORGET)):
            fault = "each random matrix is nearly the one before it"
        else:
            return
        warn(
            f"burnin={burnin} and thin={thin} are too few trades for this matrix: {fault}, so a "
            "p-value from them can be far off. Unless you are reproducing a result from R, use "
            "pyfastball.null_test or pyfastball.sample, which find enough trades.",
            MixingWarning,
        )

    def _describe(self, burnin: int, thin: int) -> OtherNull:
        brief = f"vegan's {self.method}"
        how = f"They were drawn as by the method {self.method} of vegan (Oksanen et al. 2022)"
        if self.method == "curveball":
            before = counted(self._trades + burnin, "trade")
            brief += f", with a burn-in of {before} and thin={thin}"
            how += (
                f", as one chain of curveball trades (Strona et al. 2014) with a burn-in of "
                f"{before} and {counted(thin, 'more trade')} before each matrix,"
            )
        return OtherNull(brief, _KEPT[self.method], how)


def _checked_method(method: Any) -> str:
    try:
        return one_of(method, "method", [*_KEPT])
    except ValueError as error:
        ours = "pyfastball.null_test and pyfastball.sample"
        if not isinstance(method, str) or method not in _SAME_SUMS:
            cure = f"{ours} do not have that null either: they keep both sums of a 0/1 matrix."
        elif method in _UNIFORM:
            cure = f"{ours} have the same null, with other draws."
        else:
            cure = (
                f"{ours} keep the same sums, but not quite the same null: they make all such "
                f"matrices equally likely, which {method} need not."
            )
        raise ValueError(f"{error}. {cure}") from None
