"""Draws the classes' null laws in stages, each of fresh chains for the classes that are open.

Counts decide everything here, by arithmetic that rounds alike on every machine.
"""

import math
from dataclasses import replace

import numpy as np

from .._advice import Advice
from .._array_types import Integers, Mask
from .._mixing.plans import Plan
from .._warnings import TrialsWarning, warn
from .chains import Chains
from .criterion import Criterion
from .laws import Laws, Marks
from .marking import ends_only, marked_out
from .pool import FULL_DRAWS, MOST_DRAWS, Pool
from .questions import Questions
from .survey import Survey, Surveyor
from .tails import Curves, Estimates, Tail

_FEWEST_CHAINS, _MOST_CHAINS = 32, 256  # In a stage. Their spread gives the errors.
_LONGEST_CHAIN = 2**15  # Which keeps the squares of a chain's sums within 64 bits.
_TRIALS_OVER_BURN_IN = 4  # In a chain's time. Many chains are the safer, if they cost so little.
# The first stage has the middle number of draws. It has more if the burn-in is dear, and fewer if
# the classes are so many that it would take over so many seconds.
_FIRST_STAGE, _FIRST_SECONDS = (1024, 4096, 2**15), 4.0

_CHEAP_SECONDS = 26.5  # On one core, for all the draws of the classes that are open at the end.
_GAIN = 1.9  # Draws that no verdict needs must at least multiply a class's by this.

# A draw is usually worth a third of an independent one, and a level is well resolved by 20 hits.
_USUAL_INFLATION, _NEEDED_HITS = 3, 20

_PILOT_CHAINS, _PILOT_LENGTH = 4, 16  # Enough to find roughly where each law lies.

# A class is *sticky* if a chain is worth so few draws. All chains might then agree by chance, so it
# starts again on many short ones: at least so many, and more if their burn-in takes under so long.
_STICKY_WORTH, _STICKY_CHAINS, _STICKY_SECONDS = 4, 128, 3.0
_STICKY_INFLATION = 60  # Among many ordinary classes, some seem to come near this by chance.

# Where nearly all pairs share nothing, a class's mean and sd need this many draws that do not.
# They decide no verdict, so they are sought for only so long.
_UNUSUAL_DRAWS, _PATIENCE_SECONDS = 100, 4.0


