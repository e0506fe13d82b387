"""An outer code, an interleaver and an accumulator: the codes of Babar's chapter 3."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from framework import Array, Channel, InputError, Json, Observation, param, plugin
from framework.families.linear import BinaryChannel, BinaryCode, NoisySymbols, checked_llrs
from framework.families.signals import Transmission, bits_of, checked_symbols, numbers_of
from framework.families.trellis import Machine, Network, Region, Trellis, TrellisCode, split_message

from .subcodes import (
    BINARY_RATES,
    BINARY_WEIGHTS,
    SYMBOL_SUBCODES,
    SYMBOL_WEIGHTS,
    Subcode,
    binary_subcode,
    symbol_subcode,
)


@plugin
class _Accumulated(BinaryCode, TrellisCode):
    offers = BinaryCode.offers | {"concatenation", "exit-chart"}
    default_channel = "superdense"
    length: int = param(15_000, help="message bits", low=2, high=250_000)
    seed: int = param(0, help="of the interleaver", low=0)

    @abstractmethod
    def build(self) -> Sequence[Subcode]:
        """The outer encoders, which share the message in order."""

    @property
    def accumulated_bits(self) -> int:
        """The bits of a symbol that the accumulator adds and the channel takes."""
        return self.exchanged_bits

    @property
    def keeps_symbols(self) -> bool:
        """Whether the decoder gets each symbol's likelihoods, and not only its bits' LLRs."""
        return True

    @cached_property
    def _outer(self) -> Sequence[Subcode]:
        return self.build()

    @property
    def exchanged_bits(self) -> int:
        return self._outer[0].machine.size.bit_length() - 1

    @cached_property
    def _places(self) -> Array:
        return np.random.default_rng(self.seed).permutation(sum(int(part.kept.sum()) for part in self._outer))

    @property
    def n(self) -> int:
        return -(-len(self._places) * self.exchanged_bits // self.accumulated_bits) * self.accumulated_bits

    @property
    def k(self) -> int:
        return self.length

    def _interleaved(self, messages: Array) -> Array:
        inputs = numbers_of(messages, self._outer[0].machine.input_bits)
        pieces = np.split(inputs, np.cumsum([part.steps for part in self._outer[:-1]], dtype=int), axis=1)
        symbols = np.zeros((len(messages), self.n // self.exchanged_bits), np.uint8)
        symbols[:, self._places] = np.hstack(
            [part.encode(piece) for part, piece in zip(self._outer, pieces, strict=True)]
        )
        return symbols

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        symbols = numbers_of(bits_of(self._interleaved(messages), self.exchanged_bits), self.accumulated_bits)
        return bits_of(np.bitwise_xor.accumulate(symbols, axis=1), self.accumulated_bits)

    def observe(self, sent: Transmission, received: Array | NoisySymbols) -> Observation:
        if isinstance(received, NoisySymbols) and self.keeps_symbols:
            return Observation(seen=received.costs(), truth=sent.message)
        return super().observe(sent, received)

    def build_network(self) -> Network:
        bits, input_bits = self.accumulated_bits, self._outer[0].machine.input_bits
        channel = Region(self.n // bits, 2**bits)
        exchanged = channel.followed_by(self.n // self.exchanged_bits, 2**self.exchanged_bits)
        message = exchanged.followed_by(self.k // input_bits, 2**input_bits)
        inputs = exchanged.slots(np.arange(exchanged.count).reshape(channel.count, -1))
        inner = Machine.accumulator(bits).runs(channel.slots(np.arange(channel.count)[:, None]), inputs, observed=True)
        outer, read, written = [], 0, 0
        for part in self._outer:
            places, count = np.full(part.kept.shape, -1), int(part.kept.sum())
            places[part.kept] = self._places[written : written + count]
            own = message.slots(read + np.arange(part.steps)[:, None])
            opening, ending = part.machine.bracket()
            outer += [opening, *part.machine.runs(exchanged.slots(places, trellis=1), own, observed=False), ending]
            read, written = read + part.steps, written + count
        return Network(
            trellises=[Trellis(inner), Trellis(outer)], channel=channel, message=message, exchanged=exchanged
        )

    def costs_of(self, seen: Any, channel: Channel) -> Array:
        region, bits = self.network.channel, self.accumulated_bits
        if np.ndim(seen) == 3:
            if np.shape(seen)[1:] != (region.count, region.size) or not np.isfinite(seen).all():
                raise InputError(f"expected LLRs, or finite costs of shape (rows, {region.count}, {region.size})")
            return np.asarray(seen)
        llrs = checked_llrs(seen, self.n).reshape(-1, region.count, 1, bits)
        signs = 2 * bits_of(np.arange(region.size)[:, None], bits).astype(np.float32) - 1
        return np.asarray(sum(np.maximum(llrs[..., bit] * signs[:, bit], 0) for bit in range(bits)))

    def answer_of(self, symbols: Array) -> Array:
        return bits_of(symbols, self._outer[0].machine.input_bits)

    def draw_frames(self, channel: Channel, frames: int, rng: np.random.Generator) -> tuple[Array, Array]:
        sent = self.emit(frames, rng)
        return self.costs_of(self.observe(sent, channel.apply(sent, rng)).seen, channel), self._interleaved(
            sent.message
        )

    def capacity_margin(self, channel: BinaryChannel) -> float:
        rate = sum(part.steps * part.machine.input_bits for part in self._outer) / (
            self.exchanged_bits * sum(part.kept[: part.steps].sum() for part in self._outer)
        )
        return float(channel.capacity(self.k / self.n, self.accumulated_bits if self.keeps_symbols else 1) - rate)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"p": (0.13, 0.14, 0.15, 0.16, 0.17), "ebn0": (0.5, 1, 1.5, 2)}


@plugin
class CcUrc(_Accumulated):
    """A convolutional code whose output symbols are interleaved whole, then accumulated."""

    title = "CC-URC"
    default_iterations = 20
    generators: tuple[int, ...] = param((7, 5), help="octal; their number is the bits of a symbol", low=0)

    def validate(self) -> None:
        if not 2 <= len(self.generators) <= 6:
            raise InputError("there must be from 2 to 6 generators")

    def build(self) -> Sequence[Subcode]:
        machine = Machine.from_octal([self.generators]).joined()
        return [Subcode(machine, np.ones((self.length + machine.tail, 1), bool))]

    def candidates(self, component: int, rng: np.random.Generator) -> Iterator[dict[str, Json]]:
        """The non-catastrophic codes of this memory, in random order."""
        top = 2 << self._outer[0].machine.tail
        rows = [
            row for row in itertools.combinations(range(top - 1, 0, -1), 2) if row[0] >= top // 2 and _coprime(*row)
        ]
        for index in rng.permutation(len(rows)) if component and len(self.generators) == 2 else ():
            yield {"generators": tuple(int(f"{polynomial:o}") for polynomial in rows[index])}


def _coprime(one: int, other: int) -> bool:
    while other:
        one, other = (other, one) if one < other else (one ^ other << (one.bit_length() - other.bit_length()), other)
    return one == 1


@plugin
class IrccUrc(_Accumulated):
    """An irregular convolutional code of 17 memory-4 subcodes, with rates 0.1 to 0.9, interleaved bit by bit."""

    title = "IRCC-URC"
    default_iterations = 32
    symbol_bits: int = param(2, help="bits that the accumulator adds at once: the qubits of superdense", low=1, high=6)
    by_bits: bool = param(False, help="reduce the channel's output to bit LLRs, with the thesis's loss of capacity")
    weights: tuple[float, ...] | None = param(
        None, help="each subcode's share; by default fitted for rate 1/2", low=0, high=1
    )

    @property
    def accumulated_bits(self) -> int:
        return self.symbol_bits

    @property
    def keeps_symbols(self) -> bool:
        return not self.by_bits

    @property
    def subcode_rates(self) -> list[float]:
        return [float(rate) for rate in BINARY_RATES]

    @property
    def shares(self) -> Sequence[float]:
        return self.weights or BINARY_WEIGHTS.get((self.symbol_bits, self.by_bits), BINARY_WEIGHTS[2, True])

    def build(self) -> Sequence[Subcode]:
        steps = split_message(self.length, self.shares, self.subcode_rates, [1] * len(BINARY_RATES))
        return [binary_subcode(rate, count) for rate, count in zip(BINARY_RATES, steps, strict=True) if count]


@plugin
class SymbolIrccUrc(_Accumulated):
    """An irregular convolutional code over GF(4), interleaved by symbols, so that no capacity is lost to bits."""

    title = "symbol-based IRCC-URC"
    default_iterations = 100
    symmetric_priors: ClassVar[bool] = True  # GF(4) arithmetic makes all wrong symbols alike
    weights: tuple[float, ...] | None = param(
        None, help="each subcode's share; by default fitted for rate 1/2", low=0, high=1
    )

    @property
    def subcode_rates(self) -> list[float]:
        return [float(rate) for _, rate in SYMBOL_SUBCODES]

    @property
    def shares(self) -> Sequence[float]:
        return self.weights or SYMBOL_WEIGHTS

    def build(self) -> Sequence[Subcode]:
        steps = split_message(self.length, self.shares, self.subcode_rates, [2] * len(SYMBOL_SUBCODES))
        return [symbol_subcode(*kind, count) for kind, count in zip(SYMBOL_SUBCODES, steps, strict=True) if count]

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {**super().default_sweep(), "p": (0.15, 0.16, 0.17, 0.18)}
