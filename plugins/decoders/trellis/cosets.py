"""The most likely coset of a stabilizer code."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, CompiledDecoder, Decoder, Estimate, InputError, plugin
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.stabilizer import PauliChannel, StabilizerCode
from framework.families.trellis import CosetLeaders, minimal_span, trellis_width

from ..bidding import MOST_TRELLIS_STEPS

MAX_STATE_BITS = 22
MAX_QUBITS = 5000
_MOST_REMEMBERED_CHECKS = 24
# `auto` affords a larger trellis where the syndromes are so short that they soon come again.
_MOST_TABULATED_CHECKS = 16
_MOST_TABULATED_STEPS = 2**24
_MOST_LOGICAL_QUBITS = 10


@plugin
class MaximumLikelihood(Decoder):
    """The most likely coset, degeneracy included: the yardstick for every other decoder.

    A sum over a trellis gives each coset's probability. Short syndromes keep their answer in a table. It takes
    syndromes of shape (shots, checks), and answers with corrections (x|z) of shape (shots, 2n).

    Examples:
        >>> import framework
        >>> found = framework.decode([[0, 0]], code="quantum-repetition", decoder="maximum-likelihood", logical=True)
        >>> found.values.tolist()
        [[0, 0]]
    """

    title = "ML"
    needs = frozenset({"stabilizers", "pauli-priors"})

    @classmethod
    def bids(cls, code: StabilizerCode, channel: PauliChannel) -> Iterator[Bid]:
        def is_suited() -> bool:
            checks = code.check_matrix
            bits = 2 * code.k + trellis_width(checks.take_columns(_by_qubit(code.n)), 2)
            is_tabulated = checks.shape[0] <= _MOST_TABULATED_CHECKS
            return bool(code.n << bits <= (_MOST_TABULATED_STEPS if is_tabulated else MOST_TRELLIS_STEPS))

        if code.n <= MAX_QUBITS and code.k <= _MOST_LOGICAL_QUBITS:
            yield Bid(decoder=cls(), merit=Bid.OPTIMAL, is_suited=is_suited)

    def check(self, code: StabilizerCode, channel: PauliChannel) -> None:
        if code.n > MAX_QUBITS:
            raise InputError(f"{code.n:,} qubits are more than the limit of {MAX_QUBITS:,}")
        _Plan(code)

    def compile(self, code: StabilizerCode, channel: PauliChannel) -> CompiledDecoder:
        return _CosetSummer(code, channel)


def _by_qubit(qubits: int) -> Array:
    """The columns (x|z) in the order x0 z0 x1 z1."""
    return np.arange(2 * qubits).reshape(2, -1).T.ravel()


class _Plan:
    """A state has a bit for each logical flip, and above those a bit for each check that is open."""

    def __init__(self, code: StabilizerCode) -> None:
        self.order = _by_qubit(code.n)
        self.rows, self.origins = minimal_span(code.check_matrix.take_columns(self.order))
        starts, ends = (self.rows.indices[places] // 2 for places in (self.rows.indptr[:-1], self.rows.indptr[1:] - 1))
        self.places = np.zeros(len(starts), np.int64)
        free_from = list[int]()
        for row in np.argsort(starts, kind="stable"):
            place = next((index for index, qubit in enumerate(free_from) if qubit <= starts[row]), len(free_from))
            free_from[place : place + 1] = [ends[row] + 1]
            self.places[row] = 2 * code.k + place
        self.ends = ends.astype(np.int64)
        self.bits = 2 * code.k + len(free_from)
        if self.bits > MAX_STATE_BITS:
            raise InputError(f"its trellis needs 2^{self.bits} states, above the limit of 2^{MAX_STATE_BITS}")


class _CosetSummer(CompiledDecoder):
    def __init__(self, code: StabilizerCode, channel: PauliChannel) -> None:
        self._code = code
        self._plan = _Plan(code)
        plan = self._plan
        self._checks = code.check_matrix.shape[0]
        self._leaders = CosetLeaders(plan.rows, plan.origins)
        self._priors = channel.priors(code.n)[:, [0, 1, 3, 2]].copy()
        flips = code.logical_flips_of(BinaryMatrix.identity(2 * code.n).take_rows(plan.order).to_bits()).words[:, 0]
        self._masks = (flips.astype(np.int64) | plan.rows.T.times_words(1 << plan.places)).reshape(code.n, 2)
        self._operator_of = LinearMap(code.stabilizers.logicals.transposed())
        self._memory = np.full(2**self._checks, -1, np.int32) if self._checks <= _MOST_REMEMBERED_CHECKS else None

    def decode(self, seen: Bits | Array) -> Estimate:
        code = self._code
        syndromes = Bits.of(seen, self._checks)
        if self._memory is None:
            distinct, index = np.unique(syndromes.words, axis=0, return_inverse=True)
            cosets = self._best(distinct)[index.ravel()]
        else:
            keys = syndromes.words[:, 0].view(np.int64)
            new = np.unique(keys[self._memory[keys] < 0])
            self._memory[new] = self._best(new.view(np.uint64)[:, None])
            cosets = self._memory[keys]
        leaders = Bits.of(self._leaders(syndromes)[:, np.argsort(self._plan.order)] > 0)
        change = code.logical_flips_of(leaders) ^ Bits(cosets.astype(np.uint64)[:, None], 2 * code.k)
        correction = leaders ^ self._operator_of(change)
        return Estimate(value=correction, gave_up=(code.syndromes_of(correction) ^ syndromes).any())

    def _best(self, words: Array) -> Array:
        from ._coset_kernel import best_cosets

        plan = self._plan
        cosets = np.zeros(len(words), np.int64)
        syndromes = self._leaders.syndromes(Bits(words, self._checks))
        best_cosets(self._priors, self._masks, plan.ends, plan.places, plan.bits, 2 * self._code.k, syndromes, cosets)
        return cosets
