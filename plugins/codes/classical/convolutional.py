"""Convolutional codes, and parallel turbo codes."""

from functools import cached_property
from typing import Any

import numpy as np

from framework import Array, Channel, InputError, param, plugin
from framework.algebra import BinaryMatrix, rank
from framework.families.linear import Encoder, GeneratorEncoder, LinearCode, check_dense_size, checked_llrs
from framework.families.signals import checked_symbols, numbers_of
from framework.families.trellis import Machine, Network, Region, Trellis, TrellisCode, syndrome_former

MAX_LENGTH = 10**6


class _BitTrellisCode(LinearCode, TrellisCode):
    """A code that encodes by its own rule. Matrices are derived only for a decoder that asks for them."""

    length: int

    @property
    def k(self) -> int:
        return self.length

    def build(self) -> Encoder:
        check_dense_size(self.n, self.n)
        return GeneratorEncoder(BinaryMatrix.of(self.encode(np.eye(self.k, dtype=np.uint8))), self.banded_checks())

    def banded_checks(self) -> BinaryMatrix | None:
        return None

    def costs_of(self, seen: Any, channel: Any) -> Array:
        return checked_llrs(seen, self.n)

    def answer_of(self, symbols: Array) -> Array:
        return symbols

    def facts(self) -> dict[str, Any]:
        return {"n": self.n, "k": self.k, "d": self.distance, "rate": self.k / self.n}


def _numbered(kept: Array, start: int = 0) -> Array:
    """Each kept output's place in the codeword, and -1 for the others."""
    return np.where(kept, start + kept.cumsum().reshape(kept.shape) - 1, -1)


