"""The backbone of a projection under the fixed degree sequence model (FDSM).

docs/backbone-method.md explains the method, and defines the terms that this code uses: weight,
trial, exceedance, degree class and pair class. *Pooled* sampling is the default. *Pairwise*
sampling is R's way, in which every pair is counted for itself.

==================  ==============================================================================
run                 `fdsm`: checks the arguments, and chooses the way to sample
table               the table of tests, which every way gives and everything else reads
criterion           the level, the tails and the correction
corrections         multiple-test corrections, and R's default number of trials
stopping            when ``trials="auto"`` stops
------------------  ------------------------------------------------------------------------------
pooled              pooled sampling
distinct_tests      degree classes, pair classes, and the tests that their pairs share
pairwise            pairwise sampling; `pair_counts` makes its table
runner, intervals   for both: runs chains on threads or on an executor; confidence intervals
projection, among   the observed weights, and which rows are tested
------------------  ------------------------------------------------------------------------------
result              `Backbone`, which `narrative`, `methods` and `graphs` present
pairs, chance       from tests back to their pairs; the ties that chance would give
doubts              the warnings that a result may lack ties, or have false ones
==================  ==============================================================================

The loops over trades and trials are in the core, in cpp/fastball/backbone. The formula is in
cpp/fastball/far_tail.
"""

from .corrections import CORRECTIONS, Correction, trials_needed
from .result import Backbone
from .run import fdsm

__all__ = ["CORRECTIONS", "Backbone", "Correction", "fdsm", "trials_needed"]
