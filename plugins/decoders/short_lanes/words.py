"""Decoding at a word length, as a chip does."""

import attrs
import numpy as np

from framework import Array, Decoder, InputError, param, parameter_group

from .staging import Stage


@attrs.frozen
class Words:
    """An LLR is a whole number of steps, up to `largest` in size, or as a message up to `largest_message`."""

    step: float
    largest: int
    largest_message: int

    def steps_of(self, llrs: Array) -> Array:
        return np.asarray(np.rint(llrs.astype(float) / self.step).clip(-self.largest, self.largest), np.float32)

    def stage(self) -> Stage:
        """For LLRs that are in steps already."""
        return Stage.of(0, self.largest)


@parameter_group
class Quantizing(Decoder):
    bits: int | None = param(
        None, help="quantize input LLRs to words of this length, sign included", low=2, high=10, added=True
    )
    step: float | None = param(
        None,
        help="the LLR of one unit; by default 1 at 3 and 4 bits, and half as much for each 2 more",
        low=1e-6,
        high=1e6,
        added=True,
    )
    message_bits: int | None = param(None, help="of the messages; by default bits", low=2, high=10, added=True)

    def validate(self) -> None:
        if self.bits is None and (self.step or self.message_bits):
            raise InputError("step and message_bits go with bits")

    @property
    def words(self) -> Words | None:
        if self.bits is None:
            return None
        step = self.step or 0.5 ** ((self.bits - 3) // 2)
        return Words(step, 2 ** (self.bits - 1) - 1, 2 ** ((self.message_bits or self.bits) - 1) - 1)
