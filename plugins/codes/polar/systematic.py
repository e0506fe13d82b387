"""Arikan, Systematic Polar Coding."""

from functools import cached_property

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix, Bits, LinearMap, reduced_rows
from framework.families.linear import Encoder, PolarInputs, polar_transform
from framework.families.signals import checked_symbols, random_bits

_TRIALS = 128  # random words, on all of which a map that is not the identity acts as one with a chance of 2^-128


class SystematicPolarEncoder(Encoder):
    """The word's bits at the `free` inputs are the message, and then its CRC, whose matrix is `crc`."""

    def __init__(self, length: int, free: Array, crc: BinaryMatrix) -> None:
        self._length = length
        self._free = free
        self._crc = crc
        self._parities = LinearMap(crc)
        self.information = free[: crc.shape[1]]
        self._within = polar_transform(length, free, free)
        self._whole = polar_transform(length, free, np.arange(length))

    @cached_property
    def length(self) -> int:
        return self._length

    @cached_property
    def _turns(self) -> int:
        """How often the transform among the free inputs must be applied to invert it: once, for the usual designs."""
        trials = random_bits(np.random.default_rng(0), _TRIALS, len(self._free))
        images = self._within(trials)
        turns = 0
        while not np.array_equal(images, trials):
            images = self._within(images)
            turns += 1
        return turns

    def word_with(self, bits: Array) -> Array:
        """The words that have these bits at the free inputs."""
        for _ in range(self._turns):
            bits = self._within(bits)
        return self._whole(bits)

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        if self._crc.shape[0]:
            messages = np.hstack([messages, np.asarray(self._parities(Bits.of(messages)))])
        return self.word_with(messages)

    @cached_property
    def inputs(self) -> PolarInputs:
        """The CRC as checks on the inputs."""
        checks = self._crc.shape[0]
        backwards = self._length - 1 - self._free  # the transform's transpose is itself, read backwards
        on_word = np.hstack([np.asarray(self._crc), np.eye(checks, dtype=np.uint8)])
        on_inputs = polar_transform(self._length, backwards, backwards)(on_word) if checks else on_word
        rows, _ = reduced_rows(BinaryMatrix.of(on_inputs))
        pivots = self._free[list(rows)]
        units = BinaryMatrix.identity(self._length)
        sums = BinaryMatrix.of(Bits.from_ints(list(rows.values()), len(self._free))) @ units.take_rows(self._free)
        message = np.setdiff1d(self._free, pivots)
        return PolarInputs(length=self._length, message=message, checks=pivots, sums=sums + units.take_rows(pivots))

    @cached_property
    def check_matrix(self) -> BinaryMatrix:  # type: ignore[override]
        return self.inputs.check_matrix
