"""Pooled sampling: one histogram serves all the tests of a pair class.

==================  ==============================================================================
run                 its stages, and the table of tests that they give
sampling            how a stage's draws are divided among chains, and where those start
stages              what a stage draws, and its cost
thinning            how much the representatives trade between trials
histograms          the sampled null distributions, and their autocorrelation times
binning             where the histograms' bin edges go
pvalues             p-values, their confidence intervals, and the bound on the far tail
counting            each pair class's null distribution, from its own histogram
convolution         the same under strata of columns, from a histogram for each stratum
==================  ==============================================================================
"""
