"""The first codes of every course."""

from typing import Literal

from framework import param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers


@plugin
class Steane(StabilizerCode):
    """Steane's [[7,1,3]] code."""

    title = "Steane"

    def build(self) -> Stabilizers:
        return Stabilizers.from_paulis(["ZZIZZII", "ZIZZIZI", "IZZZIIZ", "XXIXXII", "XIXXIXI", "IXXXIIX"])

    def known_distance(self) -> int:
        return 3


@plugin
class FiveQubit(StabilizerCode):
    """The perfect [[5,1,3]] code."""

    title = "five-qubit"

    def build(self) -> Stabilizers:
        return Stabilizers.from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])

    def known_distance(self) -> int:
        return 3


@plugin
class Shor(StabilizerCode):
    """Shor's [[9,1,3]] code."""

    title = "Shor"

    def build(self) -> Stabilizers:
        pairs = [("I" * qubit + "ZZ").ljust(9, "I") for qubit in (0, 1, 3, 4, 6, 7)]
        return Stabilizers.from_paulis([*pairs, "XXXXXXIII", "IIIXXXXXX"])

    def known_distance(self) -> int:
        return 3


@plugin
class QuantumRepetition(StabilizerCode):
    """The [[n,1,1]] repetition code, which corrects one kind of flip."""

    title = "repetition"

    n: int = param(3, help="qubits", low=1, high=MAX_QUBITS)
    corrects: Literal["bit-flip", "phase-flip"] = param("bit-flip", help="the kind of error that it corrects")

    def build(self) -> Stabilizers:
        chain = BinaryMatrix.from_supports([(qubit, qubit + 1) for qubit in range(self.n - 1)], self.n)
        none = BinaryMatrix.zeros(0, self.n)
        return Stabilizers.from_css(*((none, chain) if self.corrects == "bit-flip" else (chain, none)))

    def known_distance(self) -> int:
        return 1
