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
}
# Forney, Grassl and Guha, Convolutional and Tail-Biting Quantum Error-Correcting Codes.
_STABILIZERS = {"forney-css": ("XXXXIIXXI", "ZZZZIIZZI"), "forney-gf4": ("XXXXZY", "ZZZZYX")}

QIRCC = tuple(f"qircc-{index}" for index in range(1, 11))
QIRCC_WEIGHTS = (0, 0, 0, 0, 0.168, 0.832, 0, 0, 0, 0)


@cache
def seed_of(given: str | tuple[int, ...], shape: Sequence[int] | None, default_shape: Sequence[int]) -> Seed:
    """From a name or from rows. A `shape` of (logical, ancillas, ebits) replaces a name's own."""
    if shape is not None and len(shape) != 3:
        raise InputError("a shape is [logical qubits, ancillas, ebits] of one step")
    rows, own_shape = given, default_shape
    if isinstance(given, str):
        name = given.lower()
        if name not in _SEEDS and name not in _STABILIZERS:
            raise InputError(
                f"unknown encoder {given!r}; give its rows, or one of {', '.join([*_SEEDS, *_STABILIZERS])}"
            )
        *own_shape, rows = _SEEDS.get(name) or (1, 2, 0, seed_from_stabilizers(_STABILIZERS[name], 3).rows)
    logical, ancillas, ebits = shape or own_shape
    return Seed(rows=tuple(map(int, rows)), logical=logical, ancillas=ancillas, ebits=ebits)
