"""Extends the burn-in of R's sampler until its chains match the stationary distribution.

The plateau of the whole overlap gives the first advice. It stands unless one of two tests finds it
biased beyond doubt, so that chance alone does not change a result on R's stream.
"""

import math

from ..._run.progress import Progress, progress_bar
from ..burn_in import SEEDS, WANTED_CHAINS, BurnIn, estimate_burn_in
from ..chain import MarkovChain
from ..check import is_long_enough
from ..convergence import LENIENT, LongRun, count_chains, new_ensemble
from ..ensemble import ChainEnsemble, Checkpoint, Detail, geometric_schedule
from ..plans import Plan
from ..search import find_plan
from ..space import StateSpace
from ..stationary import StationaryReference
from .plateau import OverlapCurve, find_plateau

#: Nanoseconds for one ensemble. A call runs up to four, and should take a second or two.
_BUDGET = 6e8
#: From one checkpoint to the next. So the answer overshoots by at most a quarter.
_GROWTH = 1.25

# The test of each line against the stationary reference.
#: Chains: the fewest in which a line that never moves is significant among thousands.
_FEWEST_CHAINS = 12
#: Chains. With so many, the negligible bias of a line is about five standard errors.
_MOST_CHAINS = 2048
#: Standard errors beyond which the whole overlap is surely biased: a chance of 1 in 4,000.
_SURE_ERRORS = 3.5
#: The chance that some line of mixed chains is taken as surely biased.
_SURE_RISK = 1e-3
#: Once one has been, the burn-in goes on until none is suspect even at this risk.
_SUSPECT_RISK = 0.5
#: The trades needed are those that pass, times this. A slow line waits for a rare partner, and such
#: a wait has a long tail.
_SAFETY_FACTOR = 1.5

# The test against long chains with weighted pairs.
#: Their length, in weighted plans: as long as the search's own.
_LONG_RUN = 3
#: The number of an ensemble that the search never reaches, so that this test is independent of it.
_FRESH_ENSEMBLE = 1000


def advise(
    space: StateSpace, limit: int | None, threads: int, progress: bool | None
) -> OverlapCurve:
    """For trades between the rows of a space with no constraints. It gives up at ``limit``."""
    chain = MarkovChain(space, Plan(0))
    with progress_bar(progress, "mixing", "trades") as bar:
        curve = find_plateau(chain, limit, threads, bar)
        for extend in (_extend_until_lines_mix, _extend_until_like_long_run):
            if curve.needed:
                extend(curve, chain, threads, bar)
    return curve


def _extend_until_lines_mix(
    curve: OverlapCurve, chain: MarkovChain, threads: int, bar: Progress
) -> None:
    if (reference := _stationary_reference(chain.space, threads, bar)) is None:
        return
    ensemble = ChainEnsemble(chain, SEEDS, Detail.LINES, threads)

    def run_to(trades: int) -> Checkpoint:
        chains = ensemble.affordable_chains(_BUDGET, trades, 1)
        return ensemble.run_to(trades, min(max(chains, _FEWEST_CHAINS), _MOST_CHAINS))

    checkpoints = map(run_to, geometric_schedule(curve.advice, curve.limit, _GROWTH))
    if not _is_biased(next(checkpoints), reference, _SURE_RISK):
        return
    curve.needed, curve.long_run = None, reference.mean
    for checkpoint in checkpoints:
        curve.extend(checkpoint, bar)
        if not _is_biased(checkpoint, reference, _SUSPECT_RISK):
            curve.needed = math.ceil(_SAFETY_FACTOR * checkpoint.trades)
            return


def _is_biased(checkpoint: Checkpoint, reference: StationaryReference, line_risk: float) -> bool:
    in_whole = reference.bias(checkpoint) > reference.allowed_bias(checkpoint, _SURE_ERRORS)
    return in_whole or len(reference.biased_lines(checkpoint, line_risk)) > 0


def _stationary_reference(
    space: StateSpace, threads: int, bar: Progress
) -> StationaryReference | None:
    """From chains with weighted pairs, which mix far sooner. None if even they did not."""

    def estimate() -> BurnIn:
        return estimate_burn_in(space, threads, bar, in_groups=False, fewest_chains=WANTED_CHAINS)

    plan, reference, *_ = space.cached("burn-in for R", estimate)
    if reference is None:
        return None
    ensemble = ChainEnsemble(MarkovChain(space, plan), SEEDS, Detail.LINES, threads)
    chains = min(ensemble.affordable_chains(_BUDGET, plan.trades, 2), _MOST_CHAINS)
    if chains < 2 * reference.chains:  # A new reference would be little sharper.
        return reference
    ensemble.run_to(plan.trades, chains)
    return StationaryReference.of(ensemble)


def _extend_until_like_long_run(
    curve: OverlapCurve, chain: MarkovChain, threads: int, bar: Progress
) -> None:
    space, advice = chain.space, curve.advice
    (found,) = find_plan(space, threads, False).parts
    if found.long_run is None or is_long_enough(MarkovChain(space, Plan(advice)), threads):
        return

    def run_to(ensemble: ChainEnsemble, trades: int) -> Checkpoint:
        return ensemble.run_to(trades, count_chains(ensemble, _BUDGET, trades, 1))

    # The quick check has failed. Fresh chains of both kinds must confirm that.
    weighted = new_ensemble(MarkovChain(space, found.plan), threads, _FRESH_ENSEMBLE)
    long_run = LongRun(space, [run_to(weighted, _LONG_RUN * found.plan.trades)])
    uniform = new_ensemble(chain, threads, _FRESH_ENSEMBLE + 1)
    for trades in geometric_schedule(advice, curve.limit, _GROWTH):
        checkpoint = run_to(uniform, trades)
        if not long_run.differs_from(checkpoint, LENIENT):
            if trades > advice:
                curve.needed, curve.long_run = trades, float(checkpoint.overlaps.mean())
            return
        curve.needed = None
        curve.extend(checkpoint, bar)
