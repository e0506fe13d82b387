"""BCH and Reed-Solomon codes."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from framework import Array, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, GaloisField, format_polynomial, parse_polynomial, rank
from framework.families.linear import MAX_LENGTH, Encoder, LinearCode, SystematicEncoder

from ..cyclic import OverAField

_MOST_ENTRIES = 2**24


@plugin
class _Cyclic(LinearCode, OverAField):
    """A subclass has the parameters m and t."""

    offers = LinearCode.offers | {"bch"}
    shorten: int = param(0, help="message bits that are left out", low=0, added=True)
    extended: bool = param(False, help="add a last bit that makes every word even", added=True)

    def _checks(self, t: int) -> BinaryMatrix:
        checks, length = self.field.bch_checks(t), self.field.order - self.shorten
        if self.shorten and (most := self.field.order - rank(checks) - 1) < self.shorten:
            raise InputError(f"shorten is at most {most}, which leaves one message bit")
        checks = checks.take_columns(slice(length)) if self.shorten else checks
        if not self.extended:
            return checks
        padded = BinaryMatrix.hstack([checks, BinaryMatrix.zeros(checks.shape[0], 1)])
        return BinaryMatrix.vstack([padded, BinaryMatrix.of(np.ones((1, length + 1), np.uint8))])

    def _distance(self, t: int) -> int | None:
        # The distance is odd before extending, and the sphere-packing bound may leave no room for the next.
        length = self.n - self.extended
        is_tight = sum(math.comb(length, errors) for errors in range(t + 2)) > 2 ** (length - self.k)
        # Shortening may leave an even distance, which extending does not raise.
        return 2 * t + 1 + self.extended if is_tight and (self.extended or not self.shorten) else None


@plugin
class Bch(_Cyclic):
    """A primitive narrow-sense BCH code, which may be shortened or extended."""

    title = "BCH"
    m: int = param(7, help="the length is 2^m - 1", low=2, high=16)
    t: int = param(3, help="errors corrected by design", low=1)

    def validate(self) -> None:
        OverAField.validate(self)
        most = min(2 ** (self.m - 1) - 1, _MOST_ENTRIES // (self.m << self.m))
        if self.t > most:
            raise InputError(f"with m={self.m}, t is at most {most}")

    def build(self) -> Encoder:
        return SystematicEncoder(self._checks(self.t))

    def known_distance(self) -> int | None:
        return self._distance(self.t)

    def facts(self) -> dict[str, Json]:
        return super().facts() | {"designed_distance": 2 * self.t + 1 + self.extended} | self.field_facts()


@plugin
class Hamming(_Cyclic):
    """Hamming's code, in its cyclic form. It may be shortened or extended."""

    title = "Hamming"
    m: int = param(3, help="checks; the length is 2^m - 1", low=2, high=16)

    @property
    def t(self) -> int:
        return 1

    def build(self) -> Encoder:
        return SystematicEncoder(self._checks(1))

    def known_distance(self) -> int | None:
        return self._distance(1) if self.shorten else 3 + self.extended

    def facts(self) -> dict[str, Json]:
        return super().facts() | self.field_facts()


