"""Seed transformations by name. They are from Babar's chapter 6, except where a comment says otherwise."""

from collections.abc import Sequence
from functools import cache

from framework import InputError
from framework.families.quantum_trellis import Seed, seed_from_stabilizers

_PTO1R = (1355, 2847, 558, 2107, 3330, 739, 2009, 286, 473, 1669, 1979, 189)
# Logical qubits, ancillas and ebits in a step, and the rows.
_SEEDS = {
    "pto1r": (1, 2, 0, _PTO1R),
    "pto1rea": (1, 0, 2, _PTO1R),
    "optimized-inner": (1, 0, 2, (4091, 3736, 2097, 1336, 1601, 279, 3093, 502, 1792, 3020, 226, 1100)),
    "optimized-outer": (1, 2, 0, (1048, 3872, 3485, 2054, 983, 3164, 3145, 1824, 987, 3282, 2505, 1984)),
    "qircc-1": (1, 3, 0, (9600, 691, 11713, 4863, 1013, 6907, 1125, 828, 10372, 6337, 5590, 11024, 12339, 3439)),
    "qircc-2": (1, 2, 0, (3968, 1463, 2596, 3451, 1134, 3474, 657, 686, 3113, 1866, 2608, 2570)),
    "qircc-3": (1, 1, 0, (848, 1000, 930, 278, 611, 263, 744, 260, 356, 880)),
    "qircc-4": (2, 1, 0, (529, 807, 253, 1950, 3979, 2794, 956, 1892, 3359, 2127, 3812, 1580)),
    "qircc-5": (3, 1, 0, (62, 6173, 4409, 12688, 7654, 10804, 1763, 15590, 6304, 3120, 2349, 1470, 9063, 4020)),
    "qircc-6": (1, 3, 0, (475, 194, 526, 422, 417, 988, 426, 611, 831, 84)),
    "qircc-7": (1, 2, 0, (26, 147, 149, 99, 112, 184, 64, 139)),
    "qircc-8": (1, 1, 0, (37, 55, 58, 35, 57, 54)),
    "qircc-9": (2, 1, 0, (57, 248, 99, 226, 37, 93, 244, 54)),
    "qircc-10": (3, 1, 0, (469, 634, 146, 70, 186, 969, 387, 398, 807, 452)),
    # For Chandra, Babar, Ng and Hanzo, Near-Hashing-Bound Multiple-Rate Quantum Turbo Short-Block Codes. These rows
    # are second hand, but give that paper's result.
    "qurc": (1, 0, 0, (21, 56, 5, 46, 44, 38)),
}
# Forney, Grassl and Guha, Convolutional and Tail-Biting Quantum Error-Correcting Codes.
_STABILIZERS = {"forney-css": ("XXXXIIXXI", "ZZZZIIZZI"), "forney-gf4": ("XXXXZY", "ZZZZYX")}

QIRCC = tuple(f"qircc-{index}" for index in range(1, 11))
QIRCC_WEIGHTS = (0, 0, 0, 0, 0.168, 0.832, 0, 0, 0, 0)
QSBC = ("qsbc-1", "qsbc-2", "qsbc-4", "qsbc-6")
_SHORT_BLOCKS = {f"qsbc-{logical}": logical for logical in range(1, 7)}


def _short_block(logical: int) -> Seed:
    """The code of distance 2 with the stabilizers X...X and Z...Z, on two more qubits than it encodes.

    Those need an even length. So an odd code is the next even one, with its last logical Z as a third stabilizer.
    """
    even = logical + logical % 2
    x = [1 << 2 * qubit for qubit in range(even + 2)]
    z = [2 * word for word in x]
    pairs = [(x[qubit] | x[even], z[qubit] | z[even + 1]) for qubit in range(even)]
    pairs += [(x[even], sum(z)), (z[even + 1], sum(x))]
    images = [word for pair in pairs for word in pair]
    return Seed.from_images(images, logical=logical, ancillas=even + 2 - logical, ebits=0)


def _named(name: str) -> tuple[int, int, int, tuple[int, ...]]:
    if name in _SEEDS:
        return _SEEDS[name]
    if name not in _STABILIZERS and name not in _SHORT_BLOCKS:
        known = ", ".join([*_SEEDS, *_SHORT_BLOCKS, *_STABILIZERS])
        raise InputError(f"unknown encoder {name!r}; give its rows, or one of {known}")
    seed = _short_block(_SHORT_BLOCKS[name]) if name in _SHORT_BLOCKS else seed_from_stabilizers(_STABILIZERS[name], 3)
    return seed.logical, seed.ancillas, seed.ebits, seed.rows


@cache
def seed_of(given: str | tuple[int, ...], shape: Sequence[int] | None, default_shape: Sequence[int]) -> Seed:
    """From a name or from rows. A `shape` of (logical, ancillas, ebits) replaces a name's own."""
    if shape is not None and len(shape) != 3:
        raise InputError("a shape is [logical qubits, ancillas, ebits] of one step")
    rows, own_shape = given, default_shape
    if isinstance(given, str):
        *own_shape, rows = _named(given.lower())
    logical, ancillas, ebits = shape or own_shape
    return Seed(rows=tuple(map(int, rows)), logical=logical, ancillas=ancillas, ebits=ebits)
