"""How work is run: cores, executors, progress and what a trade costs."""
