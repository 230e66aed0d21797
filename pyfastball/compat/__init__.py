"""R's calls, for porting a script.

Each has the name, arguments and defaults of its R package, and after `pyfastball.set_seed` it
gives R's result and leaves the stream where R would.
"""

from . import backbone, incidentally, vegan

__all__ = ["backbone", "incidentally", "vegan"]
