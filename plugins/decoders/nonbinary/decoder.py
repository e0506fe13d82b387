"""The decoder `nonbinary-bp`."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import Bits
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.traits import QubitPriors, SymbolChecks, has_trait

from .graph import LANES, Messages, SymbolGraph, check_order

_MOST_MESSAGE_BYTES = 2**31
_NUMBERS_PER_BATCH = 2**22


@plugin
class NonbinaryBp(Decoder):
    """Sum-product over the values of whole symbols, for codes over GF(2^e).

    A check replies with the convolution of its other symbols' chances, found by Walsh-Hadamard transforms, as in
    Declercq and Fossorier, Decoding Algorithms for Nonbinary LDPC Codes over GF(q). The checks take turns. With
    `joint`, what is known of a symbol's Z errors changes the prior of its X errors, and the other way round. It takes
    syndromes of shape (shots, checks), or a classical code's LLRs of shape (shots, n).

    Examples:
        >>> import framework
        >>> framework.run(code="nonbinary-ldpc", decoder="nonbinary-bp", ebn0=3, shots=20, seed=1)[0].errors
        0
    """

    title = "non-binary BP"
    needs = frozenset({"error-model", "symbol-checks"})
    offers = frozenset({"corrections", "heralds", "iterations", "work"})
    iterations: int = param(50, help="give up after this many", low=1, high=10**6)
    joint: bool = param(True, help="on a quantum code, let the X and Z errors inform each other")

    @classmethod
    def bids(cls, code: SymbolChecks, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(), merit=Bid.NEAR_OPTIMAL + 5)

    def check(self, code: SymbolChecks, channel: Channel) -> None:
        bits = code.bits_per_symbol
        matrix = code.check_matrix
        edges = len(np.unique(matrix.entry_rows.astype(np.int64) // bits * matrix.shape[1] + matrix.indices // bits))
        if 4 * edges * max(2**bits, LANES) > _MOST_MESSAGE_BYTES:
            raise InputError(f"the messages on {edges:,} edges would take more than the limit of 2 GB")

    def compile(self, code: SymbolChecks, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        model = code.error_model(channel)
        is_joint = self.joint and has_trait(channel, QubitPriors) and not model.has_heralds
        letters = (
            channel.priors(len(model.probabilities) // 2) if is_joint and has_trait(channel, QubitPriors) else None
        )
        return _Propagator(model, code.bits_per_symbol, self.iterations, letters)


def _alone(llrs: Array) -> Array:
    """Shape (rows, bits, 2, 2): a bit's chances, whatever its partner is."""
    from scipy.special import expit

    return np.asarray(np.repeat(expit(np.stack([llrs, -llrs], axis=-1))[..., None] / 2, 2, axis=-1))


def _in_pairs(letters: Array) -> Array:
    """The same from each qubit's chances of I, X, Y and Z, for the bits (x|z)."""
    by_x_and_z = letters[:, [0, 3, 1, 2]].reshape(-1, 2, 2)
    return np.concatenate([by_x_and_z, by_x_and_z.swapaxes(1, 2)])[None]


class _Propagator(SyndromeDecoder):
    def __init__(self, model: ErrorModel, bits: int, iterations: int, letters: Array | None) -> None:
        super().__init__(model)
        self._graph = SymbolGraph.of(model, bits)
        self._messages = Messages.of(self._graph)
        self._order = check_order(model)
        self._iterations = iterations
        self._is_joint = letters is not None
        self._chances = _alone(model.llrs[None]) if letters is None else _in_pairs(letters)
        self.batch_rows = max(_NUMBERS_PER_BATCH // max(self._messages.replies.size, model.llrs.size), 1)

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._symbols_kernel import propagate

        syndromes, llrs = self.model.checked(syndromes, llrs)
        shots = len(syndromes)
        places = np.arange(self._graph.bits)
        sums = np.asarray(syndromes)[:, self._order].reshape(shots, len(self._order) // len(places), len(places))
        chances = np.ascontiguousarray(self._chances if llrs is None else _alone(llrs), np.float32)
        errors = np.empty((shots, len(self._messages.decisions)), np.int64)
        iterations = np.empty(shots, np.int64)
        settings = self._iterations, self._is_joint and llrs is None
        propagate(self._graph, self._messages, chances, sums @ (1 << places), *settings, errors, iterations)
        corrections = Bits.of((errors[..., None] >> places & 1).reshape(shots, self.model.llrs.size) > 0)
        return Estimate(value=corrections, gave_up=iterations < 0, details={"iterations": np.abs(iterations)})
