"""A stabilizer code's place in the chain."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...algebra import BinaryMatrix, Bits, DistanceProblem, LinearMap, format_paulis, tanner_facts
from ...algebra.distance.search import brief_distance
from ...errors import InputError, PluginError
from ...formats import write_matrix
from ...formats.paulis import Generators, write_generators
from ...protocols import Array, Bound, Channel, Check, Decoder, Estimate, Json, Layout, Observation
from ...traits import Erasures, QubitPriors, has_trait
from ..checks import CheckBlock, CheckCode, ErrorModel, LogicalFlips
from .distance import distance_problems, exact_distance
from .encoder import encoder_circuit
from .group import Stabilizers
from .model import PauliModel
from .noise import PauliChannel, PauliErrors, PauliFrames
from .outcome import PauliOutcome

_MOST_QUBITS_LISTED = 32


class StabilizerCode(CheckCode[PauliFrames, PauliErrors, Bits, Bits, Bits]):
    """A stabilizer code under Pauli noise.

    A subclass implements `build`. The decoder sees one syndrome bit for each generator, in their order.
    """

    offers = CheckCode.offers | {"observables", "qubits", "stabilizers"}
    default_channel = "depolarizing"

    @abstractmethod
    def build(self) -> Stabilizers:
        """The code's generators."""

    def known_distance(self) -> int | None:
        """The distance, where the construction gives it."""
        return None

    def measurement_schedule(self) -> Array | None:
        """Where the construction has one: (generators, steps), the qubit that each one's ancilla meets, or -1."""
        return None

    @cached_property
    def stabilizers(self) -> Stabilizers:
        """What `build` returned."""
        return self.build()

    @property
    def n(self) -> int:
        return self.stabilizers.n

    @property
    def k(self) -> int:
        return self.stabilizers.k

    @property
    def ebits(self) -> int:
        """The number of entangled pairs that a block uses."""
        return self.stabilizers.ebits

    @property
    def with_halves(self) -> "StabilizerCode":
        """The code without ebits that this one is, once the receiver's halves count as its last qubits."""
        return _WithHalves(self) if self.ebits else self

    @cached_property
    def distance(self) -> int | None:
        """The distance, if it is known or can be found in about a second."""
        return self.known_distance() or exact_distance(self.stabilizers, self.logical_flips_of)

    def sizes(self) -> Mapping[str, int | None]:
        return {"d": self.known_distance()}

    @property
    def size_in_words(self) -> str:
        sizes = ",".join(map(str, [self.n, self.k, *filter(None, [self.known_distance()])]))
        return f"[[{sizes};{self.ebits}]]" if self.ebits else f"[[{sizes}]]"

    @property
    def check_matrix(self) -> BinaryMatrix:
        return self.stabilizers.check_matrix

    @property
    def blocks(self) -> Sequence[CheckBlock]:
        """For a CSS code, X errors under the Z checks and then Z errors under the X checks."""
        return self._css_blocks if self.stabilizers.is_css else super().blocks

    @cached_property
    def _css_blocks(self) -> Sequence[CheckBlock]:
        group, n = self.stabilizers, self.n
        return [
            CheckBlock(matrix=self.check_matrix.take_rows(checks).take_columns(bits), checks=checks, bits=bits)
            for checks, bits in ((group.z_checks, slice(0, n)), (group.x_checks, slice(n, 2 * n)))
        ]

    def error_model(self, channel: Any) -> ErrorModel:
        if not has_trait(channel, QubitPriors):
            raise InputError("the decoder needs each qubit's error probabilities, which only a Pauli channel gives")
        model = PauliModel.of(self.check_matrix, self.blocks, self._observables, channel.priors(self.n))
        return model.with_erasures() if _erases(channel) else model

    @cached_property
    def _observables(self) -> Bits:
        # Logical X flips where the error anticommutes with logical Z, and the other way round.
        n, k = self.n, self.k
        partners = self.stabilizers.logicals.take(np.roll(np.arange(2 * k), k))
        return partners.shifted(n, 2 * n) ^ partners.shifted(-n, 2 * n)

    @cached_property
    def logical_flips_of(self) -> LinearMap:
        """Call this on a batch of errors, to get what each does to the logical qubits, as rows (x|z)."""
        return LinearMap(self._observables)

    def emit(self, shots: int, rng: np.random.Generator) -> PauliFrames:
        return PauliFrames(shots, self.n)

    def observe(self, sent: PauliFrames, received: PauliErrors) -> Observation[Bits, Bits]:
        seen = self.syndromes_of(received.errors)
        if received.erased is not None:
            seen = seen.shifted(0, seen.width + self.n) ^ received.erased.shifted(seen.width, seen.width + self.n)
        return Observation(seen=seen, truth=received.errors, weights=received.weights)

    def judge(self, truth: Bits, estimate: Estimate) -> PauliOutcome:
        logical = isinstance(estimate.value, LogicalFlips)
        try:
            answer = Bits.of(estimate.value, 2 * (self.k if logical else self.n))
        except InputError as error:
            raise PluginError(f"the estimate is not a batch of Pauli operators (x|z): {error}") from None
        if logical:
            residual, detected = self.logical_flips_of(truth) ^ answer, np.zeros(len(truth), bool)
        else:
            left = truth ^ answer
            residual, detected = self.logical_flips_of(left), self.syndromes_of(left).any()
        wrong = detected | residual.any()
        return PauliOutcome(
            code=self, truth=truth, estimate=estimate, wrong=wrong, residual=residual, detected=detected
        )

    def check(self) -> None:
        if not self.k:
            raise InputError("it encodes no logical qubit, so nothing can go wrong; leave out a generator")

    def treats_messages_alike(self, decoder: Decoder) -> bool:
        return True

    def data_layout(self, channel: Channel) -> Layout:
        return Layout(kind="bits", width=self.check_matrix.shape[0] + self.n * _erases(channel))

    def report(self, seen: Bits, estimate: Estimate, logical: bool) -> tuple[Array, Array]:
        values, failed = super().report(seen, estimate, logical)
        if isinstance(estimate.value, LogicalFlips):
            return values, failed
        correction = Bits.of(values, 2 * self.n)
        failed = failed | (self.syndromes_of(correction) ^ Bits.of(seen).shifted(0, self.check_matrix.shape[0])).any()
        return np.asarray(self.logical_flips_of(correction)) if logical else values, failed

    def default_sweep(self) -> Mapping[str, Sequence[float]]:
        values = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
        return {"p": values, "gamma": values}

    def bounds(self, channel: Channel) -> Sequence[Bound]:
        if not isinstance(channel, PauliChannel):
            return ()
        from scipy.special import bdtrc

        worst = min(float(channel.priors(self.n)[:, 1:].sum(axis=1).max()), 1.0)
        bounds = [Bound(name="unencoded", metric="block_error", value=float(bdtrc(0, self.k, worst)))]
        if distance := self.known_distance():
            beyond = float(bdtrc((distance - 1) // 2, self.n, worst))
            bounds.append(Bound(name="bounded-distance", metric="block_error", value=beyond))
        return bounds

    def distance_problems(self, channel: Channel | None) -> Mapping[str, DistanceProblem]:
        return distance_problems(self.stabilizers, self._observables)

    def facts(self) -> dict[str, Json]:
        group = self.stabilizers
        facts: dict[str, Json] = {
            "n": self.n,
            "k": self.k,
            "d": self.distance,
            "ebits": self.ebits,
            "css": group.is_css,
        }
        if self.distance is None and self.k:
            facts |= brief_distance(self.distance_problems(None))
        edges = np.unique(group.matrix.entry_rows * self.n + group.matrix.indices % self.n)
        supports = BinaryMatrix.from_entries(*np.divmod(edges, self.n), (group.matrix.shape[0], self.n))
        facts |= {"binary_graph": tanner_facts(self.check_matrix), "gf4_graph": tanner_facts(supports)}
        if self.n <= _MOST_QUBITS_LISTED:
            generators, logicals = format_paulis(group.extended), format_paulis(group.logicals)
            facts["stabilizers"] = [
                f"{'-' * int(minus)}{text[: self.n]}|{text[self.n :]}".removesuffix("|")
                for minus, text in zip(group.signs, generators, strict=True)
            ]
            facts |= {"logical_x": logicals[: self.k], "logical_z": logicals[self.k :]}
        return facts

    def write(self, path: Path, matrix: str | None = None) -> None:
        group = self.stabilizers
        if matrix is None:
            write_generators(path, Generators(matrix=group.matrix, signs=group.signs))
        elif matrix in ("hx", "hz") and group.is_css:
            write_matrix(path, self.blocks[matrix == "hx"].matrix)
        else:
            raise InputError(f"there is no matrix {matrix!r}; only a CSS code has named ones, hx and hz")

    def circuit(self) -> str:
        return encoder_circuit(self.stabilizers)

    def verify(self, circuit: str | None = None) -> Sequence[Check]:
        from .verification import verify_encoder

        return verify_encoder(self, circuit)


class _WithHalves(StabilizerCode):
    def __init__(self, code: StabilizerCode) -> None:
        self._code = code

    def build(self) -> Stabilizers:
        group = self._code.stabilizers
        logicals = np.asarray(group.logicals).reshape(-1, 2, group.n)
        padded = np.pad(logicals, ((0, 0), (0, 0), (0, group.ebits))).reshape(len(logicals), -1)
        return Stabilizers(group.extended, logicals=Bits.of(padded))


def _erases(channel: object) -> bool:
    return has_trait(channel, Erasures)
