"""Convolutional codes, and parallel turbo codes."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from framework import Array, Channel, InputError, Json, param, plugin
from framework.algebra import BinaryMatrix, rank
from framework.families.checks import CERTAIN
from framework.families.linear import (
    Encoder,
    GeneratorEncoder,
    LinearCode,
    WithMessage,
    XorProgram,
    check_dense_size,
    checked_llrs,
)
from framework.families.trellis import Component, Machine, Network, Region, Trellis, TrellisCode, syndrome_former

from .registers import register_steps
from .tail_biting import bitten_runs, is_decoded_exactly

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_LENGTH = 10**6


class _BitTrellisCode(LinearCode, TrellisCode):
    """A code that encodes by its own rule. Matrices are derived only for a decoder that asks for them."""

    program: XorProgram

    def encode(self, messages: Array) -> Array:
        return self.program(messages)

    def build(self) -> Encoder:
        check_dense_size(self.n, self.n)
        return GeneratorEncoder(BinaryMatrix.of(self.encode(np.eye(self.k, dtype=np.uint8))), self.banded_checks())

    def banded_checks(self) -> BinaryMatrix | None:
        return None

    def costs_of(self, seen: Array, channel: Channel | None) -> Array:
        return checked_llrs(seen, self.n)

    def answer_of(self, symbols: Array) -> Array:
        return symbols

    def facts(self) -> dict[str, Json]:
        return {"n": self.n, "k": self.k, "d": self.distance, "rate": self.k / self.n}


def _numbered(kept: Array, start: int = 0) -> Array:
    """Each kept output's place in the codeword, and -1 for the others."""
    return np.where(kept, start + kept.cumsum().reshape(kept.shape) - 1, -1)


