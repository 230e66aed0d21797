"""The null models of R's vegan package, and the functions that use them."""

from ._model import NullModel
from ._oecosimu import oecosimu
from ._permutations import Permutations, permatfull, permatswap
from ._raupcrick import raupcrick
from ._simulate import nullmodel, simulate

__all__ = [
    "NullModel",
    "Permutations",
    "nullmodel",
    "oecosimu",
    "permatfull",
    "permatswap",
    "raupcrick",
    "simulate",
]
