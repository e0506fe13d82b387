"""Stabilizer codes under Pauli noise."""

from .code import StabilizerCode
from .group import MAX_QUBITS, Stabilizers, check_qubit_count
from .noise import PauliChannel, PauliErrors, PauliFrames
from .outcome import PauliOutcome

__all__ = [
    "MAX_QUBITS",
    "PauliChannel",
    "PauliErrors",
    "PauliFrames",
    "PauliOutcome",
    "StabilizerCode",
    "Stabilizers",
    "check_qubit_count",
]
