"""A linear space-time code, as the detection kernels take it."""

from typing import NamedTuple

from ...protocols import Array


class Lattice(NamedTuple):
    """A codeword is an offset plus a basis weighted by whole numbers, two for each symbol."""

    basis: Array  # (antennas, uses, 2 * symbols + 1), ending in minus the offset
    labels: Array  # by a symbol's two numbers, or -1
    bits: int
    dimensions: tuple[int, ...]  # only its length counts: as part of its type, it lets loops unroll
