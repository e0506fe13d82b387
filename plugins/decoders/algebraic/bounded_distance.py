"""Algebraic decoding of BCH and Reed-Solomon codes."""

from collections.abc import Iterator, Sequence

import numpy as np

from framework import Array, Bid, Bound, Channel, CompiledDecoder, Decoder, Estimate, make_decoder, plugin
from framework.algebra import Bits, GaloisField
from framework.families.checks import ErrorModel, SyndromeDecoder
from framework.families.linear import LinearCode, checked_llrs
from framework.families.signals import bits_of, numbers_of
from framework.traits import Bch, Crossover, ReedSolomon, SymbolBasis, has_trait

from ..batching import frames_per_batch

# On soft input, ordered statistics do far better. A long code's algebra still goes first, if it seldom miscorrects.
_LONGEST_FOR_OSD = 255
_FEWEST_FOR_A_CASCADE = 8  # errors corrected


@plugin
class BoundedDistance(Decoder):
    """Berlekamp and Massey's algorithm with Chien's search: it corrects up to t errors, and gives up on a miss.

    On a Reed-Solomon code, a symbol with an LLR of 0 is an erasure, which counts as half an error.

    Examples:
        >>> import framework
        >>> framework.decode([[4, 4, -9, 4, 4, 4, 4]], code="hamming", decoder="bounded-distance").values.tolist()
        [[0, 0, 0, 0]]
    """

    title = "bounded-distance"
    needs = frozenset({"bch"})

    @classmethod
    def bids(cls, code: LinearCode, channel: Channel) -> Iterator[Bid]:
        if has_trait(channel, Crossover):
            yield Bid(decoder=cls(), merit=Bid.GOOD + 5)
        elif code.n > _LONGEST_FOR_OSD and has_trait(code, Bch) and code.t >= _FEWEST_FOR_A_CASCADE:
            yield Bid(decoder=make_decoder("cascade", first=cls(), then="osd:order=60,sweep=true"), merit=Bid.GOOD + 5)

    def compile(self, code: LinearCode, channel: Channel) -> CompiledDecoder:
        if "reed-solomon" in code.offers:
            return _SymbolLocator(code)
        model = code.error_model(channel)
        assert has_trait(code, Bch)
        # Only the built-in codes have another field than the usual one, or an added parity bit.
        field = getattr(code, "field", None) or GaloisField(code.m)
        return _Locator(model, field, code.t, is_extended=getattr(code, "extended", False))

    def bounds(self, code: LinearCode, channel: Channel) -> Sequence[Bound]:
        from scipy.special import bdtrc

        if not has_trait(channel, Crossover):
            return ()
        n, _ = code.reported_size
        bits = code.n // n
        assert has_trait(code, Bch)
        chance = channel.crossover if bits == 1 else 1 - (1 - channel.crossover) ** bits
        return [Bound(name="bounded-distance", metric="block_error", value=float(bdtrc(code.t, n, chance)))]


def _tables(field: GaloisField) -> tuple[Array, Array]:
    """Logarithms and powers. Zero gets a logarithm that leads into a run of zeros, so that products need no test."""
    logs = np.where(np.arange(field.order + 1), field.logs, 2 * field.order)
    return logs, np.concatenate([field.powers, field.powers, np.zeros(2 * field.order + 1, np.int64)])


class _SymbolLocator(CompiledDecoder):
    def __init__(self, code: LinearCode) -> None:
        self._code = code
        self.batch_rows = frames_per_batch(code.n)
        n, k = code.reported_size
        assert has_trait(code, ReedSolomon)
        field = code.field
        self._first_root = code.first_root
        self._elements = code.elements if has_trait(code, SymbolBasis) else None
        self._logs, self._powers = (table.astype(np.uint32) for table in _tables(field))
        # The logarithm of each root of the generator, to the power that each symbol stands for.
        self._exponents = (np.outer(code.first_root + np.arange(n - k), np.arange(n)[::-1]) % field.order).astype(
            np.uint32
        )

    def decode(self, seen: Array) -> Estimate:
        from ._reed_solomon_kernel import correct

        llrs = checked_llrs(seen, self._code.n)
        code = self._code
        bits = (llrs < 0).view(np.uint8)
        if self._elements is not None:
            bits = _translated(bits, self._elements)
        gave_up = np.zeros(len(llrs), bool)
        erased = (llrs == 0).view(np.uint8)
        correct(self._logs, self._powers, self._exponents, self._first_root, bits, erased, erased.any(axis=1), gave_up)
        if self._elements is not None:
            bits = _translated(bits, np.argsort(self._elements))
        return Estimate(value=bits[:, : code.k], gave_up=gave_up)


def _translated(bits: Array, table: Array) -> Array:
    width = len(table).bit_length() - 1
    return bits_of(table[numbers_of(bits, width)], width)


class _Locator(SyndromeDecoder):
    uses_llrs = False

    def __init__(self, model: ErrorModel, field: GaloisField, t: int, *, is_extended: bool) -> None:
        super().__init__(model)
        self.batch_rows = frames_per_batch(model.check_matrix.shape[1])
        (self._logs, self._powers) = _tables(field)
        self._m = field.m
        self._t = t
        self._is_extended = is_extended

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._berlekamp_kernel import locate

        syndromes, _ = self.model.checked(syndromes, None)
        errors = Bits.zeros(len(syndromes), 2**self._m - 1)
        gave_up = np.zeros(len(syndromes), bool)
        locate(syndromes.words, self._m, self._t, self._logs, self._powers, errors.words, gave_up)
        checks, n = self.model.check_matrix.shape
        if n == errors.width and not self._is_extended:
            return Estimate(value=errors, gave_up=gave_up)
        weights = errors.weights()
        errors = errors.shifted(0, n - self._is_extended).shifted(0, n)
        gave_up |= errors.weights() < weights  # an error in a bit that shortening left out
        if self._is_extended:
            is_odd = syndromes.shifted(1 - checks, 1).any() ^ (weights % 2 == 1)
            errors.flip(np.flatnonzero(is_odd), np.full(is_odd.sum(), n - 1))
            gave_up |= weights + is_odd > self._t
        return Estimate(value=errors.cleared(gave_up), gave_up=gave_up)
