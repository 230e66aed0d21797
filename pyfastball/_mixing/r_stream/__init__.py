"""How many of R's own trades, between uniform pairs of rows, a matrix needs.

This serves `mixing`, and "auto" on R's stream, whose number a user can repeat in R. `plateau` finds
where the whole overlap levels off. Uniform pairs can leave a few rows far behind the whole, so
`advice` then extends the burn-in until the chains match those with weighted pairs.
"""
