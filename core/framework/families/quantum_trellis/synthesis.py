"""New seed transformations: random ones, and those that encode given stabilizers."""

from collections.abc import Sequence

import numpy as np

from ...algebra import parse_paulis, rank, solve
from ...errors import InputError
from .diagram import StateDiagram
from .seeds import MAX_QUBITS, Seed, anticommute

_ATTEMPTS = 300


def random_seed(rng: np.random.Generator, *, memory: int, logical: int, ancillas: int, ebits: int) -> Seed:
    """Uniform over the Clifford group, up to signs."""
    images = _completed([], [], memory + logical + ancillas + ebits, rng)
    return Seed.from_images(images, logical=logical, ancillas=ancillas, ebits=ebits)


def _completed(inputs: list[int], outputs: list[int], qubits: int, rng: np.random.Generator) -> list[int]:
    """The images of a random symplectic map that takes the inputs to the outputs."""
    inputs, outputs, size = list(inputs), list(outputs), 2 * qubits
    for unit in (1 << bit for bit in range(size)):
        while rank([*inputs, unit]) > len(inputs):
            # A random word, moved onto the words with the right commutators.
            rows = [sum(anticommute(output, 1 << bit) << bit for bit in range(size)) for output in outputs]
            word = int(rng.integers(2**size))
            word ^= (
                solve(rows, [anticommute(a, unit) ^ anticommute(b, word) for a, b in zip(inputs, outputs, strict=True)])
                or 0
            )
            if rank([*outputs, word]) > len(outputs):
                inputs.append(unit)
                outputs.append(word)
    columns = [solve(inputs, [output >> bit & 1 for output in outputs]) or 0 for bit in range(size)]
    return [sum((column >> unit & 1) << bit for bit, column in enumerate(columns)) for unit in range(size)]


def seed_from_stabilizers(generators: Sequence[str], frame: int) -> Seed:
    """A non-catastrophic encoder for generators that repeat every `frame` qubits.

    The memory holds what is left of each generator, as in Houshmand, Hosseini-Khayat and Wilde,
    Minimal-Memory, Noncatastrophic, Polynomial-Depth Quantum Convolutional Encoders.
    """
    longest = max(map(len, generators), default=0)
    x, z = np.hsplit(np.asarray(parse_paulis([text.ljust(longest, "I") for text in generators])[0], int), 2)
    words = [sum(int(letter) << 2 * place for place, letter in enumerate(row)) for row in x + 2 * z]
    if len(words) >= frame or longest > 32:
        raise InputError(f"there must be fewer generators than frame={frame}, of at most 32 qubits each")
    rests = [word >> shift for word in words for shift in range(2 * frame, word.bit_length(), 2 * frame)]
    if any(anticommute(word, other) for word in words for other in words + rests):
        raise InputError("the generators do not commute with each other's shifts")
    held, memory = _held_in_memory(rests)
    logical, mask = frame - len(words), 4**frame - 1
    if memory + frame > MAX_QUBITS:
        raise InputError(f"the encoder needs {memory + frame} qubits, above the limit of {MAX_QUBITS}")
    inputs = [2 << 2 * (memory + logical + index) for index in range(len(words))] + [held[rest] for rest in rests]
    outputs = [(word & mask) << 2 * memory | held[word >> 2 * frame] for word in words + rests]
    if rank(outputs) < len(outputs):
        raise InputError(
            "the generators are not minimal: some start or end alike; add them to each other to shorten them"
        )
    rng = np.random.default_rng(0)
    for _ in range(_ATTEMPTS):
        seed = Seed.from_images(
            _completed(inputs, outputs, memory + frame, rng), logical=logical, ancillas=len(words), ebits=0
        )
        if not StateDiagram(seed).catastrophic:
            return seed
    raise InputError("found no non-catastrophic encoder for these generators")


def _held_in_memory(rests: list[int]) -> tuple[dict[int, int], int]:
    """Words on the fewest qubits that commute as the given ones do, by symplectic Gram-Schmidt."""
    held, waiting, qubit = dict.fromkeys([0, *rests], 0), list(rests), 0
    basis: list[tuple[int, int]] = []
    while waiting:
        first = waiting.pop()
        second = next((word for word in waiting if anticommute(first, word)), 0)
        basis += [(first, 2 << 2 * qubit)] + [(second, 1 << 2 * qubit)] * bool(second)
        waiting = [word for word in waiting if word != second]
        waiting = [word ^ first * anticommute(word, second) ^ second * anticommute(word, first) for word in waiting]
        waiting, qubit = [word for word in waiting if word], qubit + 1
    for bit in range(2 * qubit):
        column = solve([word for word, _ in basis], [image >> bit & 1 for _, image in basis]) or 0
        for rest in held:
            held[rest] |= ((rest & column).bit_count() & 1) << bit
    return held, qubit
