"""Pauli operators as binary rows (x|z), with qubit 0 leftmost in a string."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..protocols import Array
from .matrix import BinaryMatrix


def parse_paulis(operators: Sequence[Any]) -> tuple[BinaryMatrix, Array]:
    """The rows (x|z) and the minus signs of strings such as `XZZXI` or `-xz_y`, or of stim Pauli strings."""
    texts = ["".join(str(operator).split()) for operator in operators]
    bodies = [text[text.startswith(("+", "-")) :].upper().replace("_", "I") for text in texts]
    if not bodies:
        raise InputError("at least one Pauli string is needed")
    for text, body in zip(texts, bodies, strict=True):
        if not body or body.strip("IXYZ") or (text.startswith(("+i", "-i")) and text[1:] != text[1:].lower()):
            raise InputError(f"{text[:60]!r} is not a Pauli string; use I, X, Y and Z after an optional + or -")
        if len(body) != len(bodies[0]):
            raise InputError(
                f"Pauli strings differ in length: {texts[0][:60]} has {len(bodies[0])} qubits "
                f"and {text[:60]} has {len(body)}"
            )
    letters = np.frombuffer("".join(bodies).encode(), "S1").reshape(len(bodies), -1)
    rows = np.hstack([np.isin(letters, [b"X", b"Y"]), np.isin(letters, [b"Z", b"Y"])])
    return BinaryMatrix.of(rows), np.array([text.startswith("-") for text in texts])


def format_paulis(rows: Any) -> list[str]:
    """Strings such as `XZZXI` from rows (x|z)."""
    x, z = np.hsplit(np.atleast_2d(np.asarray(rows, np.uint8)), 2)
    return [row.tobytes().decode() for row in np.frombuffer(b"IXZY", np.uint8)[x + 2 * z]]


def swap_halves(row: int, n: int) -> int:
    """(x|z) as (z|x). The product of this with another row tells whether the two anticommute."""
    return row >> n | (row & ((1 << n) - 1)) << n


def anticommute(one: int, other: int, n: int) -> bool:
    return bool((swap_halves(one, n) & other).bit_count() & 1)