@plugin
class Convolutional(_BitTrellisCode):
    """A convolutional code: terminated or tail-biting, feedforward or recursive, punctured or not, of any rate k/n."""

    offers = LinearCode.offers | {"trellis"}
    generators: tuple[int, ...] | tuple[tuple[int, ...], ...] = param((7, 5), help="octal; a row for each input", low=0)
    feedback: tuple[int, ...] | None = param(
        None, help="octal, for each input; a generator equal to it is systematic", low=1
    )
    puncture: BinaryMatrix | None = param(None, help="a row for each output, with 1 for sent, such as [110,101]")
    length: int = param(1200, help="message bits", low=1, high=MAX_LENGTH)
    tail_biting: bool = param(False, help="start in the state that it ends in, and send no tail", added=True)

    @property
    def k(self) -> int:
        return self.length

    @property
    def _rows(self) -> Any:
        return self.generators if self.generators and isinstance(self.generators[0], tuple) else [self.generators]

    @cached_property
    def machine(self) -> Machine:
        machine = Machine.from_octal(self._rows, self.feedback)
        if self.length % machine.input_bits or machine.input_bits > 8:
            raise InputError(f"length must be a multiple of the {machine.input_bits} inputs, which are at most 8")
        if self.tail_biting and self.length // machine.input_bits <= machine.tail:
            raise InputError(f"a tail-biting code needs more steps than its memory of {machine.tail}")
        return attrs.evolve(machine, tail=0) if self.tail_biting else machine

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

    @cached_property
    def program(self) -> XorProgram:  # type: ignore[override]
        inputs, tail = (
            np.arange(self.k).reshape(-1, self.machine.input_bits),
            None if self.tail_biting else self.machine.tail,
        )
        steps, outputs = register_steps(self._rows, self.feedback, inputs, tail, self.k)
        return XorProgram(inputs, steps, outputs[self._kept])

    def check(self) -> None:
        _ = self.program

    @cached_property
    def with_message(self) -> WithMessage:
        """One more output for each input, which repeats it."""
        inputs = self.machine.input_bits
        rows = []
        for index, row in enumerate(self._rows):
            memory = max(int(str(number), 8) for number in row).bit_length() - 1
            copy = self.feedback[index] if self.feedback else int(f"{1 << memory:o}")
            rows.append((*row, *(copy if other == index else 0 for other in range(inputs))))
        pattern = None
        if self.puncture is not None:
            pattern = np.pad(np.asarray(self.puncture), ((0, inputs), (0, 0)), constant_values=1)
        code = self.with_values(generators=tuple(rows), puncture=pattern)
        word, message = np.hsplit(_numbered(code._kept), [self.machine.width])
        return WithMessage(code=code, word=word[word >= 0], message=message.ravel()[: self.k])

    def components(self) -> list[Component]:
        if self.tail_biting or self.machine.input_bits > 1:
            return []
        return [Component(machine=self.machine, places=_numbered(self._kept), order=np.arange(self.k))]

    def trellis_warnings(self) -> list[str]:
        if self.tail_biting and not is_decoded_exactly(self.machine, len(self._kept)):
            return ["this tail-biting trellis is too large to search exactly, so the decoder goes round it instead"]
        return []

    def build_network(self) -> Network:
        channel = Region(self.n, 2)
        message = channel.followed_by(self.k, 2)
        inputs = message.slots(np.arange(self.k).reshape(-1, self.machine.input_bits))
        outputs = channel.slots(_numbered(self._kept))
        runs = (
            bitten_runs(self.machine, outputs, inputs)
            if self.tail_biting
            else self.machine.runs(outputs, inputs, observed=True)
        )
        return Network(trellises=[Trellis(runs)], channel=channel, message=message)

    @cached_property
    def syndrome_former(self) -> list[Array]:
        """The rows of H(D), each as (degree + 1, outputs). Feedback changes the encoder, but not the code."""
        plain = Machine.from_octal(self._rows)
        return syndrome_former(plain.encode(1 << np.arange(len(self._rows))[:, None]).swapaxes(0, 1))

    def banded_checks(self) -> BinaryMatrix | None:
        """Every shift of the syndrome former, if those are all the checks of the terminated code."""
        if self.tail_biting:
            return None
        steps, width = self._kept.shape
        supports = [
            [(end - delay) * width + output for delay, output in np.argwhere(row) if 0 <= end - delay < steps]
            for row in self.syndrome_former
            for end in range(steps + len(row) - 1)
        ]
        checks = BinaryMatrix.from_supports(supports, steps * width)
        return checks if self.puncture is None and rank(checks) == self.n - self.k else None

    def facts(self) -> dict[str, Json]:
        former = [
            " ".join("+".join(f"D^{power}" for power in np.flatnonzero(entry)) or "0" for entry in row.T)
            for row in self.syndrome_former
        ]
        return super().facts() | {"states": len(self.machine.next_states), "syndrome_former": former}


