"""How many trades a matrix needs: the burn-in of its Markov chain.

A trade is one step of a Markov chain whose stationary distribution is uniform on the matrices with
the observed sums (Godard and Neal 2022). No useful bound on its mixing time is known, so it is
measured. An ensemble of independent chains starts from the observed matrix, and we follow their
*overlap*: the number of the observed 1s that are still in place. The burn-in is over when the
overlap has reached its stationary value, in the whole matrix and in each row and column, and when
far longer chains look no different. This is a diagnostic of our own, and not a proof.
docs/null-models.md describes it for users.

Start at `search`, which chooses a plan in these steps:

- `burn_in` estimates the burn-in, against the reference in `stationary`;
- `convergence` compares chains of that length with far longer ones;
- `second_start`, with fixed cells, looks for lines that the moves do not reach.

`check` makes the same comparison for trades that the user chose, and `r_stream` finds a number of
R's own trades. All of them run an `ensemble` of a `chain` on a state `space`.

A *line* is a row or a column. A bias is measured in *sd*, the standard deviation of one sample.
Budgets are in nanoseconds as `_run.cost` models them, never by the clock, and the chains have seeds
of their own, so that a plan depends on the matrix alone. Unless a constant says otherwise, its
value is a judgement that was checked on the matrices of validation/auto_study.py and
validation/nested_study.py.
"""
