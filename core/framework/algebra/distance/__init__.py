"""The least weight of a logical word: proofs of lower bounds, and searches for witnesses."""

from .problem import DistanceProblem
from .search import Bounds, light_words, prove
from .symmetry import automorphisms

__all__ = ["Bounds", "DistanceProblem", "automorphisms", "light_words", "prove"]
