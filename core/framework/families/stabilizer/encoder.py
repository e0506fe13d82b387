"""An encoder circuit for any stabilizer code.

Gates are applied to the logical operators and generators until each sits on single qubits. That circuit,
reversed, is the encoder. A CSS code gets only H, CX and SWAP.
"""

from collections.abc import Iterable

import numpy as np

from ...algebra import Bits, solve
from ...protocols import Array
from .._allowance import Allowance
from .group import Stabilizers

_INVERSES = {"S": "S_DAG"}
_WORDS_IN_NUMPY = Allowance(2**26)


def encoder_circuit(group: Stabilizers) -> str:
    """Stim's text. Qubits 0 to k-1 are the inputs, all others start in |0>, and those from n on are the receiver's."""
    n, k, ebits = group.n, group.k, group.ebits
    sweep = _Sweep(group)
    for logical in range(k):
        sweep.reduce_pair(logical, k + logical, logical)
    for ebit in range(ebits):
        sweep.reduce_pair(2 * (k + ebit), 2 * (k + ebit) + 1, k + ebit)
    first_generator = 2 * (k + ebits)
    for row in range(first_generator, sweep.rows):
        sweep.reduce_to_z(row)
    for ebit in range(ebits):
        sweep.cx_from(k + ebit, np.array([n + ebit]))
        sweep.h(np.array([k + ebit]))
    # Every operator is now a product of single-qubit ones, and Paulis at the input set its sign.
    minus = np.asarray(Bits(sweep.signs[None], sweep.rows))[0]
    z_rows = Bits(sweep.z, sweep.rows).transposed().to_ints()[first_generator:]
    flips = solve(z_rows, list(minus[first_generator:] ^ group.signs))
    assert flips is not None, "the generators' signs agree with each other"
    x_flips = [*np.flatnonzero(minus[k : 2 * k]), *(qubit for qubit in range(n + ebits) if flips >> qubit & 1)]
    gates: list[tuple[str, Array | list[int]]] = [("X", x_flips), ("Z", np.flatnonzero(minus[:k]))]
    gates += [(_INVERSES.get(name, name), targets) for name, targets in reversed(sweep.gates)]
    roles = f"# {k} logical qubits enter from qubit 0 on; the other qubits start in |0>."
    if ebits:
        roles += f"\n# The receiver holds the qubits from {n} on; the first gates on them share the ebits."
    return "\n".join([roles, f"I {n + ebits - 1}", *(_line(name, targets) for name, targets in gates if len(targets))])


def _line(name: str, targets: Iterable[int]) -> str:
    return f"{name} {' '.join(map(str, np.asarray(targets, int).tolist()))}"


