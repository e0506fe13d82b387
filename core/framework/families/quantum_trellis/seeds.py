"""Seed transformations. A *word* is a Pauli operator as a number, with x + 2z of qubit i at bit 2i."""

from functools import cached_property

import attrs
import numpy as np

from ...errors import InputError
from ...protocols import Array

MAX_QUBITS = 9
TWISTS = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 2, 1], [0, 1, 3, 2], [0, 3, 1, 2], [0, 2, 3, 1]], np.uint8)
"""What each Clifford gate on one qubit makes of the letters I, X, Z and Y."""
_X_BITS = int("01" * 32, 2)


def anticommute(one: int, other: int) -> int:
    return (((one >> 1) & other ^ one & (other >> 1)) & _X_BITS).bit_count() & 1


def letters_of(words: Array, qubits: int) -> Array:
    return np.asarray(words[..., None] >> 2 * np.arange(qubits) & 3)


def _bit_of(place: int, qubits: int) -> int:
    """The bit of a word for a printed row or column, which go (z|x)."""
    return 2 * (place % qubits) + (place < qubits)


def span(generators: list[int]) -> Array:
    """Every sum, indexed by the generators that it takes."""
    sums = np.zeros(1, np.int64)
    for generator in generators:
        sums = np.concatenate([sums, sums ^ generator])
    return sums


@attrs.frozen(kw_only=True, slots=False)
class Seed:
    """A Clifford step from (memory, logical, ancilla, ebit) qubits to (memory, physical) ones.

    `rows` are decimal, as the thesis prints them: rows and columns go (z|x), and the highest bit is column 0.
    """

    rows: tuple[int, ...]
    logical: int
    ancillas: int
    ebits: int

    def __attrs_post_init__(self) -> None:
        size = len(self.rows)
        if size % 2 or not 1 <= self.logical <= self.physical <= self.qubits <= MAX_QUBITS:
            raise InputError(
                f"a seed needs a logical qubit, and two rows for each of {self.physical} to {MAX_QUBITS} qubits"
            )
        for index, row in enumerate(self.rows):
            if not 0 <= row < 2**size:
                raise InputError(f"row {index} of the seed, {row}, does not fit in {size} bits")
        for one in range(size):
            for other in range(one):
                found = anticommute(self.images[_bit_of(one, self.qubits)], self.images[_bit_of(other, self.qubits)])
                if found != (one - other == self.qubits):
                    raise InputError(
                        f"the seed is not symplectic: rows {other} ({self.rows[other]}) and {one} ({self.rows[one]}) "
                        f"must {'commute' if found else 'anticommute'}"
                    )

    @classmethod
    def from_images(cls, images: list[int], *, logical: int, ancillas: int, ebits: int) -> "Seed":
        """The seed that takes each single-qubit generator to its image, an integer with a bit for each."""
        size = len(images)
        bits = [_bit_of(place, size // 2) for place in range(size)]
        rows = tuple(
            sum((images[row] >> bit & 1) << (size - 1 - place) for place, bit in enumerate(bits)) for row in bits
        )
        return cls(rows=rows, logical=logical, ancillas=ancillas, ebits=ebits)

    @property
    def qubits(self) -> int:
        """All the qubits that a step acts on."""
        return len(self.rows) // 2

    @property
    def physical(self) -> int:
        """The qubits that a step sends."""
        return self.logical + self.ancillas + self.ebits

    @property
    def memory(self) -> int:
        """The qubits that a step hands to the next."""
        return self.qubits - self.physical

    @cached_property
    def images(self) -> list[int]:
        """The word that each bit of an input word becomes."""
        size, images = len(self.rows), [0] * len(self.rows)
        for index, row in enumerate(self.rows):
            images[_bit_of(index, self.qubits)] = sum(
                (row >> (size - 1 - place) & 1) << _bit_of(place, self.qubits) for place in range(size)
            )
        return images

    @cached_property
    def tables(self) -> tuple[Array, Array]:
        """The output for every input word, and its inverse."""
        forward = span(self.images)
        return forward, np.argsort(forward)

    @cached_property
    def branches(self) -> tuple[Array, Array, Array, Array]:
        """Steps with no syndrome, so I or Z on each ancilla: memory before and after, logical and physical letters."""
        free = self.memory + self.logical
        inputs = span(
            [1 << bit for bit in range(2 * free)] + [2 << 2 * (free + index) for index in range(self.ancillas)]
        )
        outputs, shift = self.tables[0][inputs], 2 * self.memory
        states = 2**shift - 1
        return (
            inputs & states,
            outputs & states,
            letters_of(inputs >> shift, self.logical),
            letters_of(outputs >> shift, self.physical),
        )

    @cached_property
    def ebit_errors(self) -> tuple[Array, Array, Array]:
        """For each error on a step's ebits: its letters, and what it adds to the memory and the physical letters."""
        letters = np.arange(4**self.ebits)
        outputs = self.tables[0][letters << 2 * (self.qubits - self.ebits)]
        shift = 2 * self.memory
        return letters_of(letters, self.ebits), outputs & (2**shift - 1), letters_of(outputs >> shift, self.physical)

    @property
    def first_states(self) -> Array:
        """The memory's errors at the start that have no syndrome. It is ebits in an assisted code, else ancillas."""
        return span([] if self.ebits else [2 << 2 * index for index in range(self.memory)])
