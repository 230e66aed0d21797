"""How many trades a matrix needs: the burn-in of its Markov chain.

A trade is one step of a Markov chain whose stationary distribution is uniform on the matrices with
the observed sums (Godard and Neal 2022). No useful bound on its mixing time is known, so there are
two ways to estimate it. Both are our own, and neither is a proof.

- **The formula** gives it from the row and column sums. It is in cpp/fastball/sums/burn_in.hpp.
- **The search** runs many chains until they look like chains that have run far longer. It serves
  where the formula does not hold, which is under fixed cells and for R's uniform pairs, and where a
  shorter burn-in would repay the search.

========================  ========================================================================
burn_in                   chooses a plan in one of the two ways, and checks a user's own trades
search                    the search
reference, second_start   its tests of whether chains have mixed
ensemble                  the chains that it runs, and what is measured in them
space, chain, plans       the matrices that fit; a chain on them; and `Plan`, which defines one
result                    `Mixing`, the search's result for R's trades
========================  ========================================================================

A *round* gives each row that can move one turn to trade. The *overlap* is the number of the
observed 1s that are still in place. A bias is measured in *sd*, the standard deviation of one
sample. Costs are nanoseconds as `_run.cost` models them, never by the clock, and the search has
seeds of its own. So every machine makes the same choices.
"""
