"""Pauli operators as binary rows (x|z), with qubit 0 leftmost in a string."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..protocols import Array
from .matrix import BinaryMatrix

_SPARSE = re.compile(r"[IXYZ]\d{1,18}(?:\*?[IXYZ]\d{1,18})*")
_MOST_QUBITS = 1_000_000


def parse_paulis(operators: Sequence[Any], *, places: Sequence[str] = ()) -> tuple[BinaryMatrix, Array]:
    """The rows (x|z) and the minus signs of `XZZXI`, `-xz_y`, `X0*Z3` or stim Pauli strings.

    `places` says where each came from, for messages.

    Examples:
        >>> rows, minus = parse_paulis(["XYI", "-IZZ"])
        >>> np.asarray(rows).tolist(), minus.tolist()
        ([[1, 1, 0, 0, 1, 0], [0, 0, 0, 0, 1, 1]], [False, True])
    """
    texts = ["".join(str(operator).split()) for operator in operators]
    if not texts:
        raise InputError("at least one Pauli string is needed")
    parsed: list[tuple[Array, Array]] = []
    width, widest, first = 0, 0, ""
    for index, text in enumerate(texts):
        where = f"{places[index]}: " if places else ""
        body = text[text.startswith(("+", "-")) :].upper().replace("_", "I")
        imaginary = text.startswith(("+i", "-i")) and text[1:] != text[1:].lower()
        dense = bool(body) and not body.strip("IXYZ")
        if _SPARSE.fullmatch(body) and not imaginary:
            qubits, letters = np.array(re.findall(r"\d+", body), np.int64), re.sub(r"[\d*]", "", body)
            if len(set(qubits)) < len(qubits) or qubits.max() >= _MOST_QUBITS:
                raise InputError(f"{where}{text[:60]!r} names a qubit twice, or one past the limit of {_MOST_QUBITS:,}")
        elif dense and not imaginary:
            qubits, letters, width, first = np.arange(len(body)), body, width or len(body), first or text
        else:
            raise InputError(f"{where}{text[:60]!r} is not a Pauli string; use I, X, Y and Z after an optional + or -")
        widest = max(widest, int(qubits.max()) + 1)
        if width and (widest > width or (dense and len(body) != width)):
            raise InputError(
                f"{where}Pauli strings differ in length: {first[:60]} has {width} qubits, "
                f"and another has {widest if widest > width else len(body)}"
            )
        codes = np.frombuffer(letters.encode(), "S1")
        parsed.append((qubits[(codes == b"X") | (codes == b"Y")], qubits[(codes == b"Z") | (codes == b"Y")]))
    supports = [np.concatenate([x, widest + z]) for x, z in parsed]
    rows = np.repeat(np.arange(len(texts)), [len(support) for support in supports])
    matrix = BinaryMatrix.from_entries(rows, np.concatenate(supports), (len(texts), 2 * widest))
    return matrix, np.array([text.startswith("-") for text in texts])


def format_paulis(rows: ArrayLike) -> list[str]:
    """Strings such as `XZZXI` from rows (x|z)."""
    x, z = np.hsplit(np.atleast_2d(np.asarray(rows, np.uint8)), 2)
    return [row.tobytes().decode() for row in np.frombuffer(b"IXZY", np.uint8)[x + 2 * z]]


def swap_halves(row: int, n: int) -> int:
    """(x|z) as (z|x). The product of this with another row tells whether the two anticommute."""
    return row >> n | (row & ((1 << n) - 1)) << n


def anticommute(one: int, other: int, n: int) -> bool:
    return bool((swap_halves(one, n) & other).bit_count() & 1)
