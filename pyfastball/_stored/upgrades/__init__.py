"""Opens the pickles of releases 0.1.0 to 0.4.0, which are formats 1 to 4.

They hold the attributes of the private classes of their day. `named_classes` brings formats 1 to 3
to the attributes of format 4, and `records` makes today's objects from those. Nothing else in the
package knows of them.
"""

from . import named_classes as named_classes
from .records import restore_fourth_format

__all__ = ["restore_fourth_format"]
