"""Guessing by any priors, which goes on past the first fit and adds up the chances in each logical class.

As in `search`, a pattern's likeliest faults are its tail, and are looked up. Guessing stops between costs, never among
equal ones, so the guesses and their chances come from one table.
"""

import math
from typing import Any

import numpy as np

from framework import Array, Channel, Estimate, InputError
from framework.algebra import BinaryMatrix, Bits, LinearMap, rank
from framework.families.checks import CheckCode, ErrorModel, LogicalFlips, SyndromeDecoder
from framework.families.stabilizer import StabilizerCode
from framework.traits import Crossover, QubitPriors, has_trait

from .hashing import hash_matrix, random_keys
from .search import tail_weight, tails_of
from .tables import Tally, Weighed

_MOST_FAULTS = 20_000
_PER_NAT, _DEAREST = 32, 600  # costs are in 32nds of a nat, and end before odds underflow
_ROUNDING = 8
_SLOTS = 2**15


def check_size(code: CheckCode, channel: Channel) -> None:
    if isinstance(code, StabilizerCode) and not has_trait(channel, QubitPriors):
        raise InputError("ordering errors by likelihood needs a Pauli channel")
    if "binary" in code.offers and not has_trait(channel, Crossover):
        raise InputError("this channel's reliabilities differ from shot to shot, so use sgrand")
    count = 3 * code.n if isinstance(code, StabilizerCode) else len(code.error_model(channel).probabilities)
    if count > _MOST_FAULTS:
        raise InputError(f"{count:,} kinds of fault are more than the limit of {_MOST_FAULTS:,}")


def _faults_of(chances: Array) -> tuple[Array, BinaryMatrix, Array, Array]:
    """From (groups, letters), in which letter l sets the group's bit in each half of l: the likeliest error as bits,
    and the flips, group and odds of each way to change it, the least likely first."""
    (count, letters) = chances.shape
    usual = chances.argmax(axis=1)
    halves = np.arange(letters.bit_length() - 1)
    groups, changes = np.nonzero(np.take_along_axis(chances, usual[:, None] ^ np.arange(1, letters), axis=1))
    odds = chances[groups, usual[groups] ^ changes + 1] / chances[groups, usual[groups]]
    order = np.argsort(odds, kind="stable")
    faults, half = np.nonzero(changes[order, None] + 1 >> halves & 1)
    flips = BinaryMatrix.from_entries(faults, count * half + groups[order][faults], (len(order), count * len(halves)))
    return (usual >> halves[:, None] & 1).ravel() > 0, flips, groups[order], odds[order]


def _census(groups: Array, costs: Array, odds: Array, limit: int) -> tuple[Array, Array]:
    """For each cost within the limit: the number of patterns up to it, and the odds of all dearer ones."""
    members = np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])
    dearest = min(sum(costs[own].max(initial=0) for own in members), _PER_NAT * _DEAREST)
    size = 512
    while True:
        size = min(2 * size, dearest + 1)
        table = np.zeros((2, size))
        beyond = 0.0
        table[:, 0] = 1
        for own in members:
            before = table.copy()
            beyond = beyond * (1 + odds[own].sum())
            for cost, chance in zip(costs[own].clip(max=size), odds[own], strict=True):
                table[:, cost:] += [[1], [chance]] * before[:, : size - cost]
                beyond += chance * before[1, size - cost :].sum()
        if table[0].sum() > limit or size > dearest:
            counts = table[0].cumsum()
            later = np.append(table[1, :0:-1].cumsum()[::-1], 0) + beyond
            return counts[counts <= limit].astype(np.int64), later[counts <= limit]