class Pooling:
    def __init__(
        self, questions: Questions, plan: Plan, chains: Chains, trials: int | None
    ) -> None:
        """``trials`` is None for as many as each class needs."""
        self._questions, self._chains, self._trials = questions, chains, trials
        self._surveyor, self._chain_count = Surveyor(questions, plan), 0
        sums, kept = questions.sums_of_kinds[questions.classes], plan._constraints
        columns = int(np.count_nonzero(questions.matrix.column_sums()))
        self._least, self._most = np.maximum(sums.sum(axis=1) - columns, 0), sums[:, 0]
        self._bounds = kept is None or kept.fixed is None
        stratified = kept is not None and (kept.rows.any() or kept.columns.any())
        self._curves = Curves(sums, (0 if stratified else columns) if self._bounds else None)
        self._every = np.ones(len(questions.classes), bool)
        self._sticky = ~self._every
        self._laws = self._marked_out()
        self._upper, self._lower = (Estimates.blank(len(questions.weights)) for _ in range(2))

    def run(self, criterion: Criterion) -> Pool:
        foreseen = self._warn_if_out_of_reach(criterion)
        if self._trials is not None:
            pool = self._stage(self._every, self._trials)
            if not foreseen:
                pool.warn_if_unresolved(criterion)
            return pool
        least, usual, most = _FIRST_STAGE
        least = max(least, min(usual, self._affordable(self._every, _FIRST_SECONDS)))
        pool = self._stage(self._every, min(max(self._worth_a_stage(self._every), least), most))
        while (wanted := self._wanted(pool, criterion)).any():
            still = wanted > 0
            self._surveyor.adapt(pool.inflation[still])
            done, worth = int(pool.draws[still].max()), self._worth_a_stage(still)
            # The draws double, and where the burn-in is dear they grow faster.
            more = max(done, worth, min(3 * done, 4 * worth))
            pool = self._stage(still, min(more, int(wanted.max()), MOST_DRAWS - done))
        return pool

    def _warn_if_out_of_reach(self, criterion: Criterion) -> bool:
        """With no bound on the tail, a p-value cannot fall below what the draws can count."""
        sums, among = self._questions.matrix.row_sums(), self._questions.among
        level = criterion.level / criterion.family(sums if among is None else sums[among])
        least = _USUAL_INFLATION / (self._trials or MOST_DRAWS)
        if short := not self._bounds and level < least and len(self._questions.weights) > 0:
            warn(
                Advice(
                    f"with fixed cells no p-value can be shown to be below about {least:.1g}, "
                    f"and a lone tie needs {level:.2g}, so strong ties may be missed.",
                    "Test fewer rows with {among}, or pass {trials}.",
                    trials=math.ceil(_NEEDED_HITS / level),
                ),
                TrialsWarning,
            )
        return short

    def _worth_a_stage(self, classes: Mask) -> int:
        """The draws that take as long as a stage's burn-in."""
        survey = self._surveyor.survey(self._laws, classes)
        return int(_FEWEST_CHAINS * survey.chain_seconds / survey.trial_seconds)

    def _affordable(self, classes: Mask, seconds: float) -> int:
        draws = seconds / self._surveyor.survey(self._laws, classes).trial_seconds
        return min(int(draws), MOST_DRAWS)

    def _wanted(self, pool: Pool, criterion: Criterion) -> Integers:
        """By class, the further draws that it may need."""
        shortfall, unsettled = np.zeros(len(pool.draws)), pool.unsettled(criterion)
        of_class = self._questions.of_class[unsettled]
        np.maximum.at(shortfall, of_class, pool.shortfall(criterion)[unsettled])
        cheap = self._affordable(shortfall > 1, _CHEAP_SECONDS) == MOST_DRAWS
        most = MOST_DRAWS if cheap or not self._bounds else FULL_DRAWS
        # A twentieth more than seems needed usually saves a stage.
        goals = np.minimum(np.ceil(1.05 * shortfall * pool.draws) * (shortfall > 1), most)

        sparse = (pool.variances * pool.draws < _UNUSUAL_DRAWS) & (self._least < self._most)
        limit = min(
            self._affordable(sparse, _PATIENCE_SECONDS), _UNUSUAL_DRAWS * pool.shape[0] ** 2
        )
        goals = np.maximum(goals, limit * (sparse & (_GAIN * pool.draws <= limit)))
        wanted: Integers = (goals.astype(np.int64) - pool.draws).clip(0)
        return wanted

    def _stage(self, classes: Mask, draws: int) -> Pool:
        sticky = classes & self._sticky
        if (lively := classes & ~sticky).any():
            survey = self._surveyor.survey(self._laws, lively)
            length = _TRIALS_OVER_BURN_IN * survey.chain_seconds / survey.trial_seconds
            chains = min(max(math.ceil(draws / max(length, 1)), _FEWEST_CHAINS), _MOST_CHAINS)
            length = self._draw(self._laws, lively, survey, draws, chains)
            if _many_chains(survey, draws) >= _STICKY_WORTH * chains:
                stuck = lively & (
                    self._laws.inflation > max(length / _STICKY_WORTH, _STICKY_INFLATION)
                )
                self._laws.forget(stuck)
                self._sticky |= stuck
                sticky |= stuck
        if sticky.any():
            survey = self._surveyor.survey(self._laws, sticky)
            self._draw(self._laws, sticky, survey, draws, _many_chains(survey, draws))
        self._estimate(classes)
        return self._pool()

    def _draw(self, laws: Laws, classes: Mask, survey: Survey, draws: int, chains: int) -> int:
        """At least so many draws, from about so many chains. Returns their length."""
        length = min(math.ceil(draws / chains), _LONGEST_CHAIN)
        chains = math.ceil(draws / length)
        cure = Advice("", "To be quicker, pass {trials}, or fewer trials.", trials="auto")
        if self._trials is None:
            more = f"More may follow, to about {MOST_DRAWS:,} in all."
            cure = Advice(more, "To bound it, pass {trials}.")
        counts = self._chains.run(replace(survey, length=length), chains, cure)
        laws.add(classes, counts, chains, length)
        self._chain_count += chains
        return length

    def _marked_out(self) -> Laws:
        """Blank laws, placed by a pilot whose draws are then dropped."""
        pilot = ends_only(self._least, self._most)
        survey = self._surveyor.survey(pilot, self._every)
        self._draw(pilot, self._every, survey, _PILOT_CHAINS * _PILOT_LENGTH, _PILOT_CHAINS)
        self._chain_count = 0
        return marked_out(pilot, self._questions, self._least, self._most)

    def _estimate(self, classes: Mask) -> None:
        questions = classes[self._questions.of_class]
        of_class = (classes.cumsum() - 1)[self._questions.of_class[questions]]
        asked = of_class, self._questions.weights[questions]
        curves = self._curves._replace(sums=self._curves.sums[classes])
        upper = Tail.upper(self._laws.only(classes))
        for kept, tail in ((self._upper, upper), (self._lower, upper.mirrored())):
            found = tail.estimates(*asked, curves, MOST_DRAWS if self._trials is None else None)
            for old, new in zip(kept, found, strict=True):
                old[questions] = new

    def _pool(self) -> Pool:
        questions, laws, matrix = self._questions, self._laws, self._questions.matrix
        return Pool(
            questions=questions,
            shape=matrix.shape,
            row_sums=matrix.row_sums(),
            among=questions.among,
            weights=questions.weights,
            upper=self._upper,
            lower=self._lower,
            marks=Marks(laws.marks.starts, laws.marks.weights),
            hits=laws.hits,
            draws=laws.draws,
            inflation=laws.inflation,
            means=laws.means,
            variances=laws.variances,
            trials=self._trials or int(laws.draws.max(initial=0)),
            chains=self._chain_count,
            auto=self._trials is None,
            bounds=self._bounds,
        )


def _many_chains(survey: Survey, draws: int) -> int:
    return min(max(int(_STICKY_SECONDS / survey.chain_seconds), _STICKY_CHAINS), draws)
