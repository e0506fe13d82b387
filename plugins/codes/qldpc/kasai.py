"""Kasai, Hagiwara, Imai and Sakaniwa, Quantum Error Correction Beyond the Bounded Distance Decoding Limit."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from framework import Array, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import MAX_QUBITS, StabilizerCode, Stabilizers, check_qubit_count

from ..nonbinary import MOST_ELEMENTS, binary_image, field_of
from .circulants import order_of
from .hagiwara_imai import HagiwaraImai

_TAUS_TRIED = 20
_HALF_WALK = 4  # steps from check to check


class _Cycle(NamedTuple):
    """A closed walk on the X checks along the symbols of one Z check. It enters and leaves each by an entry of hx."""

    check: int
    symbols: Array
    entering: Array
    leaving: Array


@plugin
class NonbinaryQldpc(StabilizerCode):
    """Kasai's quasi-cyclic CSS code over GF(2^e), in which e qubits are a symbol with two checks of each type.

    The entries lie where those of `hagiwara-imai` do. A Z check then meets the X checks in cycles, and commutes with
    them if the ratios of their entries multiply to 1 round each. The entries are random among those that do. Of
    the first values of tau, it takes the one with the fewest short cycles.

    Examples:
        >>> import framework
        >>> framework.make_code("nonbinary-qldpc:field=16,size=17").size_in_words
        '[[544,272]]'
    """

    title = "non-binary QLDPC"
    offers = StabilizerCode.offers | {"symbol-checks"}
    revision = 2

    field: int = param(256, help="its elements, a power of two", low=2, high=MOST_ELEMENTS)
    size: int = param(
        37, help="of a permutation block, such as a prime that is 1 modulo row_weight / 2", low=3, high=MAX_QUBITS
    )
    row_weight: int = param(8, help="symbols in a check; the rate is 1 - 4 / row_weight", low=6, high=200)
    copies: int = param(1, help="codes of half that row weight that are coupled into a band; 1 is no coupling", low=1)
    seed: int = param(0, help="of the entries", low=0)

    def validate(self) -> None:
        if self.row_weight % (multiple := 2 if self.copies == 1 else 4):
            raise InputError(f"row_weight must be a multiple of {multiple}, not {self.row_weight}")
        check_qubit_count(self.bits_per_symbol * self.size * 2 * self._order * self.copies)

    @cached_property
    def bits_per_symbol(self) -> int:
        return field_of(self.field).m

    @property
    def _order(self) -> int:
        return self.row_weight // (2 if self.copies == 1 else 4)

    def build(self) -> Stabilizers:
        field = field_of(self.field)
        rng = np.random.default_rng(self.seed)
        hx, hz, cycles = self._skeleton()
        columns = hx.T
        # Only the ratio of a column's two entries matters to a cycle.
        x_logs = rng.integers(field.order, size=(hx.shape[1], 2))
        x_logs[:, 1] = x_logs[:, 0] + _balanced_ratios(cycles, hx.shape[1], field.order, rng)
        x_logs = x_logs.ravel()
        z_logs = []
        for cycle in cycles:
            steps = x_logs[cycle.leaving] - np.roll(x_logs[cycle.entering], -1)
            z_logs.append(rng.integers(field.order) + np.cumsum(steps) - steps)
        z_rows = np.concatenate([np.full(len(cycle.symbols), cycle.check) for cycle in cycles])
        z_columns = np.concatenate([cycle.symbols for cycle in cycles])
        # With the blocks of one side transposed, a product of blocks is the block of the product.
        return Stabilizers.from_css(
            binary_image(field, columns.indices, columns.entry_rows, x_logs, hx.shape),
            binary_image(field, z_columns, z_rows, np.concatenate(z_logs), hz.T.shape).T,
        )

    def _skeleton(self) -> tuple[BinaryMatrix, BinaryMatrix, list[_Cycle]]:
        for binary in sorted(self._binary_codes(), key=_closed_walks):
            hz, hx = (block.matrix for block in binary.blocks)
            cycles = _cycles(hx, hz, hx.shape[1] // self.copies)
            if cycles:
                return hx, hz, cycles
        raise InputError(
            f"size={self.size} gives no code of this row weight; take a larger prime that is 1 modulo {self._order}"
        )

    def _binary_codes(self) -> Iterator[HagiwaraImai]:
        sigma = next((one for one in range(2, self.size) if _has_order(one, self._order, self.size)), None)
        for tau in range(2, _TAUS_TRIED) if sigma else ():
            try:
                code = HagiwaraImai(size=self.size, sigma=sigma or 0, tau=tau, rows=2, copies=self.copies)
                _ = code.stabilizers
            except InputError:
                continue
            yield code


def _closed_walks(code: HagiwaraImai) -> list[float]:
    """The walks of 2, 4, 6 and 8 steps from a check back to itself. Propagation gets stuck where they are many."""
    counts = np.zeros(_HALF_WALK)
    for block in code.blocks:
        checks = block.matrix.to_scipy().astype(float)
        walks = np.zeros(checks.shape[0])
        walks[len(walks) // 2] = 1
        for step in range(_HALF_WALK):
            walks = checks @ (walks @ checks) - block.matrix.row_weights * walks
            counts[step] += walks @ walks
    return [float(count) for count in counts]


def _has_order(element: int, order: int, modulus: int) -> bool:
    return pow(element, order, modulus) == 1 and order_of(element, modulus) == order


def _cycles(hx: BinaryMatrix, hz: BinaryMatrix, symbols_in_a_copy: int) -> list[_Cycle] | None:
    """None if some Z check meets an X check in more than two symbols of one copy."""
    check_at = hx.T.indices.tolist()  # symbol s has the entries 2s and 2s + 1
    cycles = []
    for check in range(hz.shape[0]):
        meetings: dict[tuple[int, int], list[int]] = {}
        for symbol in hz.row(check).tolist():
            for entry in (2 * symbol, 2 * symbol + 1):
                meetings.setdefault((check_at[entry], symbol // symbols_in_a_copy), []).append(entry)
        if any(len(entries) != 2 for entries in meetings.values()):
            return None
        partners = {one: other for pair in meetings.values() for one, other in (pair, pair[::-1])}
        while partners:
            entering = [min(partners)]
            while (following := partners.pop(entering[-1] ^ 1)) != entering[0]:
                del partners[following]
                entering.append(following)
            del partners[following]
            entries = np.array(entering)
            cycles.append(_Cycle(check=check, symbols=entries // 2, entering=entries, leaving=entries ^ 1))
    return cycles


def _balanced_ratios(cycles: list[_Cycle], symbols: int, modulus: int, rng: np.random.Generator) -> Array:
    """A random logarithm for each symbol, such that their sum with signs round each cycle is 0.

    Each symbol lies on two cycles, and so is an edge between them. The edges of a spanning tree pass each cycle's sum
    on to the root. If one is left there, some other edge counts twice towards it, and the modulus is odd.
    """
    ends: list[list[tuple[int, int]]] = [[] for _ in range(symbols)]
    for number, cycle in enumerate(cycles):
        for symbol, entry in zip(cycle.symbols.tolist(), cycle.entering.tolist(), strict=True):
            ends[symbol].append((number, -1 if entry & 1 else 1))
    ratios = rng.integers(modulus, size=symbols)

    def total(number: int) -> int:
        return int(ratios[cycles[number].symbols] @ (1 - 2 * (cycles[number].entering & 1)))

    sides: dict[int, int] = {}  # signs for the cycles, with which the tree's edges cancel in the sum of them all
    for root in range(len(cycles)):
        if root in sides:
            continue
        sides[root] = 1
        tree = [(root, 0, 0)]
        for number, _, _ in tree:
            for symbol in cycles[number].symbols.tolist():
                (_, own), (other, sign) = sorted(ends[symbol], key=lambda end: end[0] != number)
                if other not in sides:
                    sides[other] = -sides[number] * own * sign
                    tree.append((other, symbol, sign))
        excess = sum(sides[number] * total(number) for number, _, _ in tree)
        for symbol in (symbol for number, _, _ in tree for symbol in cycles[number].symbols.tolist()):
            if count := sum(sides[number] * sign for number, sign in ends[symbol]):
                ratios[symbol] -= excess * pow(count, -1, modulus) % modulus
                break
        for number, symbol, sign in reversed(tree[1:]):
            ratios[symbol] = (ratios[symbol] - sign * total(number)) % modulus
    return ratios