@plugin
class ReedSolomon(LinearCode):
    """A Reed-Solomon code, sent as bits. The message comes first, with the highest power and its highest bit first."""

    title = "Reed-Solomon"
    offers = LinearCode.offers | {"bch", "reed-solomon", "symbols"}
    _n: int = param(255, help="symbols in a word; fewer than 2^m - 1 shorten it", low=2, high=2**16 - 1)
    _k: int = param(239, help="message symbols", low=1)
    m: int | None = param(None, help="bits in a symbol; by default the fewest", low=2, high=16)
    polynomial: str | None = param(None, help="of the field, such as x^8+x^4+x^3+x^2+1 or 0x11d")
    first_root: int = param(1, help="the generator's roots are the powers of alpha from this one on", low=0, high=2**16)
    root_step: int = param(1, help="with alpha to this power in its place", low=1, high=2**16, added=True)
    dual: int | None = param(
        None, help="e, to send symbols in the basis dual to the powers of alpha^e", low=1, high=2**16, added=True
    )

    def validate(self) -> None:
        if math.gcd(self.root_step, self._named_field.order) > 1:
            raise InputError(f"root_step must share no factor with {self._named_field.order}")
        _ = self.elements
        if not self._k < self._n <= self.field.order:
            raise InputError(f"k must be below n, and with m={self.field.m}, n at most {self.field.order}")
        if self.n > MAX_LENGTH or self.n * (self.n - self.k) > 4 * _MOST_ENTRIES:
            raise InputError(
                f"as bits, it is above the limit of {MAX_LENGTH:,} long or {4 * _MOST_ENTRIES:,} in its checks"
            )
        if self.polynomial is not None:
            object.__setattr__(self, "polynomial", format_polynomial(self._named_field.polynomial))

    @cached_property
    def _named_field(self) -> GaloisField:
        given = None if self.polynomial is None else parse_polynomial(self.polynomial)
        return GaloisField(self.m or (given.bit_length() - 1 if given else self._n.bit_length()), given)

    @cached_property
    def field(self) -> GaloisField:
        """The same field, with the step between two roots as its alpha."""
        named = self._named_field
        if self.root_step == 1:
            return named
        powers = named.powers[self.root_step * np.arange(named.m + 1) % named.order]
        sums = np.zeros(1, np.int64)
        for power in powers[:-1]:
            sums = np.append(sums, sums ^ power)
        return GaloisField(named.m, 1 << named.m | int(np.argmax(sums == powers[-1])))

    @cached_property
    def elements(self) -> Array | None:
        if self.root_step == 1 and self.dual is None:
            return None
        named = self._named_field
        logs = self.root_step * np.arange(named.order) % named.order
        sent = named.powers[logs]
        if self.dual is not None:  # a coordinate in the dual basis is a trace
            conjugates = np.outer(np.arange(named.order), 2 ** np.arange(named.m)) % named.order
            traces = np.bitwise_xor.reduce(named.powers[conjugates], axis=1)
            coordinates = traces[np.add.outer(logs, self.dual * np.arange(named.m)) % named.order]
            sent = coordinates @ 2 ** np.arange(named.m)[::-1]
        if len(np.unique(sent)) < named.order or not sent.all():
            raise InputError(f"the first {named.m} powers of alpha^{self.dual} are no basis")
        elements = np.zeros(named.order + 1, np.int64)
        elements[sent] = self.field.powers
        return elements

    @property
    def t(self) -> int:
        return (self._n - self._k) // 2

    @property
    def symbol_bits(self) -> int:
        return self.field.m

    @property
    def n(self) -> int:
        return self._n * self.field.m

    @property
    def k(self) -> int:
        return self._k * self.field.m

    @property
    def reported_size(self) -> tuple[int, int]:
        return self._n, self._k

    @property
    def size_in_words(self) -> str:
        return f"({self._n},{self._k})"

    def build(self) -> Encoder:
        field, bits = self.field, np.arange(self.field.m)[::-1]
        roots = self.first_root + np.arange(self._n - self._k)
        logs = bits if self.elements is None else field.logs[self.elements[1 << bits]]
        elements = (
            field.powers[np.add.outer(root * np.arange(self._n)[::-1], logs).ravel() % field.order] for root in roots
        )
        return SystematicEncoder(BinaryMatrix.vstack([BinaryMatrix.of(row >> bits[:, None] & 1) for row in elements]))

    def facts(self) -> dict[str, Any]:
        sizes = {"n": self._n, "k": self._k, "d": self._n - self._k + 1, "rate": self._k / self._n}
        polynomial = format_polynomial(self._named_field.polynomial)
        return sizes | {"symbol_bits": self.field.m, "field_polynomial": polynomial}
