"""A model that release 0.4.0 stored names its class by this module."""

from .vegan import NullModel

__all__ = ["NullModel"]
