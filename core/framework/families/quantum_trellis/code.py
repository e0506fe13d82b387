"""A code as stages of seed transformations that act in place on its n wires.

A decoder is shown the syndrome: the X error on every ancilla and ebit after the inverse encoder, and then the Z
error on every ebit. It subtracts one error that has this syndrome and no logical effect. What is left lies on
the trellis of zero syndrome, whose sums over the ancillas' Z errors make the decoding degenerate.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence, Set
from functools import cached_property

import numpy as np

from ...algebra import Bits
from ...errors import InputError, PluginError
from ...protocols import Array, Bound, Channel, Check, Decoder, Estimate, Json, Layout, Observation
from ...protocols.part import varying
from ...traits import PauliPriors, QubitPriors, has_trait
from ..checks import CERTAIN, LogicalFlips
from ..signals import checked_symbols
from ..stabilizer import PauliChannel, PauliErrors, PauliFrames, PauliOutcome
from ..trellis import Network, Region, Trellis, TrellisCode
from .spectra import Spectrum
from .stages import Stage


class QuantumTrellisCode(TrellisCode):
    """A quantum convolutional or turbo code.

    A subclass implements `build`.
    """

    offers = frozenset({"qubits"})
    default_channel = "depolarizing"
    default_metrics = ("block_error", "qubit_error")

    @abstractmethod
    def build(self) -> tuple[Stage, Sequence[Stage]]:
        """The inner stage, on the wires 0 to n - 1, and any outer ones, which share out its logical wires."""

    @cached_property
    def stages(self) -> list[Stage]:
        """In the order of encoding."""
        inner, outer = self.build()
        return [*outer, inner]

    @cached_property
    def logical_wires(self) -> Array:
        """The wires on which the logical qubits enter."""
        return np.concatenate([stage.logical for stage in self.stages[:-1] or self.stages])

    @cached_property
    def ebit_wires(self) -> Array:
        """The wires on which the sender's halves of the ebits enter."""
        return np.concatenate([stage.ebits for stage in self.stages])

    @cached_property
    def checked_wires(self) -> Array:
        """The wires of the ancillas and ebits."""
        return np.setdiff1d(self.stages[-1].wires, self.logical_wires)

    @property
    def n(self) -> int:
        return len(self.stages[-1].wires)

    @property
    def k(self) -> int:
        return len(self.logical_wires)

    @property
    def ebits(self) -> int:
        """The number of entangled pairs that a frame uses."""
        return len(self.ebit_wires)

    @property
    def with_halves(self) -> "QuantumTrellisCode":
        """The same code, with the receiver's halves of the ebits as its last qubits."""
        if any(len(stage.ebits) for stage in self.stages[:-1]):
            raise InputError("only the ebits of the inner code can be noisy")
        return _WithHalves(self) if self.ebits else self

    @property
    def _halves(self) -> Array:
        """The qubits that the receiver holds, if they can have errors."""
        return np.arange(len(self.stages[-1].wires), self.n)

    @property
    def syndrome_bits(self) -> int:
        """The width of a row that the decoder sees."""
        return len(self.checked_wires) + self.ebits

    def encoded(self, letters: Array) -> Array:
        """What the encoder makes of (rows, n) letters."""
        letters = checked_symbols(letters, self.n, size=4, name="letters").copy()
        for stage in self.stages:
            stage.apply(letters)
        return letters

    def emit(self, shots: int, rng: np.random.Generator) -> PauliFrames:
        return PauliFrames(shots, self.n)

    def observe(self, sent: PauliFrames, received: PauliErrors) -> Observation:
        letters = self._letters(received.errors)
        for stage in reversed(self.stages):
            stage.apply(letters, inverse=True)
        if len(self._halves):
            letters[:, self.ebit_wires] ^= letters[:, self._halves]
        syndromes = np.hstack(
            [letters.take(self.checked_wires, axis=1) & 1, letters.take(self.ebit_wires, axis=1) >> 1]
        )
        truth = self.answer_of(letters.take(self.logical_wires, axis=1))
        return Observation(seen=Bits.of(syndromes > 0), truth=truth, weights=received.weights)

    def judge(self, truth: Bits, estimate: Estimate) -> PauliOutcome:
        try:
            residual = truth ^ Bits.of(estimate.value, 2 * self.k)
        except InputError as error:
            raise PluginError(f"the estimate is not a batch of logical flips (x|z): {error}") from None
        detected = np.zeros(len(truth), bool)
        return PauliOutcome(
            code=self, truth=truth, estimate=estimate, wrong=residual.any(), residual=residual, detected=detected
        )

    def build_network(self) -> Network:
        *outer, inner = self.stages
        channel = Region(self.n, 4)
        exchanged = channel.followed_by(len(inner.logical), 4)
        message = exchanged.followed_by(self.k, 4) if outer else exchanged
        between, logical = np.zeros((2, self.n), np.int64)
        between[inner.logical] = exchanged.slots(np.arange(exchanged.count))
        logical[self.logical_wires] = message.slots(np.arange(self.k))
        halves = None
        if len(self._halves):
            halves = np.zeros(self.n, np.int64)
            halves[self.ebit_wires] = channel.slots(self._halves)
        trellises = [Trellis(inner.runs(channel.slots(np.arange(self.n)), between, observed=True, halves=halves))]
        if outer:
            trellises.append(Trellis([run for stage in outer for run in stage.runs(between, logical, observed=False)]))
        return Network(trellises=trellises, channel=channel, message=message, exchanged=exchanged if outer else None)

    def costs_of(self, seen: Bits | Array, channel: PauliChannel) -> Array:
        syndromes = np.asarray(Bits.of(seen, self.syndrome_bits))
        letters = np.zeros((len(syndromes), self.n), np.uint8)
        letters[:, self.checked_wires] = syndromes[:, : len(self.checked_wires)]
        letters[:, self.ebit_wires] |= 2 * syndromes[:, len(self.checked_wires) :]
        return self._costs_around(self.encoded(letters), channel)

    def answer_of(self, symbols: Array) -> LogicalFlips:
        return LogicalFlips.of(np.hstack([symbols & 1, symbols >> 1]) > 0)

    def draw_frames(self, channel: Channel, frames: int, rng: np.random.Generator) -> tuple[Array, Array]:
        # Subtracting the error itself leaves the same problem, with the identity as its answer.
        received = channel.apply(PauliFrames(frames, self.n), rng)
        letters = self._letters(received.errors)
        letters = letters if received.weights is None else letters.repeat(received.weights.astype(int), axis=0)
        return self._costs_around(letters, channel), np.zeros((frames, len(self.stages[-1].logical)), np.uint8)

    def _letters(self, errors: Bits) -> Array:
        x, z = np.hsplit(np.asarray(errors), 2)
        return np.asarray(x + 2 * z)

    def _costs_around(self, letters: Array, channel: Channel) -> Array:
        if not has_trait(channel, QubitPriors):
            raise InputError("the decoder needs each qubit's error probabilities, which only a Pauli channel gives")
        with np.errstate(divide="ignore"):
            costs = np.minimum(-np.log(channel.priors(self.n)[:, [0, 1, 3, 2]]), CERTAIN).astype(np.float32)
        shifted = costs[:, np.bitwise_xor.outer(np.arange(4), np.arange(4))].reshape(-1, 4)
        return np.asarray(shifted.take(4 * np.arange(self.n) + letters, axis=0))

    @property
    def design_rates(self) -> tuple[float, float]:
        """Logical qubits and ebits for each qubit sent, without the memory's share."""
        *outer, inner = self.stages
        rate = inner.seed.logical / inner.seed.physical
        sent = sum(stage.frames.size for stage in outer) or 1
        outer_ebits = sum(len(stage.frames) * stage.seed.ebits for stage in outer) / sent
        return rate * (self.k / sent if outer else 1), inner.seed.ebits / inner.seed.physical + rate * outer_ebits

    def capacity_margin(self, channel: PauliChannel) -> float:
        """The hashing bound, with the code's ebits, less its rate."""
        from scipy.special import entr

        rate, ebits = self.design_rates
        entropies = entr(channel.priors(self.n)).sum(axis=1) / np.log(2)
        sent, held = np.split(entropies, [self.n - len(self._halves)])
        return float(1 - sent.mean() + ebits * (1 - held.sum() / max(len(held), 1)) - rate)

    @cached_property
    def _spectrum(self) -> Spectrum | None:
        return Spectrum.of(self.stages) if len(self.stages) > 1 and not len(self._halves) else None

    def bounds(self, channel: Channel) -> Sequence[Bound]:
        """Of a turbo code under depolarizing noise: the lightest terms of the union bound, for a random interleaver."""
        letters = channel.priors(self.n)[:, 1:] if has_trait(channel, PauliPriors) else None
        if letters is None or (letters != letters[0, 0]).any() or letters[0, 0] > 1 / 4 or self._spectrum is None:
            return ()
        frames, qubits = self._spectrum.union(3 * float(letters[0, 0]))
        rates = {"block_error": frames, "qubit_error": qubits / self.k}
        return [Bound(name="truncated-union", metric=name, value=rate) for name, rate in rates.items() if 0 < rate < 1]

    def treats_messages_alike(self, decoder: Decoder) -> bool:
        return True

    def data_layout(self, channel: Channel) -> Layout:
        return Layout(kind="bits", width=self.syndrome_bits)

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        values = (0.002, 0.005, 0.01, 0.02, 0.05)
        return {"p": values, "gamma": values}

    def facts(self) -> dict[str, Json]:
        rate, ebits = self.design_rates
        return super().facts() | {"ebits": self.ebits, "design_rate": rate, "entanglement_rate": ebits}

    def circuit(self) -> str:
        from .verification import encoder_text

        return encoder_text(self)

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        from .verification import verify_encoder

        return verify_encoder(self, circuit)


class _WithHalves(QuantumTrellisCode):
    def __init__(self, code: QuantumTrellisCode) -> None:
        self._code = code

    @varying(QuantumTrellisCode.offers)
    def offers(self) -> Set[str]:
        return self._code.offers

    @property
    def default_iterations(self) -> int:  # type: ignore[override]
        return self._code.default_iterations

    def build(self) -> tuple[Stage, Sequence[Stage]]:
        return self._code.stages[-1], self._code.stages[:-1]

    @property
    def n(self) -> int:
        return len(self.stages[-1].wires) + self.ebits