class ParallelCode(_BitTrellisCode):
    """Two equal recursive systematic encoders, both terminated. A subclass has the parameters of their polynomials."""

    offers = LinearCode.offers | {"concatenation", "exit-chart"}
    feedback: int
    generator: int

    @abstractmethod
    def interleaver(self) -> Array:
        """The message as the second encoder takes it."""

    @abstractmethod
    def places(self) -> Array:
        """(2, k + tail, 2): where each encoder's systematic and parity bits are sent, or -1."""

    @cached_property
    def machine(self) -> Machine:
        return Machine.from_octal([(self.feedback, self.generator)], [self.feedback])

    @cached_property
    def _parts(self) -> list[Component]:
        shuffled = self.interleaver()
        orders = np.arange(len(shuffled)), shuffled
        return [
            Component(machine=self.machine, places=places, order=order)
            for places, order in zip(self.places(), orders, strict=True)
        ]

    def components(self) -> list[Component]:
        return self._parts

    @cached_property
    def with_message(self) -> WithMessage:
        if self.sent_labels is not None:
            raise InputError("with rate matching, its decoders give no LLRs of its message")
        return WithMessage(code=self, word=np.arange(self.n), message=self._parts[0].places[: self.k, 0])

    @cached_property
    def _outputs(self) -> int:
        return int(max(part.places.max() for part in self._parts)) + 1

    @property
    def n(self) -> int:
        return self._outputs

    def with_checks(self, messages: Array) -> Array:
        """What the encoders take: the message, and then any CRC."""
        return messages

    def encode(self, messages: Array) -> Array:
        return self.program(self.with_checks(messages))

    def costs_of(self, seen: Array, channel: Channel | None) -> Array:
        llrs = checked_llrs(seen, self.n)
        if self.sent_labels is None:
            return llrs
        return np.asarray((self._combiner @ llrs.T).T.clip(-CERTAIN, CERTAIN), order="C")

    @cached_property
    def _combiner(self) -> "csr_matrix":
        assert self.sent_labels is not None
        copies = BinaryMatrix.from_entries(self.sent_labels, np.arange(self.n), (self._outputs, self.n))
        return copies.to_scipy().astype(np.float32)

    def answer_of(self, symbols: Array) -> Array:
        return symbols[:, : self.k]

    @cached_property
    def program(self) -> XorProgram:  # type: ignore[override]
        size = free = len(self._parts[0].order)
        steps = []
        sent = np.zeros(self._outputs, np.int64)
        for part in self._parts:
            polynomials = [(self.feedback, self.generator)], [self.feedback]
            own, outputs = register_steps(*polynomials, part.order[:, None], self.machine.tail, free)
            # Outside the tail, a systematic bit needs no sum.
            steps += [*own[:-2], (own[-2][0][size:], own[-2][1][size:]), own[-1]]
            free = int(outputs.max()) + 1
            outputs[:size, 0] = part.order
            sent[part.places[part.places >= 0]] = outputs[part.places >= 0]
        return XorProgram(np.arange(size), steps, sent if self.sent_labels is None else sent[self.sent_labels])

    def build_network(self) -> Network:
        channel = Region(self._outputs, 2)
        message = channel.followed_by(len(self._parts[0].order), 2)
        trellises = [
            Trellis(
                self.machine.runs(
                    channel.slots(part.places, trellis=index), message.slots(part.order[:, None]), observed=True
                )
            )
            for index, part in enumerate(self._parts)
        ]
        return Network(trellises=trellises, channel=channel, message=message, exchanged=message)

    def draw_frames(self, channel: Channel, frames: int, rng: np.random.Generator) -> tuple[Array, Array]:
        sent = self.emit(frames, rng)
        seen = self.observe(sent, channel.apply(sent, rng)).seen
        return self.costs_of(seen, channel), self.with_checks(sent.message)

    def default_sweep(self) -> dict[str, tuple[float, ...]]:
        return {"ebn0": (0, 0.5, 1, 1.5, 2), "p": (0.06, 0.08, 0.1, 0.12, 0.14)}


@plugin
class Turbo(ParallelCode):
    """Two recursive systematic encoders in parallel, both terminated. The default has memory 3."""

    feedback: int = param(13, help="octal", low=1)
    generator: int = param(15, help="of the parity, in octal", low=1)
    puncture: bool = param(False, help="send the two parities in turn, for rate 1/2 in place of 1/3")
    length: int = param(1024, help="message bits", low=2, high=MAX_LENGTH)
    seed: int = param(0, help="of the interleaver", low=0)

    @property
    def k(self) -> int:
        return self.length

    def interleaver(self) -> Array:
        """With puncturing, even places stay even, so each bit has one parity."""
        order, rng, stride = np.arange(self.k), np.random.default_rng(self.seed), 1 + self.puncture
        for start in range(stride):
            rng.shuffle(order[start::stride])
        return order

    def places(self) -> Array:
        kept = np.ones((2, self.k + self.machine.tail, 2), bool)
        kept[1, : self.k, 0] = False
        kept[0, 1 : self.k : 2, 1] = kept[1, : self.k : 2, 1] = not self.puncture
        return _numbered(kept)
