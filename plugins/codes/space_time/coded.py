"""Bit-interleaved coded modulation over a space-time code."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from framework import Array, InputError, make_code, param, plugin
from framework.families.linear import BinaryCode
from framework.families.space_time import LinearSpaceTimeCode

from ..concatenated import OF_A_LINK, SignalFrame

_DEFAULT_GENERATORS = (7, 5)
_DEFAULT_LENGTH = 1022


@plugin
class CodedSpaceTime(SignalFrame):
    """A preset of `concatenated`: one word of a convolutional code, over a linear space-time code."""

    title = "coded space-time"
    offers = OF_A_LINK | {"antennas", "channel-knowledge", "coded-space-time"}
    default_channel = "mimo-rayleigh"
    words = 1
    inner: LinearSpaceTimeCode = param("aladdin", help="a linear space-time code")
    generators: tuple[int, ...] = param(_DEFAULT_GENERATORS, help="of a convolutional outer code, in octal", low=0)
    length: int = param(_DEFAULT_LENGTH, help="its message bits", low=1, high=10**6)
    seed: int = param(0, help="of the interleaver", low=0)
    outer: BinaryCode | None = param(None, help="any binary code in its place", added=True)

    def validate(self) -> None:
        if not isinstance(self.inner, LinearSpaceTimeCode):
            raise InputError("inner must be a linear space-time code, such as aladdin or golden")
        if self.outer is not None and (self.generators, self.length) != (_DEFAULT_GENERATORS, _DEFAULT_LENGTH):
            raise InputError("give either outer, or generators and length")

    @cached_property
    def outer_code(self) -> BinaryCode:  # type: ignore[override]
        return self.outer or make_code("convolutional", generators=self.generators, length=self.length)

    def order(self) -> Array:
        return np.random.default_rng(self.seed).permutation(self.coded_bits)[: self.outer_code.n]

    @property
    def shot_size(self) -> int:
        return 2 * self.coded_bits

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (-1, 0, 1, 2, 3)}
