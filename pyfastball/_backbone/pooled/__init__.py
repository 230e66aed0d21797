"""Pooled sampling: one histogram serves all the tests of a pair class.

==================  ==============================================================================
run                 its stages, and the table of tests that they give
sampling            how a stage's draws are divided among chains, and where those start
stages              what a stage draws, and its cost
thinning            how much the representatives trade between trials
histograms          the sampled null distributions, and their autocorrelation times
binning             where the histograms' bin edges go
pvalues             each test's p-values: counted, approximated or bounded
formula             the saddlepoint formula for the far tail, and when it is trusted
tails               each tail of a histogram, and the curve that bounds it
tabulate            from the pair classes to the table of tests
==================  ==============================================================================
"""
