"""Superdense coding over a depolarizing channel, as the classical channel that it makes (Babar, chapter 3)."""

from functools import cached_property
from typing import Literal

import numpy as np

from framework import Array, Code, InputError, Json, param, plugin
from framework.families.linear import BinaryChannel, NoisySymbols
from framework.families.signals import Transmission, bits_of, numbers_of, random_bits


@plugin
class Superdense(BinaryChannel):
    """N bits ride on N - 1 noisy qubits of a GHZ state, whose last qubit the receiver already holds.

    The first bit is the state's sign, and the others are the parities of neighbouring qubits, as in Table 3.3.
    """

    noise_parameter = "p"
    p: float = param(help="depolarizing probability of each qubit sent", low=0, high=1)
    qubits: int = param(2, help="N, the qubits of the state and the bits of a symbol", low=2, high=20)
    ebit: float = param(0.0, help="probability of an error on the receiver's qubit", low=0, high=1, added=True)
    ebit_noise: Literal["depolarizing", "phase"] = param("depolarizing", help="the kind of that error", added=True)

    @cached_property
    def chances(self) -> Array:
        """Of each pattern that is added to a symbol."""
        patterns, sign = np.arange(2**self.qubits), 1 << (self.qubits - 1)
        chances: Array = 1.0 * (patterns == 0)
        for qubit in range(self.qubits - 1):
            flip = (3 << qubit) & (sign - 1)  # the parities on both sides; the first qubit has one neighbour
            chances = (1 - self.p) * chances + self.p / 3 * sum(
                chances[patterns ^ change] for change in (flip, sign, flip ^ sign)
            )
        changes = (
            (sign,) if self.ebit_noise == "phase" else (1, sign, 1 ^ sign)
        )  # its qubit is in the last parity alone
        return np.asarray(
            (1 - self.ebit) * chances + self.ebit * np.mean([chances[patterns ^ one] for one in changes], axis=0)
        )

    def check(self, code: Code) -> None:
        if (bits := getattr(code, "accumulated_bits", self.qubits)) != self.qubits:
            raise InputError(
                f"qubits={self.qubits}, but the code's symbols have {bits} bits; set its symbol_bits or generators"
            )

    def apply(self, sent: Transmission, rng: np.random.Generator) -> NoisySymbols:
        rows, n = sent.signal.shape
        symbols = numbers_of(np.hstack([sent.signal, random_bits(rng, rows, -n % self.qubits)]), self.qubits)
        errors = np.searchsorted(np.cumsum(self.chances[:0:-1]), rng.random(symbols.shape), "right")
        return NoisySymbols(symbols ^ (len(self.chances) - 1 - errors).astype(symbols.dtype), self.chances)

    def capacity(self, rate: float, symbol_bits: int = 1) -> float:
        from scipy.special import entr

        if symbol_bits == self.qubits:
            return float(1 - entr(self.chances).sum() / (self.qubits * np.log(2)))
        flips = (self.chances @ bits_of(np.arange(len(self.chances))[:, None], self.qubits)).clip(0, 1)
        return float(1 - (entr(flips) + entr(1 - flips)).mean() / np.log(2))

    def facts(self) -> dict[str, Json]:
        per_use = self.qubits / (self.qubits - 1)
        facts: dict[str, Json] = {
            "capacity_by_symbol": per_use * self.capacity(0, self.qubits),
            "capacity_by_bit": per_use * self.capacity(0),
        }
        return facts | ({"transition_probabilities": self.chances.tolist()} if self.qubits <= 4 else {})