class ClassSummer(SyndromeDecoder):
    """With a `ratio` of None, it answers with the likeliest single error."""

    uses_llrs = False

    def __init__(
        self, code: Any, channel: Any, limit: int, ratio: float | None, least_confidence: float, *, logical: bool
    ) -> None:
        model: ErrorModel = code.error_model(channel)
        super().__init__(model)
        self._code = code
        self._limit = limit
        self._most_doubt = 1 - least_confidence
        self._logical = logical
        is_pauli = isinstance(code, StabilizerCode)
        flipped = model.probabilities
        usual, flips, groups, odds = _faults_of(
            channel.priors(code.n)[:, [0, 1, 3, 2]] if is_pauli else np.column_stack([1 - flipped, flipped])
        )
        checks, bits = model.check_matrix.shape
        # In a classical code, every error is a class of its own.
        logicals = BinaryMatrix.identity(bits) if model.observables is None else BinaryMatrix.of(model.observables)
        hashes = random_keys(checks + logicals.shape[0])
        self._key_of = LinearMap(hash_matrix(hashes[:checks]))
        self._usual = Bits.of(usual[None])
        self._flips = flips.to_bits().words
        self._usual_syndrome = LinearMap(model.check_matrix)(self._usual)
        costs = np.rint(-_PER_NAT * np.log(odds)).astype(np.int64).clip(1, _PER_NAT * _DEAREST + 1)
        with np.errstate(over="ignore", invalid="ignore"):
            self._counts, later = _census(groups, costs, odds, limit)
        syndromes = flips @ model.check_matrix.T
        independent = rank(syndromes)
        self._unseen = np.ldexp(later, -independent)  # as if they fell on syndromes at random
        self._own_share = 2.0 ** (independent - rank(BinaryMatrix.hstack([syndromes, flips @ logicals.T])))
        self._faults = Weighed(
            keys=syndromes.times_words(hashes[:checks]),
            classes=flips.times_words(logicals.T.times_words(hashes[checks:])),
            groups=groups,
            costs=costs,
            odds=odds,
            margin=_ROUNDING if ratio is None else round(_PER_NAT * math.log(ratio)),
            cap=len(self._counts) - 1,
            sums=ratio is not None,
        )
        heaviest = int(np.searchsorted(costs[::-1].cumsum(), self._faults.cap, side="right"))
        if len(odds):
            weight = tail_weight(len(odds), 1, independent, heaviest)
            self._tails = tails_of(self._faults.keys.tobytes(), 1, weight)
            heaviest = max(heaviest, weight)
        self._tally = Tally(
            names=np.zeros(_SLOTS, np.uint64),
            worths=np.zeros(_SLOTS),
            likeliest=np.zeros(_SLOTS),
            patterns=np.zeros((_SLOTS, heaviest + 1), np.int16),
            filled=np.zeros(_SLOTS // 2, np.int64),
            path=np.zeros(heaviest + 1, np.int64),
            is_taken=np.zeros(bits, bool),
        )

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        from ._classes_kernel import weigh

        syndromes, _ = self.model.checked(syndromes, None)
        keys, rows = np.unique(self._key_of(syndromes ^ self._usual_syndrome).words[:, 0], return_inverse=True)
        patterns = np.full((len(keys), len(self._tally.path)), -1)
        bounds = np.zeros(len(keys), np.int64)
        worths = np.column_stack([np.where(keys, np.nan, 1), np.zeros(len(keys))])
        if len(self._flips):
            weigh(self._faults, self._tails, self._tally, keys, patterns, bounds, worths)
        is_lost = np.isnan(worths[:, 0])
        words = np.repeat(self._usual.words, len(keys), axis=0)
        is_on = ~is_lost
        for faults in patterns.T:
            is_on &= faults >= 0
            words[is_on] ^= self._flips[faults[is_on]]
        unseen = self._unseen[bounds]
        with np.errstate(invalid="ignore"):
            doubts = np.nan_to_num(
                (worths[:, 1] + unseen * (1 - self._own_share)) / (worths.sum(axis=1) + unseen), nan=1
            )
        guess = Bits(words[rows], self._usual.width)
        details = {"guesses": np.where(is_lost, self._limit, self._counts[bounds])[rows], "guess": guess}
        return Estimate(
            value=LogicalFlips.of(self._code.logical_flips_of(guess)) if self._logical else guess,
            gave_up=(is_lost | (doubts > self._most_doubt))[rows],
            details=details | ({"confidence": 1 - doubts[rows], "doubt": doubts[rows]} if self._faults.sums else {}),
        )
