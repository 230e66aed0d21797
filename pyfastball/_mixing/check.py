"""A quick check of a burn-in that the search did not choose."""

from .chain import MarkovChain
from .convergence import LENIENT, count_chains, new_ensemble
from .ensemble import geometric_schedule
from .search import PartResult, find_plan

#: Nanoseconds for each checkpoint. Every `null_test` and `fdsm` with a number of trades pays them.
_BUDGET = 6e7
#: Trades a row at the first checkpoint: twice R's default, which is often enough. A number that is
#: far more than enough then need not be run to its end.
_FIRST_CHECKPOINT = 10
#: From one checkpoint to the next. Only the verdict is wanted, so they can be far apart.
_GROWTH = 2


def is_long_enough(chain: MarkovChain, threads: int) -> bool:
    """Whether, within its plan's trades, the chain comes to look like the search's long run."""

    def check() -> bool:
        parts = find_plan(chain.space, threads, False).parts
        chains = chain.on_parts([part.space for part in parts])
        return all(_reaches_long_run(*each, threads) for each in zip(chains, parts, strict=True))

    return chain.space.cached(chain.plan, check)


def _reaches_long_run(chain: MarkovChain, found: PartResult, threads: int) -> bool:
    trades = chain.plan.trades
    if found.long_run is None:  # Only one matrix has the sums, or the search gave up.
        return found.converged or trades > found.plan.trades
    ensemble = new_ensemble(chain, threads)
    first = min(trades, _FIRST_CHECKPOINT * chain.space.matrix.shape[chain.axis])
    for so_far in geometric_schedule(first, trades, _GROWTH):
        checkpoint = ensemble.run_to(so_far, count_chains(ensemble, _BUDGET, so_far, 1))
        if not found.long_run.differs_from(checkpoint, LENIENT):
            return True
    return False
