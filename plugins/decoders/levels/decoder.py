"""Poulin, Optimal and Efficient Decoding of Concatenated Quantum Block Codes."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, plugin
from framework.algebra import BinaryMatrix, Bits, LinearMap, independent_rows, reduced_rows
from framework.families.checks import LogicalFlips
from framework.families.stabilizer import StabilizerCode
from framework.traits import Erasures, Levels, QubitPriors, has_trait

_MOST_BITS = 18  # n + k of one level
_QUICK_BITS = 12
_PRIORS_PER_STEP = 2**20
_BY_BITS = [0, 1, 3, 2]  # from I, X, Y, Z to x + 2z


def _smallest(code: StabilizerCode) -> list[StabilizerCode]:
    return [*_smallest(code.outer), *_smallest(code.inner)] if has_trait(code, Levels) else [code]


@plugin
class Concatenated(Decoder):
    """Level by level: each block gives the chances of I, X, Y and Z on its logical qubits, as the next level's priors.

    Where each inner block has one logical qubit, that is exact maximum likelihood.

    Examples:
        >>> import framework
        >>> framework.run(code="concatenated:outer=steane,inner=steane", p=0.01, shots=500, seed=1)[0].errors
        0
    """

    needs = frozenset({"levels"})
    offers = frozenset({"heralds", "logical-flips"})

    @classmethod
    def bids(cls, code: StabilizerCode, channel: Channel) -> Iterator[Bid]:
        levels = _smallest(code)
        is_exact = all(level.k == 1 for level in levels[1:])
        is_quick = all(level.n + level.k <= _QUICK_BITS for level in levels)
        yield Bid(decoder=cls(), merit=Bid.OPTIMAL + 0.5 if is_exact and is_quick else Bid.NEAR_OPTIMAL + 5)

    def check(self, code: StabilizerCode, channel: Channel) -> None:
        if not has_trait(channel, QubitPriors):
            raise InputError("it needs each qubit's error probabilities, which only a Pauli channel gives")
        if (most := max(level.n + level.k for level in _smallest(code))) > _MOST_BITS:
            raise InputError(f"a level with n + k = {most} is above the limit of {_MOST_BITS}")

    def compile(self, code: StabilizerCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        assert has_trait(channel, QubitPriors)
        return _Climber(code, channel.priors(code.n)[:, _BY_BITS], has_erasures=has_trait(channel, Erasures))


class _Climber(CompiledDecoder[Bits, Bits]):
    def __init__(self, code: StabilizerCode, priors: Array, *, has_erasures: bool) -> None:
        self._level = _level_of(code)
        self._priors = priors
        self._checks = code.check_matrix.shape[0]
        self._width = self._checks + (code.n if has_erasures else 0)

    def decode(self, seen: Bits) -> Estimate[Bits]:
        rows = np.asarray(Bits.of(seen, self._width))
        step = max(_PRIORS_PER_STEP // self._priors.size, 1)
        letters = np.vstack([self._letters(rows[start : start + step]) for start in range(0, len(rows), step)])
        return Estimate(value=LogicalFlips.of(np.hstack([letters & 1, letters >> 1])))

    def _letters(self, rows: Array) -> Array:
        priors = np.tile(self._priors, (len(rows), 1, 1))
        if self._width > self._checks:
            priors[rows[:, self._checks :] == 1] = 0.25
        return self._level.decoded(rows[:, : self._checks], priors)[0]


class _Block:
    """A code that is not concatenated. A letter is x + 2z."""

    def __init__(self, code: StabilizerCode) -> None:
        n, k = code.n, code.k
        group = code.stabilizers
        self._independent = independent_rows(code.check_matrix)
        operators = np.zeros((1, 2 * n), np.uint8)
        for row in np.vstack([np.asarray(group.matrix)[self._independent], np.asarray(group.logicals)]):
            operators = np.vstack([operators, operators ^ row])
        self._letters = _as_letters(operators).reshape(4**k, -1, n)
        self._classes = _as_letters(np.arange(4**k)[:, None] >> np.arange(2 * k) & 1)
        # For each check, an error that fires it alone, and does nothing to the logical qubits.
        units = Bits.of(np.eye(2 * n, dtype=np.uint8))
        effects = np.hstack(
            [np.asarray(code.check_matrix.T)[:, self._independent], code.logical_flips_of(units), units]
        )
        solved, _ = reduced_rows(BinaryMatrix.of(effects), 2 ** (n + k) - 1)
        errors = Bits.from_ints([solved[check] >> n + k for check in range(n - k)], 2 * n)
        self._error_for = LinearMap(BinaryMatrix.of(errors).T)

    def decoded(self, syndromes: Array, priors: Array) -> tuple[Array, Array]:
        """The likeliest letters on the logical qubits, (rows, k), and each one's chances, (rows, k, 4)."""
        from ._classes_kernel import sum_classes

        errors = _as_letters(np.asarray(self._error_for(Bits.of(syndromes.take(self._independent, axis=1)))))
        sums = np.empty((len(syndromes), len(self._letters)))
        sum_classes(self._letters, errors, np.ascontiguousarray(priors), np.empty(priors.shape[1:]), sums)
        sums += np.finfo(float).tiny  # for a syndrome that the priors rule out
        sums /= sums.sum(axis=1, keepdims=True)
        has_letter = self._classes[..., None] == np.arange(4)
        return self._classes[sums.argmax(axis=1)], np.einsum("rc,ckl->rkl", sums, has_letter)


class _Pair:
    def __init__(self, code: Levels) -> None:
        self._code = code
        self._inner = _level_of(code.inner)
        self._outer = _level_of(code.outer)

    def decoded(self, syndromes: Array, priors: Array) -> tuple[Array, Array]:
        inner = self._code.inner
        blocks = self._code.outer.n
        rows = len(syndromes)
        of_blocks, of_copies = np.hsplit(syndromes, [blocks * inner.check_matrix.shape[0]])
        _, chances = self._inner.decoded(of_blocks.reshape(rows * blocks, -1), priors.reshape(-1, inner.n, 4))
        by_copy = chances.reshape(rows, blocks, inner.k, 4).swapaxes(1, 2).reshape(-1, blocks, 4)
        letters, chances = self._outer.decoded(of_copies.reshape(rows * inner.k, -1), by_copy)
        return letters.reshape(rows, -1), chances.reshape(rows, -1, 4)


def _level_of(code: StabilizerCode) -> _Block | _Pair:
    return _Pair(code) if has_trait(code, Levels) else _Block(code)


def _as_letters(operators: Array) -> Array:
    x, z = np.hsplit(operators, 2)
    return np.ascontiguousarray(x + 2 * z, np.uint8)
