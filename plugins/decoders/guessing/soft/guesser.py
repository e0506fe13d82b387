"""The compiled decoder that ORBGRAND, SGRAND and GCD share."""

from itertools import combinations

import attrs
import numpy as np

from framework import Array, Channel, Estimate, InputError
from framework.algebra import BinaryMatrix, Bits, LinearMap, reduced_rows
from framework.families.checks import CERTAIN, SyndromeDecoder
from framework.families.linear import LinearCode

from ..hashing import hash_matrix, random_keys
from .tables import Order, Scratch, SearchRule, rank_totals

_ENOUGH = 1e-5
_SUMS, _SUMS_PER_BIT = 1024, 6  # of ranks, within any limit on guesses
_OFFSETS_PER_BIT = 16  # beyond this, fewer flips always come first


def _parity_positions(code: LinearCode) -> Array:
    if code.encoder.is_systematic:
        return ~np.isin(np.arange(code.n), code.encoder.information)
    return np.isin(np.arange(code.n), list(reduced_rows(code.check_matrix)[0]))


def _all_ones_from(checks: BinaryMatrix) -> Array | None:
    """The checks whose sum is the parity of the whole word, if there are such."""
    rows, n = checks.shape
    tagged = [row << rows | 1 << index for index, row in enumerate(checks.to_bits().to_ints())]
    left = 2**n - 1 << rows
    for row in reduced_rows(tagged, -1 << rows)[0].items():
        left ^= row[1] * (left >> row[0] & 1)
    return None if left >> rows else np.asarray(Bits.from_ints([left], rows))[0]


def _light_words(columns: Array) -> Array | None:
    """The codewords of one or two bits, from the (words, n) syndromes of each; None if they outnumber the bits."""
    n = columns.shape[1]
    groups = np.unique(np.pad(columns, ((0, 0), (0, 1))), axis=1, return_inverse=True)[1].ravel()
    sizes = np.bincount(groups)
    if (sizes * (sizes - 1) // 2).sum() > n:
        return None
    alike = (np.flatnonzero(groups == group).tolist() for group in np.flatnonzero(sizes > 1))
    return np.array([pair for places in alike for pair in combinations(places, 2)], np.int64).reshape(-1, 2)


class Guesser(SyndromeDecoder):
    def __init__(
        self,
        code: LinearCode,
        channel: Channel,
        order: Order,
        limit: int,
        *,
        size: int = 1,
        reorders: bool = True,
        least_confidence: float = 0,
        gives_llrs: bool = False,
    ) -> None:
        super().__init__(code.error_model(channel))
        self._code = code
        self._most_doubt = 1 - least_confidence
        self._gives_llrs = gives_llrs
        checks = code.check_matrix
        n = code.n
        mixing = BinaryMatrix.identity(checks.shape[0])
        if order != Order.INFORMATION and checks.shape[0] > 64:
            # The syndrome is hashed. A false match, once in 2^64 guesses, would count as an error.
            mixing = BinaryMatrix.of(hash_matrix(random_keys(checks.shape[0])))
        whole = _all_ones_from(checks) if 0 < checks.shape[0] <= _SUMS else None
        self._key_of = LinearMap(mixing)
        self._parity_of = LinearMap(BinaryMatrix.of(whole[None])) if whole is not None else None
        is_line = order == Order.LINE
        columns = np.ascontiguousarray((mixing @ checks).T.to_bits().words.T)
        light = _light_words(columns)
        self._rule = SearchRule(
            order=int(order),
            limit=limit,
            enough=_ENOUGH,
            rank=n - code.k,
            is_even=whole is not None,
            columns=columns,
            light_words=np.zeros((0, 2), np.int64) if light is None else light,
            knows_light_words=light is not None,
            is_parity=np.zeros(0, bool) if reorders else _parity_positions(code),
            totals=rank_totals(n, _SUMS + _SUMS_PER_BIT * n * is_line, limit),
            caps=np.zeros((1 + _OFFSETS_PER_BIT * n * is_line, 3), np.int64),
        )
        self._work = Scratch.of(self._rule, size)
        self._has_list = size > 1

    def decode(self, seen: Array) -> Estimate[Array]:
        if not self._gives_llrs:
            return super().decode(seen)
        found = self.soft(seen)
        return attrs.evolve(found.estimate, details={**found.estimate.details, "llrs": found.llrs})

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate[Bits]:
        return self._signed(syndromes, llrs, "llrs" if self._gives_llrs else "")

    def believe(self, syndromes: Bits, llrs: Array | None, *, on_all: bool) -> Estimate[Bits]:
        return self._signed(syndromes, llrs, "beliefs")

    def _signed(self, syndromes: Bits, llrs: Array | None, soft_name: str) -> Estimate[Bits]:
        """The error's LLRs become the detail `soft_name`, if that is given."""
        syndromes, llrs = self.model.checked(syndromes, llrs)
        if llrs is None:
            raise InputError("guessing by reliability needs each shot's LLRs")
        if 0 <= llrs.min(initial=0) <= llrs.max(initial=0) <= CERTAIN:
            return self._correct(syndromes, llrs, soft_name)
        if np.isnan(llrs).any():
            raise InputError("an LLR is NaN")
        likely = Bits.of(llrs < 0)
        found = self._correct(syndromes ^ self._code.syndromes_of(likely), np.abs(llrs).clip(max=CERTAIN), soft_name)
        signed = {soft_name: found.details[soft_name] * np.where(llrs < 0, -1, 1)} if soft_name else {}
        return attrs.evolve(found, value=found.value ^ likely, details={**found.details, **signed})

    def _correct(self, syndromes: Bits, sizes: Array, soft_name: str) -> Estimate[Bits]:
        from ._guess_kernel import guess

        (rows, n) = sizes.shape
        keys = self._key_of(syndromes)
        parities = self._parity_of(syndromes).words[:, 0].astype(np.int64) if self._parity_of else np.zeros(rows, int)
        are_clean = ~keys.any()
        if self._rule.order > Order.LINE and not sizes.all():
            are_clean &= sizes.all(axis=1)
        is_sorted = ~are_clean | self._has_list
        is_sorted[:1] = True  # so that every slot is a row
        ranked = (sizes[is_sorted].view(np.int32) & 0x7FFFFFFF).astype(np.int64) << 32 | np.arange(n)
        ranked.sort(axis=1)
        errors = np.zeros((rows, n), np.uint8)
        guesses = np.empty(rows, np.int64)
        doubts = np.empty(rows)
        soft = np.empty((rows if soft_name else 0, n), np.float32)
        shots = sizes, np.ascontiguousarray(keys.words), parities, are_clean
        orders = ranked.astype(np.uint32), is_sorted.cumsum() - 1
        guess(self._rule, self._work, *shots, *orders, errors, guesses, doubts, soft)
        gave_up = ~(doubts <= self._most_doubt)
        doubts = np.nan_to_num(doubts, nan=1.0)
        details = {"guesses": guesses, "confidence": 1 - doubts, "doubt": doubts}
        return Estimate(
            value=Bits.of(errors.view(bool)),
            gave_up=gave_up,
            details=details | ({soft_name: soft} if soft_name else {}),
        )
