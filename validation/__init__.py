"""Evidence for pyfastball: checks against R, distribution checks, studies and benchmarks."""
