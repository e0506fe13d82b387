"""Linear algebra over GF(2), finite fields, and Pauli operators."""

from .bits import Bits
from .crc import CrcAlgorithm, crc_matrix, parse_crc
from .distance import Bounds, DistanceProblem, automorphisms, light_words, prove
from .fields import GaloisField
from .gf2 import independent_rows, null_space, rank, reduced_rows, solve
from .graphs import regular_matrix, tanner_facts
from .linear_map import LinearMap
from .matrix import BinaryMatrix
from .paulis import format_paulis, parse_paulis
from .polynomials import format_polynomial, parse_polynomial

__all__ = [
    "BinaryMatrix",
    "Bits",
    "Bounds",
    "CrcAlgorithm",
    "DistanceProblem",
    "GaloisField",
    "LinearMap",
    "automorphisms",
    "crc_matrix",
    "format_paulis",
    "format_polynomial",
    "independent_rows",
    "light_words",
    "null_space",
    "parse_crc",
    "parse_paulis",
    "parse_polynomial",
    "prove",
    "rank",
    "reduced_rows",
    "regular_matrix",
    "solve",
    "tanner_facts",
]
