"""Every stored form of a result: its record, its pickle, its zip file, and the earlier formats.

A *record* is a dict of plain values, NumPy arrays and other records, whose keys are the format.
To rename a key, or to change what it means, raise `FORMAT` and add a step to `upgrades`.
"""

from .archive import load, save
from .pickles import make_pickled_record, restore

__all__ = ["load", "make_pickled_record", "restore", "save"]
