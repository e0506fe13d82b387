"""Robertson and Wörz's turbo trellis-coded modulation (Babar, section 5.4.2)."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from framework import Array, InputError, Layout, param, plugin
from framework.families.signals import MessageCode, Reception, bits_of, checked_symbols, numbers_of
from framework.families.trellis import Machine, Network, Region, Trellis, TrellisCode

_PARITY_CHECKS = (0o11, 0o02, 0o04)  # Ungerboeck's, for the parity bit and the two message bits
_POINTS = np.exp(2j * np.pi * np.arange(8) / 8)


@plugin
class Ttcm(MessageCode, TrellisCode):
    """Two of Ungerboeck's 8-state 8PSK encoders, heard in turn, with an interleaver that keeps even places even."""

    title = "TTCM"
    offers = MessageCode.offers | {"coherent", "concatenation", "symbols", "ttcm", "waveform"}
    default_channel = "awgn"
    default_iterations = 6
    length: int = param(12_000, help="symbols, of two message bits each", low=2, high=500_000)
    seed: int = param(0, help="of the interleaver", low=0)

    @property
    def n(self) -> int:
        return self.length

    @property
    def k(self) -> int:
        return 2 * self.length

    @property
    def symbol_bits(self) -> int:
        return 2

    @cached_property
    def syndrome_columns(self) -> Array:
        """What each symbol, 2u + parity, adds to the present syndrome bit and the next three."""
        return np.asarray(np.bitwise_xor.reduce((np.arange(8)[:, None] >> np.arange(3) & 1) * _PARITY_CHECKS, axis=1))

    @cached_property
    def machine(self) -> Machine:
        states, inputs = np.indices((8, 4))
        symbols = 2 * inputs + states % 2
        return Machine(next_states=(states ^ self.syndrome_columns[symbols]) >> 1, outputs=symbols[..., None], size=8)

    @cached_property
    def interleaver(self) -> Array:
        """The place of each of the second encoder's symbols."""
        order, rng = np.arange(self.n), np.random.default_rng(self.seed)
        rng.shuffle(order[::2])
        rng.shuffle(order[1::2])
        return order

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        inputs = numbers_of(messages, 2)
        symbols = self.machine.encode(inputs)[..., 0]
        symbols[:, self.interleaver[1::2]] = self.machine.encode(inputs.take(self.interleaver, axis=1))[:, 1::2, 0]
        return _POINTS.take(symbols)

    def encoder_symbols(self, messages: Array) -> Array:
        """All that the two encoders put out, heard or not, as (rows, 2, steps)."""
        inputs = numbers_of(checked_symbols(messages, self.k), 2)
        return np.stack([self.machine.encode(one)[..., 0] for one in (inputs, inputs[:, self.interleaver])], axis=1)

    def build_network(self) -> Network:
        channel = Region(self.n, 8)
        message, trellises = channel.followed_by(self.n, 4), []
        for index, order in enumerate((np.arange(self.n)[:, None], self.interleaver[:, None])):
            heard = channel.slots(np.where(order % 2 == index, order, -1), trellis=index)
            trellises.append(Trellis(self.machine.runs(heard, message.slots(order), observed=True)))
        return Network(trellises=trellises, channel=channel, message=message, exchanged=message)

    def costs_of(self, seen: Reception, channel: Any) -> Array:
        found = Reception.of(seen, (self.n,))
        if found.gains is None and channel.fades:
            raise InputError("under fading the decoder needs (samples, gains)")
        matched = found.samples if found.gains is None else found.samples * found.gains.conj()
        x, y = (-2 / channel.noise_variance(2) * part[..., None] for part in (matched.real, matched.imag))
        half = x.astype(np.float32) * _POINTS.real[:4].astype(np.float32) + y.astype(np.float32) * _POINTS.imag[
            :4
        ].astype(np.float32)
        return np.concatenate([half, -half], axis=2)

    def data_layout(self, channel: Any) -> Layout:
        """The samples; then, under fading, their gains."""
        if channel.fades:
            return Layout(kind="samples", width=2 * self.n, read=lambda rows: Reception(*np.hsplit(rows, 2)))
        return Layout(kind="samples", width=self.n)

    def answer_of(self, symbols: Array) -> Array:
        return bits_of(symbols, 2)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        return {"ebn0": (3, 3.2, 3.4, 3.6, 3.8)}
