"""Where the whole overlap levels off under R's trades."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..._run.cost import packed_bytes
from ..._run.progress import Progress
from ..chain import MarkovChain
from ..ensemble import ChainEnsemble, Checkpoint, Detail, Seeds
from ..stationary import LEAST_FALL, NEGLIGIBLE_BIAS

# The number of chains.
#: Chains. With so many, the standard error is a sixth of the negligible bias.
_MOST_CHAINS = 512
#: Chains. With so many, two standard errors are half an sd.
_FEWEST_CHAINS = 16
#: Bytes for the chains' matrices, which a laptop can spare.
_MEMORY = 2**29
#: The 1s in all the chains. Measuring so many takes some tens of milliseconds at each checkpoint.
_MOST_ONES = 2**24
#: Nanoseconds for all the trades so far. Chains are dropped to keep to this.
_BUDGET = 4e9
#: In sd: a fall of the overlap that is so long is easy to follow with few chains...
_LONG_FALL = 10
#: ...so these nanoseconds are then enough.
_BUDGET_IF_LONG_FALL = 3e8

# The checkpoints.
#: Trades a row at the first checkpoint: one pair for every four rows, which mixes no matrix.
_FIRST_CHECKPOINT = 1 / 4
#: From one checkpoint to the next. So the answer overshoots by at most a fifth.
_GROWTH = 1.2
#: Trades a row: forty times R's default. The search gives up when a chain has spent both these...
_MOST_TRADES_A_ROW = 200
#: ...and these nanoseconds, which for the fewest chains is about half a minute.
_MOST_NANOSECONDS = 1.5e9

# The plateau.
#: Standard errors within which a checkpoint has reached it, as 98 of 100 mixed ones are.
_STANDARD_ERRORS = 2
#: The chains must have run so many times as far as that checkpoint, lest it be a slow fall.
_RUN_PAST = 3
#: The advice is the trades that reached it, times this. An exponential fall is then made twice.
_SAFETY_FACTOR = 2

#: Any key would do, if it differs from those of the other ensembles.
_SEEDS = Seeds((0x6D6978696E67, 1, 2, 3), first=_MOST_CHAINS, stride=_MOST_CHAINS)


@dataclass
class OverlapCurve:
    """The whole overlap by checkpoint, from 0 trades on, and what has been concluded from it."""

    #: The trades at which to give up.
    limit: int
    #: The stationary overlap, and the trades that reached it once they are known.
    long_run: float
    needed: int | None = None
    trades: list[int] = field(default_factory=list)
    means: list[float] = field(default_factory=list)
    variances: list[float] = field(default_factory=list)

    @property
    def advice(self) -> int:
        return self.trades[-1] if self.needed is None else _SAFETY_FACTOR * self.needed

    def extend(self, checkpoint: Checkpoint, bar: Progress) -> None:
        """Add a checkpoint, if it lies beyond the last."""
        if checkpoint.trades <= self.trades[-1]:
            return
        bar.advance(checkpoint.trades - self.trades[-1])
        overlaps, n = checkpoint.overlaps.tolist(), checkpoint.chains  # Python's ints are exact.
        total, squares = sum(overlaps), sum(x * x for x in overlaps)
        self.trades.append(checkpoint.trades)
        self.means.append(total / n)
        self.variances.append((n * squares - total * total) / (n * (n - 1)))

    def first_near_long_run(self, sd: float, chains: int) -> int | None:
        """The trades at the first checkpoint without a bias, if the chains have run far past it."""
        highest = self.long_run + sd * max(NEGLIGIBLE_BIAS, _STANDARD_ERRORS / math.sqrt(chains))
        for trades, mean in zip(self.trades[1:], self.means[1:], strict=True):
            if mean <= highest and _RUN_PAST * trades <= self.trades[-1]:
                return trades
        return None


def find_plateau(
    chain: MarkovChain, limit: int | None, threads: int, bar: Progress
) -> OverlapCurve:
    start, cost = chain.start, chain.trade_nanoseconds
    rows, ones = start.shape[0], float(start.ones)
    if limit is None:
        limit = max(_MOST_TRADES_A_ROW * rows, int(_MOST_NANOSECONDS / cost))
    curve = OverlapCurve(
        limit, ones, 0 if chain.space.has_one_matrix() else None, [0], [ones], [0.0]
    )
    ensemble = ChainEnsemble(chain, _SEEDS, Detail.WHOLE, threads)
    chains = min(_MOST_CHAINS, _MEMORY // packed_bytes(start), _MOST_ONES // (start.ones + 1))
    while curve.needed is None and ensemble.trades < limit:
        further = max(math.ceil(ensemble.trades * _GROWTH), int(_FIRST_CHECKPOINT * rows), 1)
        trades = min(further, limit)
        long_fall = ones - curve.means[-1] > _LONG_FALL * math.sqrt(curve.variances[-1])
        budget = _BUDGET_IF_LONG_FALL if long_fall else _BUDGET
        chains = max(min(chains, int(budget / (trades * cost))), _FEWEST_CHAINS)
        curve.extend(ensemble.run_to(trades, chains), bar)
        _look_for_plateau(curve, ensemble, chains)
    return curve


def _look_for_plateau(curve: OverlapCurve, ensemble: ChainEnsemble, chains: int) -> None:
    """First against the mean of the run's second half, and then against the permuted overlap."""
    late = [at for at, trades in enumerate(curve.trades) if 2 * trades >= curve.trades[-1]]
    sd = math.sqrt(math.fsum(curve.variances[at] for at in late) / len(late))
    curve.long_run = math.fsum(curve.means[at] for at in late) / len(late)
    has_left_the_start = sd > 0 and curve.means[0] - curve.long_run >= LEAST_FALL * sd
    if has_left_the_start and curve.first_near_long_run(sd, chains) is not None:
        curve.long_run = ensemble.permuted_overlap()  # Which a slow part cannot fool.
        curve.needed = curve.first_near_long_run(sd, chains)
