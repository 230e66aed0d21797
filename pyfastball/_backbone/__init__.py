"""The backbone of a projection under the fixed degree sequence model (FDSM).

The *weight* of a pair of rows is the number of columns that they share. The FDSM (Neal, Domagalski
and Sagan 2021) compares it with their weight in matrices drawn uniformly from all those with the
observed row and column sums. The matrices come from Markov chains whose steps are fastball trades
(Godard and Neal 2022). A *trial* is one sampled state of a chain, and an *exceedance* is a trial in
which the weight is at least as extreme as the observed one. The p-value is about the share of
exceedances: each way to sample says how the observed matrix is counted among them. The
backbone is the pairs whose adjusted p-value is below the level.

There are two ways to sample:

- **Pooled**, the default. Rows with equal sums are exchangeable under the null model, and make a
  *degree class*. The pairs of rows from two given degree classes make a *pair class*, and have one
  null distribution. So independent chains, each burnt in and then thinned, fill one histogram for
  each pair class. Errors use the effective sample size. A p-value that is too small to count comes
  from a saddlepoint formula where the trials bear that out, and is otherwise an upper bound.
- **Pairwise**, as in R. Every trial is a fresh chain from the observed matrix, and every pair is
  counted for itself.

With ``trials="auto"``, either runs in stages until each verdict is clear (after Gandy and Hahn
2014) or its p-value is precise (Besag and Clifford 1991). `stopping` states that rule in full.
docs/backbone-method.md has the method at length, and `_references` the papers that results cite.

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