class _Sweep:
    """Operators under conjugation. `x[q]` and `z[q]` pack qubit q's bit of every operator, so a gate is a few XORs."""

    def __init__(self, group: Stabilizers) -> None:
        n, size = group.n, group.n + group.ebits
        sender = [*group.logicals.to_ints(), *(row for pair in group.ebit_pairs for row in pair)]
        rows = [row & ((1 << n) - 1) | row >> n << size for row in sender] + group.extended.to_bits().to_ints()
        self.rows = len(rows)
        self.x, self.z = np.vsplit(Bits.from_ints(rows, 2 * size).transposed().words, 2)
        self.signs = np.zeros(self.x.shape[1], np.uint64)
        self.open = np.arange(size) < n
        self.gates: list[tuple[str, Array]] = []

    def reduce_pair(self, first: int, second: int, qubit: int) -> None:
        """Turn two anticommuting operators into X and Z on one qubit."""
        if not self._support(self.x, first).size:
            self.h(self._support(self.z, first)[:1])
        pivot = self._reduce_to_x(first, self._support(self.x, second), self._support(self.z, second), qubit)
        self.open[pivot] = False
        xs = self._support(self.x, second)
        self.s(np.intersect1d(xs, self._support(self.z, second), assume_unique=True))
        self.h(xs)
        self.cx_onto(self._support(self.z, second), pivot)
        if self._has(self.x, pivot, second):
            for gate in (self.h, self.s, self.h):
                gate(np.array([pivot]))
        if pivot != qubit:
            for half in (self.x, self.z):
                half[[pivot, qubit]] = half[[qubit, pivot]]
            self.open[pivot], self.open[qubit] = True, False
            self.gates.append(("SWAP", np.array([qubit, pivot])))

    def reduce_to_z(self, row: int) -> None:
        """Turn what a generator has on the open qubits into one Z."""
        if (xs := self._support(self.x, row)).size:
            pivot = self._reduce_to_x(row, xs, xs, -1)
            self.h(np.array([pivot]))
        elif (zs := self._support(self.z, row)).size:
            pivot = self._quietest(self.z, zs)
            self.cx_onto(zs[zs != pivot], pivot)
        else:
            return
        self.open[pivot] = False

    def _reduce_to_x(self, row: int, partner_xs: Array, partner_zs: Array, wanted: int) -> int:
        xs = self._support(self.x, row)
        shared = xs[np.isin(xs, np.concatenate([partner_xs, partner_zs]))]
        pivot = wanted if wanted in shared else self._quietest(self.x, shared if shared.size else xs)
        self.cx_from(pivot, xs[xs != pivot])
        zs = self._support(self.z, row)
        others = zs[zs != pivot]
        self.h(others)
        self.cx_from(pivot, others)
        if self._has(self.z, pivot, row):
            self.s(np.array([pivot]))
        return pivot

    def _quietest(self, half: Array, qubits: Array) -> int:
        """The qubit that the fewest operators touch, which keeps the circuit sparse."""
        return int(qubits[np.bitwise_count(half[qubits]).sum(axis=1).argmin()])

    def _support(self, half: Array, row: int) -> Array:
        return np.flatnonzero((half[:, row // 64] & np.uint64(1 << row % 64) != 0) & self.open)

    def _has(self, half: Array, qubit: int, row: int) -> bool:
        return bool(int(half[qubit, row // 64]) >> row % 64 & 1)

    def h(self, qubits: Array) -> None:
        x, z = self.x[qubits], self.z[qubits]
        self.x[qubits], self.z[qubits] = z, x
        self._record("H", qubits, x & z)

    def s(self, qubits: Array) -> None:
        x, z = self.x[qubits], self.z[qubits]
        self.z[qubits] = x ^ z
        self._record("S", qubits, x & z)

    def cx_from(self, control: int, targets: Array) -> None:
        pairs = np.stack([np.full_like(targets, control), targets], axis=1)
        self._record("CX", pairs.ravel(), _fan(self.x, self.z, control, targets))

    def cx_onto(self, controls: Array, target: int) -> None:
        # H on every qubit reverses a CX and exchanges x with z, and the sign rule is symmetric under that.
        pairs = np.stack([controls, np.full_like(controls, target)], axis=1)
        self._record("CX", pairs.ravel(), _fan(self.z, self.x, target, controls))

    def _record(self, name: str, targets: Array, sign_flips: Array) -> None:
        if len(targets):
            self.signs ^= np.bitwise_xor.reduce(sign_flips, axis=0)
            self.gates.append((name, targets))


def _fan(x: Array, z: Array, control: int, targets: Array) -> Array:
    """Apply CX from one qubit to several, and return each gate's sign flips, or their sum."""
    if not _WORDS_IN_NUMPY.covers(len(targets) * x.shape[1]):
        from ._fan_kernel import fan

        total = np.zeros((1, x.shape[1]), np.uint64)
        fan(x, z, int(control), targets, total[0])
        return total
    target_z = z[targets]
    control_z = z[control] ^ np.bitwise_xor.accumulate(target_z, axis=0) ^ target_z  # as each gate finds it
    flips = x[control] & target_z & ~(x[targets] ^ control_z)
    z[control] ^= np.bitwise_xor.reduce(target_z, axis=0)
    x[targets] ^= x[control]
    return np.asarray(flips)
