"""What the pooling kernels take. An *answer* is a set of the model's bits, and its *class* is what it flips."""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix, Bits
from framework.families.checks import ErrorModel

UNSOLVED = 1e7  # the weight of an unexplained check in a block that has observables; no real answer is as heavy
_LOOSE_END = 8.0  # the same in another block: a little more than a fault
_CLASSES_KEPT = 6
LOOK_AHEAD = 32  # edges, for prefetching


class Lists(NamedTuple):
    """List i is `members[starts[i]:starts[i + 1]]`. `members` is padded, so that a kernel may look ahead."""

    starts: Array
    members: Array

    @classmethod
    def of(cls, starts: Array, members: Array) -> "Lists":
        padding = LOOK_AHEAD + int(np.diff(starts).max(initial=0))
        return cls(starts.astype(np.uint32), np.pad(members, (0, padding)).astype(np.uint32))


class Faults(NamedTuple):
    """A model whose faults each set one bit, or a coupled pair of them."""

    bits_of: Lists  # by check
    checks_of: Lists  # by bit
    couplings_of: Lists  # by bit
    partners: Array  # the other bit of each entry of `couplings_of`
    pair_odds: Array  # and its coupling's odds
    uncoupled: Array  # (bits,), the product of 1 - 2p over a bit's couplings
    classes: Array  # (bits,), a hash of the observables that a bit flips
    keys: Array  # (bits,), a hash of all that it flips
    by_key: Array  # an open-addressed table of bits
    penalties: Array  # (checks,), the weight of leaving one unexplained
    reach: int  # the greatest distance between two checks of one bit

    @classmethod
    def of(cls, model: ErrorModel) -> "Faults":
        assert model.observables is not None
        checks = model.check_matrix
        flips = BinaryMatrix.of(model.observables).T
        couplings = model.couplings
        columns = checks.T
        count = checks.shape[1]
        rng = np.random.default_rng(0)
        order = np.argsort(couplings.pairs, axis=None, kind="stable")
        owners = couplings.pairs.ravel()[order]
        chances = couplings.chances[order // 2].clip(1e-300, 0.5)
        classes = flips.times_words(rng.integers(2**62, size=flips.shape[1]))
        keys = classes ^ columns.times_words(rng.integers(2**62, size=checks.shape[0]))
        penalties = np.full(checks.shape[0], _LOOSE_END)
        seen = columns.row_weights > 0
        for block in model.blocks:
            if classes[block.bits].any() or not classes.any():
                penalties[block.checks] = UNSOLVED
        spans = columns.indices[columns.indptr[1:][seen] - 1] - columns.indices[columns.indptr[:-1][seen]]
        return cls(
            bits_of=Lists.of(checks.indptr, checks.indices),
            checks_of=Lists.of(columns.indptr, columns.indices),
            couplings_of=Lists.of(np.searchsorted(owners, np.arange(count + 1)), order // 2),
            partners=couplings.pairs.ravel()[order ^ 1].astype(np.uint32),
            pair_odds=chances / (1 - chances),
            uncoupled=couplings.shrinkage(count),
            classes=classes,
            keys=keys,
            by_key=_table_of(keys),
            penalties=penalties,
            reach=int(spans.max(initial=0)),
        )


def _table_of(keys: Array) -> Array:
    """Each bit stands at the first free place from its key on."""
    table = np.full(1 << (4 * len(keys)).bit_length(), -1, np.int32)
    waiting = np.unique(keys, return_index=True)[1]
    step = 0
    while len(waiting):
        places = (keys[waiting] + step) % len(table)
        free = table[places] < 0
        table[places[free]] = waiting[free]
        waiting = waiting[table[places] != waiting]
        step = step + 1
    return table


class Odds(NamedTuple):
    """One shot's priors. Each has the shape (bits,)."""

    alone: Array  # of the faults that set only this bit
    single: Array  # of every likely way to set only this bit
    weights: Array  # minus the log of that

    @classmethod
    def blank(cls, bits: int) -> "Odds":
        return cls(*np.zeros((len(cls._fields), bits)))


class Scratch(NamedTuple):
    trial: Array  # an answer
    residue: Array  # a syndrome
    places: Array  # (bits,), a bit's place in the list in hand
    weighed: Array  # (bits,), the bits of the answer being weighed
    totals: Array  # (bits,)
    ends: Array  # (couplings, 2), the places of a coupled pair
    shares: Array  # (couplings, 2), what a pair adds to the total at each end
    gains: Array  # (couplings,)
    listed: Array  # (bits,), the bits being blended or polished
    roots: Array  # (bits,)
    claimed: Array  # (checks,), the last listed bit on each, or -1


class Pool(NamedTuple):
    """For one shot, the lightest answer in each of the best few classes. A free slot has an infinite weight."""

    syndrome: Array
    candidate: Array  # the answer that is to be added
    answers: Array  # (slots, words)
    weights: Array  # (slots,), as are the rest
    classes: Array
    votes: Array  # how many members found the class
    scratch: Scratch

    @classmethod
    def blank(cls, faults: Faults) -> "Pool":
        bits = len(faults.keys)
        checks = len(faults.penalties)
        pairs = len(faults.partners) // 2
        (trial, candidate) = Bits.zeros(2, bits).words
        (residue, syndrome) = Bits.zeros(2, checks).words
        places, weighed, listed, roots = np.zeros((4, bits), np.int64)
        scratch = Scratch(
            trial=trial,
            residue=residue,
            places=places,
            weighed=weighed,
            totals=np.zeros(bits),
            ends=np.zeros((pairs, 2), np.int64),
            shares=np.zeros((pairs, 2)),
            gains=np.zeros(pairs),
            listed=listed,
            roots=roots,
            claimed=np.full(checks, -1),
        )
        classes, votes = np.zeros((2, _CLASSES_KEPT), np.int64)
        answers = Bits.zeros(_CLASSES_KEPT, bits).words
        return cls(syndrome, candidate, answers, np.zeros(_CLASSES_KEPT), classes, votes, scratch)


class Verdicts(NamedTuple):
    """A row for each shot."""

    corrections: Array
    unsolved: Array
    work: Array
    doubts: Array  # the odds of the other classes that were found, as a share of all

    @classmethod
    def blank(cls, rows: int, bits: int) -> "Verdicts":
        return cls(Bits.zeros(rows, bits).words, np.zeros(rows, bool), np.zeros(rows, np.int64), np.zeros(rows))
