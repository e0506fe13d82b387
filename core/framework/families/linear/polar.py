"""Polar codes: a word is u times the Kronecker power of [[1,0],[1,1]], with no bit reversal."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from ...algebra import BinaryMatrix, Bits
from ...protocols import Array
from .code import LinearCode
from .encoders import Encoder, check_dense_size
from .programs import XorProgram


@attrs.frozen(kw_only=True, eq=False)
class PolarInputs:
    """What the transform's `length` inputs hold. Those not named here are frozen at 0.

    Attributes:
        message: The input for each message bit.
        checks: The input for each check bit, such as a CRC's.
        sums: (checks, length): the inputs whose sum each check bit is. They are message bits or earlier check bits.
        constants: A bit that is added to each check bit, if any is not 0.
        are_dynamic: Whether each check bit is a sum of inputs before it, which a decoder sets as it gets there. If not,
            the decoder treats it as a message bit, and checks it at the end.
    """

    length: int
    message: Array
    checks: Array
    sums: BinaryMatrix
    constants: Array | None = None
    are_dynamic: bool = False

    @property
    def is_frozen(self) -> Array:
        """A mask."""
        return ~np.isin(np.arange(self.length), [*self.message, *self.checks])

    @property
    def check_matrix(self) -> BinaryMatrix:
        """The checks on a word."""
        check_dense_size(self.length, self.length)
        own = BinaryMatrix.identity(self.length)
        zeros = BinaryMatrix.vstack([own.take_rows(self.is_frozen), own.take_rows(self.checks) + self.sums])
        backwards = np.arange(self.length)[::-1]  # which transposes the transform
        return BinaryMatrix.of(Bits.of(polar_transform(self.length, backwards, backwards)(np.asarray(zeros))))


def polar_transform(length: int, inputs: Array, outputs: Array) -> XorProgram:
    """The map from bits at some `inputs`, with zeros at the others, to some `outputs`.

    Examples:
        >>> polar_transform(4, [1, 3], [0, 1, 2, 3])([[1, 1]]).tolist()
        [[0, 0, 1, 1]]
    """
    return XorProgram(inputs, _butterflies(length), outputs)


def _butterflies(length: int) -> list[tuple[Array, Array]]:
    places = np.arange(length)
    halves = [(places[places & half == 0], half) for half in 1 << np.arange(length.bit_length() - 1)]
    return [(upper, np.column_stack([upper, upper + half])) for upper, half in halves]


class _PolarEncoder(Encoder):
    is_systematic = False

    def __init__(self, inputs: PolarInputs) -> None:
        self._inputs, self.information, every = inputs, inputs.message, np.arange(inputs.length)
        steps = _butterflies(inputs.length)
        self._encode = XorProgram(inputs.message, [(inputs.checks, inputs.sums), *steps], every)
        self._invert = XorProgram(every, steps, inputs.message)  # the transform is its own inverse

    @cached_property
    def length(self) -> int:
        return self._inputs.length

    @cached_property
    def check_matrix(self) -> BinaryMatrix:  # type: ignore[override]
        return self._inputs.check_matrix

    def encode(self, messages: Array) -> Array:
        return self._encode(messages)

    def messages_of(self, words: Array) -> Array:
        return self._invert(words)


class PolarCode(LinearCode):
    """A code that `successive-cancellation` can decode. A subclass implements `choose_inputs`."""

    offers = LinearCode.offers | {"polar"}

    @abstractmethod
    def choose_inputs(self) -> PolarInputs:
        """The construction."""

    @cached_property
    def inputs(self) -> PolarInputs:
        """What `choose_inputs` returned."""
        return self.choose_inputs()

    @property
    def shortened(self) -> Array:
        """The punctured columns that are always 0."""
        return np.zeros(0, np.int64)

    @cached_property
    def mask(self) -> Array | None:
        inputs = self.inputs
        if inputs.constants is None or not inputs.constants.any():
            return None
        transform = XorProgram(inputs.checks, _butterflies(inputs.length), self.sent_columns)
        return np.asarray(transform(inputs.constants)[0])

    def build(self) -> Encoder:
        return _PolarEncoder(self.inputs)

    def messages_from_inputs(self, bits: Array) -> Array:
        """The messages whose words have these bits at `inputs.message`. They differ in a systematic code."""
        return (
            bits if isinstance(self.encoder, _PolarEncoder) else self.encoder.messages_of(self._of_inputs.encode(bits))
        )

    @cached_property
    def _of_inputs(self) -> Encoder:
        return _PolarEncoder(self.inputs)

    def default_sweep(self) -> dict[str, Any]:
        return {**super().default_sweep(), "ebn0": (1, 1.5, 2, 2.5, 3, 3.5, 4)}

    def facts(self) -> dict[str, Any]:
        sizes = {"n": self.n, "k": self.k, "d": self.distance, "rate": self.k / self.n}
        return sizes | {
            "transform_length": self.inputs.length,
            "frozen": np.flatnonzero(self.inputs.is_frozen).tolist(),
        }