@plugin
class Convolutional(_BitTrellisCode):
    """A convolutional code that ends in state 0: feedforward or recursive, punctured or not, of any rate k/n."""

    offers = LinearCode.offers | {"trellis"}
    generators: tuple[int, ...] | tuple[tuple[int, ...], ...] = param((7, 5), help="octal; a row for each input", low=0)
    feedback: tuple[int, ...] | None = param(
        None, help="octal, for each input; a generator equal to it is systematic", low=1
    )
    puncture: BinaryMatrix | None = param(None, help="a row for each output, with 1 for sent, such as [110,101]")
    length: int = param(1200, help="message bits", low=1, high=MAX_LENGTH)

    @cached_property
    def machine(self) -> Machine:
        rows: Any = self.generators if self.generators and isinstance(self.generators[0], tuple) else [self.generators]
        machine = Machine.from_octal(rows, self.feedback)
        if self.length % machine.input_bits or machine.input_bits > 8:
            raise InputError(f"length must be a multiple of the {machine.input_bits} inputs, which are at most 8")
        return machine

    @cached_property
    def _kept(self) -> Array:
        machine = self.machine
        pattern = np.ones((machine.width, 1), bool) if self.puncture is None else np.asarray(self.puncture, bool)
        if len(pattern) != machine.width or pattern.sum() < pattern.shape[1] * machine.input_bits:
            raise InputError(
                f"the code needs no more inputs than bits sent, and puncture a row for each of {machine.width} outputs"
            )
        return np.resize(pattern.T, (self.length // machine.input_bits + machine.tail, machine.width))

    @property
    def n(self) -> int:
        return int(self._kept.sum())

    @property
    def step_bits(self) -> int:
        return self.machine.width

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        words = self.machine.encode(numbers_of(messages, self.machine.input_bits)).reshape(len(messages), -1)
        return words if self.puncture is None else words.compress(self._kept.ravel(), axis=1)

    def build_network(self) -> Network:
        channel = Region(self.n, 2)
        message = channel.followed_by(self.k, 2)
        inputs = message.slots(np.arange(self.k).reshape(-1, self.machine.input_bits))
        runs = self.machine.runs(channel.slots(_numbered(self._kept)), inputs, observed=True)
        return Network(trellises=[Trellis(runs)], channel=channel, message=message)

    @cached_property
    def syndrome_former(self) -> list[Array]:
        """The rows of H(D), each as (degree + 1, outputs). Feedback changes the encoder, but not the code."""
        rows: Any = self.generators if isinstance(self.generators[0], tuple) else [self.generators]
        plain = Machine.from_octal(rows)
        return syndrome_former(plain.encode(1 << np.arange(len(rows))[:, None]).swapaxes(0, 1))

    def banded_checks(self) -> BinaryMatrix | None:
        """Every shift of the syndrome former, if those are all the checks of the terminated code."""
        steps, width = self._kept.shape
        supports = [
            [(end - delay) * width + output for delay, output in np.argwhere(row) if 0 <= end - delay < steps]
            for row in self.syndrome_former
            for end in range(steps + len(row) - 1)
        ]
        checks = BinaryMatrix.from_supports(supports, steps * width)
        return checks if self.puncture is None and rank(checks) == self.n - self.k else None

    def facts(self) -> dict[str, Any]:
        former = [
            " ".join("+".join(f"D^{power}" for power in np.flatnonzero(entry)) or "0" for entry in row.T)
            for row in self.syndrome_former
        ]
        return super().facts() | {"states": len(self.machine.next_states), "syndrome_former": former}


@plugin
class Turbo(_BitTrellisCode):
    """Two recursive systematic encoders in parallel, both terminated. The default has memory 3."""

    offers = LinearCode.offers | {"concatenation", "exit-chart"}
    feedback: int = param(13, help="octal", low=1)
    generator: int = param(15, help="of the parity, in octal", low=1)
    puncture: bool = param(False, help="send the two parities in turn, for rate 1/2 in place of 1/3")
    length: int = param(1024, help="message bits", low=2, high=MAX_LENGTH)
    seed: int = param(0, help="of the interleaver", low=0)

    @cached_property
    def machine(self) -> Machine:
        return Machine.from_octal([(self.feedback, self.generator)], [self.feedback])

    @cached_property
    def _orders(self) -> Array:
        """The message as each encoder takes it. With puncturing, even places stay even, so each bit has one parity."""
        orders, rng, stride = np.tile(np.arange(self.k), (2, 1)), np.random.default_rng(self.seed), 1 + self.puncture
        for start in range(stride):
            rng.shuffle(orders[1, start::stride])
        return orders

    @cached_property
    def _kept(self) -> Array:
        kept = np.ones((2, self.k + self.machine.tail, 2), bool)
        kept[1, : self.k, 0] = False
        kept[0, 1 : self.k : 2, 1] = kept[1, : self.k : 2, 1] = not self.puncture
        return kept

    @property
    def n(self) -> int:
        return int(self._kept.sum())

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        words = np.stack([self.machine.encode(messages.take(order, axis=1)) for order in self._orders], axis=1)
        return words.reshape(len(messages), -1).compress(self._kept.ravel(), axis=1)

    def build_network(self) -> Network:
        channel = Region(self.n, 2)
        message = channel.followed_by(self.k, 2)
        trellises = [
            Trellis(
                self.machine.runs(channel.slots(places, trellis=index), message.slots(order[:, None]), observed=True)
            )
            for index, (places, order) in enumerate(zip(_numbered(self._kept), self._orders, strict=True))
        ]
        return Network(trellises=trellises, channel=channel, message=message, exchanged=message)

    def draw_frames(self, channel: Channel, frames: int, rng: np.random.Generator) -> tuple[Array, Array]:
        sent = self.emit(frames, rng)
        return self.costs_of(self.observe(sent, channel.apply(sent, rng)).seen, channel), sent.message

    def default_sweep(self) -> dict[str, tuple[float, ...]]:
        return {"ebn0": (0, 0.5, 1, 1.5, 2), "p": (0.06, 0.08, 0.1, 0.12, 0.14)}
