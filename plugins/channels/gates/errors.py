"""The errors of one operation, as lines of a stim circuit."""

import math
from collections.abc import Iterable, Sequence

from framework import InputError

from .rates import Qubits

DEPOLARIZING = 0.5  # the bias at which all Paulis are equally likely


def line(name: str, rates: Sequence[float], qubits: Iterable[int]) -> str:
    """stim parses a list of numbers many times faster than it converts one."""
    return f"{name}({', '.join(map(repr, rates))}) {' '.join(map(str, qubits))}\n" if any(rates) else ""


def pauli_errors(rate: float, bias: float, groups: Sequence[Qubits]) -> str:
    """On single qubits, or on pairs. A product of Z alone is 2 `bias` times as likely as any other Pauli."""
    width = len(groups[0])
    qubits = [qubit for group in groups for qubit in group]
    paulis = 4**width
    phases = 2**width  # both count the identity
    other = rate / (paulis - phases + 2 * bias * (phases - 1))
    phase = (rate - other * (paulis - phases)) / (phases - 1)
    if other * (paulis - phases) + phase * phases > 1 + 1e-12:
        raise InputError(f"an error rate of {rate:g} is beyond that of pure noise on {width} qubits; lower it")
    if bias == DEPOLARIZING:
        return line(f"DEPOLARIZE{width}", [rate], qubits)
    if width == 1:
        return line("PAULI_CHANNEL_1", [other, other, phase], qubits)
    # Depolarizing, and then ZI, IZ and ZZ independently, is the same channel. In this form stim's model is exact.
    mixing = min(4 * (phase - other) / (1 - 16 * other), 1) if phase > other else 0.0
    each = mixing / (2 + 2 * math.sqrt(1 - mixing))
    both = "".join(f"E({each!r}) Z{one} Z{partner}\n" for one, partner in groups) if each else ""
    return line("DEPOLARIZE2", [15 * other], qubits) + line("Z_ERROR", [each], qubits) + both


def erasures(rate: float, groups: Sequence[Qubits]) -> str:
    """Each qubit of a group is erased on its own, so that `rate` is the chance of any erasure in the group."""
    qubits = [qubit for group in groups for qubit in group]
    each = -math.expm1(math.log1p(-rate) / len(groups[0])) if rate < 1 else 1.0
    heralds = "".join(f"DETECTOR rec[{back}]\n" for back in range(-len(qubits), 0))
    return line("HERALDED_ERASE", [each], qubits) + heralds
